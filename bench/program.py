"""Runs the program as a user does."""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build"
PROGRAM = ROOT / os.environ.get("GRIDSPLIT", "build/gridsplit")

Document = dict[str, Any]
Item = TypeVar("Item")
Result = TypeVar("Result")


def run_json(*arguments: object, may_be_no: bool = False, program: Path = PROGRAM) -> Document:
    """The JSON of a command. Exit code 1, where the answer is no, is an error unless `may_be_no`."""
    run = subprocess.run([program, *map(str, arguments), "--json"], capture_output=True, text=True, check=False)
    if run.returncode != 0 and not (may_be_no and run.returncode == 1):
        cause = json.loads(run.stdout)["reason"] if run.returncode == 1 else run.stderr
        raise ValueError(f"gridsplit {' '.join(map(str, arguments))}: {cause}")
    return dict(json.loads(run.stdout))


def _program_in(folder: str) -> Path:
    program = Path(folder, "build/gridsplit").resolve()
    if not program.is_file():
        raise argparse.ArgumentTypeError(f"{folder} has no build/gridsplit: run make there")
    return program


def add_baseline_argument(parser: argparse.ArgumentParser) -> None:
    """Its value is the other commit's program."""
    parser.add_argument("--baseline", type=_program_in, metavar="FOLDER", help="a built checkout of another commit")


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item], jobs: int | None = None) -> list[Result]:
    """By default, one job for each core."""
    with ThreadPoolExecutor(jobs or os.cpu_count()) as pool:
        return list(pool.map(work, items))


def print_rows(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = [headings, *rows]
    widths = [max(len(row[column]) for row in table) for column in range(len(headings))]
    print(f"\n{title}")
    for row in table:
        cells = [row[0].ljust(widths[0]), *(cell.rjust(width) for cell, width in zip(row[1:], widths[1:], strict=True))]
        print("  ".join(cells).rstrip(), flush=True)


def run_benchmark(main: Callable[[], None]) -> None:
    """Calls `main`, and turns bad input into one message and exit code 2."""
    try:
        main()
    except (OSError, ValueError) as error:
        print(f"bench: {error}", file=sys.stderr)
        sys.exit(2)
