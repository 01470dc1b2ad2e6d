"""Applies a plan to the pandapower net that it was made for."""

import copy
from typing import Any

from gridsplit import _core
from gridsplit._errors import InputError

# A saved plan rounds its orders to a millionth of a MW, so an order may exceed the load by this much.
ROUNDING_MW = 1e-6


def _find_element(net: Any, name: str) -> tuple[str, int]:
    """The table and index of an element named as in "line 5"."""
    table, _, index = name.partition(" ")
    if table not in net or not index.isdigit() or int(index) not in net[table].index:
        raise InputError(
            f"the plan names '{name}', which is no element of this net: make its grid with from_pandapower"
        )
    return table, int(index)


def _open_branch(net: Any, branch: _core.TrippedBranch) -> None:
    import pandapower as pp

    table, index = _find_element(net, branch.circuit)
    if table == "switch":
        net.switch.loc[index, "closed"] = False
    elif table == "trafo3w":
        bus = (branch.from_bus, branch.to_bus, branch.third_bus)[branch.winding - 1]
        pp.create_switch(net, bus, index, et="t3", closed=False, name="gridsplit")
    else:
        net[table].loc[index, "in_service"] = False


def _shed_load(net: Any, bus: int, shed_mw: float) -> None:
    at_bus = {table: (net[table].bus == bus) & net[table].in_service for table in ("load", "storage")}
    load_mw = sum((net[table].p_mw * net[table].scaling)[rows].sum() for table, rows in at_bus.items())
    if load_mw < shed_mw - ROUNDING_MW:
        raise InputError(f"the plan sheds {shed_mw:.2f} MW at bus {bus}, whose load elements draw {load_mw:.2f} MW")
    for table, rows in at_bus.items():
        net[table].loc[rows, "scaling"] *= max(1 - shed_mw / load_mw, 0)


def _apply_order(net: Any, order: _core.Event) -> None:
    if order.kind == "shed_load":
        _shed_load(net, order.bus, order.mw)
    elif order.kind == "set_voltage":
        for table in ("gen", "ext_grid"):
            net[table].loc[net[table].bus == order.bus, "vm_pu"] = order.vm_pu
    else:
        table, index = _find_element(net, order.unit)
        if order.kind == "trip_unit":
            net[table].loc[index, "in_service"] = False
        elif table != "ext_grid":  # An external grid is a slack: the power flow sets its output.
            net[table].loc[index, "p_mw"] = order.mw / net[table].scaling[index]


def _ensure_slack(net: Any, buses: list[int]) -> None:
    """Makes the generator with the largest output the slack of an island that has none."""
    gens = net.gen[net.gen.in_service & net.gen.bus.isin(buses)]
    if len(gens) > 0 and not gens.slack.any() and not (net.ext_grid.in_service & net.ext_grid.bus.isin(buses)).any():
        net.gen.loc[(gens.p_mw * gens.scaling).idxmax(), "slack"] = True


def apply_to_pandapower(net: Any, plan: _core.Plan) -> Any:
    """A copy of the net with the plan's branches open, its orders carried out, and a slack in each island."""
    if not plan.valid:
        raise InputError(f"the plan has no valid split: {plan.reason}")
    after = copy.deepcopy(net)
    for branch in [*plan.outages, *plan.tripped]:
        _open_branch(after, branch)
    for order in plan.secure.actions if plan.secure else ():
        _apply_order(after, order)
    for island in plan.islands:
        _ensure_slack(after, island.buses)
    return after
