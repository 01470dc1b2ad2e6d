"""Time and memory from 3,000 to 70,000 buses, and how closely time limits are kept."""

import json
import subprocess
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory

from bench.cases import find_case
from bench.instances import load_instances, make_paper_instances
from bench.program import PROGRAM, print_rows, run_benchmark, run_json

# Each case, with the kind of region that gives its groups.
CASES = {
    "case3120sp": "zone",
    "case_ACTIVSg10k": "area",
    "case_ACTIVSg25k": "area",
    "case_ACTIVSg70k": "area",
}
MOST_GROUPS = 8
# Each time limit, with the number of seeds: fewer where a run takes long.
SEEDS_BY_LIMIT_MS = {5: 50, 20: 50, 100: 10}
REPEATS = 3


def peak_megabytes(*arguments: object) -> float:
    # Through time(1), because a child forked from Python starts with Python's peak.
    command = ["/usr/bin/time", "--format", "%M", str(PROGRAM), *map(str, arguments)]
    return int(subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()[-1]) / 1e3


def scaling_row(name: str, folder: Path) -> list[str]:
    grid_file = find_case(name)
    groups = run_json("groups", grid_file, "--by", CASES[name])["groups"]
    if len(groups) > MOST_GROUPS:
        groups = run_json("groups", grid_file, "--by", CASES[name], "-k", MOST_GROUPS)["groups"]
    (folder / "groups.json").write_text(json.dumps({"groups": groups}))
    solve = ("solve", grid_file, "--groups", folder / "groups.json")
    row = [name, f"{run_json('info', grid_file)['buses']:,}", str(len(groups))]
    for options in (("--iterations", 0), (), ("--time-limit", "0.7s")):
        plans = [run_json(*solve, *options) for _ in range(REPEATS)]
        row.append(f"{1e3 * median(plan['search']['seconds'] for plan in plans):.1f}")
    return [*row, f"{plans[0]['imbalance_percent']:.3f}", f"{peak_megabytes(*solve, '--time-limit', '0.7s'):.0f}"]


def overrun_row(limit_ms: int, folder: Path) -> list[str]:
    overruns_ms = [
        1e3 * run_json("solve", *instance.arguments, "--seed", seed, f"--time-limit={limit_ms}ms")["search"]["seconds"]
        - limit_ms
        for instance in load_instances(folder)
        if not instance.name.startswith("case118")
        for seed in range(SEEDS_BY_LIMIT_MS[limit_ms])
    ]
    figures = (median(overruns_ms), quantiles(overruns_ms, n=100, method="inclusive")[-1], max(overruns_ms))
    return [f"{limit_ms} ms", str(len(overruns_ms)), *(f"{ms:+.2f}" for ms in figures)]


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        make_paper_instances(folder / "paper")
        rows = [overrun_row(limit_ms, folder / "paper") for limit_ms in SEEDS_BY_LIMIT_MS]
        print_rows("Overrun on the Polish grids, ms", ("limit", "runs", "median", "99th percentile", "most"), rows)
        headings = ("", "buses", "groups", "first plan ms", "default ms", "0.7 s: ms", "imbalance %", "peak MB")
        print_rows("Growth with the grid", headings, [scaling_row(case, folder) for case in CASES])


if __name__ == "__main__":
    run_benchmark(main)
