"""What `solve --secure` sheds, beside an AC optimal power flow and a DC linear program, and how long it takes."""

import argparse
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
from pypower.idx_gen import GEN_STATUS

from bench import peer_flow
from bench.instances import Instance, add_instance_arguments, chosen_instances
from bench.program import Document, print_rows, run_benchmark, run_json

# PYPOWER's optimal power flow is slow, so larger grids are compared with the DC linear program alone.
MOST_BUSES_FOR_AC_OPTIMUM = 200
REPEATS = 3


def timed_run(*arguments: object) -> tuple[Document, float]:
    """A command's JSON, and the median milliseconds of its whole process."""
    times_ms = []
    for _ in range(REPEATS):
        start_s = perf_counter()
        document = run_json(*arguments, may_be_no=True)
        times_ms.append(1e3 * (perf_counter() - start_s))
    return document, median(times_ms)


def measure(instance: Instance, folder: Path) -> tuple[list[str], float | None]:
    """The table's row and, on a large grid, the shedding beyond the DC program's in % of the load."""
    plan_file, case_file = folder / "plan.json", folder / "after.m"
    plan, solve_and_secure_ms = timed_run("solve", *instance.arguments, "--secure", "-o", plan_file)
    if "secure" not in plan or not plan["secure"]["holds"]:
        return [instance.name, "no", *[""] * 4, f"{solve_and_secure_ms:.0f}", ""], None
    _, secure_ms = timed_run("secure", instance.grid_file, "--plan", plan_file)
    run_json("secure", instance.grid_file, "--plan", plan_file, "--write-case", case_file)
    case = peer_flow.with_all_load(case_file, instance.grid_file)
    is_small = len(case["bus"]) <= MOST_BUSES_FOR_AC_OPTIMUM
    ac_mw = peer_flow.least_ac_shedding_mw(case, plan) if is_small else None
    case["gen"][:, GEN_STATUS] = np.sign(peer_flow.load_case(instance.grid_file)["gen"][:, GEN_STATUS])
    dc_mw = peer_flow.least_dc_shedding_mw(case)
    shed_mw = plan["secure"]["shed_mw"]
    excess_percent = 100 * (shed_mw - dc_mw) / sum(island["load_mw"] for island in plan["islands"])
    verdict = "confirmed" if peer_flow.is_confirmed(case_file) else "NOT CONFIRMED"
    figures = [f"{shed_mw:.2f}", "" if ac_mw is None else f"{ac_mw:.2f}", f"{dc_mw:.2f}", f"{excess_percent:.2f}"]
    row = [instance.name, verdict, *figures, f"{solve_and_secure_ms:.0f}", f"{secure_ms:.0f}"]
    return row, None if is_small else excess_percent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_instance_arguments(parser)
    instances = chosen_instances(parser.parse_args(), ["paper", "regional"])
    with TemporaryDirectory() as folder:
        results = [measure(instance, Path(folder)) for instance in instances]
    headings = ("", "holds", "shed MW", "AC optimum", "DC least", "beyond, % of load", "solve --secure ms", "secure ms")
    print_rows("Load shed; PYPOWER confirms the written case", headings, [row for row, _ in results])
    if excess_percents := [percent for _, percent in results if percent is not None]:
        mean_percent = mean(excess_percents)
        print(f"On the larger grids, the shedding is {mean_percent:.2f} % of the load beyond the DC least on average.")


if __name__ == "__main__":
    run_benchmark(main)
