"""The tap changers and switched shunts of a pandapower net that orders may move, and their settings."""

import math
from collections.abc import Mapping
from typing import Any

from gridsplit import _core
from gridsplit._pandapower_tables import Topology, number, rows

MAX_SETTINGS = 200
# A transformer with a winding below this voltage has taps that are set by hand, with the transformer dead.
LOW_VOLTAGE_KV = 1


def _positions(lowest: float, highest: float) -> list[int]:
    """The whole numbers from one to the other, or an even choice of them with both ends."""
    if not (math.isfinite(highest - lowest) and highest > lowest):
        return []
    first, last = math.ceil(lowest), math.floor(highest)
    return [*range(first, last, max(1, math.ceil((last - first) / (MAX_SETTINGS - 1)))), last]


def controlled_elements(net: Any) -> dict[tuple[str, int], bool]:
    """For each transformer and shunt that has a controller of its tap or step, whether one is in service."""
    import numpy as np
    from pandapower.control.controller.shunt_control import ShuntController
    from pandapower.control.controller.trafo_control import TrafoController

    found: dict[tuple[str, int], bool] = {}
    for row in rows(net, "controller"):
        if isinstance(row.object, TrafoController):
            table, indices = row.object.element, row.object.element_index
        elif isinstance(row.object, ShuntController):
            table, indices = "shunt", row.object.shunt_index
        else:
            continue
        for index in np.atleast_1d(indices).tolist():
            found[table, index] = found.get((table, index), False) or bool(row.in_service)
    return found


def _tap_factor(row: Any, position: float) -> float:
    return 1 + (position - float(row.tap_neutral)) * float(row.tap_step_percent) / 100


def ratios_by_position(row: Any, side: str, present_ratio: float) -> dict[int, float]:
    """The ratio of a branch at each tap, if the taps are at its from end, `side`, and change nothing else."""
    changes_more = any(
        number(row, column, 0)
        for column in (
            "tap_step_degree",
            "tap_phase_shifter",
            "tap_dependency_table",
            "tap_dependent_impedance",
            "tap_at_star_point",
        )
    )
    if (
        changes_more
        or str(getattr(row, "tap_side", "")) != side
        or str(getattr(row, "tap_changer_type", "Ratio")) not in ("Ratio", "Symmetrical")
        or not number(row, "tap_step_percent", 0)
        or math.isnan(neutral := number(row, "tap_neutral", math.nan))
        or (present_factor := _tap_factor(row, number(row, "tap_pos", neutral))) <= 0
    ):
        return {}
    positions = _positions(number(row, "tap_min", math.nan), number(row, "tap_max", math.nan))
    factors = {position: _tap_factor(row, position) for position in positions}
    return {position: present_ratio * (factor / present_factor) for position, factor in factors.items() if factor > 0}


def is_on_load(table: str, row: Any, controlled: Mapping[tuple[str, int], bool]) -> bool:
    """Most nets leave `oltc` at its default, since only short-circuit studies read it."""
    by_design = bool(number(row, "oltc", 0)) or row.vn_lv_kv >= LOW_VOLTAGE_KV
    return controlled.get((table, row.Index), by_design)


def mvar_per_step(net: Any, shunt: Any) -> float:
    """Injected at 1 pu."""
    bus_kv = float(net.bus.vn_kv[shunt.bus])
    return -number(shunt, "q_mvar", 0) * (bus_kv / number(shunt, "vn_kv", bus_kv)) ** 2


def switched_shunts(topology: Topology, index_of: Mapping[int, int]) -> list[_core.SwitchedShunt]:
    """A shunt whose one step is on, as pandapower makes it by default, is a fixed one unless it has a controller."""
    controlled = controlled_elements(topology.net)
    shunts = []
    for _, row in topology.working("shunt"):
        step, most_steps = number(row, "step", 1), number(row, "max_step", 1)
        changes_more = number(row, "p_mw", 0) or number(row, "step_dependency_table", 0)
        if changes_more or not controlled.get(("shunt", row.Index), most_steps > 1 or step == 0):
            continue
        step_mvar = mvar_per_step(topology.net, row)
        settings_mvar = sorted({position * step_mvar + 0.0 for position in _positions(0, most_steps)})
        if len(settings_mvar) > 1:
            shunts.append(
                _core.SwitchedShunt(
                    bus_index=index_of[row.bus],
                    id=f"shunt {row.Index}",
                    mvar=step * step_mvar + 0.0,
                    settings_mvar=settings_mvar,
                )
            )
    return shunts
