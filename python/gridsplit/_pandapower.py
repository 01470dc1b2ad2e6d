"""Grids from pandapower nets."""

import math
from collections import defaultdict
from statistics import fmean
from typing import Any, NamedTuple

from gridsplit import _core
from gridsplit._errors import InputError
from gridsplit._files import warned_of
from gridsplit._pandapower_branches import Fields, Network
from gridsplit._pandapower_checks import check_indices, check_support, omissions
from gridsplit._pandapower_devices import switched_shunts
from gridsplit._pandapower_loads import load_fields
from gridsplit._pandapower_tables import (
    BRANCH_BUS_COLUMNS,
    UNIT_TABLES,
    VOLTAGE_SOURCE_TABLES,
    Topology,
    capability_curve,
    is_slack,
    number,
    option,
    power_mva,
    rows,
    terminals,
)

LOAD_BUS, VOLTAGE_CONTROLLED_BUS, SLACK_BUS, ISOLATED_BUS = 1, 2, 3, 4
# The customary band of ±10 %, for a bus that has no limits of its own.
DEFAULT_VM_MIN_PU, DEFAULT_VM_MAX_PU = 0.9, 1.1
# pandapower takes two set points at one bus for the same if they are this close.
SETPOINT_TOLERANCE = 1e-5
# Replaces a missing limit where units share a busbar's Mvar by their ranges, as in the power flow.
NO_LIMIT_MVAR = 1e5
# The words in the column `type` by which nets commonly mark an inverter plant.
INVERTER_OF_TYPE = dict.fromkeys(("pv", "solar", "wp", "wt", "wind"), "grid_following") | {"battery": "battery"}


class _Setpoint(NamedTuple):
    element: str
    bus: int
    value: float


def _one_per_busbar(topology: Topology, setpoints: list[_Setpoint], unit: str, warnings: list[str]) -> dict[int, float]:
    """The first set point at each busbar. Others that differ from it cannot be held."""
    first_at: dict[int, _Setpoint] = {}
    for setpoint in setpoints:
        first = first_at.setdefault(topology.busbar_of[setpoint.bus], setpoint)
        if math.isclose(first.value, setpoint.value, rel_tol=SETPOINT_TOLERANCE, abs_tol=SETPOINT_TOLERANCE):
            continue
        conflict = f"{first.element} and {setpoint.element} hold {first.value:g} and {setpoint.value:g} {unit}"
        if first.bus == setpoint.bus and not setpoint.element.startswith("dcline"):
            raise InputError(f"{conflict} at the same bus, {first.bus}")
        warnings.append(f"{conflict} with no impedance between them, which pandapower refuses: the first counts")
    return {busbar: setpoint.value for busbar, setpoint in first_at.items()}


class _NetReader:
    """Turns a net's tables into the fields of gridsplit's records."""

    def __init__(self, net: Any) -> None:
        check_indices(net)
        self.net = net
        self.topology = Topology(net)
        check_support(self.topology)
        self.warnings = omissions(self.topology)
        self.index_of = {bus: index for index, bus in enumerate(net.bus.index)}
        self.network = Network(self.topology, self.index_of, self.warnings)
        self.sources = [
            (table, row)
            for table, row in self.topology.working(*VOLTAGE_SOURCE_TABLES)
            if row.bus in self.topology.supplied_buses
        ]
        voltages = [_Setpoint(f"{table} {row.Index}", row.bus, row.vm_pu) for table, row in self.sources]
        for _, row in self.topology.working("dcline"):
            ends = ((row.from_bus, row.vm_from_pu), (row.to_bus, row.vm_to_pu))
            voltages += [_Setpoint(f"dcline {row.Index}", bus, vm_pu) for bus, vm_pu in ends]
        for setpoint in voltages:
            if not setpoint.value > 0:
                raise InputError(f"{setpoint.element} has no usable voltage set point")
        angles = [
            _Setpoint(f"{table} {row.Index}", row.bus, number(row, "va_degree", 0))
            for table, row in self.sources
            if table == "ext_grid" and option(net, "calculate_voltage_angles", True)
        ]
        self.vm_pu_of_busbar = _one_per_busbar(self.topology, voltages, "pu", self.warnings)
        self.va_deg_of_busbar = _one_per_busbar(self.topology, angles, "degrees", self.warnings)

    def setpoint_pu(self, bus: int, stated_pu: float) -> float:
        return self.vm_pu_of_busbar.get(self.topology.busbar_of[bus], stated_pu)

    def buses(self) -> list[Fields]:
        net, topology = self.net, self.topology
        # A bus that no branch or unit names, in service or not, is no part of the network nor of its fingerprint.
        named = {
            bus
            for table in (*BRANCH_BUS_COLUMNS, *UNIT_TABLES, "switch", "dcline")
            for row in rows(net, table)
            for bus in terminals(table, row)
        }
        kinds = dict.fromkeys(named & topology.buses_in_service, LOAD_BUS)
        kinds |= {row.bus: VOLTAGE_CONTROLLED_BUS for _, row in self.sources}
        kinds |= {row.bus: SLACK_BUS for table, row in self.sources if is_slack(table, row)}
        loads = load_fields(topology, self.warnings)
        buses: list[Fields] = [
            {
                "number": row.Index,
                "kind": kinds.get(row.Index, ISOLATED_BUS),
                "base_kv": row.vn_kv,
                "va_deg": self.va_deg_of_busbar.get(topology.busbar_of[row.Index], 0),
                "vm_min_pu": number(row, "min_vm_pu", DEFAULT_VM_MIN_PU),
                "vm_max_pu": number(row, "max_vm_pu", DEFAULT_VM_MAX_PU),
                "name": row.name if isinstance(row.name, str) else "",
                **loads.get(row.Index, {}),
            }
            for row in rows(net, "bus")
        ]
        inner_nodes = [(row.hv_bus, LOAD_BUS) for row in rows(net, "trafo3w")]
        inner_nodes += [
            (row.bus, LOAD_BUS if row.in_service and row.bus in kinds else ISOLATED_BUS) for row in rows(net, "xward")
        ]
        for place, (bus, kind) in enumerate(inner_nodes, start=len(named)):
            buses.append({"number": -1 - place, "kind": kind, "is_star_point": True, "base_kv": net.bus.vn_kv[bus]})
        for index, shunt_mva in self.network.shunt_mva.items():
            buses[index] |= {"shunt_mw": shunt_mva.real, "shunt_mvar": shunt_mva.imag}
        return buses

    def unit(self, table: str, row: Any) -> Fields:
        output = power_mva(table, row)
        unit = {
            "bus_index": self.index_of[row.bus],
            "id": f"{table} {row.Index}",
            "in_service": bool(row.in_service),
            "output_mw": output.real,
            "output_mvar": output.imag,
            "min_mw": number(row, "min_p_mw", -math.inf if table == "ext_grid" else min(output.real, 0)),
            "base_mva": number(row, "sn_mva", self.net.sn_mva),
            "inverter": INVERTER_OF_TYPE.get(str(getattr(row, "type", "")).strip().lower(), "none"),
        }
        if table not in VOLTAGE_SOURCE_TABLES:
            return unit | {
                "max_mw": number(row, "max_p_mw", output.real),
                "min_mvar": output.imag,
                "max_mvar": output.imag,
                "vm_setpoint_pu": 0,
                "forms_voltage": False,
            }
        min_mvar, max_mvar = number(row, "min_q_mvar", -math.inf), number(row, "max_q_mvar", math.inf)
        if (curve := capability_curve(self.net, row)) is not None:
            min_mvar, max_mvar = (
                float(curve.q_min_characteristic(row.p_mw)),
                float(curve.q_max_characteristic(row.p_mw)),
            )
        return unit | {
            "max_mw": number(row, "max_p_mw", math.inf),
            "min_mvar": min_mvar,
            "max_mvar": max_mvar,
            "vm_setpoint_pu": self.setpoint_pu(row.bus, number(row, "vm_pu", 0)),
            "forms_voltage": row.bus in self.topology.supplied_buses,
        }

    def converter(self, dcline: Any, side: str, injection_mw: float) -> Fields:
        bus = getattr(dcline, f"{side}_bus")
        return {
            "bus_index": self.index_of[bus],
            "injection_mw": injection_mw,
            "min_mvar": number(dcline, f"min_q_{side}_mvar", -math.inf),
            "max_mvar": number(dcline, f"max_q_{side}_mvar", math.inf),
            "vm_setpoint_pu": self.setpoint_pu(bus, number(dcline, f"vm_{side}_pu", 1)),
            "regulates_voltage": True,
        }

    def dc_links(self) -> list[tuple[Fields, Fields, bool]]:
        """Each link's sending and receiving ends, and whether it is in service."""
        links = []
        for row in rows(self.net, "dcline"):
            sender, receiver = ("from", "to") if row.p_mw > 0 else ("to", "from")
            received_mw = abs(row.p_mw) * (1 - row.loss_percent / 100) - row.loss_mw
            ends = self.converter(row, sender, -abs(row.p_mw)), self.converter(row, receiver, received_mw)
            links.append((*ends, bool(row.in_service)))
        # An extended ward's source is a converter without MW: it holds a voltage, but takes no orders and keeps no
        # island alive.
        for place, row in enumerate(rows(self.net, "xward")):
            source = {
                "bus_index": self.network.ward_source_index(place),
                "vm_setpoint_pu": row.vm_pu,
                "regulates_voltage": True,
            }
            links.append((source, {"bus_index": self.index_of[row.bus]}, bool(row.in_service)))
        return links

    def share_outputs(self, units: list[Fields], flow: _core.Flow) -> None:
        """Gives the units that hold a voltage their solved output, which those of one busbar share."""
        solved_mva = flow.unit_mw + 1j * flow.unit_mvar
        missing_mva: dict[int, complex] = defaultdict(complex)
        busbars = [self.topology.busbar_of[bus] for bus in self.net.bus.index]
        for unit, output in zip(units, solved_mva, strict=True):
            if unit["in_service"]:
                missing_mva[busbars[unit["bus_index"]]] += output - complex(unit["output_mw"], unit["output_mvar"])
        unit_of = {unit["id"]: unit for unit in units}
        units_at, slacks_at = defaultdict(list), defaultdict(list)
        for table, row in self.sources:
            busbar, unit = self.topology.busbar_of[row.bus], unit_of[f"{table} {row.Index}"]
            units_at[busbar].append(unit)
            if is_slack(table, row):
                slacks_at[busbar].append(unit)
        for busbar, slacks in slacks_at.items():
            for unit in slacks:
                unit["output_mw"] += missing_mva[busbar].real / len(slacks)
        for busbar, plant in units_at.items():
            _share_mvar(plant, missing_mva[busbar].imag)


def _share_mvar(units: list[Fields], total_mvar: float) -> None:
    """Each unit gives the same share of its range."""
    lows = [max(unit["min_mvar"], -NO_LIMIT_MVAR) for unit in units]
    ranges = [min(unit["max_mvar"], NO_LIMIT_MVAR) - low for unit, low in zip(units, lows, strict=True)]
    for unit, low, width in zip(units, lows, ranges, strict=True):
        share = width / sum(ranges) if sum(ranges) > 0 else 1 / len(units)
        unit["output_mvar"] = low + share * (total_mvar - sum(lows))


def solved_grid(net: Any) -> _core.Grid:
    """The grid of a net, with the voltages and outputs of its power flow."""
    reader = _NetReader(net)
    buses, links = reader.buses(), reader.dc_links()
    units = [reader.unit(table, row) for table in UNIT_TABLES for row in rows(net, table)]
    shunts = switched_shunts(reader.topology, reader.index_of)

    def assemble() -> _core.Grid:
        return _core.Grid(
            name=net.name or "net",
            base_mva=net.sn_mva,
            frequency_hz=net.f_hz,
            buses=[_core.Bus(**bus) for bus in buses],
            units=[_core.Unit(**unit) for unit in units],
            branches=reader.network.branches,
            dc_links=[
                _core.DcLink(from_end=_core.Converter(**first), to_end=_core.Converter(**second), in_service=in_service)
                for first, second, in_service in links
            ],
            warnings=reader.warnings,
            switched_shunts=shunts,
            tap_changers=reader.network.tap_changers,
        )

    # pandapower's own start: the DC power flow's angles, and the mean set point. From 1 pu, the first step is too large
    # where a unit holds another voltage behind a short cable.
    start_pu = fmean(row.vm_pu for _, row in reader.sources)
    dc_flow = _core.power_flow(assemble(), {"dc": True})
    for bus, is_solved, va_deg in zip(buses, dc_flow.vm_pu > 0, dc_flow.va_deg, strict=True):
        if is_solved:
            bus |= {"vm_pu": start_pu, "va_deg": va_deg}
    flow = _core.power_flow(assemble(), {})
    if not flow.converged:
        raise InputError(f"the net's power flow, which gives the external grids' output, fails: {flow.reason}")
    reader.warnings += flow.warnings
    for bus, vm_pu, va_deg in zip(buses, flow.vm_pu, flow.va_deg, strict=True):
        bus |= {"vm_pu": vm_pu or 1, "va_deg": va_deg}
    for converter, mvar in zip((end for link in links for end in link[:2]), flow.converter_mvar, strict=True):
        converter["injection_mvar"] = mvar
    reader.share_outputs(units, flow)
    return assemble()


def from_pandapower(net: Any) -> _core.Grid:
    """The grid of a pandapower net, which is left as it is.

    Bus numbers are the net's bus indices. A branch's circuit and a unit's id name its element, as in "line 5" or
    "gen 2". The external grids' output comes from a power flow. What the grid leaves out or assumes is in its
    `warnings`, and each is issued as a GridWarning.
    """
    return warned_of(solved_grid(net))
