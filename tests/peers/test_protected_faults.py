"""A sample of `python -m bench.protection`, on public grids."""

import json

import pytest
from support import PROGRAM, data_file, run_json

from bench.faults import reference_faults
from bench.judging import checker
from bench.protection import acts_in_a_short_fault, run_protected
from bench.studies import study_of


@pytest.mark.parametrize("grid", ["wecc179", "npcc140", "nordic44", "ieee118"])
def test_the_typical_relays_end_a_slip_and_keep_still_in_a_short_fault(grid):
    fault = next(fault for fault in reference_faults() if fault.grid == grid)
    protected = run_protected(study_of(grid).arguments, fault, until_s=6)
    assert any(event.get("by") for event in protected.run["events"])
    assert protected.replays
    assert not protected.hides_a_slip
    assert protected.longest_off_speed_s < checker.SPEED_GRACE_S
    assert acts_in_a_short_fault(study_of(grid).arguments, fault) is False


def test_the_checker_agrees_with_a_defence_in_which_relays_act():
    study = study_of("ieee118").arguments
    fault = next(fault for fault in reference_faults() if fault.grid == "ieee118")
    defence = run_json("defend", *study, *fault.options)
    assert any(event.get("by") for event in defence["without"]["events"])
    assert defence["succeeds"]
    for run in filter(None, (defence["without"], defence["with"])):
        why_not, lost_percent = checker.check(PROGRAM, {"with": run}, study)
        assert run["saved"] == (why_not is None)
        assert lost_percent == pytest.approx(100 * run["lost_mw"] / run_json("info", study[0])["load_mw"], abs=0.1)


def hawaii():
    files = [data_file(f"dynamics/systems/hawaii40/Hawaii40_20231026.{ending}") for ending in ("RAW", "dyr")]
    return "simulate", files[0], "--dynamics", files[1], "--stand-ins", "--until", 2


def test_a_small_grid_with_inverters_rides_out_a_short_fault():
    # Its frequency dips to about 59.3 Hz while the plants recover.
    run = run_json(*hawaii(), "--fault-bus", 23, "--fault-at", 0.1, "--clear-after", 0.1, "--protection", "typical")
    assert run["islands"][0]["lowest_frequency_hz"] < 59.5
    assert len(run["events"]) == 2


def test_a_plant_trips_in_a_longer_fault_and_the_run_replays(tmp_path):
    fault = ("--fault-bus", 26, "--fault-at", 0.1, "--clear-after", 0.16)
    run = run_json(*hawaii(), *fault, "--protection", "typical", "--curves", tmp_path / "run.csv")
    trips = {(event["time_s"], event["bus"]) for event in run["events"] if event.get("by") == "under_voltage"}
    assert (0.3, 26) in trips
    events = tmp_path / "events.json"
    events.write_text(json.dumps({"format": "gridsplit-events", "version": 1, "events": run["events"]}))
    run_json(*hawaii(), "--events", events, "--curves", tmp_path / "replay.csv")
    assert (tmp_path / "replay.csv").read_bytes() == (tmp_path / "run.csv").read_bytes()


def test_a_blackout_is_no_better_than_the_relays_for_having_nothing_left_to_slip():
    fault = ("--fault-line", "25-37:1", "--open", "25-37:1", "--fault-location", 0.98, "--clear-after", 0.35)
    defence = run_json("defend", *hawaii()[1:5], *fault, "--fault-at", 0.1, exit_code=1)
    assert (defence["with"] or defence["without"])["lost_mw"] <= defence["without"]["lost_mw"]
