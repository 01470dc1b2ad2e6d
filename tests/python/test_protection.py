"""Each relay against its closed-form trip time, and protected runs against their replays."""

import json
import math
import pickle

import numpy as np
import pytest
from support import CASE39, ROOT

import gridsplit
from gridsplit import Branch, Bus, Event, LoadModel, ModelRecord, Protection, RelayStage, Unit
from gridsplit.study import Scenario, Study, run_study

GRID39 = gridsplit.read_grid(CASE39)
MACHINES39 = gridsplit.read_dynamics(ROOT / "examples/case39-machines.csv")
CONSTANT_POWER = LoadModel(impedance=0, current=0, power=1)
INERTIA_S = 5
every_step = pytest.mark.parametrize("step_s", [0.001, 0.005, 0.02])


def classical(*inertias_s):
    """A machine at each of the buses 1, 2, ..., with 0.2 pu on 100 MVA."""
    records = [
        ModelRecord(bus=bus, model="GENCLS", parameters=[inertia_s, 0], base_mva=100, reactance_pu=0.2)
        for bus, inertia_s in enumerate(inertias_s, 1)
    ]
    return gridsplit.Dynamics(records=records, uses_textbook_swing_equation=True)


def machine_and_load(vm_pu=1, inverter_mw=None):
    """Bus 1's machine feeds 80 MW at bus 2 without losses, so its speed changes by its surplus over 2 H."""
    units = [Unit(bus_index=0, output_mw=80, vm_setpoint_pu=vm_pu)]
    if inverter_mw is not None:
        units.append(Unit(bus_index=1, output_mw=inverter_mw, forms_voltage=False, id="PV"))
    return gridsplit.Grid(
        buses=[Bus(number=1, kind=3, vm_pu=vm_pu), Bus(number=2, load_mw=80, vm_pu=vm_pu)],
        branches=[Branch(from_index=0, to_index=1, reactance_pu=0.02)],
        units=units,
    )


def only(*stages):
    return Protection(include_typical=False, relays=[RelayStage(**stage) for stage in stages])


def driven(*times_and_surpluses_mw):
    return [Event(kind="set_generation", time_s=at_s, bus=1, mw=80 + mw) for at_s, mw in times_and_surpluses_mw]


def ramp_s(change_hz, surplus_mw, nominal_hz=60):
    return change_hz / nominal_hz * 2 * INERTIA_S / (surplus_mw / 100)


def run_island(events, protection, grid=None, **options):
    options = {"until_s": 5, "loads": CONSTANT_POWER, "protection": protection} | options
    return gridsplit.simulate(grid or machine_and_load(), classical(INERTIA_S), events, **options)


def actions(run):
    return [event for event in run.events if event.by]


def at(time_s):
    return pytest.approx(time_s, abs=2e-5)


def dip(from_s, to_s, reactance_pu=0.0):
    fault = Event(kind="fault", time_s=from_s, bus=2, reactance_pu=reactance_pu)
    return [fault, Event(kind="clear", time_s=to_s)]


@every_step
@pytest.mark.parametrize(
    ("relay", "limit_hz", "surplus_mw"), [("over_frequency", 61, 13), ("under_frequency", 58, -17)]
)
@pytest.mark.parametrize("breaker_s", [0, 0.07])
def test_a_machine_trips_on_its_speed(relay, limit_hz, surplus_mw, breaker_s, step_s):
    stage = {"relay": relay, "limit_hz": limit_hz, "delay_s": 0.3, "breaker_s": breaker_s}
    (trip,) = actions(run_island(driven((0.5, surplus_mw)), only(stage), step_s=step_s))
    assert (trip.kind, trip.bus, trip.unit, trip.by) == ("trip_unit", 1, "1", relay)
    assert trip.time_s == at(0.5 + ramp_s(limit_hz - 60, surplus_mw) + 0.3 + breaker_s)
    assert f"{limit_hz} Hz for 0.3 s" in trip.reason


@pytest.mark.parametrize("nominal_hz", [50, 60])
def test_the_typical_relays_add_up_the_time_on_both_sides_of_the_band(nominal_hz):
    # The speed moves by 0.1 pu a second: up to 1.05, which is 0.4 s above the band, and then down.
    without_shedding = Protection(relays=[RelayStage(relay="under_frequency_shedding", off=True)])
    run = run_island(driven((0, 100), (0.5, -100)), without_shedding, frequency_hz=nominal_hz)
    (trip,) = actions(run)
    assert (trip.by, trip.time_s) == ("under_frequency", at(1.5 + (0.9 - 0.4) + 0.05))
    speeds = run.frequencies_hz.values[1:, 0] / nominal_hz
    assert 0.9 < np.diff(run.frequencies_hz.time_s)[(speeds < 0.95) | (speeds > 1.03)].sum() < 1


@pytest.mark.parametrize(("cumulative", "trip_s"), [(True, 1.55), (False, 1.95)])
def test_only_a_cumulative_stage_remembers_an_earlier_excursion(cumulative, trip_s):
    # Above 61.8 Hz from 0.3 to 0.7 s, and from 1.3 s on.
    stage = {"relay": "over_frequency", "limit_hz": 61.8, "delay_s": 0.6, "cumulative": cumulative}
    (trip,) = actions(run_island(driven((0, 100), (0.5, -100), (1, 100)), only(stage)))
    assert trip.time_s == at(trip_s)


@every_step
def test_load_is_shed_stage_by_stage_as_the_frequency_falls(step_s):
    stages = [
        {"relay": "under_frequency_shedding", "limit_hz": hz, "delay_s": 0.1, "shed_percent": 10} for hz in (59.5, 59)
    ]
    first, second = actions(run_island(driven((0, -16)), only(*stages), step_s=step_s))
    assert (first.kind, first.bus, first.mw, second.mw) == ("shed_load", 2, 8, 8)
    assert first.time_s == at(ramp_s(0.5, 16) + 0.15)
    fallen_hz = first.time_s / ramp_s(1, 16)
    assert second.time_s == at(first.time_s + ramp_s(1 - fallen_hz, 8) + 0.15)


def test_shedding_stages_replace_the_typical_ones_and_act_without_protection():
    stages = [gridsplit.SheddingStage(below_percent=99, shed_percent=20, delay_s=0.1)]
    for protection in (None, "none", "typical"):
        (shed,) = actions(run_island(driven((0, -16)), protection, shedding_stages=stages))
        assert (shed.by, shed.mw, shed.time_s) == ("under_frequency_shedding", 16, at(ramp_s(0.6, 16) + 0.1))


def test_no_more_is_shed_than_is_left():
    stages = [
        {"relay": "under_frequency_shedding", "limit_hz": 59.5, "delay_s": delay_s, "shed_percent": 60}
        for delay_s in (0.1, 0.11, 0.12)
    ]
    order = Event(kind="shed_load", time_s=2, bus=2, mw=5)
    run = run_island([*driven((0, -80)), order], only(*stages))
    assert [event.mw for event in run.events if event.kind == "shed_load"] == [48, 32]
    assert run.warnings == []


@every_step
def test_load_is_shed_on_a_lasting_sag_only(step_s):
    stage = {"relay": "under_voltage_shedding", "limit_pu": 0.8, "delay_s": 1, "shed_percent": 25}
    events = [*dip(0.2, 1.1, 0.4), *dip(1.2013, 3, 0.4)]
    (shed,) = actions(run_island(events, only(stage), step_s=step_s, loads=LoadModel()))
    assert (shed.by, shed.mw, shed.time_s) == ("under_voltage_shedding", 20, at(2.255))  # The next 5 ms.


@every_step
def test_a_voltage_that_sinks_slowly_is_timed_from_its_crossing(step_s):
    dynamics = gridsplit.typical_dynamics(machine_and_load())
    events = [Event(kind="set_voltage", time_s=0.1, bus=1, vm_pu=0.7)]
    stage = {"relay": "under_voltage_shedding", "limit_pu": 0.9, "delay_s": 0.5, "shed_percent": 25}
    free = gridsplit.simulate(machine_and_load(), dynamics, events, until_s=4, step_s=0.001, record_voltages=True)
    crossing_s = free.voltages_pu.time_s[np.argmax(free.voltages_pu.values[:, 1] < 0.9)]
    run = gridsplit.simulate(machine_and_load(), dynamics, events, until_s=4, step_s=step_s, protection=only(stage))
    assert crossing_s > 0.2
    assert actions(run)[0].time_s == pytest.approx(crossing_s + 0.55 + 0.002, abs=0.004)


@every_step
@pytest.mark.parametrize(("fault_s", "trips_s"), [(0.15, []), (0.151, [at(0.5 + 0.15 + 0.05)])])
def test_an_inverter_rides_through_a_dip_as_long_as_the_rule_asks(fault_s, trips_s, step_s):
    run = run_island(dip(0.5, 0.5 + fault_s), "typical", machine_and_load(inverter_mw=10), step_s=step_s, until_s=1)
    assert [event.time_s for event in actions(run)] == trips_s
    assert all((event.by, event.bus, event.unit) == ("under_voltage", 2, "PV") for event in actions(run))


def test_an_inverter_trips_on_a_high_voltage_and_on_its_islands_frequency():
    grid = machine_and_load(inverter_mw=0)
    (trip,) = actions(run_island([Event(kind="set_voltage", time_s=0.5, bus=1, vm_pu=1.12)], "typical", grid))
    assert (trip.by, trip.unit, trip.time_s) == ("over_voltage", "PV", at(0.5 + 1 + 0.05))
    stage = {"relay": "over_frequency", "bus": 2, "limit_hz": 61, "delay_s": 0.2}
    (trip,) = actions(run_island(driven((0, 10)), only(stage), grid))
    assert (trip.unit, trip.time_s) == ("PV", at(ramp_s(1, 10) + 0.25))


@pytest.mark.parametrize("vm_pu", [0.78, 1.2])
def test_a_grid_at_rest_keeps_its_relays_still_whatever_its_voltage(vm_pu):
    run = run_island([], "typical", machine_and_load(vm_pu, inverter_mw=10), until_s=12)
    assert run.events == []
    assert run.warnings == []


def test_a_users_limit_is_taken_as_it_is_with_a_warning():
    stage = {"relay": "under_voltage_shedding", "limit_pu": 0.9, "delay_s": 1, "shed_percent": 5}
    run = run_island([], only(stage), machine_and_load(0.85))
    assert actions(run)[0].time_s == at(1.05)
    assert "beyond a relay's limit from the start, at bus 2" in run.warnings[0]


def plant_and_grid(line_pu):
    """Bus 1's machine sends 50 MW to an infinite bus."""
    grid = gridsplit.Grid(
        buses=[Bus(number=1, kind=2), Bus(number=2, kind=3, load_mw=50)],
        branches=[Branch(from_index=0, to_index=1, reactance_pu=line_pu)],
        units=[Unit(bus_index=0, output_mw=50), Unit(bus_index=1)],
    )
    machine, infinite = classical(INERTIA_S, 0).records
    records = [machine, ModelRecord(**infinite.to_dict() | {"reactance_pu": 1e-5})]
    return grid, gridsplit.Dynamics(records=records, uses_textbook_swing_equation=True)


@every_step
@pytest.mark.parametrize("slips", [1, 3])
def test_a_machine_trips_when_it_has_gained_its_turns(slips, step_s):
    # Short-circuited, it gains 2 pi f Pm t^2 / (4 H).
    fault = [Event(kind="fault", time_s=0.1, bus=1)]
    protection = only({"relay": "pole_slip", "limit_pu": 0.5, "slips": slips, "breaker_s": 0.06})
    run = gridsplit.simulate(*plant_and_grid(0.2), fault, until_s=2, step_s=step_s, protection=protection)
    (trip,) = actions(run)
    assert (trip.by, trip.bus) == ("pole_slip", 1)
    assert trip.time_s == pytest.approx(0.1 + math.sqrt(slips * 4 * INERTIA_S / (60 * 0.5)) + 0.06, abs=1e-4)
    assert not run.stable


@pytest.mark.parametrize(
    ("line_pu", "reason"), [(0.01, "a pole"), (0.2, "a pole"), (0.9, "3 poles"), (1.9, "10 poles")]
)
def test_a_slip_counts_for_less_the_farther_its_electrical_centre_lies(line_pu, reason):
    # At 180 degrees the bus has about (line - 0.2) / (line + 0.2) pu: -0.9, 0, 0.64 and 0.81.
    protection = Protection(relays=[RelayStage(relay="over_frequency", off=True)])
    push = [Event(kind="set_generation", time_s=0.1, bus=1, mw=110 / (line_pu + 0.2) + 20)]
    run = gridsplit.simulate(*plant_and_grid(line_pu), push, until_s=6, step_s=0.002, protection=protection)
    assert [event.reason for event in actions(run) if event.kind == "trip_unit"] == [f"slipped {reason}"]


def test_a_units_stages_go_before_its_buses_and_those_before_all():
    def trip_s(*places):
        stages = [
            {
                "relay": "over_frequency",
                **place,
                **({} if "off" in place else {"limit_hz": 61, "delay_s": 0.1 * number}),
            }
            for number, place in enumerate(places, 1)
        ]
        protection = Protection(relays=[RelayStage(**stage) for stage in stages])
        return [event.time_s - ramp_s(1, 20) - 0.05 for event in actions(run_island(driven((0, 20)), protection))]

    assert trip_s({}) == [at(0.1)]
    assert trip_s({}, {"bus": 1}) == [at(0.2)]
    assert trip_s({}, {"bus": 1}, {"bus": 1, "unit": "1"}) == [at(0.3)]
    assert trip_s({"off": True}, {"bus": 1}) == [at(0.2)]
    assert trip_s({}, {"bus": 1, "off": True}) == []


def assert_replays(run, dynamics, tmp_path, **options):
    events = json.loads(run.to_json())["events"]
    (tmp_path / "events.json").write_text(json.dumps({"format": "gridsplit-events", "version": 1, "events": events}))
    replay = gridsplit.simulate(GRID39, dynamics, gridsplit.read_events(tmp_path / "events.json"), **options)
    assert json.loads(replay.to_json())["events"] == events
    for name in ("angles_deg", "frequencies_hz", "voltages_pu"):
        np.testing.assert_array_equal(getattr(replay, name).time_s, getattr(run, name).time_s)
        np.testing.assert_array_equal(getattr(replay, name).values, getattr(run, name).values)
    tripped = [(event.bus, event.unit) for event in run.events if event.kind == "trip_unit"]
    assert len(tripped) == len(set(tripped))
    assert not any("had only" in warning for warning in replay.warnings)


@pytest.mark.parametrize("step_s", [0.005, 1 / 120, 0.02])
@pytest.mark.parametrize(("bus", "clear_after_s"), [(27, 0.22), (16, 1 / 3), (6, 0.7), (4, 2.5)])
def test_a_replay_without_relays_gives_the_same_curves_to_the_bit(bus, clear_after_s, step_s, tmp_path):
    options = {"until_s": 8, "step_s": step_s, "record_voltages": True}
    events = gridsplit.fault(bus, at_s=0.1, clear_after_s=clear_after_s)
    run = gridsplit.simulate(GRID39, MACHINES39, events, protection="typical", **options)
    assert actions(run)
    assert_replays(run, MACHINES39, tmp_path, **options)


def test_a_trip_that_an_event_forestalls_leaves_no_trace_in_the_steps(tmp_path):
    events = gridsplit.fault(27, clear_after_s=0.22)
    (slip,) = actions(gridsplit.simulate(GRID39, MACHINES39, events, protection="typical", until_s=3))
    events.append(Event(kind="trip_unit", time_s=slip.time_s - 0.01, bus=slip.bus))
    run = gridsplit.simulate(GRID39, MACHINES39, events, protection="typical", until_s=3)
    assert actions(run) == []
    assert_replays(run, MACHINES39, tmp_path, until_s=3)


def defend39(**options):
    return gridsplit.defend(GRID39, MACHINES39, gridsplit.fault(27, clear_after_s=0.22), **options)


def test_a_split_that_loses_less_than_the_relays_is_ordered_and_both_runs_replay(tmp_path):
    # A stage so near the nominal frequency acts after a split too.
    stage = RelayStage(relay="under_frequency_shedding", limit_hz=59.9, delay_s=0.1, shed_percent=1)
    defence = defend39(
        protection=Protection(relays=[stage]),
        remedies=["split"],
        bands=gridsplit.SurvivalBands(final_frequency_percent=3),
    )
    assert defence.succeeds and defence.without_split.saved
    assert 0 < defence.with_split.lost_mw < defence.without_split.lost_mw
    for run in (defence.with_split, defence.without_split):
        assert actions(run)
        assert_replays(run, MACHINES39, tmp_path, until_s=20)


def test_nothing_is_ordered_where_the_relays_alone_lose_no_more():
    stage = RelayStage(relay="under_frequency_shedding", limit_hz=59.7, delay_s=0.1, shed_percent=0.5)
    bands = gridsplit.SurvivalBands(final_frequency_percent=3)
    defence = defend39(protection=Protection(relays=[stage]), bands=bands, remedies=["trip"])
    assert defence.succeeds and defence.detected_s
    assert (defence.plan, defence.with_split, defence.split_s) == (None, None, None)
    assert defence.without_split.lost_mw == pytest.approx(0.005 * sum(bus.load_mw for bus in GRID39.buses))


def test_orders_for_a_unit_that_has_tripped_meanwhile_are_left_out(tmp_path):
    plan = gridsplit.solve(GRID39, [[30, 31, 32, 33, 34, 35, 36, 37, 39], [38]], secure=True)
    assert 38 in [order.bus for order in plan.secure.actions]
    events = gridsplit.fault(27, clear_after_s=0.22)
    run = gridsplit.simulate(GRID39, MACHINES39, events, plan=plan, split_s=2.5, protection="typical", until_s=4)
    assert [event.by for event in run.events if event.bus == 38] == ["pole_slip"]
    assert_replays(run, MACHINES39, tmp_path, until_s=4)


def test_settings_come_from_files_pickle_and_name_their_faults():
    file = ROOT / "examples/case39-protection.json"
    protection = pickle.loads(pickle.dumps(gridsplit.read_protection(file)))
    events = gridsplit.fault(27, clear_after_s=0.22)
    for given in (protection, file, str(file)):
        run = gridsplit.simulate(GRID39, MACHINES39, events, protection=given, until_s=3)
        assert [event.reason for event in actions(run)] == ["slipped 2 poles"]
    with pytest.raises(gridsplit.InputError, match="relay stage 1, over_frequency: it needs a limit_hz"):
        gridsplit.simulate(GRID39, MACHINES39, protection=only({"relay": "over_frequency"}))
    with pytest.raises(TypeError, match="protection"):
        gridsplit.simulate(GRID39, MACHINES39, protection=True)


def test_a_study_takes_relays_and_its_journal_tells_them_apart(tmp_path):
    scenarios = [Scenario(fault="38", clear_after_s="0.4")]  # The unit there is lost, whatever is done.
    (typical,) = run_study(Study(GRID39, MACHINES39), scenarios, tmp_path / "typical", workers=1)
    (none,) = run_study(Study(GRID39, MACHINES39, protection="none"), scenarios, tmp_path / "none", workers=1)
    assert none["lost_mw"] == pytest.approx(none["shed_mw"], abs=1e-4)
    assert typical["lost_mw"] > none["lost_mw"] + 1
    assert "trip" in none["remedies"].split()
    for other in ("none", only({"relay": "pole_slip"})):
        with pytest.raises(gridsplit.InputError, match="other inputs"):
            run_study(Study(GRID39, MACHINES39, protection=other), scenarios, tmp_path / "typical", workers=1)
