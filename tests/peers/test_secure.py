"""Orders against PYPOWER's power flow and optimal power flow, and cuts against the exact minimum."""

import json
import random

import networkx as nx
import pytest
from matpowercaseframes import CaseFrames
from support import CASE39, GROUPS39, REFERENCE, data_file, run_json

import gridsplit
from bench import peer_flow, peer_orders
from bench.cases import find_case
from bench.disruption import graph_with_flows
from bench.instances import random_groups
from bench.milp import solve_milp
from bench.secured_runs import pypowers_fault

INSTANCES = [file for folder in ("paper", "regional") for file in sorted((REFERENCE / "instances" / folder).iterdir())]


@pytest.mark.parametrize("file", INSTANCES, ids=lambda file: file.stem)
def test_the_written_case_holds_in_pypower(file, tmp_path):
    grid_file = find_case(json.loads(file.read_text())["case"])
    plan = run_json("solve", grid_file, "--groups", file, "--secure", "--write-case", tmp_path / "after.m")
    assert pypowers_fault(grid_file, plan, tmp_path / "after.m") is None
    if file.stem.startswith("ieee"):
        least_mw = peer_flow.least_ac_shedding_mw(peer_flow.with_all_load(tmp_path / "after.m", grid_file), plan)
        assert plan["secure"]["shed_mw"] == pytest.approx(least_mw, rel=0.02, abs=1)
        assert plan["secure"]["shed_lower_bound_mw"] <= least_mw + 1e-3


@pytest.mark.parametrize("name", ["case6ww", "case59", "case89pegase"])
def test_cases_whose_islands_are_hard_to_hold_get_orders_that_pypower_confirms(name, tmp_path):
    run_json("groups", find_case(name), "--slow-coherency", "-k", 3, "-o", tmp_path / "groups.json")
    options = ("--groups", tmp_path / "groups.json", "--secure", "--write-case", tmp_path / "after.m")
    assert pypowers_fault(find_case(name), run_json("solve", find_case(name), *options), tmp_path / "after.m") is None


@pytest.mark.filterwarnings("ignore::gridsplit.GridWarning")
def test_the_taps_of_a_cdf_file_are_ordered_to_ratios_that_pypower_confirms(tmp_path):
    cdf = data_file("formats/cdf/ieee300cdf.txt")
    gridsplit.write_matpower(tmp_path / "before.m", gridsplit.read_grid(cdf))
    run_json("groups", cdf, "--slow-coherency", "-k", 3, "-o", tmp_path / "groups.json")
    plan = run_json(
        "solve", cdf, "--groups", tmp_path / "groups.json", "--secure", "--write-case", tmp_path / "after.m"
    )
    assert any(order["kind"] == "set_tap" for order in plan["secure"]["actions"])
    assert pypowers_fault(tmp_path / "before.m", plan, tmp_path / "after.m") is None


def test_a_case_far_from_the_voltages_before_the_split_is_written_solved(tmp_path):
    case, groups = find_case("case_ACTIVSg10k"), REFERENCE / "instances/large/ACTIVSg10k-4.json"
    run_json("solve", case, "--groups", groups, "-o", tmp_path / "plan.json")
    plan = run_json("secure", case, "--plan", tmp_path / "plan.json", "--write-case", tmp_path / "after.m")
    assert pypowers_fault(case, plan, tmp_path / "after.m") is None


def test_the_checks_can_fail(tmp_path):
    assert not peer_flow.is_confirmed(find_case("case3120sp"))
    written = tmp_path / "after.m"
    plan = run_json("solve", CASE39, "--groups", GROUPS39, "--secure", "--write-case", written)
    security = plan["secure"]
    assert "has lost" in pypowers_fault(
        CASE39, plan | {"secure": security | {"shed_mw": security["shed_mw"] + 0.01}}, written
    )
    # A slack unit finds its MW without its order.
    for order in (order for order in security["actions"] if order["kind"] != "set_generation"):
        others = [other for other in security["actions"] if other != order]
        assert peer_orders.replay_fault(CASE39, plan | {"secure": security | {"actions": others}}, written)


def least_disruption(name, groups):
    arguments = [text for group in groups for text in ("--group", ",".join(map(str, group)))]
    return run_json("solve", find_case(name), *arguments, "--objective", "disruption")["disruption_mw"]


@pytest.mark.parametrize("name", ["case118", "case1354pegase"])
def test_two_groups_get_the_minimum_cut(name):
    frames, rng = CaseFrames(str(find_case(name))), random.Random(1)
    exact = 0
    for most_buses in (1, 1, 2, 2, 3, None):
        groups = [group[:most_buses] for group in random_groups(frames, 2, rng)]
        graph = graph_with_flows(find_case(name), groups)
        network = nx.Graph((*ends, {"capacity": round(1e6 * mw)}) for *ends, mw in graph.edges(data="trip_cost_mw"))
        network.add_edges_from((side, bus) for side, group in zip("st", groups, strict=True) for bus in group)
        least_w, sides = nx.minimum_cut(network, "s", "t")
        found_mw = least_disruption(name, groups)
        assert found_mw >= least_w / 1e6 - 1e-3
        if all(
            set(group) <= nx.node_connected_component(graph.subgraph(side), group[0])
            for side, group in zip(sides, groups, strict=True)
        ):
            assert found_mw == pytest.approx(least_w / 1e6, abs=1e-3)
            exact += 1
    assert exact > 0


def test_more_groups_get_the_optimum_of_highs():
    groups = random_groups(CaseFrames(str(find_case("case118"))), 4, random.Random(2))
    highs = solve_milp(graph_with_flows(find_case("case118"), groups), groups, 60, 1e-3, counts_imbalance=False)
    assert highs.is_proved
    assert least_disruption("case118", groups) == pytest.approx(highs.objective_mw, rel=1e-4)
