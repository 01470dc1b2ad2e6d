"""Grids from pandapower nets. pandapower itself works out the per-unit values."""

import copy
import math
from typing import Any

from gridsplit import _core
from gridsplit._errors import InputError

UNSUPPORTED_TABLES = ("xward", "svc", "ssc", "tcsc", "vsc")
UNIT_TABLES = ("ext_grid", "gen", "sgen")
TABLE_OF_SWITCH_TYPE = {"l": "line", "t": "trafo", "t3": "trafo3w"}
LOAD_BUS, VOLTAGE_CONTROLLED_BUS, SLACK_BUS, ISOLATED_BUS = 1, 2, 3, 4
# The customary band of ±10 %, for a bus that has no limits of its own.
DEFAULT_VM_MIN_PU, DEFAULT_VM_MAX_PU = 0.9, 1.1
# pandapower's power flow divides a switch's impedance into resistance and reactance by this ratio.
SWITCH_R_OVER_X = 2


def _number(row: Any, column: str, default: float) -> float:
    """The number in a row's column, or the default if the column is absent or its cell is empty."""
    value = getattr(row, column, None)
    return default if value is None or math.isnan(value) else float(value)


class _NetReader:
    """Turns a net's tables into gridsplit's records, with the impedances of pandapower's own PYPOWER case (ppc)."""

    def __init__(self, net: Any) -> None:
        from pandapower.converter.pypower import to_ppc

        # The conversion gets a copy without switches, so that it fuses and adds no buses, and without static generators
        # and DC lines, so that each bus's power is its load alone.
        stripped = copy.deepcopy(net)
        for table in ("switch", "sgen", "dcline"):
            stripped[table] = stripped[table].iloc[:0]
        for table in ("bus", "line", "trafo", "trafo3w", "impedance"):
            stripped[table]["in_service"] = True  # The conversion drops what is out of service.
        self.ppc = to_ppc(stripped, init="flat", mode="pf", check_connectivity=False)
        if self.ppc.keys() & {"branch_r_asym", "branch_x_asym"}:
            raise InputError("the net has an impedance that differs by direction, which gridsplit does not model")
        self.net = net
        self.bus_index_of = stripped._pd2ppc_lookups["bus"]
        self.ppc_rows_of_table = stripped._pd2ppc_lookups["branch"]
        switches = net.switch[~net.switch.closed & (net.switch.et != "b")]
        self.open_ends = {(TABLE_OF_SWITCH_TYPE[row.et], row.element, row.bus) for row in switches.itertuples()}

    def buses(self) -> list[_core.Bus]:
        from pandapower.pypower import idx_bus as column

        kinds = dict.fromkeys(self.net.gen.bus[self.net.gen.in_service], VOLTAGE_CONTROLLED_BUS)
        kinds |= dict.fromkeys(self.net.gen.bus[self.net.gen.in_service & self.net.gen.slack], SLACK_BUS)
        kinds |= dict.fromkeys(self.net.ext_grid.bus[self.net.ext_grid.in_service], SLACK_BUS)
        angles_deg = dict(zip(self.net.ext_grid.bus, self.net.ext_grid.va_degree, strict=True))
        rows = {self.bus_index_of[row.Index]: row for row in self.net.bus.itertuples()}
        buses = []
        for index, ppc_row in enumerate(self.ppc["bus"].real):
            # A bus that the conversion added is the star point of a three-winding transformer.
            fields: dict[str, object] = {"number": -1 - index, "is_star_point": True}
            if (row := rows.get(index)) is not None:
                fields = {
                    "number": row.Index,
                    "kind": kinds.get(row.Index, LOAD_BUS) if row.in_service else ISOLATED_BUS,
                    "va_deg": angles_deg.get(row.Index, 0),
                    "vm_min_pu": _number(row, "min_vm_pu", DEFAULT_VM_MIN_PU),
                    "vm_max_pu": _number(row, "max_vm_pu", DEFAULT_VM_MAX_PU),
                    "name": row.name if isinstance(row.name, str) else "",
                }
            columns = {
                "load_mw": column.PD,
                "load_mvar": column.QD,
                "shunt_mw": column.GS,
                "shunt_mvar": column.BS,
                "base_kv": column.BASE_KV,
            }
            buses.append(_core.Bus(**fields, **{name: ppc_row[place] for name, place in columns.items()}))
        return buses

    def units(self) -> list[_core.Unit]:
        units = []
        for table in UNIT_TABLES:
            for row in self.net[table].itertuples():
                scaling = _number(row, "scaling", 1)
                mw, mvar = scaling * _number(row, "p_mw", 0), scaling * _number(row, "q_mvar", 0)
                fields = {
                    "min_mw": _number(row, "min_p_mw", -math.inf if table == "ext_grid" else min(mw, 0)),
                    "max_mw": _number(row, "max_p_mw", mw if table == "sgen" else math.inf),
                    "min_mvar": mvar if table == "sgen" else _number(row, "min_q_mvar", -math.inf),
                    "max_mvar": mvar if table == "sgen" else _number(row, "max_q_mvar", math.inf),
                    "vm_setpoint_pu": _number(row, "vm_pu", 0),
                    "base_mva": _number(row, "sn_mva", self.ppc["baseMVA"]),
                }
                identity = {
                    "bus_index": self.bus_index_of[row.bus],
                    "id": f"{table} {row.Index}",
                    "in_service": bool(row.in_service),
                }
                units.append(_core.Unit(**identity, output_mw=mw, output_mvar=mvar, **fields))
        return units

    def electrical_fields(self, table: str, row: int, reverse: bool = False) -> dict[str, Any]:
        """A branch's ends, impedance, ratio and shunts, seen from its other end if `reverse`."""
        from pandapower.pypower import idx_brch as column

        row += self.ppc_rows_of_table[table][0]
        ppc_row = self.ppc["branch"][row].real
        g, extra_to_g, extra_to_b = (
            self.ppc[key][row].real if key in self.ppc else 0 for key in ("branch_g", "branch_g_asym", "branch_b_asym")
        )
        ratio, base_mva = ppc_row[column.TAP] or 1, self.ppc["baseMVA"]
        ends = [int(ppc_row[column.F_BUS]), int(ppc_row[column.T_BUS])]
        conductances, susceptances = [g / ratio**2, g + extra_to_g], [0, extra_to_b]
        # Seen from its other end, a branch has the inverse ratio, and its impedance on the other side of it.
        near, far, scale = (1, 0, ratio**2) if reverse else (0, 1, 1)
        return {
            "from_index": ends[near],
            "to_index": ends[far],
            "resistance_pu": ppc_row[column.BR_R] * scale,
            "reactance_pu": ppc_row[column.BR_X] * scale,
            "charging_pu": ppc_row[column.BR_B] / scale,
            "tap_ratio": ratio / scale,
            "shift_deg": -ppc_row[column.SHIFT] if reverse else ppc_row[column.SHIFT],
            "from_shunt_mw": conductances[near] * base_mva / 2,
            "to_shunt_mw": conductances[far] * base_mva / 2,
            "from_shunt_mvar": susceptances[near] * base_mva / 2,
            "to_shunt_mvar": susceptances[far] * base_mva / 2,
        }

    def rating_mva(self, table: str, row: Any, side: str = "") -> float:
        if table == "line":
            nameplate_mva = math.sqrt(3) * self.net.bus.vn_kv[row.from_bus] * row.max_i_ka
        else:
            nameplate_mva = _number(row, f"sn_{side}_mva" if side else "sn_mva", 0) if table != "impedance" else 0
        rating_mva = (
            nameplate_mva
            * _number(row, "df", 1)
            * _number(row, "parallel", 1)
            * _number(row, "max_loading_percent", 100)
            / 100
        )
        return float(rating_mva) if math.isfinite(rating_mva) else 0

    def is_closed(self, table: str, row: Any, *buses: int) -> bool:
        return bool(row.in_service) and not any((table, row.Index, bus) in self.open_ends for bus in buses)

    def branches(self) -> list[_core.Branch]:
        branches = []
        for table in ("line", "trafo", "impedance"):
            for place, row in enumerate(self.net[table].itertuples()):
                ends = (row.hv_bus, row.lv_bus) if table == "trafo" else (row.from_bus, row.to_bus)
                fields = {"kind": "transformer" if table == "trafo" else "line", "circuit": f"{table} {row.Index}"}
                state = {"in_service": self.is_closed(table, row, *ends), "rating_mva": self.rating_mva(table, row)}
                branches.append(_core.Branch(**fields, **state, **self.electrical_fields(table, place)))
        # Our windings all end at the star point, but pandapower's mv and lv windings start there.
        for place, row in enumerate(self.net.trafo3w.itertuples()):
            for number, side in enumerate(("hv", "mv", "lv")):
                fields = self.electrical_fields("trafo3w", number * len(self.net.trafo3w) + place, reverse=side != "hv")
                state = {
                    "in_service": self.is_closed("trafo3w", row, getattr(row, f"{side}_bus")),
                    "rating_mva": self.rating_mva("trafo3w", row, side),
                }
                branches.append(
                    _core.Branch(
                        kind="transformer", circuit=f"trafo3w {row.Index}", winding=number + 1, **state, **fields
                    )
                )
        return branches + [self.switch(row) for row in self.net.switch[self.net.switch.et == "b"].itertuples()]

    def switch(self, row: Any) -> _core.Branch:
        impedance_pu = _number(row, "z_ohm", 0) * self.ppc["baseMVA"] / self.net.bus.vn_kv[row.bus] ** 2
        z_over_x = math.sqrt(1 + SWITCH_R_OVER_X**2)
        return _core.Branch(
            kind="switch",
            circuit=f"switch {row.Index}",
            from_index=self.bus_index_of[row.bus],
            to_index=self.bus_index_of[row.element],
            in_service=bool(row.closed),
            resistance_pu=SWITCH_R_OVER_X * impedance_pu / z_over_x,
            reactance_pu=impedance_pu / z_over_x,
        )

    def dc_links(self) -> list[_core.DcLink]:
        links = []
        for row in self.net.dcline.itertuples():
            sender, receiver = (row.from_bus, row.to_bus) if row.p_mw >= 0 else (row.to_bus, row.from_bus)
            received_mw = abs(row.p_mw) * (1 - row.loss_percent / 100) - row.loss_mw
            from_end = _core.Converter(bus_index=self.bus_index_of[sender], injection_mw=-abs(row.p_mw))
            to_end = _core.Converter(bus_index=self.bus_index_of[receiver], injection_mw=received_mw)
            links.append(_core.DcLink(from_end=from_end, to_end=to_end, in_service=bool(row.in_service)))
        return links


def from_pandapower(net: Any) -> _core.Grid:
    """The grid of a pandapower net, which is left as it is.

    Bus numbers are the net's bus indices. A branch's circuit and a unit's id name its element, as in "line 5" or
    "gen 2". The external grids' output comes from a power flow.
    """
    for table in UNSUPPORTED_TABLES:
        if table in net and len(net[table]) > 0:
            raise InputError(f"the net has {table} elements, which gridsplit does not model")
    reader = _NetReader(net)
    fields = {
        "name": net.name or "net",
        "base_mva": net.sn_mva,
        "frequency_hz": net.f_hz,
        "buses": reader.buses(),
        "units": reader.units(),
        "branches": reader.branches(),
        "dc_links": reader.dc_links(),
    }
    solved = _core.power_flow(grid := _core.Grid(**fields), {})
    if not solved.converged:
        raise InputError(f"the net's power flow, which gives the external grids' output, fails: {solved.reason}")
    fields["buses"] = [
        _core.Bus(**{**bus.to_dict(), "vm_pu": vm_pu or 1, "va_deg": va_deg})
        for bus, vm_pu, va_deg in zip(grid.buses, solved.vm_pu, solved.va_deg, strict=True)
    ]
    fields["units"] = [
        _core.Unit(**{**unit.to_dict(), "output_mw": mw, "output_mvar": mvar}) if unit.in_service else unit
        for unit, mw, mvar in zip(grid.units, solved.unit_mw, solved.unit_mvar, strict=True)
    ]
    return _core.Grid(**fields)
