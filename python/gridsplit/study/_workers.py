"""Three ways to run numbered scenarios. Each yields the rows as they finish."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Generator
from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing.connection import wait

from gridsplit._errors import InputError
from gridsplit.study._scenarios import RESULT_COLUMNS, Row, Scenario, Study

Finished = Generator[tuple[int, Row], None, None]

MOST_PROCESSES_ON_WINDOWS = 61  # ProcessPoolExecutor refuses more.

_study_of_process: Study


def run_here(study: Study, scenarios: dict[int, Scenario]) -> Finished:
    for number, scenario in scenarios.items():
        yield number, study.run(scenario)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        wait([parent.sentinel])
        os._exit(1)


def _start_process(study: Study) -> None:
    global _study_of_process
    _study_of_process = study
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # A row that Ctrl-C cut short must not pass for a result.
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _run_in_process(number: int, scenario: Scenario) -> tuple[int, Row]:
    return number, _study_of_process.run(scenario)


def run_on_processes(study: Study, scenarios: dict[int, Scenario], workers: int) -> Finished:
    if sys.platform == "win32":
        workers = min(workers, MOST_PROCESSES_ON_WINDOWS)
    pool = ProcessPoolExecutor(workers, initializer=_start_process, initargs=(study,))
    try:
        for future in as_completed([pool.submit(_run_in_process, *numbered) for numbered in scenarios.items()]):
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _same_study(study: Study) -> Study:
    return study


def run_on_dask(study: Study, scenarios: dict[int, Scenario], address: str) -> Finished:
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'gridsplit[dask]'") from None

    with distributed.Client(address) as client:
        # A task and not scattered data, so that the scheduler can make it again for a worker that dies.
        shared = client.submit(_same_study, study, pure=False)
        # One call for all: submitting them one by one costs the scheduler milliseconds each.
        futures = client.map(Study.run, [shared] * len(scenarios), list(scenarios.values()), pure=False)
        numbers = dict(zip(futures, scenarios, strict=True))
        for future in distributed.as_completed(numbers):
            try:
                row = future.result()
            except distributed.KilledWorker:
                row = dict.fromkeys(RESULT_COLUMNS) | {"outcome": "error", "reason": "its workers died", "tripped": []}
            yield numbers.pop(future), row
