"""What the tables of a pandapower net say: each element's power, and what is connected to what."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from gridsplit._errors import InputError

BRANCH_BUS_COLUMNS = {
    "line": ("from_bus", "to_bus"),
    "trafo": ("hv_bus", "lv_bus"),
    "impedance": ("from_bus", "to_bus"),
    "trafo3w": ("hv_bus", "mv_bus", "lv_bus"),
}
TABLE_OF_SWITCH_TYPE = {"l": "line", "t": "trafo", "t3": "trafo3w"}
LOAD_TABLES = ("load", "storage", "motor", "ward", "xward", "asymmetric_load")
# In the order of the grid's units. Those of the first two tables hold a voltage.
UNIT_TABLES = ("ext_grid", "gen", "sgen", "asymmetric_sgen")
VOLTAGE_SOURCE_TABLES = UNIT_TABLES[:2]
MAX_NAMES_IN_MESSAGE = 10


def rows(net: Any, table: str) -> Iterator[Any]:
    """A table's rows as named tuples. A net from an older pandapower may lack the table."""
    return iter(net[table].itertuples() if table in net and len(net[table]) > 0 else ())


def number(row: Any, column: str, default: float) -> float:
    """The number in a row's column, or the default if the column is absent or its cell is empty."""
    try:
        value = float(getattr(row, column, default))
    except TypeError:  # None or pandas.NA
        return default
    return default if math.isnan(value) else value


def option(net: Any, name: str, default: Any) -> Any:
    """An option of runpp, as pandapower.set_user_pf_options has stored it in the net."""
    return net.get("user_pf_options", {}).get(name, default)


def listed(names: Iterable[object]) -> str:
    texts = [str(name) for name in names]
    more = len(texts) - MAX_NAMES_IN_MESSAGE
    return ", ".join(texts[:MAX_NAMES_IN_MESSAGE]) + (f" and {more} more" if more > 0 else "")


def power_columns(table: str) -> tuple[list[str], list[str]]:
    """The columns that add up to an element's MW, and to its Mvar. A motor has none."""
    if table.startswith("asymmetric"):
        return [f"p_{phase}_mw" for phase in "abc"], [f"q_{phase}_mvar" for phase in "abc"]
    return (["ps_mw"], ["qs_mvar"]) if table.endswith("ward") else (["p_mw"], ["q_mvar"])


def power_mva(table: str, row: Any) -> complex:
    """What a load element draws or a unit gives at 1 pu, without the shunt of a ward."""
    if table == "motor":
        mw = row.pn_mech_mw * row.loading_percent / row.efficiency_percent if row.efficiency_percent else math.nan
        power = complex(mw, mw * math.tan(math.acos(row.cos_phi)) if 0 < row.cos_phi <= 1 else math.nan)
    elif table in VOLTAGE_SOURCE_TABLES:
        power = complex(number(row, "p_mw", 0))
    else:
        mw, mvar = (sum(number(row, column, math.nan) for column in columns) for columns in power_columns(table))
        power = complex(mw, mvar)
    if math.isfinite(abs(power)):
        return power * number(row, "scaling", 1)
    if row.in_service:
        raise InputError(f"{table} {row.Index} has no usable MW or Mvar")
    return 0


def capability_curve(net: Any, gen: Any) -> Any:
    """The row with a generator's `q_min_characteristic` and `q_max_characteristic`, or None."""
    if not number(gen, "reactive_capability_curve", 0) or "q_capability_characteristic" not in net:
        return None
    curves, index = net.q_capability_characteristic, number(gen, "id_q_capability_characteristic", -1)
    return curves.loc[int(index)] if int(index) in curves.index else None


def is_slack(table: str, row: Any) -> bool:
    return table == "ext_grid" or (table == "gen" and bool(row.slack))


def terminals(table: str, row: Any) -> list[int]:
    """The buses that an element names."""
    if table == "switch":
        return [row.bus, row.element] if row.et == "b" else [row.bus]
    columns = ("from_bus", "to_bus") if table in ("dcline", "tcsc") else BRANCH_BUS_COLUMNS.get(table, ("bus",))
    return [getattr(row, column) for column in columns]


class Topology:
    """The net's connections, with its switches and service flags as they stand."""

    def __init__(self, net: Any) -> None:
        import networkx as nx

        self.net = net
        self.buses_in_service = {row.Index for row in rows(net, "bus") if row.in_service}
        self.open_ends = {
            (TABLE_OF_SWITCH_TYPE[row.et], row.element, row.bus)
            for row in rows(net, "switch")
            if row.et in TABLE_OF_SWITCH_TYPE and not row.closed
        }
        busbars, parts = nx.utils.UnionFind(), nx.utils.UnionFind()
        for row in rows(net, "switch"):
            if row.et == "b" and row.closed and self.buses_in_service.issuperset(ends := terminals("switch", row)):
                parts.union(*ends)
                if number(row, "z_ohm", 0) <= 0:
                    busbars.union(*ends)
        for table in BRANCH_BUS_COLUMNS:
            for row in rows(net, table):
                if len(ends := [bus for bus in terminals(table, row) if self.is_connected(table, row, bus)]) > 1:
                    parts.union(*ends)
        # Buses that closed switches join without impedance form a busbar, which pandapower solves as one bus.
        self.busbar_of: dict[int, int] = {bus: busbars[bus] for bus in net.bus.index}
        supplied = {parts[row.bus] for table, row in self.working(*VOLTAGE_SOURCE_TABLES) if is_slack(table, row)}
        # pandapower solves only the parts that have a slack.
        self.supplied_buses = {bus for bus in self.buses_in_service if parts[bus] in supplied}
        self.parts: list[set[int]] = list(parts.to_sets())

    def is_open(self, table: str, row: Any, bus: int) -> bool:
        return (table, row.Index, bus) in self.open_ends

    def is_connected(self, table: str, row: Any, bus: int) -> bool:
        return bool(row.in_service) and bus in self.buses_in_service and not self.is_open(table, row, bus)

    def working(self, *tables: str) -> Iterator[tuple[str, Any]]:
        """The table and row of each element that is in service, at buses that are."""
        for table in tables:
            for row in rows(self.net, table):
                if row.in_service and self.buses_in_service.issuperset(terminals(table, row)):
                    yield table, row
