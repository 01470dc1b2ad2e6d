"""The taps and steps of a pandapower net, against pandapower's own power flow at each of them."""

import copy

import pandapower as pp
import pandapower.control
import pytest

import gridsplit

pytestmark = pytest.mark.filterwarnings("ignore::gridsplit.GridWarning")


def make_substation():
    net = pp.create_empty_network()
    pp.create_buses(net, 6, [110, 20, 20, 10, 0.4, 110])
    pp.create_ext_grid(net, 0)
    pp.create_transformer(net, 0, 1, "40 MVA 110/20 kV", tap_pos=2)
    pp.create_transformer(net, 1, 4, "0.63 MVA 20/0.4 kV")
    pp.create_transformer3w(net, 0, 2, 3, "63/25/38 MVA 110/20/10 kV", tap_pos=-1)
    pp.create_line(net, 0, 5, 10, "149-AL1/24-ST1A 110.0")
    pp.create_gen(net, 5, 5, max_p_mw=20)
    pp.create_loads(net, [1, 2, 3, 4, 5], [20, 12, 15, 0.3, 5], q_mvar=[8, 4, 5, 0.1, 1])
    pp.create_shunt(net, 1, q_mvar=-2, vn_kv=21, step=1, max_step=4)
    pp.create_shunt(net, 2, q_mvar=-1)
    return net


SUBSTATION = make_substation()


@pytest.fixture
def net():
    return copy.deepcopy(SUBSTATION)


def changed(record, **fields):
    return type(record)(**record.to_dict() | fields)


def devices_of(net):
    grid = gridsplit.from_pandapower(net)
    taps = {grid.branches[changer.branch_index].circuit for changer in grid.tap_changers}
    return taps | {shunt.id for shunt in grid.switched_shunts}


def with_orders(grid, orders):
    plan = gridsplit.solve(grid, [[0], [5]], keep_transformers=True, secure=True)
    return changed(plan, secure=changed(plan.secure, actions=[*plan.secure.actions, *orders]))


@pytest.mark.parametrize("side", ["hv", "mv", "lv"])
def test_an_order_gives_the_same_voltages_in_pandapower(net, side):
    net.trafo3w["tap_side"] = side
    grid = gridsplit.from_pandapower(net)
    two_windings, three_windings = grid.tap_changers
    assert [len(changer.ratios) for changer in grid.tap_changers] == [19, 21]
    (shunt,) = grid.switched_shunts
    winding = grid.branches[three_windings.branch_index].winding
    names = [
        gridsplit.BranchName(from_bus=0, to_bus=1, circuit="trafo 0"),
        gridsplit.BranchName(from_bus=0, to_bus=2, third_bus=3, circuit="trafo3w 0", winding=winding),
    ]
    plan = with_orders(
        grid,
        [
            gridsplit.Event(kind="set_tap", branch=names[0], tap_ratio=two_windings.ratios[5]),
            gridsplit.Event(kind="set_tap", branch=names[1], tap_ratio=three_windings.ratios[14]),
            gridsplit.Event(kind="set_shunt", bus=1, unit=shunt.id, mvar=shunt.settings_mvar[3]),
        ],
    )
    after = gridsplit.apply_to_pandapower(net, plan)
    assert (after.trafo.tap_pos[0], after.trafo3w.tap_pos[0], after.shunt.step[0]) == (-4, 4, 3)
    pp.runpp(after, numba=False)
    ours = [bus.vm_pu for bus in gridsplit.grid_after(grid, plan).buses[: len(net.bus)]]
    assert ours == pytest.approx(after.res_bus.vm_pu.tolist(), abs=1e-6)


def test_a_ratio_between_two_taps_is_refused(net):
    name = gridsplit.BranchName(from_bus=0, to_bus=1, circuit="trafo 0")
    plan = with_orders(gridsplit.from_pandapower(net), [gridsplit.Event(kind="set_tap", branch=name, tap_ratio=1.007)])
    with pytest.raises(gridsplit.InputError, match="none of its taps"):
        gridsplit.apply_to_pandapower(net, plan)


@pytest.mark.parametrize(
    ("table", "index", "column", "value"),
    [
        ("trafo", 0, "tap_side", "lv"),
        ("trafo", 0, "tap_step_degree", 30),
        ("trafo", 0, "tap_changer_type", "Ideal"),
        ("trafo", 0, "tap_max", -9),
        ("trafo", 1, "oltc", True),
        ("trafo3w", 0, "tap_at_star_point", True),
        ("shunt", 0, "p_mw", 0.1),
        ("shunt", 0, "in_service", False),
        ("shunt", 1, "step", 0),
    ],
)
def test_what_makes_an_element_a_device_or_stops_it_being_one(net, table, index, column, value):
    net[table].at[index, column] = value
    assert devices_of(net) ^ {"trafo 0", "trafo3w 0", "shunt 0"} == {f"{table} {index}"}


def test_a_controller_frees_a_device_and_locks_it_when_out_of_service(net):
    pp.control.DiscreteTapControl(net, 0, 0.99, 1.01, in_service=False)
    pp.control.DiscreteTapControl(net, 1, 0.99, 1.01)
    pp.control.DiscreteShuntController(net, 1, 1.0)
    assert devices_of(net) == {"trafo 1", "trafo3w 0", "shunt 0", "shunt 1"}


def test_no_tap_is_offered_at_which_the_rating_would_overload_a_winding(net):
    net.trafo.loc[0, ["vn_hv_kv", "tap_pos"]] = 115, 0
    grid = gridsplit.from_pandapower(net)
    branch = grid.branches[grid.tap_changers[0].branch_index]
    # At the rating on the low-voltage side, the high-voltage winding carries that over the ratio.
    hv_limit_mva = 40 * 110 / 115
    assert len(grid.tap_changers[0].ratios) == 10
    assert (branch.rating_mva / grid.tap_changers[0].ratios <= hv_limit_mva).all()
