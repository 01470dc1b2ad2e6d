"""Runs what a study's results file still lacks."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from pathlib import Path

from gridsplit._errors import InputError
from gridsplit._files import FileName
from gridsplit.study._journal import Journal, inputs_hash
from gridsplit.study._scenarios import Row, Scenario, Study
from gridsplit.study._workers import run_here, run_on_dask, run_on_processes


def run_study(
    study: Study,
    scenarios: Sequence[Scenario],
    results: FileName,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> list[Row]:
    """One row for each scenario, in their order, with the scenario's own cells.

    Rows are saved to `results` as they finish, and those already there are not run again. It runs on `workers` local
    processes, by default one for each core, or on the Dask cluster of a `scheduler`. `progress` is told how many
    scenarios are done, of how many.
    """
    if workers is not None and (workers < 1 or scheduler):
        raise InputError("workers must be at least 1, and cannot go with a scheduler")
    with closing(Journal(Path(results), inputs_hash(study, scenarios))) as journal:
        left = {number: scenario for number, scenario in enumerate(scenarios, 1) if number not in journal.rows}
        count = min(workers or os.cpu_count() or 1, len(left))
        if scheduler and left:
            finished = run_on_dask(study, left, scheduler)
        else:
            finished = run_on_processes(study, left, count) if count > 1 else run_here(study, left)
        with closing(finished):
            for number, row in finished:
                journal.add(number, row)
                if progress:
                    progress(len(journal.rows), len(scenarios))
        return [
            {"scenario": number, **vars(scenario), **journal.rows[number]}
            for number, scenario in enumerate(scenarios, 1)
        ]


def most_tripped(rows: Iterable[Row]) -> list[tuple[str, int]]:
    """The branches of the plans that served, each with the number of them that trip it, most first."""
    counts = Counter(branch for row in rows if row["outcome"] in ("saved", "split") for branch in row["tripped"])
    return sorted(counts.items(), key=lambda entry: (-entry[1], entry[0]))
