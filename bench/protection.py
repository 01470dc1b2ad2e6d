"""What the typical relays do in the reference faults, and that they keep still in short ones."""

import argparse
import json
import statistics
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from bench.faults import Fault, reference_faults
from bench.judging import checker
from bench.program import Document, print_rows, run_benchmark, run_json
from bench.studies import present_studies

SHORT_FAULT_S = 0.1
TYPICAL = ("--protection", "typical")


@dataclass(frozen=True)
class Protected:
    run: Document
    replays: bool
    widest_deg: float
    longest_off_speed_s: float

    @property
    def hides_a_slip(self) -> bool:
        return bool(self.run["stable"]) and any(event.get("by") == "pole_slip" for event in self.run["events"])


def run_protected(study: Sequence[object], fault: Fault, until_s: float = checker.UNTIL_S) -> Protected:
    """Simulates the fault with relays, and then its events without them."""
    with TemporaryDirectory() as folder:
        angles, hertz, replayed, events = (Path(folder, name) for name in ("a.csv", "f.csv", "r.csv", "events.json"))
        simulate = ("simulate", *study, "--until", until_s)
        run = run_json(*simulate, *fault.options, *TYPICAL, "--curves", angles, "--frequencies", hertz, may_be_no=True)
        events.write_text(json.dumps({"format": "gridsplit-events", "version": 1, "events": run["events"]}))
        replay = run_json(*simulate, "--events", events, "--curves", replayed, may_be_no=True)
        replays = replay["events"] == run["events"] and replayed.read_bytes() == angles.read_bytes()
        (time_s, angles_deg), (_, curves_hz) = checker.read_curves(angles), checker.read_curves(hertz)
    gains_deg = np.array([curve - curve[0] for curve in angles_deg.values()])
    speeds = np.array(list(curves_hz.values()))[:, 1:] / run["nominal_frequency_hz"]
    is_outside = (speeds < checker.SPEED_BAND[0]) | (speeds > checker.SPEED_BAND[1])
    widest_deg = np.nanmax(np.fmax.reduce(gains_deg) - np.fmin.reduce(gains_deg))
    return Protected(run, replays, widest_deg, (is_outside @ np.diff(time_s)).max())


def acts_in_a_short_fault(study: Sequence[object], fault: Fault) -> bool | None:
    """None unless the grid, without relays, survives in one piece when the fault is cleared in good time."""
    simulate = ("simulate", *study, *fault.lasting(SHORT_FAULT_S).options, "--until", checker.UNTIL_S)
    alone = run_json(*simulate, may_be_no=True)
    if not alone["survives"] or len(alone["islands"]) > 1:
        return None
    actions = {
        (event["by"], event["reason"])
        for event in run_json(*simulate, *TYPICAL, may_be_no=True)["events"]
        if "by" in event
    }
    if actions:
        print(f"{fault}, cleared after {SHORT_FAULT_S} s: {sorted(actions)}", file=sys.stderr)
    return bool(actions)


def row_of(grid: str, study: Sequence[object], faults: list[Fault]) -> list[str]:
    runs = [run_protected(study, fault) for fault in faults]
    short = [acts for fault in faults if (acts := acts_in_a_short_fault(study, fault)) is not None]
    widest_deg = [each.widest_deg for each in runs]
    return [
        grid,
        str(len(runs)),
        str(sum(each.run["saved"] for each in runs)),
        f"{statistics.median(widest_deg):.0f}, {max(widest_deg):.0f}",
        f"{max(each.longest_off_speed_s for each in runs):.3f}",
        str(sum(not each.replays for each in runs)),
        str(sum(each.hides_a_slip for each in runs)),
        f"{sum(short)} of {len(short)}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth fault")
    by_grid: dict[str, list[Fault]] = {}
    for fault in reference_faults()[:: parser.parse_args().every]:
        by_grid.setdefault(fault.grid, []).append(fault)
    rows = [row_of(study.name, study.arguments, by_grid[study.name]) for study in present_studies(by_grid)]
    headings = ("", "faults", "saved", "degrees apart: median, most", "most s off speed", "replays that differ")
    print_rows("With the typical relays alone", (*headings, "slips called stable", "short faults with a trip"), rows)


if __name__ == "__main__":
    run_benchmark(main)
