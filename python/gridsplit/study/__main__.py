"""Runs a table of scenarios on one grid. Started again, it goes on where it stopped."""

import argparse
import csv
import io
import sys
import time
from collections import Counter
from concurrent.futures import BrokenExecutor
from pathlib import Path

import gridsplit
from gridsplit import _core
from gridsplit.study import Study, most_tripped, read_scenarios, run_study
from gridsplit.study._scenarios import Row

MOST_BRANCHES_SHOWN = 15


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m gridsplit.study", description=__doc__)
    parser.add_argument("grid", type=Path)
    parser.add_argument("scenarios", type=Path, help="a table: name, fault, clear_after_s, outages, load_level, groups")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, help="a folder for rows.csv, branches.csv and the journal"
    )
    parser.add_argument("--dynamics", help="for faults: a DYR file, a table of machines, or the word typical")
    parser.add_argument("--stand-ins", action="store_true", help="allow stand-ins for models that gridsplit lacks")
    parser.add_argument(
        "--until", type=float, default=Study.until_s, metavar="SECONDS", help="the end of each simulation"
    )
    parser.add_argument("--secure", action="store_true", help="also secure the scenarios that give groups")
    parser.add_argument("--seed", type=int, default=Study.seed)
    places = parser.add_mutually_exclusive_group()
    places.add_argument("--workers", type=int, help="local processes (default: one for each core)")
    places.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster whose workers have gridsplit")
    return parser.parse_args()


class ProgressLine:
    def __init__(self) -> None:
        self._shown_s = time.monotonic()

    def __call__(self, done: int, total: int) -> None:
        if done == total or time.monotonic() - self._shown_s > (0.2 if sys.stderr.isatty() else 5):
            self._shown_s = time.monotonic()
            print(
                f"{done} of {total} scenarios",
                end="\r" if sys.stderr.isatty() and done < total else "\n",
                file=sys.stderr,
            )


def as_cell(value: object) -> object:
    """Text that a spreadsheet would take for a formula gets an apostrophe."""
    text = " ".join(value) if isinstance(value, list) else value
    return f"'{text}" if isinstance(text, str) and text.startswith(("=", "+", "-", "@")) else text


def save_table(file: Path, headings: list[str], rows: list[list[object]]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([headings, *([as_cell(value) for value in row] for row in rows)])
    _core.write_text(file, text.getvalue())


def run(args: argparse.Namespace) -> list[Row]:
    inputs = {path.resolve() for path in (args.grid, args.scenarios, Path(args.dynamics or args.grid))}
    for name in ("rows.csv", "branches.csv"):
        if (args.output / name).resolve() in inputs:
            raise gridsplit.InputError(f"{args.output / name} is an input of this study; choose another folder")
    grid = gridsplit.read_grid(args.grid)
    scenarios = read_scenarios(args.scenarios)
    dynamics = None
    if args.dynamics:
        dynamics = (
            gridsplit.typical_dynamics(grid) if args.dynamics == "typical" else gridsplit.read_dynamics(args.dynamics)
        )
    elif any(scenario.fault for scenario in scenarios):
        raise gridsplit.InputError("the scenarios have faults, so --dynamics is required")
    args.output.mkdir(parents=True, exist_ok=True)
    study = Study(grid, dynamics, args.secure, args.stand_ins, float(args.until), args.seed)
    return run_study(
        study,
        scenarios,
        args.output / "journal.jsonl",
        workers=args.workers,
        scheduler=args.scheduler,
        progress=ProgressLine(),
    )


def main() -> int:
    args = parse_arguments()
    try:
        rows = run(args)
        branches = most_tripped(rows)
        save_table(args.output / "rows.csv", list(rows[0]), [list(row.values()) for row in rows])
        save_table(args.output / "branches.csv", ["branch", "plans"], [list(entry) for entry in branches])
    except (gridsplit.InputError, OSError) as error:
        print(f"gridsplit.study: {error}", file=sys.stderr)
        return 2
    except (KeyboardInterrupt, BrokenExecutor) as error:
        cause = "a worker died" if isinstance(error, BrokenExecutor) else "interrupted"
        print(f"gridsplit.study: {cause}; the same command goes on from here", file=sys.stderr)
        return 70 if isinstance(error, BrokenExecutor) else 130
    outcomes = ", ".join(
        f"{count} {outcome}" for outcome, count in Counter(row["outcome"] for row in rows).most_common()
    )
    print(f"{len(rows)} scenarios: {outcomes}. The rows are in {args.output / 'rows.csv'}.")
    if branches:
        print(
            "\n  plans   branch tripped",
            *(f"  {count:5}   {branch}" for branch, count in branches[:MOST_BRANCHES_SHOWN]),
            sep="\n",
        )
    return 0


if __name__ == "__main__":
    sys.exit(main())
