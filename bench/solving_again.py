"""How fast and how well a Solver answers after a small change of the loads.

As a program, it measures the package that is on its path and prints the figures as JSON.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from statistics import mean, median

import numpy as np

from bench.instances import Instance
from bench.program import ROOT, Document, print_rows

CHANGE_SHARE = 0.02
AT_RANDOM = "each load by up to 2 %"
ALL_ALIKE = "all loads by 2 %"
# One after another, each from the loads and the plan that the one before left.
CHANGES = (AT_RANDOM, ALL_ALIKE, AT_RANDOM, AT_RANDOM)


def measure(grid_file: str, groups_file: str) -> Iterator[Document]:
    import gridsplit

    grid = gridsplit.read_grid(grid_file)
    groups = json.loads(Path(groups_file).read_text())["groups"]
    solver = gridsplit.Solver(grid, groups)
    solver.solve()
    rng = np.random.default_rng(1)
    loads_mw = np.array(grid.load_mw)
    for change in CHANGES:
        loads_mw *= 1 + CHANGE_SHARE * (rng.uniform(-1, 1, len(loads_mw)) if change == AT_RANDOM else 1)
        solver.update(load_mw=loads_mw)
        start_s = time.perf_counter()
        again = solver.solve(from_last=True)
        ms = 1e3 * (time.perf_counter() - start_s)
        fresh = gridsplit.solve(solver.grid, groups)
        gap = max(again.imbalance_percent - fresh.imbalance_percent, 0)
        yield {"change": change, "ms": ms, "gap": gap, "trips": len(again.tripped) / max(len(fresh.tripped), 1)}


def compare_solving_again(instances: Sequence[Instance], programs: Mapping[str, Path]) -> None:
    """Each program's Python package must be built beside it."""
    files = [str(file) for instance in instances for file in (instance.grid_file, instance.groups_file)]
    rows = []
    for name, program in programs.items():
        package = program.parent / "python"
        if not any(package.glob("gridsplit/_core*")):
            print(f"Solving again is left out: {package} is not built.", file=sys.stderr)
            continue
        command = [sys.executable, "-m", "bench.solving_again", *files]
        steps = json.loads(subprocess.check_output(command, cwd=ROOT, env={**os.environ, "PYTHONPATH": str(package)}))
        for change in (AT_RANDOM, ALL_ALIKE):
            ms, gaps, trips = (
                [step[key] for step in steps if step["change"] == change] for key in ("ms", "gap", "trips")
            )
            figures = (median(ms), max(ms), mean(gaps), max(gaps), mean(trips))
            rows.append([name + change, *(f"{figure:.3f}" for figure in figures)])
    title = f"Solver.solve(from_last=True) on {len(instances)} instances, against a fresh default search"
    print_rows(title, ("", "median ms", "most ms", "gap", "worst", "trips"), rows)


if __name__ == "__main__":
    pairs = zip(sys.argv[1::2], sys.argv[2::2], strict=True)
    print(json.dumps([step for grid_file, groups_file in pairs for step in measure(grid_file, groups_file)]))
