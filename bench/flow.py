"""The AC power flow beside lightsim2grid with KLU, both from a grid in memory and the file's voltages."""

import warnings
from statistics import median
from time import perf_counter

import numpy as np
from lightsim2grid.algorithm import AlgorithmType
from lightsim2grid.network import init_from_matpower
from pypower.idx_bus import VA, VM

from bench.cases import find_case
from bench.peer_flow import load_case
from bench.program import print_rows, run_benchmark, run_json

CASES = ("case2869pegase", "case9241pegase")
REPEATS = 11
PEER_MAX_ITERATIONS = 20
PEER_TOLERANCE_PU = 1e-8


def flow_row(name: str) -> list[str]:
    case = load_case(find_case(name))
    start = case["bus"][:, VM] * np.exp(1j * np.radians(case["bus"][:, VA]))
    ours_ms, theirs_ms = [], []
    for _ in range(REPEATS):
        flow = run_json("flow", find_case(name))
        ours_ms.append(1e3 * flow["seconds"])
        with warnings.catch_warnings(action="ignore"):
            model = init_from_matpower(case)
        model.change_algorithm(AlgorithmType.NR_KLU)
        start_s = perf_counter()
        voltages = model.ac_pf(start.copy(), PEER_MAX_ITERATIONS, PEER_TOLERANCE_PU * case["baseMVA"])
        theirs_ms.append(1e3 * (perf_counter() - start_s))
    difference_pu = np.abs(np.abs(voltages[: len(start)]) - [bus["vm_pu"] for bus in flow["buses"]]).max()
    times = (median(ours_ms), median(theirs_ms), median(theirs_ms) / median(ours_ms))
    return [name, *(f"{figure:.2f}" for figure in times), f"{difference_pu:.0e}"]


def main() -> None:
    headings = ("", "ours ms", "lightsim2grid ms", "times as fast", "difference, pu")
    print_rows(f"AC power flow, median of {REPEATS}", headings, map(flow_row, CASES))


if __name__ == "__main__":
    run_benchmark(main)
