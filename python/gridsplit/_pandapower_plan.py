"""Applies a plan to the pandapower net that it was made for."""

import copy
import math
import warnings
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

from gridsplit import _core
from gridsplit._errors import GridWarning, InputError
from gridsplit._pandapower import LOAD_BUS, SLACK_BUS, solved_grid
from gridsplit._pandapower_branches import WINDING_SIDES, Network
from gridsplit._pandapower_devices import mvar_per_step, ratios_by_position
from gridsplit._pandapower_tables import (
    LOAD_TABLES,
    VOLTAGE_SOURCE_TABLES,
    Topology,
    number,
    power_columns,
    power_mva,
)

# A saved plan rounds its orders to a millionth of a MW, so an order may exceed the load by this much.
ROUNDING_MW = 1e-6
# A ratio or Mvar this close to those of a tap or a step stand for it.
SETTING_TOLERANCE = 1e-5
# The table, the column of the bus and the column of the set point, of all that holds a voltage.
VOLTAGE_HOLDERS = (
    ("ext_grid", "bus", "vm_pu"),
    ("gen", "bus", "vm_pu"),
    ("dcline", "from_bus", "vm_from_pu"),
    ("dcline", "to_bus", "vm_to_pu"),
)


def _find_element(net: Any, name: str) -> tuple[str, int]:
    """The table and index of an element named as in "line 5"."""
    table, _, index = name.partition(" ")
    if table not in net or not index.isdigit() or int(index) not in net[table].index:
        raise InputError(
            f"the plan names '{name}', which is no element of this net: make its grid with from_pandapower"
        )
    return table, int(index)


def _open_branch(net: Any, branch: _core.TrippedBranch | _core.BranchName) -> None:
    import pandapower as pp

    table, index = _find_element(net, branch.circuit)
    if table == "switch":
        net.switch.loc[index, "closed"] = False
    elif table == "trafo3w":
        bus = (branch.from_bus, branch.to_bus, branch.third_bus)[branch.winding - 1]
        pp.create_switch(net, bus, index, et="t3", closed=False, name="gridsplit")
    else:
        net[table].loc[index, "in_service"] = False


def _shed_load(net: Any, order: _core.Event, elements: list[tuple[str, Any]]) -> None:
    """Lowers the bus's load elements in proportion. One that feeds in, as a discharging storage does, keeps its MW."""
    powers = [(table, row, power_mva(table, row)) for table, row in elements]
    load_mva = sum(power for _, _, power in powers)
    if load_mva.real < order.mw - ROUNDING_MW:
        raise InputError(
            f"the plan sheds {order.mw:.2f} MW at bus {order.bus}, whose load elements draw {load_mva.real:.2f} MW"
        )
    if load_mva.real <= 0:
        return
    drawn_mva = sum(power for _, _, power in powers if power.real >= 0)
    shed_share = min(order.mw / drawn_mva.real, 1)
    for table, row, power in powers:
        if power.real >= 0:
            mw_columns, mvar_columns = power_columns(table)
            for column in mw_columns + mvar_columns if table.endswith("ward") else ["scaling"]:
                net[table].at[row.Index, column] *= 1 - shed_share
    if feeding := [(table, row) for table, row, power in powers if power.real < 0]:
        # The plan keeps the power factor of the bus as a whole, so one of these makes up the difference in Mvar.
        table, row = feeding[0]
        missing_mvar = shed_share * drawn_mva.imag - order.mw / load_mva.real * load_mva.imag
        net[table].at[row.Index, power_columns(table)[1][0]] += missing_mvar / number(row, "scaling", 1)


def _set_output(net: Any, table: str, index: int, mw: float) -> None:
    """Sets a generator's MW, and keeps its Mvar."""
    elements = net[table]
    mw_columns, mvar_columns = power_columns(table)
    if elements.at[index, "scaling"] == 0:
        elements.at[index, "scaling"] = 1
        elements.loc[index, elements.columns.intersection(mvar_columns)] = 0
    old = [elements.at[index, column] for column in mw_columns]
    for column, value in zip(mw_columns, old, strict=True):
        share = value / sum(old) if sum(old) else 1 / len(old)
        elements.at[index, column] = share * mw / elements.at[index, "scaling"]


def _set_voltages(net: Any, busbar_of: Mapping[int, int], vm_pu_of_busbar: Mapping[int, float]) -> None:
    """pandapower wants the same set point of all that holds the voltage of a busbar."""
    for table, bus_column, column in VOLTAGE_HOLDERS:
        for index, bus in net[table][bus_column].items():
            if busbar_of[bus] in vm_pu_of_busbar:
                net[table].at[index, column] = vm_pu_of_busbar[busbar_of[bus]]


def _row_of(net: Any, table: str, index: int) -> Any:
    return next(net[table].loc[[index]].itertuples())


def _switch_shunt(net: Any, order: _core.Event) -> None:
    table, index = _find_element(net, order.unit)
    shunt = _row_of(net, table, index)
    step_mvar = mvar_per_step(net, shunt) if table == "shunt" else 0
    step = round(order.mvar / step_mvar) if step_mvar else -1
    if not 0 <= step <= number(shunt, "max_step", 1) or abs(step * step_mvar - order.mvar) > SETTING_TOLERANCE:
        raise InputError(f"the plan switches {order.unit} to {order.mvar:g} Mvar, which none of its steps gives")
    net.shunt.at[index, "step"] = step


def _change_taps(net: Any, orders: list[_core.Event], before: Any) -> None:
    """Finds each ratio's tap from the ratio and the tap that the net had `before`."""
    if not orders:
        return
    network = Network(Topology(before), {bus: index for index, bus in enumerate(before.bus.index)}, [])
    ratio_of = {(branch.circuit, branch.winding): branch.tap_ratio for branch in network.branches}
    for order in orders:
        name, winding = (order.branch.circuit, order.branch.winding) if order.branch else ("", 0)
        table, index = _find_element(net, name)
        side = WINDING_SIDES[max(winding - 1, 0)]
        ratios = ratios_by_position(_row_of(before, table, index), side, ratio_of.get((name, winding), math.nan))
        positions = [place for place, ratio in ratios.items() if abs(ratio - order.tap_ratio) <= SETTING_TOLERANCE]
        if not positions:
            raise InputError(f"the plan sets {name} to a ratio of {order.tap_ratio:g}, which none of its taps gives")
        net[table].at[index, "tap_pos"] = positions[0]


def _follow_mvar_limits(net: Any, secured: _core.Grid, buses: Collection[int]) -> None:
    """A plant at a Mvar limit gets the voltage that it is left with, so that `runpp` finds it there by itself."""
    busbar_of = Topology(net).busbar_of
    solved = [bus for bus in secured.buses if bus.number in buses]
    held = {busbar_of[bus.number] for bus in solved if bus.kind != LOAD_BUS}
    with_plants = {*net.gen.bus[net.gen.in_service], *net.ext_grid.bus[net.ext_grid.in_service]}
    with_plants |= {*net.dcline.from_bus[net.dcline.in_service], *net.dcline.to_bus[net.dcline.in_service]}
    left = [bus for bus in solved if bus.number in with_plants and busbar_of[bus.number] not in held]
    _set_voltages(net, busbar_of, {busbar_of[bus.number]: bus.vm_pu for bus in left})


def _carry_out(net: Any, orders: list[_core.Event], before: Any) -> None:
    topology = Topology(net)
    loads_at = defaultdict(list)
    for table, row in topology.working(*LOAD_TABLES):
        loads_at[row.bus].append((table, row))
    vm_pu_of_busbar = {}
    _change_taps(net, [order for order in orders if order.kind == "set_tap"], before)
    for order in orders:
        if order.kind == "set_tap":
            continue
        if order.branch:
            _open_branch(net, order.branch)
            continue
        if order.bus not in topology.busbar_of:
            raise InputError(f"the plan has an order for bus {order.bus}, which this net does not have")
        if order.kind == "shed_load":
            _shed_load(net, order, loads_at[order.bus])
        elif order.kind == "set_shunt":
            _switch_shunt(net, order)
        elif order.kind == "set_voltage":
            vm_pu_of_busbar[topology.busbar_of[order.bus]] = order.vm_pu
        else:
            table, index = _find_element(net, order.unit)
            if order.kind == "trip_unit":
                net[table].at[index, "in_service"] = False
            elif table != "ext_grid":  # An external grid is a slack: the power flow sets its output.
                _set_output(net, table, index, order.mw)
    _set_voltages(net, topology.busbar_of, vm_pu_of_busbar)


class _Slacks:
    """Gives the islands of a split net their slacks. An island with no ext_grid or gen stays dark."""

    def __init__(self, net: Any, supplied_before: set[int]) -> None:
        self.net = net
        self.sources = [
            (table, row) for table, row in Topology(net).working(*VOLTAGE_SOURCE_TABLES) if row.bus in supplied_before
        ]

    def sources_in(self, island: Collection[int]) -> tuple[list[Any], list[Any]]:
        """Its external grids and its generators."""
        buses = set(island)
        found = [(table, row) for table, row in self.sources if row.bus in buses]
        return [row for table, row in found if table == "ext_grid"], [row for table, row in found if table == "gen"]

    def choose_largest(self, island: Collection[int]) -> None:
        ext_grids, gens = self.sources_in(island)
        if gens and not ext_grids and not any(gen.slack for gen in gens):
            self.net.gen.at[max(gens, key=lambda gen: power_mva("gen", gen).real).Index, "slack"] = True

    def follow(self, island: Collection[int], slack_buses: set[int], output_mw: Mapping[str, float]) -> None:
        """Sets the slacks so that pandapower finds the power flow that has these slack buses and outputs."""
        ext_grids, gens = self.sources_in(island)
        slacks = [gen for gen in gens if gen.slack and gen.bus in slack_buses]
        if any(row.bus not in slack_buses for row in ext_grids):
            slacks = []  # An external grid is always a slack in pandapower, and a second would fix an angle.
        elif not slacks and not ext_grids:
            slacks = [gen for gen in gens if gen.bus in slack_buses][:1]
        for gen in gens:
            if gen.slack or gen.bus in slack_buses:
                _set_output(self.net, "gen", gen.Index, output_mw[f"gen {gen.Index}"])
                self.net.gen.at[gen.Index, "slack"] = any(gen.Index == slack.Index for slack in slacks)


def _block_dark_dc_lines(net: Any, supplied_before: set[int]) -> None:
    """pandapower would keep the MW flowing at the live end of a DC line whose other end has gone dark."""
    if len(net.dcline) > 0:
        gone_dark = supplied_before - Topology(net).supplied_buses
        net.dcline.loc[net.dcline.from_bus.isin(gone_dark) | net.dcline.to_bus.isin(gone_dark), "in_service"] = False


def _secured_grid(net: Any, plan: _core.Plan) -> _core.Grid | None:
    try:
        return _core.grid_after(solved_grid(net), plan) if plan.secure else None
    except InputError as error:
        warnings.warn(f"the islands' slacks may not be those that the orders assume: {error}", GridWarning, 3)
        return None


def apply_to_pandapower(net: Any, plan: _core.Plan) -> Any:
    """A copy of the net with the plan's branches open, its orders carried out, and a slack in each live island.

    For an island that holds, `runpp` on the copy finds the power flow on which that verdict rests: a plant at a Mvar
    limit gets the voltage that it is left with as its set point, and a part that is given up is unsupplied. A
    defence's verdict rests on a simulation: in the copy, each island's slack takes up what governors and relays do.
    """
    if not plan.valid:
        raise InputError(f"the plan has no valid split: {plan.reason}")
    after = copy.deepcopy(net)
    for branch in [*plan.outages, *plan.tripped]:
        _open_branch(after, branch)
    if plan.secure:
        _carry_out(after, sorted(plan.secure.actions, key=lambda order: order.after_s), net)
    supplied_before = Topology(net).supplied_buses
    slacks = _Slacks(after, supplied_before)
    is_defence = _core.has_defence_orders(plan)
    secured = None if is_defence else _secured_grid(net, plan)
    slack_buses = {bus.number for bus in secured.buses if bus.kind == SLACK_BUS} if secured else set()
    output_mw = {unit.id: unit.output_mw for unit in secured.units} if secured else {}
    held_buses: set[int] = set()
    if plan.secure and secured:
        for island, security in zip(plan.islands, plan.secure.islands, strict=False):
            held_buses.update(island.buses if security.holds else ())
    # Orders may part the plan's islands further.
    planned = {bus for island in plan.islands for bus in island.buses}
    for part in Topology(after).parts:
        if not part.isdisjoint(held_buses):
            slacks.follow(part, slack_buses, output_mw)
        elif is_defence or not part.isdisjoint(planned):
            slacks.choose_largest(part)
    _block_dark_dc_lines(after, supplied_before)
    if secured:
        _follow_mvar_limits(after, secured, held_buses)
    return after
