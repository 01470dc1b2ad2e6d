"""Plans with one group and with timed orders, as a defence gives them, in the functions that take a plan."""

import json
import math
import subprocess
import sys

import pandapower as pp
import pandapower.networks
import pandapower.topology
import pytest
from support import CASE39, REFERENCE, ROOT

import gridsplit
from gridsplit import BranchName, Event

GRID = gridsplit.read_grid(CASE39)
DYNAMICS = gridsplit.read_dynamics(ROOT / "examples/case39-machines.csv")
FAULT = gridsplit.fault(27, clear_after_s=0.22)


def changed(record, **fields):
    return type(record)(**record.to_dict() | fields)


def plan_without_cut(grid, orders):
    buses = sorted({int(grid.bus_numbers[unit.bus_index]) for unit in grid.units})
    split = gridsplit.solve(grid, [buses[:1], buses[1:]], iterations=0)
    whole = gridsplit.secure(grid, changed(split, problem=changed(split.problem, groups=[buses]), tripped=[]))
    return changed(whole, secure=changed(whole.secure, actions=orders))


def opening(from_bus, to_bus, circuit="1", after_s=0.5):
    branch = BranchName(from_bus=from_bus, to_bus=to_bus, circuit=circuit)
    return Event(kind="trip_branch", branch=branch, after_s=after_s)


def test_the_grid_after_has_every_order_carried_out_and_a_slack_in_each_live_part():
    trips = [Event(kind="trip_unit", bus=31, unit="1"), Event(kind="shed_load", bus=8, mw=500)]
    late = [opening(17, 27), opening(25, 26), opening(2, 30), Event(kind="trip_unit", bus=30, unit="1", after_s=1)]
    outputs = [Event(kind="set_generation", bus=32, mw=mw, after_s=after_s) for mw, after_s in ((700, 3), (600, 2))]
    with pytest.warns(gridsplit.GridWarning, match="each island's slack takes up"):
        after = gridsplit.grid_after(GRID, plan_without_cut(GRID, [*outputs, *trips, *late]))
    flow = gridsplit.flow(after)
    assert flow.converged
    assert sorted(island.buses for island in flow.islands) == [5, 33]
    running = {int(after.bus_numbers[unit.bus_index]): unit.output_mw for unit in after.units if unit.in_service}
    assert running.keys() == set(range(32, 40))
    assert running[32] == 700
    assert sum(after.load_mw) == pytest.approx(sum(GRID.load_mw) - 500)


def test_the_report_of_such_a_plan_lists_its_steps_and_claims_no_power_flow():
    orders = [Event(kind="trip_unit", bus=38), opening(3, 18), Event(kind="set_generation", bus=32, mw=700, after_s=2)]
    page = gridsplit.report(GRID, plan_without_cut(GRID, orders)).replace("\u00a0", " ")
    assert "Trip 1 branch, trip 1 unit with 830.0 MW and change 1 set point." in page
    places = [page.index(step) for step in ("Breakers at once", "Breakers after 0.500 s", "Set points after 2.000 s")]
    assert places == sorted(places)
    assert "power flow confirms" not in page


def test_pandapower_gets_every_order_and_a_slack_in_each_part():
    net = pp.networks.case39()
    grid = gridsplit.from_pandapower(net)
    cut = gridsplit.solve(grid, [[29, 30, 31, 32, 33, 34, 35, 36, 38], [37]]).tripped
    orders = [opening(branch.from_bus, branch.to_bus, branch.circuit) for branch in cut]
    orders.append(Event(kind="trip_unit", bus=29, unit="gen 0"))
    after = gridsplit.apply_to_pandapower(net, plan_without_cut(grid, orders))
    assert len(list(pp.topology.connected_components(pp.topology.create_nxgraph(after)))) == 2
    assert after.gen.bus[~after.gen.in_service].tolist() == [29]
    pp.runpp(after, numba=False)
    assert after.res_bus.vm_pu.notna().all()


def test_a_remedy_without_a_cut_is_saved_checked_and_simulated_again(tmp_path):
    fault = gridsplit.fault(32, clear_after_s=0.3)
    defence = gridsplit.defend(GRID, DYNAMICS, fault, online=True, remedies=["trip", "shed", "set_points"])
    assert defence.decision_s > 0
    assert "trip" in defence.remedies
    assert json.loads(defence.to_json())["remedies"] == defence.remedies
    (tmp_path / "plan.json").write_text(defence.plan.to_json())
    (tmp_path / "groups.json").write_text(json.dumps({"groups": defence.plan.problem.groups}))
    check = [sys.executable, REFERENCE / "check_plan.py", CASE39, tmp_path / "groups.json", tmp_path / "plan.json"]
    assert "0 branches tripped" in subprocess.run(check, capture_output=True, text=True, check=True).stdout
    plan = gridsplit.read_plan(tmp_path / "plan.json", GRID)
    assert json.loads(plan.to_json())["secure"] == json.loads(defence.plan.to_json())["secure"]
    again = gridsplit.simulate(
        GRID, DYNAMICS, fault, plan=plan, split_s=defence.split_s, until_s=20, protection="typical"
    )
    assert (again.saved, again.lost_mw) == (defence.with_split.saved, pytest.approx(defence.with_split.lost_mw))
    assert "not its orders to trip" in " ".join(gridsplit.secure(GRID, plan).warnings)
    assert "power flow confirms" not in gridsplit.report(GRID, plan)
    assert "tripped unit" in gridsplit.figures(GRID, defence)["grid"]


def test_the_final_limits_are_those_of_the_simulated_state():
    # A load on a lossless spur, whose flow and angle follow from the voltages at its two ends.
    load, reactance_pu = 20 + 10j, 0.5
    spur = gridsplit.Branch(from_index=3, to_index=39, reactance_pu=reactance_pu, rating_mva=5, angle_max_deg=1)
    end = gridsplit.Bus(number=40, load_mw=load.real, load_mvar=load.imag, vm_min_pu=1.05)
    grid = changed(GRID, buses=[*GRID.buses, end], branches=[*GRID.branches, spur])
    defence = gridsplit.defend(grid, DYNAMICS, FAULT, online=True, priorities={40: math.inf}, record_voltages=True)
    run, secure = defence.with_split, defence.plan.secure
    final = dict(zip(run.voltages_pu.names, run.voltages_pu.values[-1], strict=True))
    shed_mw = sum(event.mw for event in run.events if event.kind == "shed_load" and event.bus == 40)
    drawn = load * (1 - shed_mw / load.real) * (final["40"] / gridsplit.flow(grid).vm_pu[39]) ** 2
    found = {one.kind: one.value for one in secure.violations if 40 in (one.bus, one.branch and one.branch.to_bus)}
    assert found == pytest.approx(
        {
            "voltage": final["40"],
            "rating": abs(drawn) * final["4"] / final["40"],
            "angle": math.degrees(math.asin(drawn.real / 100 * reactance_pu / final["4"] / final["40"])),
        },
        rel=1e-4,
    )
    # The branches of the cut span any angle, and do not count.
    cut = set(map(str, defence.plan.tripped))
    assert cut and not cut & {str(one.branch) for one in secure.violations}
    assert secure.holds == all(one.preexisting for one in secure.violations) == all(one.holds for one in secure.islands)


def test_only_a_limit_that_was_broken_from_the_start_may_drift():
    voltages = gridsplit.defend(GRID, DYNAMICS, FAULT, online=True, record_voltages=True).with_split.voltages_pu
    drifts_pu = voltages.values[-1] - voltages.values[0]
    place = next(place for place, drift_pu in enumerate(drifts_pu) if 1e-4 < abs(drift_pu) < 0.004)
    number, side = int(voltages.names[place]), "vm_max_pu" if drifts_pu[place] > 0 else "vm_min_pu"
    for share_of_drift, was_broken in ((-0.5, True), (0.5, False)):
        limit = {side: voltages.values[0, place] + share_of_drift * drifts_pu[place]}
        grid = changed(GRID, buses=[changed(bus, **limit) if bus.number == number else bus for bus in GRID.buses])
        violations = gridsplit.defend(grid, DYNAMICS, FAULT, online=True).plan.secure.violations
        assert [one.preexisting for one in violations if one.bus == number] == [was_broken]
