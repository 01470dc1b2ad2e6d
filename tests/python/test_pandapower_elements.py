"""Each kind of element of a pandapower net, against pandapower's own power flow."""

import copy
import logging

import numpy as np
import pandapower as pp
import pandapower.control
import pandapower.networks
import pandas as pd
import pytest
from pypower.api import case9

import gridsplit
from bench import pandapower_nets as sweep

pytestmark = pytest.mark.filterwarnings("ignore::gridsplit.GridWarning")

LINE, CABLE = "149-AL1/24-ST1A 110.0", "N2XS(FL)2Y 1x300 RM/35 64/110 kV"
TRAFO, TRAFO3W = "40 MVA 110/20 kV", "63/25/38 MVA 110/20/10 kV"


def make_ring():
    """Buses 7, 2, 11 and 4 form a ring. Bus 30 is behind a transformer, and buses 5 and 6 are spare."""
    net = pp.create_empty_network(sn_mva=10)
    pp.create_buses(net, 7, [110, 110, 20, 110, 110, 110, 110], index=[7, 2, 30, 11, 4, 6, 5])
    pp.create_ext_grid(net, 7, vm_pu=1.02, index=3)
    pp.create_lines(net, [7, 2, 11, 4], [2, 11, 4, 7], 25, LINE, index=[8, 1, 5, 3])
    pp.create_transformer(net, 11, 30, TRAFO, index=4)
    pp.create_loads(net, [2, 30, 4], [20, 15, 10], q_mvar=[5, 4, 2], index=[2, 0, 1])
    return net


RING = make_ring()


@pytest.fixture
def net():
    return copy.deepcopy(RING)


def switch_chain(net):
    pp.create_switches(net, [2, 5], [5, 6], "b")
    pp.create_switch(net, 6, 4, "b", closed=False)
    pp.create_load(net, 6, 12, 3)
    pp.create_sgen(net, 5, 4, 1)


def switch_with_impedance(net):
    pp.create_switch(net, 2, 5, "b", z_ohm=8)
    pp.create_load(net, 5, 30, 8)


def bus_behind_an_open_switch(net):
    pp.create_switch(net, 2, 5, "b", closed=False)
    pp.create_load(net, 5, 3)


def generators_on_both_sides_of_a_switch(net):
    pp.create_switch(net, 4, 5, "b")
    pp.create_gen(net, 4, 10, 1.01, min_q_mvar=-10, max_q_mvar=10)
    pp.create_gen(net, 5, 5, 1.01, min_q_mvar=-20, max_q_mvar=50)


def external_grids_on_both_sides_of_a_switch(net):
    pp.create_switch(net, 5, 7, "b")
    pp.create_ext_grid(net, 5, 1.02)


def external_grids_at_one_bus(net):
    pp.create_ext_grid(net, 7, 1.02)
    pp.create_ext_grid(net, 7, 0.9, va_degree=40, in_service=False)


def external_grids_with_different_angles(net):
    net.ext_grid["va_degree"] = 30.0
    pp.create_ext_grid(net, 11, 1.01, va_degree=27)


def external_grid_behind_a_vector_group(net):
    pp.create_ext_grid(net, 30, 1.0, va_degree=-152)


def slack_that_is_not_the_first_unit(net):
    net.ext_grid["in_service"] = False
    pp.create_gen(net, 7, 5, 1.02, min_q_mvar=-30, max_q_mvar=30)
    pp.create_gen(net, 7, 1, 1.02, min_q_mvar=-30, max_q_mvar=60, slack=True)
    pp.create_sgen(net, 7, 3, 1)


def slack_generator_beside_an_external_grid(net):
    pp.create_gen(net, 11, 5, 1.01, slack=True)


def wards(net):
    pp.create_ward(net, 2, 4, 1, 3, -2)
    pp.create_xward(net, 11, 5, 2, 1, 3, 2, 25, 1.04, index=6)
    pp.create_xward(net, 7, 1, 1, 0, 0, 0, 40, 0.98, index=1)
    pp.create_xward(net, 4, 50, 20, 10, 30, 2, 25, 1.1, in_service=False)
    pp.create_transformer3w(net, 4, pp.create_bus(net, 20), pp.create_bus(net, 10), TRAFO3W)


def motors_storage_and_asymmetric_elements(net):
    pp.create_motor(net, 30, 4, 0.8, efficiency_percent=90, loading_percent=70, scaling=1.2)
    pp.create_storage(net, 30, -2, 10, q_mvar=1, scaling=0.5)
    pp.create_asymmetric_load(net, 30, 1, 2, 3, 0.5, 0.2, 0.1, scaling=0.9)
    pp.create_asymmetric_sgen(net, 30, 2, 0, 1, 0.3, 0, 0, scaling=2)


def shunts_with_steps_and_tables(net):
    pp.create_shunt(net, 30, -2, 0.1, vn_kv=21, step=2, max_step=3)
    net["shunt_characteristic_table"] = pd.DataFrame(
        {"id_characteristic": 0, "step": [1, 2], "q_mvar": [-3.0, -11.0], "p_mw": [0.1, 0.2]}
    )
    pp.create_shunt(net, 2, -1, step=2, max_step=2, step_dependency_table=True, id_characteristic_table=0)


def tap_changers(net):
    for changer, percent, degrees in (("Ratio", 1.5, 0), ("Symmetrical", 1, 90), ("Ideal", 0, 1), ("Ratio", 1, 60)):
        index = pp.create_transformer(net, 11, 30, TRAFO, tap_pos=2)
        columns = ["tap_changer_type", "tap_step_percent", "tap_step_degree", "tap_side"]
        net.trafo.loc[index, columns] = [changer, percent, degrees, "lv" if index % 2 else "hv"]


def tap_table(net):
    net["trafo_characteristic_table"] = pd.DataFrame(
        {"id_characteristic": [0], "step": 2, "voltage_ratio": 1.04, "angle_deg": 3, "vk_percent": 19, "vkr_percent": 1}
    )
    net.trafo.loc[4, ["tap_pos", "tap_dependency_table", "id_characteristic_table"]] = [2, True, 0]


def rated_voltages_that_differ_from_the_buses(net):
    net.trafo.loc[4, ["vn_hv_kv", "vn_lv_kv", "tap_pos", "df", "parallel"]] = [115, 21.5, -3, 0.9, 2]
    mv_bus, lv_bus = pp.create_buses(net, 2, [21, 10.5])
    pp.create_transformer3w(net, 4, mv_bus, lv_bus, TRAFO3W, tap_pos=4)
    pp.create_loads(net, [mv_bus, lv_bus], [12, 6], q_mvar=[3, 1])


def elements_out_of_service(net):
    net.bus.loc[5, "in_service"] = False
    pp.create_line(net, 5, 2, 20, CABLE)
    pp.create_transformer(net, 5, 30, TRAFO)
    pp.create_switch(net, 5, 4, "b")
    pp.create_ext_grid(net, 5)
    pp.create_load(net, 5, 50)
    off = {"in_service": False}
    pp.create_gen(net, 2, 50, 1.1, slack=True, **off)
    pp.create_sgen(net, 2, 50, **off)
    pp.create_motor(net, 2, 50, 0.8, **off)
    pp.create_shunt(net, 2, 50, **off)
    pp.create_line(net, 2, 4, 20, CABLE, **off)
    pp.create_dcline(net, 2, 4, 50, 1, 1, 1.1, 1.1, **off)
    pp.create_impedance(net, 2, 4, 0.1, 0.1, 100, rtf_pu=0.2, **off)
    pp.create_transformer3w(net, 4, 30, pp.create_bus(net, 10), TRAFO3W, **off)
    pp.create_svc(net, 2, 1, -10, 1, 90, **off)
    pp.create_tcsc(net, 2, 4, 1, -10, 5, 140, **off)
    pp.create_ssc(net, 2, 0, 5, **off)


def branches_open_at_one_end(net):
    for open_buses in ([2], [4], [2, 4]):
        line = pp.create_line(net, 2, 4, 30, CABLE)
        pp.create_switches(net, open_buses, [line] * len(open_buses), "l", closed=False)
    for open_bus in (11, 30):
        pp.create_switch(net, open_bus, pp.create_transformer(net, 11, 30, TRAFO, tap_pos=5), "t", closed=False)
    pp.create_switch(net, 4, pp.create_transformer3w(net, 4, 30, pp.create_bus(net, 10), TRAFO3W), "t3", closed=False)
    net.trafo["i0_percent"] = net.trafo3w["i0_percent"] = 3.0


def impedance_with_shunts(net):
    pp.create_impedance(net, 2, 4, 0.02, 0.1, 100, gf_pu=0.01, bf_pu=0.03, gt_pu=0.02, bt_pu=-0.05)


def dc_lines(net):
    pp.create_dcline(net, 2, 4, -12, 2, 0.3, 1.0, 1.025)
    pp.create_dcline(net, 11, 30, 5, 1, 0.1, 1.01, 1.01)


def loads_that_depend_on_the_voltage(net):
    net.load.loc[0, ["const_z_p_percent", "const_i_p_percent", "const_z_q_percent"]] = [30, 50, 100]


def mixed_loads_that_depend_on_the_voltage(net):
    pp.create_load(net, 30, 4, 1, const_z_p_percent=100, const_i_q_percent=60)
    pp.create_sgen(net, 30, 6, 1)
    pp.create_switch(net, 2, 5, "b")
    pp.create_load(net, 5, 10, 3, const_z_p_percent=80)


def part_with_a_generator_but_no_slack(net):
    pp.create_line(net, 5, 6, 5, LINE)
    pp.create_gen(net, 5, 3)
    pp.create_load(net, 6, 3)


def options_stored_in_the_net(net):
    branches_open_at_one_end(net)
    switch_with_impedance(net)
    loads_that_depend_on_the_voltage(net)
    net.line["temperature_degree_celsius"] = 80.0
    net.line["alpha"] = 0.0039
    pp.set_user_pf_options(
        net,
        trafo_model="pi",
        switch_rx_ratio=0.5,
        consider_line_temperature=True,
        voltage_depend_loads=False,
        neglect_open_switch_branches=True,
    )


KINDS = [
    switch_chain,
    switch_with_impedance,
    bus_behind_an_open_switch,
    generators_on_both_sides_of_a_switch,
    external_grids_on_both_sides_of_a_switch,
    external_grids_at_one_bus,
    external_grids_with_different_angles,
    external_grid_behind_a_vector_group,
    slack_that_is_not_the_first_unit,
    slack_generator_beside_an_external_grid,
    wards,
    motors_storage_and_asymmetric_elements,
    shunts_with_steps_and_tables,
    tap_changers,
    tap_table,
    rated_voltages_that_differ_from_the_buses,
    elements_out_of_service,
    branches_open_at_one_end,
    impedance_with_shunts,
    dc_lines,
    loads_that_depend_on_the_voltage,
    mixed_loads_that_depend_on_the_voltage,
    part_with_a_generator_but_no_slack,
    options_stored_in_the_net,
]


@pytest.mark.parametrize("add", KINDS)
def test_the_power_flow_is_pandapowers(net, add):
    add(net)
    grid = gridsplit.from_pandapower(net)
    assert sweep.run_pandapower(net)
    assert sweep.difference_pu(net, grid) < 2e-6
    flow, buses = gridsplit.flow(grid), grid.buses
    for unit, mw, mvar in zip(grid.units, flow.unit_mw, flow.unit_mvar, strict=True):
        table, index = unit.id.split()
        theirs = net[f"res_{table}"].loc[int(index)].fillna(0)
        assert (mw, mvar) == pytest.approx((theirs.p_mw, theirs.q_mvar), abs=2e-3), unit.id
    live = net.res_bus.va_degree.dropna()
    ours = pd.Series({bus.number: bus.va_deg for bus in buses})[live.index]
    assert np.abs((ours - live + 180) % 360 - 180).max() < 1e-3


def test_loading_is_pandapowers(net):
    rated_voltages_that_differ_from_the_buses(net)
    grid = gridsplit.from_pandapower(net)
    flow, loading_percent = gridsplit.flow(grid), {}
    for branch, power in zip(grid.branches, flow.branches, strict=True):
        assert branch.ratings_are_currents
        current = max(
            np.hypot(power.from_mw, power.from_mvar) / flow.vm_pu[branch.from_index],
            np.hypot(power.to_mw, power.to_mvar) / flow.vm_pu[branch.to_index],
        )
        loading_percent[branch.circuit] = max(loading_percent.get(branch.circuit, 0), 100 * current / branch.rating_mva)
    assert sweep.run_pandapower(net)
    for name, ours in loading_percent.items():
        table, index = name.split()
        assert ours == pytest.approx(net[f"res_{table}"].loading_percent[int(index)], rel=2e-3), name


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (part_with_a_generator_but_no_slack, "dark, as in pandapower.*: gen 0, load 3"),
        (bus_behind_an_open_switch, "dark.*bus 5"),
        (lambda net: pp.create_load(net, 6, 1), "dark.*: load 3"),
        (motors_storage_and_asymmetric_elements, "balanced.*: asymmetric_load 0, asymmetric_sgen 0"),
        (mixed_loads_that_depend_on_the_voltage, "30 differ in how they depend on the voltage"),
        (lambda net: pp.control.ContinuousTapControl(net, 4, 1.0), "not run.*: controller 0"),
        (lambda net: pp.set_user_pf_options(net, distributed_slack=True), "not followed: distributed_slack=True"),
        (lambda net: pp.create_dcline(net, 2, 5, 1, 0, 0, 1, 1), "one end is dark.*: dcline 0"),
        (lambda net: pp.create_dcline(net, 7, 2, 1, 0, 0, 1, 1), "ext_grid 3 and dcline 0 hold 1.02 and 1 pu"),
        (lambda net: pp.create_shunt(net, 2, 1, id_characteristic_table=0), "pandapower: Shunts with step_dep"),
    ],
)
def test_warnings_are_in_the_grid_and_reach_the_caller(net, add, message):
    add(net)
    with pytest.warns(gridsplit.GridWarning, match=message) as caught:
        grid = gridsplit.from_pandapower(net)
    ours = [warning for warning in caught if warning.category is gridsplit.GridWarning]
    assert [str(warning.message) for warning in ours] == grid.warnings
    assert {warning.filename for warning in ours} == {__file__}


def test_what_pandapower_logs_is_a_warning_and_a_plain_net_has_none(net, monkeypatch):
    assert gridsplit.from_pandapower(net).warnings == []
    convert = pp.converter.pypower.to_ppc

    def complaining(*arguments, **keywords):
        logging.getLogger("pandapower.build_branch").warning("a tap is out of range")
        return convert(*arguments, **keywords)

    monkeypatch.setattr(pp.converter.pypower, "to_ppc", complaining)
    assert gridsplit.from_pandapower(net).warnings == ["pandapower: a tap is out of range"]


def test_a_capability_curve_gives_the_mvar_limits(net):
    net["q_capability_curve_table"] = pd.DataFrame(
        {"id_q_capability_curve": 0, "p_mw": [0.0, 20.0], "q_min_mvar": [-10.0, -6.0], "q_max_mvar": [20.0, 10.0]}
    )
    curve = {"id_q_capability_characteristic": 0, "reactive_capability_curve": True}
    pp.create_gen(net, 4, 10, curve_style="straightLineYValues", **curve)
    pp.control.util.auxiliary.create_q_capability_characteristics_object(net)
    grid = gridsplit.from_pandapower(net)
    assert (grid.units[1].min_mvar, grid.units[1].max_mvar) == (-8, 15)
    assert "capability curve" in grid.warnings[0]


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (lambda net: pp.create_svc(net, 2, 1, -10, 1, 90), "svc 0 in service"),
        (lambda net: pp.create_tcsc(net, 2, 4, 1, -10, 5, 140), "tcsc 0 in service"),
        (lambda net: pp.create_impedance(net, 2, 4, 0.1, 0.1, 100, rtf_pu=0.2), "impedance 0 differs by direction"),
        (lambda net: pp.create_ext_grid(net, 7, 1.02, 5), "ext_grid 3 and ext_grid 4 hold 0 and 5 degrees"),
        (lambda net: pp.create_gen(net, 7, 5, 1.0), "ext_grid 3 and gen 0 hold 1.02 and 1 pu"),
        (lambda net: pp.create_load(net, 2, np.nan), "load 3 has no usable MW"),
        (lambda net: net.ext_grid.drop(3, inplace=True), "no slack"),
        (lambda net: net.bus.drop(30, inplace=True), "trafo 4 is at bus 30, which the net does not have"),
        (lambda net: net.trafo.replace({"df": {1.0: 0.0}}, inplace=True), "pandapower cannot convert.*df"),
    ],
)
def test_refusals_name_the_element(net, add, message):
    add(net)
    with pytest.raises(gridsplit.InputError, match=message):
        gridsplit.from_pandapower(net)


def test_the_fingerprint_is_that_of_saved_plans(net):
    branches_open_at_one_end(net)
    pp.create_load(net, 5, 1)
    assert gridsplit.solve(gridsplit.from_pandapower(net), [[7], [30]]).fingerprint == "cecec1d8cdd67861"


def secured_split(net, groups, cut, **keywords):
    grid = gridsplit.from_pandapower(net)
    plan = gridsplit.secure(grid, gridsplit.evaluate(grid, groups, cut), **keywords)
    assert plan.secure.holds, plan.secure.reason
    assert sweep.run_pandapower(net)
    assert sweep.faults_of(net, plan) == []
    after = gridsplit.apply_to_pandapower(net, plan)
    assert sweep.run_pandapower(after)
    assert sweep.difference_pu(after, gridsplit.grid_after(grid, plan)) < 1e-5
    return plan, after


@pytest.mark.parametrize("add", [wards, motors_storage_and_asymmetric_elements, loads_that_depend_on_the_voltage])
def test_every_kind_of_load_is_shed(net, add):
    add(net)
    pp.create_gen(net, 11, 2, 1.01, max_p_mw=3)
    plan, _ = secured_split(net, [[7], [11]], ["line 1", "line 5"])
    assert plan.secure.shed_mw > 10


def test_a_current_rating_holds_at_a_low_voltage(net):
    net.ext_grid["vm_pu"] = 0.93
    net.bus["max_vm_pu"], net.bus["min_vm_pu"] = 0.93, 0.8
    net.line.loc[8, "max_i_ka"] = 0.16
    pp.create_gen(net, 4, 10, 0.92, max_p_mw=20)
    _, after = secured_split(net, [[7, 11], [4]], ["line 5", "line 3"], reserve_percent=100)
    assert after.res_line.loading_percent[8] == pytest.approx(100, abs=0.1)


def test_the_slack_is_the_one_that_securing_chose(net):
    pp.create_gen(net, 11, 12, 1.01, min_p_mw=11, max_p_mw=12, min_q_mvar=-2, max_q_mvar=2)
    pp.create_gen(net, 30, 1, 1.0, max_p_mw=10, min_q_mvar=-20, max_q_mvar=20)
    _, after = secured_split(net, [[7], [11]], ["line 1", "line 5"], reserve_percent=100)
    assert after.gen.slack.tolist() == [False, True]


@pytest.mark.parametrize(
    "add",
    [
        generators_on_both_sides_of_a_switch,
        external_grids_on_both_sides_of_a_switch,
        external_grids_with_different_angles,
        slack_that_is_not_the_first_unit,
        slack_generator_beside_an_external_grid,
    ],
)
def test_plans_hold_with_several_sources_in_an_island(net, add):
    add(net)
    pp.create_gen(net, 30, 5, 1.0, max_p_mw=20)
    secured_split(net, [[7], [30]], ["trafo 4"], reserve_percent=100)


def test_an_open_winding_leaves_the_core_magnetised(net):
    mv_bus, lv_bus = pp.create_buses(net, 2, [20, 10])
    pp.create_transformer3w(net, 4, mv_bus, lv_bus, TRAFO3W)
    pp.create_gen(net, mv_bus, 5, max_p_mw=5)
    pp.create_load(net, lv_bus, 8, 2)
    winding = gridsplit.BranchName(from_bus=4, to_bus=mv_bus, third_bus=lv_bus, winding=1)
    _, after = secured_split(net, [[7], [mv_bus]], [winding])
    assert after.res_gen.p_mw[0] == pytest.approx(5, abs=1e-3)


@pytest.mark.parametrize(
    "add", [lambda net: pp.create_sgen(net, 30, 15), lambda net: pp.create_xward(net, 30, -15, 0, 0, 0, 0, 2, 1)]
)
def test_an_island_in_which_nothing_forms_a_voltage_is_given_up(net, add):
    add(net)
    plan = gridsplit.solve(gridsplit.from_pandapower(net), [[7, 11], [30]], secure=True)
    assert [island.dark_buses for island in plan.secure.islands] == [[], [30]]
    assert sweep.run_pandapower(net)
    assert sweep.faults_of(net, plan) == []
    after = gridsplit.apply_to_pandapower(net, plan)
    assert sweep.run_pandapower(after)
    assert np.isnan(after.res_bus.vm_pu[30])


def test_each_live_piece_beside_a_dark_part_gets_a_slack(net):
    pp.create_gens(net, [2, 4], [20, 10], vm_pu=1.01)
    grid = gridsplit.from_pandapower(net)
    plan = gridsplit.secure(grid, gridsplit.evaluate(grid, [[7], [2, 4]], ["line 8", "line 3"]))
    border = [
        gridsplit.BranchName(from_bus=11, to_bus=bus, circuit=line) for bus, line in ((2, "line 1"), (4, "line 5"))
    ]
    orders = [gridsplit.Event(kind="trip_branch", branch=branch) for branch in border]
    first, second = plan.secure.islands
    islands = [first, type(second)(holds=True, dark_buses=[11, 30])]
    security = type(plan.secure)(**plan.secure.to_dict() | {"actions": orders, "islands": islands})
    after = gridsplit.apply_to_pandapower(net, gridsplit.Plan(**plan.to_dict() | {"secure": security}))
    assert sweep.run_pandapower(after)
    assert after.res_gen.p_mw.tolist() == pytest.approx([20, 10])
    assert after.res_bus.vm_pu[[11, 30]].isna().all()


def test_plants_left_at_their_mvar_limits_are_there_in_pandapower_too():
    net = pp.networks.case_illinois200()
    grid = gridsplit.from_pandapower(net)
    groups = gridsplit.groups(grid, 3).groups
    plan, after = secured_split(net, groups, gridsplit.solve(grid, groups).tripped)
    ordered = [order.bus for order in plan.secure.actions if order.kind == "set_voltage"]
    assert ((after.gen.vm_pu - net.gen.vm_pu).abs()[~net.gen.bus.isin(ordered)] > 1e-4).any()


def test_securing_switches_a_shunt_where_the_split_takes_the_mvar_away(net):
    net.load.loc[0, "q_mvar"] = 9
    net.ext_grid["vm_pu"] = 1.03
    pp.create_gen(net, 2, 30, 1.0, max_p_mw=40, min_q_mvar=-50, max_q_mvar=5)
    pp.create_shunt(net, 11, q_mvar=-3, step=0, max_step=5)
    plan, after = secured_split(net, [[7], [2]], ["line 8", "line 5"], reserve_percent=100)
    assert plan.secure.shed_mw == 0
    assert after.shunt.step[0] > 0


def test_a_dc_line_stops_when_one_end_goes_dark(net):
    pp.create_dcline(net, 30, 2, 5, 0, 0, 1.0, 1.0)
    plan = gridsplit.solve(gridsplit.from_pandapower(net), [[7, 11], [30]], secure=True)
    assert gridsplit.apply_to_pandapower(net, plan).dcline.in_service.tolist() == [False]


def test_generators_that_hold_a_high_voltage_behind_short_cables():
    net = pp.networks.ieee_european_lv_asymmetric("off_peak_1")
    assert sweep.run_pandapower(net)
    for bus in (779, 700):
        pp.create_gen(net, bus, 0, net.res_bus.vm_pu[bus])
    assert sweep.difference_pu(net, gridsplit.from_pandapower(net)) < 1e-5


def three_buses(kv):
    net = pp.create_empty_network()
    pp.create_buses(net, 3, kv)
    pp.create_ext_grid(net, 0)
    return net


def test_a_bus_that_only_a_switch_connects():
    net = three_buses(110)
    pp.create_line(net, 0, 1, 20, "243-AL1/39-ST1A 110.0")
    pp.create_switch(net, 1, 2, "b")
    pp.create_load(net, 2, 10, 2)
    grid = gridsplit.from_pandapower(net)
    assert (len(grid.buses), [branch.circuit for branch in grid.branches]) == (3, ["line 0", "switch 0"])


def test_two_external_grids_share_the_load_between_them():
    net = three_buses(110)
    pp.create_ext_grid(net, 2)
    pp.create_load(net, 1, 90)
    pp.create_lines_from_parameters(net, [0, 1], [1, 2], 10, 0.1, 0.4, 0, 1)
    assert gridsplit.from_pandapower(net).output_mw == pytest.approx([45.2, 45.2], abs=0.05)


def test_a_static_generator_that_matches_its_load_is_no_island():
    net = three_buses(20)
    pp.create_lines_from_parameters(net, [0, 1], [1, 2], 1, 0.1, 0.1, 0, 0.4)
    pp.create_loads(net, [0, 2], [1, 2])
    pp.create_sgen(net, 2, 2)
    security = gridsplit.solve(gridsplit.from_pandapower(net), [[0], [2]], secure=True).secure
    assert (security.dark_mw, security.shed_mw) == (2, 2)


@pytest.mark.parametrize("name", ["example_multivoltage", "cigre_network_mv all"])
def test_a_sample_of_pandapowers_own_nets(name):
    net = dict(sweep.net_makers())[name]()
    assert sweep.run_pandapower(net)
    difference_pu, counts, faults = sweep.check_net(name, net, 2)
    assert difference_pu < 1e-5
    assert counts["hold"] > 0
    assert faults == []


def test_a_pypower_dictionary_from_pandapower_keeps_its_iron_losses(net):
    net.trafo["pfe_kw"], net.trafo["i0_percent"] = 300.0, 1.0
    assert sweep.run_pandapower(net)
    losses_mw = net.res_line.pl_mw.sum() + net.res_trafo.pl_mw.sum()
    case = pp.converter.pypower.to_ppc(net, init="flat")
    case["bus"][:, 0] += 1
    case["gen"][:, 0] += 1
    case["branch"][:, :2] += 1
    assert gridsplit.flow(gridsplit.from_pypower(case)).losses_mw == pytest.approx(losses_mw, abs=1e-5)


def test_a_pypower_dictionary_warns_as_a_file_does():
    with pytest.warns(gridsplit.GridWarning, match="^nine: mpc.convdc is ignored") as caught:
        grid = gridsplit.from_pypower(case9() | {"convdc": np.ones((2, 8))}, "nine")
    assert [str(warning.message) for warning in caught] == grid.warnings


def test_a_cable_network_held_above_nominal_solves_from_a_flat_start():
    net = pp.networks.ieee_european_lv_asymmetric("off_peak_1")
    pp.create_gens(net, [779, 700], p_mw=0, vm_pu=[1.049191, 1.049245])
    pp.runpp(net, numba=False)
    grid = gridsplit.from_pandapower(net)
    buses = [gridsplit.Bus(**bus.to_dict() | {"vm_pu": 1, "va_deg": 0}) for bus in grid.buses]
    flow = gridsplit.flow(gridsplit.Grid(**grid.to_dict() | {"buses": buses}))
    assert flow.vm_pu == pytest.approx(net.res_bus.vm_pu.to_numpy(), abs=1e-5)
