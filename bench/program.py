"""Runs the program as a user does."""

import json
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

BUILD = Path(__file__).resolve().parents[1] / "build"
PROGRAM = BUILD / "gridsplit"

Document = dict[str, Any]


def answer(*arguments: object, may_be_no: bool = False) -> Document:
    run = subprocess.run([PROGRAM, *map(str, arguments), "--json"], capture_output=True, text=True, check=False)
    if run.returncode != 0 and not (may_be_no and run.returncode == 1):
        cause = json.loads(run.stdout)["reason"] if run.returncode == 1 else run.stderr
        raise ValueError(f"gridsplit {' '.join(map(str, arguments))}: {cause}")
    return dict(json.loads(run.stdout))


def print_rows(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = [headings, *rows]
    widths = [max(len(row[column]) for row in table) for column in range(len(headings))]
    print(f"\n{title}")
    for row in table:
        cells = [row[0].ljust(widths[0]), *(cell.rjust(width) for cell, width in zip(row[1:], widths[1:], strict=True))]
        print("  ".join(cells).rstrip(), flush=True)


def run_benchmark(main: Callable[[], None]) -> None:
    try:
        main()
    except (OSError, ValueError) as error:
        print(f"bench: {error}", file=sys.stderr)
        sys.exit(2)
