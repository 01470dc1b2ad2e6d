"""Grids from pandapower nets. pandapower itself works out the per-unit figures."""

import copy
import math
from typing import Any

from gridsplit import _core
from gridsplit._errors import InputError

UNSUPPORTED_TABLES = ("xward", "svc", "ssc", "tcsc", "vsc")
UNIT_TABLES = ("ext_grid", "gen", "sgen")
SWITCHED_TABLES = {"l": "line", "t": "trafo", "t3": "trafo3w"}


def _figure(row: Any, column: str, default: float) -> float:
    value = getattr(row, column, None)
    return default if value is None or math.isnan(value) else float(value)


class _NetReader:
    def __init__(self, net: Any) -> None:
        from pandapower.converter.pypower import to_ppc

        # Without switches no buses are fused or added, and without the static generators the bus powers are the loads.
        bare = copy.deepcopy(net)
        bare.switch, bare.sgen, bare.dcline = bare.switch.iloc[:0], bare.sgen.iloc[:0], bare.dcline.iloc[:0]
        for table in ("bus", "line", "trafo", "trafo3w", "impedance"):
            bare[table]["in_service"] = True  # Or they would be left out.
        self.ppc = to_ppc(bare, init="flat", mode="pf", check_connectivity=False)
        if self.ppc.keys() & {"branch_r_asym", "branch_x_asym"}:
            raise InputError("the net has an impedance that differs by direction, which gridsplit does not model")
        self.net = net
        self.index_of = bare._pd2ppc_lookups["bus"]
        self.rows_of = bare._pd2ppc_lookups["branch"]
        switches = net.switch[~net.switch.closed & (net.switch.et != "b")]
        self.open_ends = {(SWITCHED_TABLES[row.et], row.element, row.bus) for row in switches.itertuples()}

    def buses(self) -> list[_core.Bus]:
        from pandapower.pypower import idx_bus as column

        kinds = dict.fromkeys(self.net.gen.bus[self.net.gen.in_service], 2)
        kinds |= dict.fromkeys(self.net.gen.bus[self.net.gen.in_service & self.net.gen.slack], 3)
        kinds |= dict.fromkeys(self.net.ext_grid.bus[self.net.ext_grid.in_service], 3)
        angles_deg = dict(zip(self.net.ext_grid.bus, self.net.ext_grid.va_degree, strict=True))
        rows = {self.index_of[row.Index]: row for row in self.net.bus.itertuples()}
        buses = []
        for index, figures in enumerate(self.ppc["bus"].real):
            fields: dict[str, object] = {"number": -1 - index, "is_star_point": True}
            if (row := rows.get(index)) is not None:
                fields = {
                    "number": row.Index,
                    "kind": kinds.get(row.Index, 1) if row.in_service else 4,
                    "va_deg": angles_deg.get(row.Index, 0),
                    "vm_min_pu": _figure(row, "min_vm_pu", 0.9),
                    "vm_max_pu": _figure(row, "max_vm_pu", 1.1),
                    "name": row.name if isinstance(row.name, str) else "",
                }
            places = {
                "load_mw": column.PD,
                "load_mvar": column.QD,
                "shunt_mw": column.GS,
                "shunt_mvar": column.BS,
                "base_kv": column.BASE_KV,
            }
            buses.append(_core.Bus(**fields, **{name: figures[place] for name, place in places.items()}))
        return buses

    def units(self) -> list[_core.Unit]:
        units = []
        for table in UNIT_TABLES:
            for row in self.net[table].itertuples():
                scaling = _figure(row, "scaling", 1)
                mw, mvar = scaling * _figure(row, "p_mw", 0), scaling * _figure(row, "q_mvar", 0)
                fields = {
                    "min_mw": _figure(row, "min_p_mw", -math.inf if table == "ext_grid" else min(mw, 0)),
                    "max_mw": _figure(row, "max_p_mw", mw if table == "sgen" else math.inf),
                    "min_mvar": mvar if table == "sgen" else _figure(row, "min_q_mvar", -math.inf),
                    "max_mvar": mvar if table == "sgen" else _figure(row, "max_q_mvar", math.inf),
                    "vm_setpoint_pu": _figure(row, "vm_pu", 0),
                    "base_mva": _figure(row, "sn_mva", self.ppc["baseMVA"]),
                }
                place = {
                    "bus_index": self.index_of[row.bus],
                    "id": f"{table} {row.Index}",
                    "in_service": bool(row.in_service),
                }
                units.append(_core.Unit(**place, output_mw=mw, output_mvar=mvar, **fields))
        return units

    def electrical_fields(self, table: str, row: int, turned: bool = False) -> dict[str, Any]:
        from pandapower.pypower import idx_brch as column

        row += self.rows_of[table][0]
        figures = self.ppc["branch"][row].real
        g, more_g, more_b = (
            self.ppc[key][row].real if key in self.ppc else 0 for key in ("branch_g", "branch_g_asym", "branch_b_asym")
        )
        ratio, base_mva = figures[column.TAP] or 1, self.ppc["baseMVA"]
        ends = [int(figures[column.F_BUS]), int(figures[column.T_BUS])]
        conductances, susceptances = [g / ratio**2, g + more_g], [0, more_b]
        # Seen from its other end, a branch has the inverse ratio, and its impedance on the other side of it.
        near, far, scale = (1, 0, ratio**2) if turned else (0, 1, 1)
        return {
            "from_index": ends[near],
            "to_index": ends[far],
            "resistance_pu": figures[column.BR_R] * scale,
            "reactance_pu": figures[column.BR_X] * scale,
            "charging_pu": figures[column.BR_B] / scale,
            "tap_ratio": ratio / scale,
            "shift_deg": -figures[column.SHIFT] if turned else figures[column.SHIFT],
            "from_shunt_mw": conductances[near] * base_mva / 2,
            "to_shunt_mw": conductances[far] * base_mva / 2,
            "from_shunt_mvar": susceptances[near] * base_mva / 2,
            "to_shunt_mvar": susceptances[far] * base_mva / 2,
        }

    def rating_mva(self, table: str, row: Any, side: str = "") -> float:
        if table == "line":
            full_mva = math.sqrt(3) * self.net.bus.vn_kv[row.from_bus] * row.max_i_ka
        else:
            full_mva = _figure(row, f"sn_{side}_mva" if side else "sn_mva", 0) if table != "impedance" else 0
        rating_mva = (
            full_mva
            * _figure(row, "df", 1)
            * _figure(row, "parallel", 1)
            * _figure(row, "max_loading_percent", 100)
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
        for place, row in enumerate(self.net.trafo3w.itertuples()):
            for number, side in enumerate(("hv", "mv", "lv")):
                fields = self.electrical_fields("trafo3w", number * len(self.net.trafo3w) + place, turned=side != "hv")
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
        size_pu = _figure(row, "z_ohm", 0) * self.ppc["baseMVA"] / self.net.bus.vn_kv[row.bus] ** 2
        return _core.Branch(
            kind="switch",
            circuit=f"switch {row.Index}",
            from_index=self.index_of[row.bus],
            to_index=self.index_of[row.element],
            in_service=bool(row.closed),
            resistance_pu=2 * size_pu / math.sqrt(5),
            reactance_pu=size_pu / math.sqrt(5),  # pandapower's R/X of 2
        )

    def dc_links(self) -> list[_core.DcLink]:
        links = []
        for row in self.net.dcline.itertuples():
            sender, receiver = (row.from_bus, row.to_bus) if row.p_mw >= 0 else (row.to_bus, row.from_bus)
            received_mw = abs(row.p_mw) * (1 - row.loss_percent / 100) - row.loss_mw
            from_end = _core.Converter(bus_index=self.index_of[sender], injection_mw=-abs(row.p_mw))
            to_end = _core.Converter(bus_index=self.index_of[receiver], injection_mw=received_mw)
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
    solved = _core.power_flow(grid := _core.Grid(**fields), False, False)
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
