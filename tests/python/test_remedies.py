"""What `defend` orders, each judged by the independent checker."""

import json

import pytest
from support import CASE39, PROGRAM, ROOT, run_json

from bench.faults import Fault
from bench.judging import checker
from bench.studies import study_of

EXAMPLE = (CASE39, "--dynamics", ROOT / "examples/case39-machines.csv")
SLIP = ("--fault-bus", 27, "--fault-at", 1, "--clear-after", 0.22)


@pytest.fixture
def two_units_trip(tmp_path):
    trips = [{"time_s": 1, "kind": "trip_unit", "bus": bus} for bus in (32, 35)]
    (tmp_path / "events.json").write_text(json.dumps({"format": "gridsplit-events", "version": 1, "events": trips}))
    return tmp_path / "events.json"


def checked(study, *options, exit_code=0):
    defence = run_json("defend", *study, *options, exit_code=exit_code)
    why_not, _ = checker.check(PROGRAM, defence, study)
    assert defence["succeeds"] == (why_not is None), why_not
    return defence


def orders(defence, *kinds):
    return [order for order in defence["plan"]["secure"]["actions"] if order["kind"] in kinds]


def without_times(value):
    if isinstance(value, dict):
        return {key: without_times(each) for key, each in value.items() if key not in ("seconds", "decision_s")}
    return value


@pytest.mark.parametrize("online", [(), ("--online",)])
def test_the_example_is_split_before_it_slips_and_loses_no_load(online):
    defence = checked(EXAMPLE, *SLIP, *online)
    assert 1.22 < defence["detected_s"] < 1.25
    assert defence["split_s"] < defence["without"]["lost_synchronism_s"]
    assert defence["plan"]["tripped"] and defence["with"]["survives"]
    assert defence["with"]["lost_mw"] == 0 < defence["without"]["lost_mw"]
    assert (defence["with"]["lost_generation_mw"], defence["without"]["lost_generation_mw"]) == (0, 830)


@pytest.mark.parametrize(
    ("delays", "times_s"), [((), (0.1, 2)), (("--delay", 0.15, "--set-point-delay", 1), (0.15, 1))]
)
def test_breakers_and_set_points_each_take_their_time(delays, times_s):
    defence = run_json("defend", *EXAMPLE, *SLIP, "--online", *delays)
    events = [event for event in defence["with"]["events"][2:] if "by" not in event]
    for kind, delay_s in zip(("trip_branch", "set_generation"), times_s, strict=True):
        first_s = min(event["time_s"] for event in events if event["kind"] == kind)
        assert first_s == pytest.approx(defence["detected_s"] + delay_s, abs=2e-6)


def test_tripping_and_shedding_early_lose_less_than_the_relays():
    defence = checked(EXAMPLE, *SLIP, "--remedies", "trip,shed")
    assert defence["remedies"] == ["trip", "shed"]
    assert defence["plan"]["tripped"] == [] and len(defence["plan"]["islands"]) == 1
    assert 0 < defence["with"]["lost_mw"] < defence["without"]["lost_mw"]


def test_no_protected_load_is_shed_and_the_cheapest_goes_first():
    shed = [
        order["bus"] for order in orders(run_json("defend", *EXAMPLE, *SLIP, "--remedies", "trip,shed"), "shed_load")
    ]
    protected = ("--protect", ",".join(map(str, shed)), "--priority", "20=0.5" if 20 not in shed else "8=0.5")
    others = orders(checked(EXAMPLE, *SLIP, "--remedies", "trip,shed", *protected), "shed_load")
    assert others[0]["bus"] in (8, 20)
    assert not {order["bus"] for order in others} & set(shed)


def test_a_region_is_given_up_where_nothing_else_may_be_ordered():
    defence = run_json("defend", *EXAMPLE, *SLIP, "--remedies", "give-up,shed", "--protection", "none")
    assert "give_up" in defence["remedies"]
    assert [order["bus"] for order in orders(defence, "trip_unit")] == [38]
    assert checker.check(PROGRAM, defence, EXAMPLE)[0] is None


def test_the_limits_on_the_cut_hold_for_every_branch_that_is_ordered_open():
    kept = checked(EXAMPLE, *SLIP, "--keep", "17-27")
    assert all((event.get("from"), event.get("to")) != (17, 27) for event in kept["with"]["events"])
    few = checked(EXAMPLE, *SLIP, "--max-tripped", 1)
    assert sum(event["kind"] == "trip_branch" for event in few["with"]["events"]) <= 1


@pytest.mark.parametrize("online", [(), ("--online",)])
def test_where_the_relays_do_as_well_nothing_is_ordered(online):
    fault = ("--fault-bus", 34, "--clear-after", 0.3)
    defence = checked(EXAMPLE, *fault, "--remedies", "trip,shed", *online)
    assert not defence["without"]["stable"] and defence["detected_s"] is not None
    assert (defence["plan"], defence["with"], defence["remedies"]) == (None, None, [])


def test_a_short_run_cannot_hide_a_collapse(two_units_trip):
    # Without relays or orders, the frequency is still in its band at 1.5 s.
    options = ("--events", two_units_trip, "--protection", "none", "--remedies", "split", "--until", 1.5)
    defence = checked(EXAMPLE, *options, exit_code=1)
    assert defence["without"]["saved"]
    assert "too short" in defence["reason"]


def test_a_run_that_ends_before_the_breakers_open_says_so():
    assert "simulate for longer" in run_json("defend", *EXAMPLE, *SLIP, "--until", 1.3, exit_code=1)["reason"]


def test_load_is_shed_for_the_frequency_of_a_grid_that_keeps_step(two_units_trip):
    defence = checked(EXAMPLE, "--events", two_units_trip, "--protection", "none", "--online")
    assert defence["without"]["stable"] and not defence["without"]["saved"]
    assert orders(defence, "shed_load")


def test_a_voltage_that_would_end_too_high_is_mended():
    study = study_of("wecc179").arguments
    defence = checked(study, *Fault("wecc179", "18-22:1", 0.75, 0.15).options, "--online")
    assert "ends at 1.1" in defence["without"]["why_not_saved"]
    assert defence["succeeds"] and orders(defence, "set_voltage", "trip_branch")


def test_hindsight_is_no_worse_than_online_and_the_same_on_any_number_of_threads():
    call = ("defend", *study_of("wecc179").arguments, *Fault("wecc179", "81-90:1", 0.25, 0.5).options)
    online, one, three, hurried = (
        run_json(*call, *options) for options in (["--online"], [], ["--threads", 3], ["--time-limit", 0])
    )
    assert without_times(one) == without_times(three)
    assert one["with"]["lost_mw"] <= online["with"]["lost_mw"]
    assert hurried["plans_tried"] == online["plans_tried"] < one["plans_tried"]
