"""What `solve --secure` loses and orders, and how long it takes, beside another commit and an AC optimal power flow."""

import argparse
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from bench import peer_flow
from bench.instances import Instance, add_instance_arguments, chosen_instances
from bench.program import PROGRAM, add_baseline_argument, print_rows, run_benchmark, run_json
from bench.secured_runs import SecuredRun, print_failures, secured_run

# PYPOWER's optimal power flow is too slow for larger grids.
MOST_BUSES_FOR_AC_OPTIMUM = 200

Runs = dict[str, SecuredRun]
# The heading, the figure and its decimals.
FIGURES: list[tuple[str, Callable[[SecuredRun], float], int]] = [
    ("lost MW", lambda run: run.lost_mw, 1),
    ("orders", lambda run: run.orders, 0),
    ("breakers", lambda run: run.breakers, 0),
    ("ms", lambda run: 1e3 * run.seconds, 0),
]


def bound_mw(run: SecuredRun) -> float:
    return float(run.security.get("shed_lower_bound_mw", 0))


def ac_optimum_text(instance: Instance, run: SecuredRun, case_file: Path) -> str:
    """The least that PYPOWER's optimal power flow loses on the same cut, with the same parts given up."""
    if not run.holds:
        return ""
    least_mw = peer_flow.least_ac_shedding_mw(peer_flow.with_all_load(case_file, instance.grid_file), run.plan)
    return "none found" if least_mw is None else f"{least_mw:.1f}"


def figure_cells(*runs: SecuredRun) -> list[str]:
    return [f"{sum(map(figure, runs)):.{decimals}f}" for _, figure, decimals in FIGURES]


def print_runs(title: str, runs: Runs, baseline: Runs, optima: dict[str, str]) -> None:
    names = [name for name, _, _ in FIGURES]
    headings = ["", "holds", "dark MW", "lower bound", *(["AC optimum"] if optima else []), *names]
    if baseline:
        headings += ["| baseline holds", *names]
    rows = []
    for name, run in runs.items():
        row = [name, run.verdict, f"{run.security.get('dark_mw', 0):.1f}", f"{bound_mw(run):.1f}"]
        row += [*([optima[name]] if optima else []), *figure_cells(run)]
        rows.append(row + ([baseline[name].verdict, *figure_cells(baseline[name])] if baseline else []))
    dark_mw = sum(run.security.get("dark_mw", 0) for run in runs.values())
    total = ["in all", confirmed_text(runs), f"{dark_mw:.1f}", f"{sum(map(bound_mw, runs.values())):.1f}"]
    total += [*([""] if optima else []), *figure_cells(*runs.values())]
    rows.append(total + ([confirmed_text(baseline), *figure_cells(*baseline.values())] if baseline else []))
    print_rows(title, headings, rows)
    print_failures(runs)
    print_failures(baseline, "baseline, ")


def confirmed_text(runs: Runs) -> str:
    return f"{sum(run.is_confirmed for run in runs.values())} of {len(runs)}"


def print_ratios(runs: Runs, baseline: Runs) -> None:
    names = [name for name, run in runs.items() if run.holds and baseline[name].holds]
    rows = []
    for heading, figure, _ in FIGURES:
        pairs = {name: (figure(runs[name]), figure(baseline[name])) for name in names}
        if ratios := {name: ours / theirs for name, (ours, theirs) in pairs.items() if theirs > 0}:
            in_all = sum(ours for ours, _ in pairs.values()) / sum(theirs for _, theirs in pairs.values())
            worst = max(ratios, key=ratios.__getitem__)
            higher = sum(ours > theirs for ours, theirs in pairs.values())
            rows.append([heading, f"{in_all:.3f}", f"{ratios[worst]:.3f}", worst, str(higher)])
    title = f"Over the baseline's, on the {len(names)} instances where both hold"
    print_rows(title, ["", "in all", "worst", "on", "instances above 1"], rows)


def print_times(runs: Runs, buses_of: dict[str, int]) -> None:
    most_buses = max(buses_of[name] for name in runs)
    print(f"\nThe whole process takes a median of {median(run.seconds for run in runs.values()):.2f} s.")
    for where, names in (
        ("of all", list(runs)),
        (f"on {most_buses} buses", [n for n in runs if buses_of[n] == most_buses]),
    ):
        slowest = max(names, key=lambda name: runs[name].seconds)
        print(f"The slowest {where} is {slowest}, with {runs[slowest].seconds:.2f} s.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_instance_arguments(parser, "the reference instances in paper/ and regional/")
    add_baseline_argument(parser)
    parser.add_argument("--repeats", type=int, default=3, help="timed runs of each instance (default: 3)")
    args = parser.parse_args()
    runs: Runs = {}
    baseline: Runs = {}
    optima, buses_of = {}, {}
    with TemporaryDirectory() as folder:
        case_file = Path(folder, "after.m")
        for instance in chosen_instances(args, ["paper", "regional"]):
            name = instance.name
            buses_of[name] = run_json("info", instance.grid_file)["buses"]
            runs[name] = secured_run(PROGRAM, instance, case_file, args.repeats)
            if buses_of[name] <= MOST_BUSES_FOR_AC_OPTIMUM:
                optima[name] = ac_optimum_text(instance, runs[name], case_file)
            if args.baseline:
                baseline[name] = secured_run(args.baseline, instance, case_file, args.repeats)

    print("Confirmed: PYPOWER solves the written case within its limits, that case has lost the stated load,")
    print("and the orders, carried out on the original case with Mvar limits enforced, give the same state.")
    if small := {name: runs[name] for name in optima}:
        print_runs("Small grids", small, {name: baseline[name] for name in small if baseline}, optima)
    if large := {name: run for name, run in runs.items() if name not in optima}:
        print_runs("Large grids", large, {name: baseline[name] for name in large if baseline}, {})
        if baseline:
            print_ratios(large, baseline)
        print_times(large, buses_of)


if __name__ == "__main__":
    run_benchmark(main)
