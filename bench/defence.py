"""How often relays alone, splitting alone, `defend --online` and `defend` save a grid that a fault makes slip."""

import argparse
import sys
from pathlib import Path

from bench.defence_outcomes import COMMANDS, FAULT_SETS, IMPERFECT_DATA, WAYS, Outcome, Trial, run_trials
from bench.defence_tables import MOST_BUSES_OF_A_SMALL_GRID, print_tables
from bench.faults import Fault, Screening, reference_faults
from bench.judging import Judge
from bench.program import BUILD, PROGRAM, in_parallel, run_benchmark, run_json
from bench.studies import GRIDS, Study, present_studies

SLIPPING_SETS = FAULT_SETS[:2]
FALSE_ALARMS = "alarms"


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m bench.defence", description=__doc__)
    grids = parser.add_mutually_exclusive_group()
    grids.add_argument("--only", nargs="+", choices=GRIDS, default=GRIDS, metavar="NAME", help="of %(choices)s")
    grids.add_argument("--grid", type=Path, metavar="FILE", help="a grid of your own, in place of those")
    parser.add_argument("--dynamics", metavar="FILE", help="of that grid, or the word typical")
    parser.add_argument("--sets", nargs="+", choices=SLIPPING_SETS, default=SLIPPING_SETS, help="of faults")
    parser.add_argument("--seed", type=int, default=1, help="of the fresh faults")
    fresh = f"fresh faults on each grid of up to {MOST_BUSES_OF_A_SMALL_GRID} buses (default %(default)s)"
    parser.add_argument("--faults", type=positive, default=16, metavar="N", help=fresh)
    parser.add_argument("--large-faults", type=positive, default=8, metavar="N", help="on each larger one")
    parser.add_argument("--every", type=positive, default=1, metavar="N", help="take every Nth fault of each grid")
    parser.add_argument("--rows", nargs="+", choices=(*WAYS, FALSE_ALARMS), default=(*COMMANDS, FALSE_ALARMS))
    parser.add_argument("--jobs", type=positive, default=1, metavar="N", help="runs at once, which spoils their times")
    parser.add_argument(
        "--simulator",
        type=Path,
        default=PROGRAM,
        metavar="PROGRAM",
        help="for screening and for the checker. Their results are kept for as long as this file stays the same, "
        "so name a copy of the program while you change only how it defends",
    )
    parser.add_argument("-o", "--output", type=Path, default=BUILD / "defence.jsonl", help="a line for each outcome")
    parser.add_argument("--tables-of", nargs="+", type=Path, metavar="FILE", help="only print the tables of such files")
    args = parser.parse_args()
    if (args.grid is None) != (args.dynamics is None):
        parser.error("--grid and --dynamics go together")
    return args


def slipping_faults(screening: Screening, fault_set: str, args: argparse.Namespace) -> list[Fault]:
    study = screening.study
    if fault_set == "given":
        faults = [fault for fault in reference_faults() if fault.grid == study.name]
    else:
        is_small = run_json("info", study.grid)["buses"] <= MOST_BUSES_OF_A_SMALL_GRID
        faults = screening.fresh_faults(args.seed, args.faults if is_small else args.large_faults)
    taken = faults[:: args.every]
    slipping = [fault for fault, slips in zip(taken, in_parallel(screening.slips, taken), strict=True) if slips]
    if taken or fault_set == "fresh":
        print(f"{study.name}: {len(slipping)} of {len(taken)} {fault_set} faults slip", file=sys.stderr)
    return slipping


def trials_of(screening: Screening, args: argparse.Namespace) -> list[Trial]:
    faults = [(name, fault) for name in dict.fromkeys(args.sets) for fault in slipping_faults(screening, name, args)]
    trials = [Trial(name, way, fault) for name, fault in faults for way in WAYS if way in args.rows]
    if FALSE_ALARMS in args.rows:
        shorter = in_parallel(screening.one_step_short_of_critical, (fault for _, fault in faults))
        ways = ("relays", "online", *(way for way in IMPERFECT_DATA if way in args.rows))
        trials += [Trial("shorter", way, fault) for fault in shorter if fault for way in ways]
    return trials


def run_studies(args: argparse.Namespace) -> None:
    if args.grid:
        studies = [Study(args.grid.name, args.grid, None if args.dynamics == "typical" else Path(args.dynamics))]
    else:
        studies = present_studies(args.only)
    simulator = args.simulator.absolute()
    with args.output.open("w") as output:
        for study in studies:
            outcomes = run_trials(Judge(study, simulator), trials_of(Screening(study, simulator), args), args.jobs)
            output.writelines(outcome.to_json() + "\n" for outcome in outcomes)
            output.flush()


def main() -> None:
    args = parse_arguments()
    if not args.tables_of:
        run_studies(args)
    lines = [line for file in args.tables_of or [args.output] for line in file.read_text().splitlines()]
    if not lines:
        raise ValueError("there is no outcome to show: no fault that slips was found")
    print_tables(list(map(Outcome.from_json, lines)))


if __name__ == "__main__":
    run_benchmark(main)
