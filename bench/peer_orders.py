"""Carries out a plan's orders on the original MATPOWER case, and has PYPOWER solve it with Mvar limits enforced."""

from pathlib import Path

import numpy as np
from matpowercaseframes import CaseFrames
from pypower import idx_brch as br
from pypower import idx_bus as bus
from pypower import idx_dcline
from pypower import idx_gen as gen
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from bench.peer_flow import Case, load_case, solve_flow
from bench.program import Document

# How far the two programs' states may differ: room for their power flows' rounding.
SAME_PU, SAME_DEG, SAME_MW = 2e-5, 2e-3, 0.02
# A plant is at a limit, or off it again, once it is this far beyond.
SWITCHING_MVAR, SWITCHING_PU = 1e-4, 1e-7
MOST_SWITCHING_ROUNDS = 50


def _places(case: Case, numbers: object) -> np.ndarray:
    order = np.argsort(case["bus"][:, bus.BUS_I])
    return np.asarray(order[np.searchsorted(case["bus"][order, bus.BUS_I], np.asarray(numbers))])


def _branch_row(case: Case, name: Document) -> int:
    ends = np.sort(case["branch"][:, :2], axis=1)
    parallels = np.flatnonzero((ends == sorted((name["from"], name["to"]))).all(axis=1))
    return int(parallels[int(name["circuit"]) - 1])


def _carry_out(case: Case, order: Document) -> None:
    if order["kind"] == "trip_branch":
        case["branch"][_branch_row(case, order), br.BR_STATUS] = 0
        return
    if order["kind"] == "set_tap":
        case["branch"][_branch_row(case, order), br.TAP] = order["tap_ratio"]
        return
    if order["kind"] == "shed_load":
        row = case["bus"][int(_places(case, order["bus"]))]
        row[[bus.PD, bus.QD]] *= 1 - order["mw"] / row[bus.PD]
        return
    units = np.flatnonzero(case["gen"][:, gen.GEN_BUS] == order["bus"])
    if "unit" in order:
        units = units[int(order["unit"]) - 1]
    column, value = {
        "trip_unit": (gen.GEN_STATUS, 0),
        "set_generation": (gen.PG, order.get("mw")),
        "set_voltage": (gen.VG, order.get("vm_pu")),
    }[order["kind"]]
    case["gen"][units, column] = value


def _is_without_supply(case: Case) -> np.ndarray:
    """For each bus, whether no unit in service is connected to it."""
    exists = case["bus"][:, bus.BUS_TYPE] != bus.NONE
    ends = _places(case, case["branch"][case["branch"][:, br.BR_STATUS] > 0, :2])
    ends = ends[exists[ends].all(axis=1)]
    _, part_of = connected_components(sparse.coo_matrix((np.ones(len(ends)), ends.T), (len(exists),) * 2), False)
    plants = _places(case, case["gen"][case["gen"][:, gen.GEN_STATUS] > 0, gen.GEN_BUS])
    return np.asarray(~(exists & np.isin(part_of, part_of[plants])))


def _dc_lines(original: Path) -> np.ndarray:
    lines = (
        getattr(CaseFrames(str(original)), "dcline", None) if "mpc.dcline" in original.read_text("latin-1") else None
    )
    table = np.zeros((0, len(idx_dcline.c))) if lines is None else lines.to_numpy(float)
    return np.asarray(table[table[:, idx_dcline.c["BR_STATUS"]] > 0])


def _dc_draw_mw(original: Path, case: Case, is_live: np.ndarray) -> np.ndarray:
    """By bus, what the DC lines draw whose two ends are not dark."""
    column, draw_mw = idx_dcline.c, np.zeros(len(is_live))
    for line in _dc_lines(original):
        ends, sent_mw = _places(case, line[:2]), line[column["PF"]]
        if is_live[ends].all():
            draw_mw[ends] += sent_mw, line[column["LOSS0"]] + (line[column["LOSS1"]] - 1) * sent_mw
    return draw_mw


def lost_load_mw(original: Path, plan: Document, written: Path) -> float:
    """The load of the plan's islands that the written case does not serve."""
    before, after = load_case(original), load_case(written)
    is_planned = np.isin(before["bus"][:, bus.BUS_I], [one for island in plan["islands"] for one in island["buses"]])
    is_dark = is_planned & _is_without_supply(after)
    load_mw = before["bus"][:, bus.PD]
    served_mw = after["bus"][:, bus.PD] - _dc_draw_mw(original, before, ~is_dark)
    return float(np.where(is_dark, np.maximum(load_mw, 0), load_mw - served_mw)[is_planned].sum())


def solve_with_mvar_limits(case: Case) -> Case | None:
    """A plant beyond a limit gives that limit, and holds its voltage again once that has passed its set point.

    PYPOWER's own option never lets a plant return, and handles only one island.
    """
    case = {**case, "bus": case["bus"].copy(), "gen": case["gen"].copy()}
    buses, units = case["bus"], case["gen"]
    running = np.flatnonzero(units[:, gen.GEN_STATUS] > 0)
    place = _places(case, units[running, gen.GEN_BUS])
    setpoint_pu = np.zeros(len(buses))
    setpoint_pu[place] = units[running, gen.VG]
    regulates = (buses[:, bus.BUS_TYPE] == bus.PV) & (setpoint_pu > 0)
    low_mvar, high_mvar = (np.bincount(place, units[running, limit], len(buses)) for limit in (gen.QMIN, gen.QMAX))
    side = np.zeros(len(buses))  # 1 at the upper limit, and -1 at the lower.
    for _ in range(MOST_SWITCHING_ROUNDS):
        buses[regulates, bus.BUS_TYPE] = np.where(side[regulates] == 0, bus.PV, bus.PQ)
        for sign, limit in ((1, gen.QMAX), (-1, gen.QMIN)):
            at_limit = running[side[place] == sign]
            units[at_limit, gen.QG] = units[at_limit, limit]
        if (solved := solve_flow(case)) is None:
            return None
        mvar = np.bincount(place, solved["gen"][running, gen.QG], len(buses))
        beyond = 1.0 * (mvar > high_mvar + SWITCHING_MVAR) - (mvar < low_mvar - SWITCHING_MVAR)
        returns = side * (solved["bus"][:, bus.VM] - setpoint_pu) > SWITCHING_PU
        new_side = np.where(regulates & (side == 0), beyond, np.where(returns, 0, side))
        if (new_side == side).all():
            return solved
        side = new_side
    return None


def _adopt_outputs(case: Case, solved: Case) -> None:
    """A slack bus's change goes to its first running unit, as in MATPOWER. PYPOWER may give it to any of them."""
    running = np.flatnonzero(case["gen"][:, gen.GEN_STATUS] > 0)
    _, first, plant = np.unique(case["gen"][running, gen.GEN_BUS], return_index=True, return_inverse=True)
    change_mw = solved["gen"][running, gen.PG] - case["gen"][running, gen.PG]
    case["gen"][running[first], gen.PG] += np.bincount(plant, change_mw)


def case_under_orders(original: Path, plan: Document, written: Case) -> Case:
    """The written case gives only the slack buses, the Mvar limits as applied, the DC lines' ends and a start."""
    case = load_case(original)
    converters = _places(case, _dc_lines(original)[:, :2].ravel())
    case["bus"][:, bus.PD] += _dc_draw_mw(original, case, np.full(len(case["bus"]), True))
    for outage in plan["problem"]["outages"]:
        case["branch"][outage["branch"] - 1, br.BR_STATUS] = 0
    if (before := solve_flow(case)) is not None:
        _adopt_outputs(case, before)
    for branch in plan["tripped"]:
        case["branch"][branch["branch"] - 1, br.BR_STATUS] = 0
    for order in plan["secure"]["actions"]:
        _carry_out(case, order)
    buses, kinds = case["bus"], case["bus"][:, bus.BUS_TYPE]
    kinds[kinds == bus.REF] = bus.PV
    kinds[written["bus"][:, bus.BUS_TYPE] == bus.REF] = bus.REF
    kinds[_is_without_supply(case) | np.isin(buses[:, bus.BUS_I], plan["left_out_buses"])] = bus.NONE
    buses[:, [bus.VM, bus.VA]] = written["bus"][:, [bus.VM, bus.VA]]
    buses[np.ix_(converters, [bus.PD, bus.QD])] = written["bus"][np.ix_(converters, [bus.PD, bus.QD])]
    case["gen"][:, [gen.QMIN, gen.QMAX]] = written["gen"][:, [gen.QMIN, gen.QMAX]]
    return case


def replay_fault(original: Path, plan: Document, written_file: Path) -> str | None:
    """Why the plan's orders, carried out on the original case, do not give the written state. None if they do."""
    written = load_case(written_file)
    case = case_under_orders(original, plan, written)
    is_live = case["bus"][:, bus.BUS_TYPE] != bus.NONE
    planned = {one for island in plan["islands"] for one in island["buses"]}
    stated_dark = {one for island in plan["secure"]["islands"] for one in island.get("dark_buses", [])}
    if wrong := stated_dark ^ (planned & set(case["bus"][~is_live, bus.BUS_I])):
        return f"the orders and dark_buses disagree on bus {min(wrong):.0f}"
    if (is_live == _is_without_supply(written)).any():
        return "other buses are dark in the written case"
    if not is_live.any():
        return None
    if (solved := solve_with_mvar_limits(case)) is None:
        return "no solution"
    for column, most, unit in ((bus.VM, SAME_PU, "pu"), (bus.VA, SAME_DEG, "degrees")):
        difference = np.abs((solved["bus"][:, column] - written["bus"][:, column] + 180) % 360 - 180) * is_live
        if difference.max() > most:
            return f"bus {case['bus'][difference.argmax(), bus.BUS_I]:.0f} differs by {difference.max():.2g} {unit}"
    is_running = (case["gen"][:, gen.GEN_STATUS] > 0) & is_live[_places(case, case["gen"][:, gen.GEN_BUS])]
    difference = np.abs(solved["gen"][:, gen.PG] - written["gen"][:, gen.PG]) * is_running
    if difference.max() > SAME_MW:
        return f"a unit at bus {case['gen'][difference.argmax(), gen.GEN_BUS]:.0f} differs by {difference.max():.2g} MW"
    return None
