"""Power flows and optimal shedding by other people's solvers, to check ours against."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matpowercaseframes import CaseFrames
from pypower import idx_brch as br
from pypower import idx_bus as bus
from pypower import idx_gen as gen
from pypower.api import ppoption, rundcpf, runopf, runpf

Case = dict[str, Any]

UNIT_COLUMNS = 21  # The width of PYPOWER's gen table.
# How far a confirmed case may exceed a limit, by the limit's unit: room for the two power flows' rounding.
ALLOWED_EXCESS = {"pu": 1e-6, "mw": 1e-3, "mvar": 1e-3, "mva": 1e-3, "deg": 1e-4}
# PYPOWER's optimal power flow fails if no branch has a rating, so unrated branches get one that never binds.
NON_BINDING_RATING_MVA = 1e4
# Generation costs next to nothing beside shedding, whose cost is 1, so the optimum is the least shedding.
GENERATION_COST_PER_MW = 1e-5
# PYPOWER's interior point solver, and where that fails, the same with step control.
OPF_SOLVERS = (560, 565)


def load_case(file: Path) -> Case:
    frames = CaseFrames(str(file))
    units = np.zeros((len(frames.gen), UNIT_COLUMNS))
    units[:, :10] = frames.gen.to_numpy(float)[:, :10]
    tables = {"bus": frames.bus.to_numpy(float)[:, :13], "gen": units, "branch": frames.branch.to_numpy(float)[:, :13]}
    return {"version": "2", "baseMVA": float(frames.baseMVA), **tables}


def solve_flow(case: Case, dc: bool = False) -> Case | None:
    with warnings.catch_warnings(action="ignore"):
        solved, converged = (rundcpf if dc else runpf)(case, ppoption(VERBOSE=0, OUT_ALL=0))
    return dict(solved) if converged and np.isfinite(solved["bus"]).all() else None


def worst_excesses(solved: Case) -> dict[str, float]:
    """How far each kind of limit is broken at most, in its own unit."""
    buses = solved["bus"][solved["bus"][:, bus.BUS_TYPE] != bus.NONE]
    angle_deg = dict(zip(buses[:, bus.BUS_I], buses[:, bus.VA], strict=True))
    units = np.array([row for row in solved["gen"] if row[gen.GEN_STATUS] > 0 and row[gen.GEN_BUS] in angle_deg])
    lines = np.array([row for row in solved["branch"] if row[br.BR_STATUS] and row[br.F_BUS] in angle_deg])
    mva = np.maximum(np.hypot(lines[:, br.PF], lines[:, br.QF]), np.hypot(lines[:, br.PT], lines[:, br.QT]))
    across_deg = np.array([(angle_deg[row[br.F_BUS]] - angle_deg[row[br.T_BUS]] + 180) % 360 - 180 for row in lines])
    ranges = {
        "pu": (buses[:, bus.VMIN], buses[:, bus.VM], buses[:, bus.VMAX]),
        "mw": (units[:, gen.PMIN], units[:, gen.PG], units[:, gen.PMAX]),
        "mvar": (units[:, gen.QMIN], units[:, gen.QG], units[:, gen.QMAX]),
        "mva": (0, mva, np.where(lines[:, br.RATE_A] > 0, lines[:, br.RATE_A], np.inf)),
        "deg": (lines[:, br.ANGMIN], across_deg, lines[:, br.ANGMAX]),
    }
    return {unit: float(np.maximum(low - value, value - high).max()) for unit, (low, value, high) in ranges.items()}


def is_confirmed(written: Path) -> bool:
    """Whether PYPOWER solves a case that `--write-case` saved, with every limit kept."""
    solved = solve_flow(load_case(written))
    return solved is not None and all(excess <= ALLOWED_EXCESS[unit] for unit, excess in worst_excesses(solved).items())


def with_all_load(written: Path, original: Path) -> Case:
    """The written case, with the loads as they were before any was shed."""
    case = load_case(written)
    case["bus"][:, [bus.PD, bus.QD]] = load_case(original)["bus"][:, [bus.PD, bus.QD]]
    return case


def least_ac_shedding_mw(case: Case, plan: dict[str, Any]) -> float | None:
    """The least shedding by PYPOWER's optimal power flow, on each island where the plan sheds, with its dark load.

    Each load becomes a unit with negative output, which keeps its power factor. None if PYPOWER finds no optimum.
    """
    shed_mw = 0.0
    for planned, orders in zip(plan["islands"], plan["secure"]["islands"], strict=True):
        shed_mw += orders["dark_mw"]
        if orders["shed_mw"] == orders["dark_mw"]:
            continue
        members = list(set(planned["buses"]) - set(orders["dark_buses"]))
        buses = case["bus"][np.isin(case["bus"][:, bus.BUS_I], members)]
        units = case["gen"][np.isin(case["gen"][:, gen.GEN_BUS], members) & (case["gen"][:, gen.GEN_STATUS] > 0)]
        lines = case["branch"][np.isin(case["branch"][:, br.F_BUS], members) & (case["branch"][:, br.BR_STATUS] > 0)]
        lines[lines[:, br.RATE_A] == 0, br.RATE_A] = NON_BINDING_RATING_MVA
        has_load = buses[:, bus.PD] > 0
        loads = np.zeros((has_load.sum(), UNIT_COLUMNS))
        loads[:, gen.GEN_BUS] = buses[has_load, bus.BUS_I]
        loads[:, gen.PG] = loads[:, gen.PMIN] = -buses[has_load, bus.PD]
        loads[:, gen.QG] = -buses[has_load, bus.QD]
        loads[:, gen.QMIN], loads[:, gen.QMAX] = np.minimum(loads[:, gen.QG], 0), np.maximum(loads[:, gen.QG], 0)
        loads[:, [gen.VG, gen.MBASE, gen.GEN_STATUS]] = 1
        buses[np.ix_(has_load, [bus.PD, bus.QD])] = 0
        costs = np.array([[2, 0, 0, 2, GENERATION_COST_PER_MW, 0]] * len(units) + [[2, 0, 0, 2, 1, 0]] * len(loads))
        island = {**case, "bus": buses, "gen": np.vstack([units, loads]), "branch": lines, "gencost": costs}
        with warnings.catch_warnings(action="ignore"):
            attempts = (runopf(island, ppoption(VERBOSE=0, OUT_ALL=0, OPF_ALG=solver)) for solver in OPF_SOLVERS)
            solved = next((attempt for attempt in attempts if attempt["success"]), None)
        if solved is None:
            return None
        shed_mw += float(solved["gen"][len(units) :, gen.PG].sum() - loads[:, gen.PMIN].sum())
    return shed_mw
