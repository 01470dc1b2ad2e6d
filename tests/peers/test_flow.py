"""The power flow against PYPOWER."""

import numpy as np
import pytest
from pypower import idx_brch, idx_bus, idx_gen
from support import run_json

from bench.cases import find_case
from bench.peer_flow import load_case, solve_flow

# The grids of the reference and third-party instances, and a few more. Seven from PGLib are left out, because PYPOWER
# finds no power flow for their stored dispatch: 162_ieee_dtc, 179_goc, 300_ieee, 500_goc, 1888_rte, 2000_goc, 2848_rte.
CASES = [
    *("case9", "case14", "case39", "case118", "case145", "case300", "case6515rte"),
    *("case2737sop", "case2746wop", "case3012wp", "case3120sp"),
    *("case89pegase", "case1354pegase", "case2869pegase", "case9241pegase", "case13659pegase"),
    *("case_ACTIVSg200", "case_ACTIVSg2000", "case_ACTIVSg10k"),
    *("pglib_opf_case118_ieee", "pglib_opf_case588_sdet", "pglib_opf_case793_goc", "pglib_opf_case1354_pegase"),
]


def voltages(flow):
    return np.array([bus["vm_pu"] * np.exp(1j * np.radians(bus["va_deg"])) for bus in flow["buses"]])


def peer_voltages(solved):
    buses = solved["bus"][solved["bus"][:, idx_bus.BUS_TYPE] != idx_bus.NONE]
    return buses[:, idx_bus.VM] * np.exp(1j * np.radians(buses[:, idx_bus.VA]))


@pytest.mark.parametrize("name", CASES)
def test_voltages_and_flows_agree(name):
    solved = solve_flow(load_case(find_case(name)))
    assert solved is not None
    flow = run_json("flow", find_case(name))
    assert np.abs(voltages(flow) - peer_voltages(solved)).max() < 1e-6
    ends = [[branch[key] for key in ("from_mw", "from_mvar", "to_mw", "to_mvar")] for branch in flow["branches"]]
    theirs = solved["branch"][[branch["branch"] - 1 for branch in flow["branches"]], idx_brch.PF : idx_brch.QT + 1]
    assert np.abs(ends - theirs).max() < 1e-3
    assert flow["losses_mw"] == pytest.approx(theirs[:, [0, 2]].sum(), abs=1e-3)


@pytest.mark.parametrize("name", ["case300", "case1354pegase"])
def test_the_dc_flow_agrees(name):
    solved = solve_flow(load_case(find_case(name)), dc=True)
    flow = run_json("flow", find_case(name), "--dc")
    assert [bus["va_deg"] for bus in flow["buses"]] == pytest.approx(solved["bus"][:, idx_bus.VA], abs=1e-7)
    assert [unit["mw"] for unit in flow["units"]] == pytest.approx(solved["gen"][:, idx_gen.PG], abs=1e-5)


@pytest.mark.parametrize("name", ["case118", "case3120sp"])
def test_reactive_limits_are_kept_and_bind_only_where_they_must(name):
    case = load_case(find_case(name))
    flow = run_json("flow", find_case(name), "--q-limits")
    vm_pu = {bus["bus"]: bus["vm_pu"] for bus in flow["buses"]}
    rows = np.flatnonzero(case["gen"][:, idx_gen.GEN_STATUS] > 0)
    limited = set()
    for row, unit in zip(rows, flow["units"], strict=True):
        low, high, setpoint_pu = case["gen"][row, [idx_gen.QMIN, idx_gen.QMAX, idx_gen.VG]]
        case["gen"][row, idx_gen.QG] = unit["mvar"]
        if unit["bus"] != flow["islands"][0]["reference_bus"]:
            assert low - 1e-4 <= unit["mvar"] <= high + 1e-4
        if abs(vm_pu[unit["bus"]] - setpoint_pu) > 1e-8:
            assert unit["mvar"] == pytest.approx(high if vm_pu[unit["bus"]] < setpoint_pu else low, abs=2e-3)
            limited.add(unit["bus"])
    assert limited
    case["bus"][np.isin(case["bus"][:, idx_bus.BUS_I], list(limited)), idx_bus.BUS_TYPE] = idx_bus.PQ
    assert np.abs(voltages(flow) - peer_voltages(solve_flow(case))).max() < 1e-6
