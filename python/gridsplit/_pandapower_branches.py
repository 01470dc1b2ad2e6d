"""The branches and shunts of a pandapower net. pandapower itself works out their per-unit values."""

import copy
import logging
import math
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from typing import Any

from gridsplit import _core
from gridsplit._errors import InputError
from gridsplit._pandapower_devices import controlled_elements, is_on_load, ratios_by_position
from gridsplit._pandapower_tables import (
    BRANCH_BUS_COLUMNS,
    TABLE_OF_SWITCH_TYPE,
    Topology,
    number,
    option,
    rows,
    terminals,
)

# The tables that the per-unit values come from. The others may hold what pandapower cannot convert.
PASSIVE_TABLES = ("bus", *BRANCH_BUS_COLUMNS, "shunt", "ward")
WINDING_SIDES = ("hv", "mv", "lv")
# pandapower's defaults: a switch's resistance over its reactance, and how a line's resistance rises with temperature.
SWITCH_R_OVER_X = 2
REFERENCE_TEMPERATURE_CELSIUS, RESISTANCE_RISE_PER_KELVIN = 20, 0.004
# A bound on the magnetising or charging current is taken at this voltage.
HIGH_VM_PU = 1.1
# Ratings that differ by this share are the same but for rounding.
RATING_TOLERANCE = 1e-6
MAX_LOGGED_WARNINGS = 1000

Fields = dict[str, Any]


@contextmanager
def _pandapowers_complaints(found: list[str]) -> Iterator[None]:
    """Adds what pandapower logs or warns of to the list, and turns its refusals into InputErrors."""
    logger, handler = logging.getLogger("pandapower"), BufferingHandler(MAX_LOGGED_WARNINGS)
    handler.setLevel(logging.WARNING)
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("ignore")  # Other categories concern pandapower's code, not the net.
            warnings.simplefilter("always", UserWarning)
            yield
    except (UserWarning, ValueError, FloatingPointError) as error:
        raise InputError(f"pandapower cannot convert the net: {error}") from error
    finally:
        logger.removeHandler(handler)
    texts = [str(warning.message) for warning in caught] + [record.getMessage() for record in handler.buffer]
    found += [f"pandapower: {' '.join(text.split())}" for text in dict.fromkeys(texts)]


def _pypower_case(net: Any, found_warnings: list[str]) -> tuple[Any, Mapping[str, tuple[int, int]]]:
    """pandapower's PYPOWER case (ppc) of all the net's buses and branches in order, and each table's rows in it."""
    import pandapower as pp
    from pandapower.converter.pypower import to_ppc

    passive = copy.deepcopy(net)
    for table in list(passive):
        if table not in PASSIVE_TABLES and "in_service" in getattr(passive[table], "columns", ()):
            passive[table] = passive[table].iloc[:0]
    # The conversion fuses buses at switches, and drops what is out of service or has neither a branch nor a slack.
    passive.switch = passive.switch.iloc[:0]
    for table in ("bus", *BRANCH_BUS_COLUMNS):
        passive[table]["in_service"] = True
    slack = pp.create_ext_grid(passive, net.bus.index[0])
    passive.ext_grid = passive.ext_grid.loc[[slack] * len(net.bus)].assign(bus=net.bus.index).reset_index(drop=True)
    if option(net, "consider_line_temperature", False):
        passive.line["r_ohm_per_km"] *= [_temperature_factor(row) for row in rows(net, "line")]
    with _pandapowers_complaints(found_warnings):
        ppc = to_ppc(
            passive,
            init="flat",
            mode="pf",
            check_connectivity=False,
            calculate_voltage_angles=bool(option(net, "calculate_voltage_angles", True)),
            trafo_model=option(net, "trafo_model", "t"),
        )
    return ppc, passive._pd2ppc_lookups["branch"]


def _temperature_factor(line: Any) -> float:
    rise_per_kelvin = number(line, "alpha", 0) if hasattr(line, "alpha") else RESISTANCE_RISE_PER_KELVIN
    celsius = number(line, "temperature_degree_celsius", REFERENCE_TEMPERATURE_CELSIUS)
    return 1 + rise_per_kelvin * (celsius - REFERENCE_TEMPERATURE_CELSIUS)


def _end_shunts_mva(branch: Fields, base_mva: float) -> tuple[complex, complex]:
    """The admittances at a pi section's from and to ends, as MW drawn and Mvar injected at 1 pu."""
    charging = 0.5j * branch["charging_pu"] * base_mva
    return (
        complex(branch["from_shunt_mw"], branch["from_shunt_mvar"]) + charging / branch["tap_ratio"] ** 2,
        complex(branch["to_shunt_mw"], branch["to_shunt_mvar"]) + charging,
    )


def _open_circuit_shunts_mva(branch: Fields, base_mva: float) -> tuple[complex, complex]:
    """The shunt that a branch amounts to at its from end if its to end is open, and the other way round."""
    at_from, at_to = _end_shunts_mva(branch, base_mva)
    impedance = complex(branch["resistance_pu"], branch["reactance_pu"]) / base_mva
    ratio_squared = branch["tap_ratio"] ** 2
    behind_ratio = at_from * ratio_squared
    return (
        at_from + at_to / (1 + impedance * at_to) / ratio_squared,
        at_to + behind_ratio / (1 + impedance * behind_ratio),
    )


def _current_rating_mva(branch: Fields, base_mva: float, from_limit_mva: float, to_limit_mva: float) -> float:
    """The highest rating that keeps each end's current within that end's own limit. All are in MVA at 1 pu.

    A branch has one rating for both ends. Their currents differ by the ratio and by the shunts' current, so a rating
    may exceed the limit of one end where the other end is sure to reach the rating first.
    """
    ratio = branch["tap_ratio"]
    at_from, at_to = _end_shunts_mva(branch, base_mva)
    shunt_current_mva = HIGH_VM_PU * abs(at_from * ratio**2 + at_to) * max(1, 1 / ratio)
    rating_mva = min(
        max(from_limit_mva, from_limit_mva * ratio - shunt_current_mva),
        max(to_limit_mva, (to_limit_mva - shunt_current_mva) / ratio),
    )
    return float(rating_mva) if math.isfinite(rating_mva) else 0


class Network:
    """The grid's branches, and its buses' shunts in MW drawn and Mvar injected, by the buses' places in the grid.

    After the net's buses come the star points of its three-winding transformers, then its extended wards' sources.
    """

    def __init__(self, topology: Topology, index_of: Mapping[int, int], found_warnings: list[str]) -> None:
        from pandapower.pypower.idx_bus import BS, GS

        net = self._net = topology.net
        self._topology, self._index_of = topology, index_of
        self._kv_of = net.bus.vn_kv.to_dict()
        self._ppc, self._ppc_rows_of_table = _pypower_case(net, found_warnings)
        self._switch_limit_ka: dict[tuple[str, int, int], float] = defaultdict(lambda: math.inf)
        for row in rows(net, "switch"):
            if row.et in TABLE_OF_SWITCH_TYPE:
                end = (TABLE_OF_SWITCH_TYPE[row.et], row.element, row.bus)
                self._switch_limit_ka[end] = min(self._switch_limit_ka[end], number(row, "in_ka", 0) or math.inf)

        ppc_buses = self._ppc["bus"].real[: len(net.bus)]
        self.shunt_mva: dict[int, complex] = defaultdict(complex, enumerate(ppc_buses[:, GS] + 1j * ppc_buses[:, BS]))
        for _, row in topology.working("xward"):
            self.shunt_mva[index_of[row.bus]] += complex(row.pz_mw, -row.qz_mvar)
        self._controlled = controlled_elements(net)
        self._tap_ratios: dict[tuple[str, int], list[float]] = {}  # By circuit and winding.
        self.branches = [
            self._two_terminal(table, place, row)
            for table in ("line", "trafo", "impedance")
            for place, row in enumerate(rows(net, table))
        ]
        for place, row in enumerate(rows(net, "trafo3w")):
            self.branches += [self._winding(place, row, side) for side in WINDING_SIDES]
        self.branches += [self._switch(row) for row in rows(net, "switch") if row.et == "b"]
        self.branches += [self._ward_impedance(place, row) for place, row in enumerate(rows(net, "xward"))]
        self.tap_changers = [
            _core.TapChanger(branch_index=index, ratios=ratios)
            for index, branch in enumerate(self.branches)
            if len(ratios := self._tap_ratios.get((branch.circuit, branch.winding), [])) > 1
        ]

    def ward_source_index(self, place: int) -> int:
        return len(self._net.bus) + len(self._net.trafo3w) + place

    def _pi_section(self, table: str, place: int, name: str, reverse: bool = False) -> Fields:
        """A branch's impedance, ratio and shunts, seen from its other end if `reverse`."""
        from pandapower.pypower import idx_brch as column

        place += self._ppc_rows_of_table[table][0]
        ppc_row = self._ppc["branch"][place].real.tolist()
        g, extra_to_g, extra_to_b = (
            float(self._ppc[key][place].real) if key in self._ppc else 0
            for key in ("branch_g", "branch_g_asym", "branch_b_asym")
        )
        ratio, half_base_mva = ppc_row[column.TAP] or 1, self._net.sn_mva / 2
        conductances, susceptances = [g / ratio**2, g + extra_to_g], [0, extra_to_b]
        # Seen from its other end, a branch has the inverse ratio, and its impedance on the other side of it.
        near, far, scale = (1, 0, ratio**2) if reverse else (0, 1, 1)
        return {
            "kind": "transformer" if table.startswith("trafo") else "line",
            "circuit": name,
            "resistance_pu": ppc_row[column.BR_R] * scale,
            "reactance_pu": ppc_row[column.BR_X] * scale,
            "charging_pu": ppc_row[column.BR_B] / scale,
            "tap_ratio": ratio / scale,
            "shift_deg": -ppc_row[column.SHIFT] if reverse else ppc_row[column.SHIFT],
            "from_shunt_mw": conductances[near] * half_base_mva,
            "to_shunt_mw": conductances[far] * half_base_mva,
            "from_shunt_mvar": susceptances[near] * half_base_mva,
            "to_shunt_mvar": susceptances[far] * half_base_mva,
        }

    def _rating(self, table: str, row: Any, branch: Fields, ends: Mapping[str, int]) -> Fields:
        """The rating at which `loading_percent` reaches `max_loading_percent`. `ends` has buses by side."""
        by_current = table == "line" or option(self._net, "trafo_loading", "current") == "current"
        share = number(row, "df", 1) * number(row, "parallel", 1) * number(row, "max_loading_percent", 100) / 100
        limits_mva = []
        for side, bus in ends.items():
            mva_per_ka = math.sqrt(3) * self._kv_of[bus]
            if table == "line":
                nameplate_mva = mva_per_ka * number(row, "max_i_ka", 0)
            else:
                nameplate_mva = number(row, f"sn_{side}_mva" if table == "trafo3w" else "sn_mva", 0)
                if by_current:  # The rated current is that at the winding's rated voltage, not at the bus's.
                    nameplate_mva *= self._kv_of[bus] / getattr(row, f"vn_{side}_kv")
            switch_mva = mva_per_ka * self._switch_limit_ka[table, row.Index, bus]
            limits_mva.append(min(share * nameplate_mva or math.inf, switch_mva))
        from_mva, to_mva = (*limits_mva, math.inf)[:2]  # Nothing is measured at a star point.
        if not by_current:
            return {"rating_mva": min(from_mva, to_mva) if math.isfinite(min(from_mva, to_mva)) else 0}
        rating_mva = _current_rating_mva(branch, self._net.sn_mva, from_mva, to_mva)
        return {"rating_mva": rating_mva, "ratings_are_currents": True}

    def _usable_ratios(self, table: str, row: Any, branch: Fields, ends: Mapping[str, int]) -> list[float]:
        """Those of an on-load tap changer at which the branch's rating still protects both of its windings."""
        if not is_on_load(table, row, self._controlled):
            return []
        rating_mva = self._rating(table, row, branch, ends)["rating_mva"]
        return sorted(
            ratio
            for ratio in set(ratios_by_position(row, next(iter(ends)), branch["tap_ratio"]).values())
            if self._rating(table, row, branch | {"tap_ratio": ratio}, ends)["rating_mva"]
            >= rating_mva * (1 - RATING_TOLERANCE)
        )

    def _floats(self, table: str, row: Any, bus: int) -> bool:
        """Whether pandapower keeps the branch energised from its other end, although this end leads nowhere."""
        if self._topology.is_open(table, row, bus):
            return bool(row.in_service) and not option(self._net, "neglect_open_switch_branches", False)
        return table == "line" and bool(row.in_service) and bus not in self._topology.buses_in_service

    def _two_terminal(self, table: str, place: int, row: Any) -> _core.Branch:
        name, ends = f"{table} {row.Index}", terminals(table, row)
        branch = self._pi_section(table, place, name)
        connected = [self._topology.is_connected(table, row, bus) for bus in ends]
        if table != "impedance":
            branch |= self._rating(table, row, branch, dict(zip(("hv", "lv"), ends, strict=True)))
        elif all(connected) and not math.isclose(
            abs(complex(row.rft_pu - row.rtf_pu, row.xft_pu - row.xtf_pu)), 0, abs_tol=1e-12
        ):
            raise InputError(f"{name} differs by direction, which gridsplit does not model")
        if table == "trafo" and all(connected):
            self._tap_ratios[name, 0] = self._usable_ratios(table, row, branch, {"hv": ends[0], "lv": ends[1]})
        for near, far in ((0, 1), (1, 0)):
            if connected[near] and self._floats(table, row, ends[far]):
                self.shunt_mva[self._index_of[ends[near]]] += _open_circuit_shunts_mva(branch, self._net.sn_mva)[near]
        return _core.Branch(
            from_index=self._index_of[ends[0]],
            to_index=self._index_of[ends[1]],
            in_service=bool(row.in_service) and not any(self._topology.is_open(table, row, bus) for bus in ends),
            **branch,
        )

    def _winding(self, place: int, row: Any, side: str) -> _core.Branch:
        winding, bus = WINDING_SIDES.index(side), getattr(row, f"{side}_bus")
        star_point = len(self._net.bus) + place
        # Our windings all end at the star point, but pandapower's mv and lv windings start there.
        ppc_place = winding * len(self._net.trafo3w) + place
        branch = self._pi_section("trafo3w", ppc_place, f"trafo3w {row.Index}", reverse=side != "hv")
        if self._topology.is_connected("trafo3w", row, bus) or self._floats("trafo3w", row, bus):
            # The other windings keep the core magnetised when this one is open, by a switch or by a plan. So that
            # shunt stands at the star point, and is taken off the winding.
            magnetising_mva = _open_circuit_shunts_mva(branch, self._net.sn_mva)[1]
            self.shunt_mva[star_point] += magnetising_mva
            branch["to_shunt_mw"] -= magnetising_mva.real
            branch["to_shunt_mvar"] -= magnetising_mva.imag
        if self._topology.is_connected("trafo3w", row, bus):
            self._tap_ratios[branch["circuit"], winding + 1] = self._usable_ratios("trafo3w", row, branch, {side: bus})
        return _core.Branch(
            from_index=self._index_of[bus],
            to_index=star_point,
            winding=winding + 1,
            in_service=bool(row.in_service) and not self._topology.is_open("trafo3w", row, bus),
            **branch,
            **self._rating("trafo3w", row, branch, {side: bus}),
        )

    def _switch(self, row: Any) -> _core.Branch:
        kv, r_over_x = self._kv_of[row.bus], option(self._net, "switch_rx_ratio", SWITCH_R_OVER_X)
        reactance_pu = max(number(row, "z_ohm", 0), 0) * self._net.sn_mva / kv**2 / math.hypot(1, r_over_x)
        return _core.Branch(
            kind="switch",
            circuit=f"switch {row.Index}",
            from_index=self._index_of[row.bus],
            to_index=self._index_of[row.element],
            in_service=bool(row.closed),
            resistance_pu=r_over_x * reactance_pu,
            reactance_pu=reactance_pu,
            rating_mva=math.sqrt(3) * kv * number(row, "in_ka", 0),
            ratings_are_currents=True,
        )

    def _ward_impedance(self, place: int, row: Any) -> _core.Branch:
        base_ohm = self._kv_of[row.bus] ** 2 / self._net.sn_mva
        return _core.Branch(
            circuit=f"xward {row.Index}",
            from_index=self._index_of[row.bus],
            to_index=self.ward_source_index(place),
            in_service=bool(row.in_service),
            resistance_pu=row.r_ohm / base_ohm,
            reactance_pu=row.x_ohm / base_ohm,
        )
