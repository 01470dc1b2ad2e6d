"""What a call from Python costs beyond one from C++, and how a study gains from a second worker."""

import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

from distributed import LocalCluster

import gridsplit
from bench.instances import Instance, load_instances, make_paper_instances
from bench.program import BUILD, ROOT, print_rows, run_benchmark
from gridsplit.study import Scenario, Study, run_study

STUDY_ROUNDS = 3
# The least of several rounds' medians is shown, because the difference sought is smaller than the machine's noise.
CALL_ROUNDS, CALLS_PER_ROUND = 5, 101
EXAMPLES = ROOT / "examples"
SCENARIOS = [Scenario(fault=str(number % 39 + 1), clear_after_s=str(0.1 + number / 2000)) for number in range(300)]


def call_row(instance: Instance) -> list[str]:
    grid = gridsplit.read_grid(instance.grid_file)
    groups = instance.fields["groups"]
    cpp_ms, python_ms = [], []
    for _ in range(CALL_ROUNDS):
        cpp_ms.append(
            1e3 * float(subprocess.check_output([BUILD / "call_time", instance.grid_file, instance.groups_file]))
        )
        times_ms = []
        for _ in range(CALLS_PER_ROUND):
            start_s = perf_counter()
            gridsplit.solve(grid, groups, iterations=100)
            times_ms.append(1e3 * (perf_counter() - start_s))
        python_ms.append(median(times_ms))
    return [instance.name, *(f"{ms:.3f}" for ms in (min(cpp_ms), min(python_ms), min(python_ms) - min(cpp_ms)))]


def study_s(study: Study, workers: int | None = None, scheduler: str | None = None) -> float:
    with TemporaryDirectory() as folder:
        start_s = perf_counter()
        run_study(study, SCENARIOS, Path(folder) / "journal.jsonl", workers=workers, scheduler=scheduler)
        return perf_counter() - start_s


def dask_study_s(study: Study, workers: int) -> float:
    with LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        return study_s(study, scheduler=cluster.scheduler_address)


def scaling_row(name: str, time_s: Callable[[int], float]) -> list[str]:
    """One and two workers take turns, so that a slow spell of the machine falls on both."""
    rounds_s = [(time_s(1), time_s(2)) for _ in range(STUDY_ROUNDS)]
    one_s, two_s = map(median, zip(*rounds_s, strict=True))
    return [name, f"{one_s:.1f}", f"{two_s:.1f}", f"{one_s / two_s:.2f}"]


def main() -> None:
    with TemporaryDirectory() as folder:
        make_paper_instances(Path(folder))
        rows = [call_row(one) for one in load_instances(Path(folder)) if one.name in ("case118-3", "case3120sp-4")]
    print_rows("One solve of 100 iterations, ms", ("", "C++", "Python", "overhead"), rows)
    study = Study(gridsplit.read_grid(EXAMPLES / "case39.m"), gridsplit.read_dynamics(EXAMPLES / "case39-machines.csv"))
    rows = [scaling_row("local", partial(study_s, study)), scaling_row("Dask", partial(dask_study_s, study))]
    print_rows(f"A study of {len(SCENARIOS)} faults, s", ("", "one worker", "two", "times as fast"), rows)


if __name__ == "__main__":
    run_benchmark(main)
