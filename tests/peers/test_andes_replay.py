"""A sample of `python -m bench.peer_defence`: events of every kind on Kundur's system, here and in ANDES."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support import run_json

from bench.andes_replay import Replay
from bench.judging import checker
from bench.peer_defence import judge_curves, our_ending
from bench.studies import study_of

EVENTS = [
    {"time_s": 0.1, "kind": "fault", "from": 8, "to": 7, "circuit": "2", "location": 0.25},
    {"time_s": 0.2, "kind": "clear"},
    {"time_s": 0.2, "kind": "trip_branch", "from": 7, "to": 8, "circuit": "2"},
    {"time_s": 1, "kind": "trip_unit", "bus": 4},
    {"time_s": 1, "kind": "trip_branch", "from": 4, "to": 10},  # Which leaves bus 4 dark.
    {"time_s": 1, "kind": "shed_load", "bus": 8, "mw": 300},
    {"time_s": 1.5, "kind": "shed_load", "bus": 8, "mw": 200},
    {"time_s": 3, "kind": "set_generation", "bus": 3, "unit": "1", "mw": 780},
    {"time_s": 3, "kind": "set_voltage", "bus": 2, "vm_pu": 1.04},
]


def test_the_curves_and_the_verdict_agree(tmp_path):
    study = study_of("kundur")
    events, voltages = tmp_path / "events.json", tmp_path / "voltages.csv"
    events.write_text(json.dumps({"format": "gridsplit-events", "version": 1, "events": EVENTS}))
    run = run_json("simulate", *study.arguments, "--events", events, "--until", 20, "--voltages", voltages)
    curves = Replay(study.grid, study.dynamics).run(run["events"], 20, 1 / 20)

    time_s, voltages_pu = checker.read_curves(voltages)
    for bus in curves.live_islands[0]["buses"]:
        # In the fault, and the mean of the late swings, whose phase drifts with ANDES's long step.
        for moments_s, allowed_pu in (([0.15], 0.01), (np.linspace(10, 20, 200), 0.001)):
            ours_pu = np.interp(moments_s, time_s, voltages_pu[str(bus)])
            theirs_pu = np.interp(moments_s, curves.time_s, curves.voltages_pu[str(bus)])
            assert abs(np.average(ours_pu - theirs_pu, weights=np.hanning(len(moments_s)))) < allowed_pu

    ours, theirs = our_ending(study, run), judge_curves(curves)
    assert ours.verdict.is_saved
    assert theirs.verdict.is_saved
    assert theirs.verdict.lost_percent == pytest.approx(ours.verdict.lost_percent, abs=0.01)
    assert theirs.speeds_percent == pytest.approx(ours.speeds_percent, abs=0.02)
    slower = {name: curve - 0.02 for name, curve in curves.speeds_pu.items()}
    assert "frequency" in judge_curves(replace(curves, speeds_pu=slower)).verdict.why_not_saved
