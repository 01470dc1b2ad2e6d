"""Whether defended faults end with the same verdict when all that took place is replayed in ANDES."""

import argparse
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from importlib.metadata import version
from itertools import islice
from pathlib import Path

import numpy as np

from bench import andes_replay, peer_simulation
from bench.andes_replay import Curves, Replay
from bench.cache import cached, digest_of_file
from bench.faults import Fault, Screening, reference_faults
from bench.judging import CHECKER_FILE, Judge, Verdict, checker
from bench.program import Document, print_rows, run_benchmark, run_json
from bench.studies import Study, study_of

GRIDS = ("npcc140", "wecc179")
STEP_S = 1 / 120


@dataclass(frozen=True)
class Ending:
    """The verdict on a run, and the extremes over its live islands at its end."""

    verdict: Verdict
    speeds_percent: list[float]
    voltages_pu: list[float]

    def cells(self) -> list[str]:
        return [
            "saved" if self.verdict.is_saved else "not saved",
            f"{self.verdict.lost_percent:.2f}",
            " to ".join(f"{percent:.2f}" for percent in self.speeds_percent),
            " to ".join(f"{voltage_pu:.3f}" for voltage_pu in self.voltages_pu),
        ]


def extremes(values: list[float]) -> list[float]:
    return [float(min(values)), float(max(values))] if values else []


def judge_curves(curves: Curves) -> Ending:
    """By the checker's rules."""
    all_curves = (curves.time_s, curves.angles_deg, curves.speeds_pu, curves.voltages_pu)
    faults = [checker.fault_in(island, *all_curves) for island in curves.live_islands]
    faults.append(None if curves.lost_percent < checker.MOST_LOST_PERCENT else "too much load is lost")
    speeds = [np.mean([curves.speeds_pu[name][-1] for name in each["machines"]]) for each in curves.live_islands]
    voltages_pu = [curves.voltages_pu[str(bus)][-1] for island in curves.live_islands for bus in island["buses"]]
    verdict = Verdict(next(filter(None, faults), None), curves.lost_percent)
    return Ending(verdict, extremes([100 * float(speed) for speed in speeds]), extremes(voltages_pu))


def ending_in_andes(study: Study, events: list[Document], step_s: float) -> Ending:
    def replay() -> Document:
        return asdict(judge_curves(Replay(study.grid, Path(str(study.dynamics))).run(events, checker.UNTIL_S, step_s)))

    code = (CHECKER_FILE, __file__, andes_replay.__file__, peer_simulation.__file__)
    key = (version("andes"), [digest_of_file(Path(file)) for file in code], study.digests, events, step_s)
    fields = cached("andes", key, replay)
    return Ending(Verdict(**fields.pop("verdict")), **fields)


def our_ending(study: Study, run: Document) -> Ending:
    live = [island for island in run["islands"] if island["machines"]]
    speeds_percent = [100 * island["final_frequency_hz"] / run["nominal_frequency_hz"] for island in live]
    voltages_pu = [island[f"{side}_final_voltage_pu"] for island in live for side in ("lowest", "highest")]
    return Ending(Judge(study).verdict(run["events"]), extremes(speeds_percent), extremes(voltages_pu))


def defended_faults(study: Study, options: list[str]) -> Iterator[tuple[Fault, Document]]:
    """The reference faults that slip and draw orders, in the order of their file and whatever their outcome."""
    for fault in reference_faults():
        if fault.grid == study.name and Screening(study).slips(fault):
            defence = run_json("defend", *study.arguments, *fault.options, *options, may_be_no=True)
            if defence["with"]:
                yield fault, defence["with"]


def compare(fault: Fault, run: Document, step_s: float) -> tuple[Ending, Ending]:
    study = study_of(fault.grid)
    try:
        endings = our_ending(study, run), ending_in_andes(study, run["events"], step_s)
    except ValueError as error:
        raise ValueError(f"{fault}: {error}") from error
    print(f"{fault}: replayed", file=sys.stderr)
    return endings


def main() -> None:
    parser = argparse.ArgumentParser("python -m bench.peer_defence", description=__doc__)
    parser.add_argument("--faults", type=int, default=5, metavar="N", help="on each grid")
    parser.add_argument("--online", action="store_true", help="replay the orders of defend --online")
    parser.add_argument("--step", type=float, default=STEP_S, help="of ANDES, in seconds")
    args = parser.parse_args()
    options = ["--online"] if args.online else []
    cases = [case for grid in GRIDS for case in islice(defended_faults(study_of(grid), options), args.faults)]
    with ProcessPoolExecutor() as pool:
        jobs = [pool.submit(compare, fault, run, args.step) for fault, run in cases]
    endings = [job.result() for job in jobs]
    rows = []
    for (fault, run), (ours, theirs) in zip(cases, endings, strict=True):
        rows += [[str(fault), str(len(run["events"])), *ours.cells()], ["  in ANDES", "", *theirs.cells()]]
    headings = ("", "events", "verdict", "lost, %", "final speed, %", "final pu")
    print_rows(f"Defended faults over {checker.UNTIL_S} s", headings, rows)
    same_count = sum(ours.verdict.is_saved == theirs.verdict.is_saved for ours, theirs in endings)
    print(f"\n{same_count} of {len(cases)} end with the same verdict.")
    for (fault, _), pair in zip(cases, endings, strict=True):
        for program, ending in zip(("gridsplit", "ANDES"), pair, strict=True):
            if not ending.verdict.is_saved:
                print(f"  {fault}, in {program}: {ending.verdict.why_not_saved}")


if __name__ == "__main__":
    run_benchmark(main)
