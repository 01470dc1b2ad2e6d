import json
import math
import pickle
import signal
import subprocess
import sys
import threading

import networkx as nx
import numpy as np
import pytest
from pypower.api import case118
from support import CASE39, GROUPS39, ROOT, run_json

import gridsplit
from bench.cases import find_case

MACHINES = ROOT / "examples/case39-machines.csv"
GRID = gridsplit.read_grid(CASE39)
GROUPS = gridsplit.read_groups(GROUPS39, GRID)


def without_times(document):
    if isinstance(document, dict):
        return {key: without_times(value) for key, value in document.items() if key != "seconds"}
    return list(map(without_times, document)) if isinstance(document, list) else document


def test_results_are_those_of_the_command_line():
    plan = gridsplit.solve(GRID, np.array(GROUPS, object), keep=[(17, 27)], outages="12-13", seed=3, secure=True)
    options = ("--keep", "17-27", "--outage", "12-13", "--seed", 3, "--secure")
    assert without_times(json.loads(plan.to_json())) == without_times(
        run_json("solve", CASE39, "--groups", GROUPS39, *options)
    )
    defence = gridsplit.defend(GRID, gridsplit.read_dynamics(MACHINES), gridsplit.fault(27, clear_after_s=0.22))
    theirs = run_json("defend", CASE39, "--dynamics", MACHINES, "--fault-bus", 27, "--clear-after", 0.22)
    assert without_times(json.loads(defence.to_json())) == without_times(theirs)
    assert "<svg" in gridsplit.report(GRID, defence)
    assert gridsplit.flow(GRID).vm_pu == pytest.approx([bus["vm_pu"] for bus in run_json("flow", CASE39)["buses"]])


def test_the_steps_join_up(tmp_path):
    dynamics, events = gridsplit.read_dynamics(MACHINES), gridsplit.fault(27, clear_after_s=0.22)
    curves = gridsplit.simulate(GRID, dynamics, events, until_s=2).angles_deg
    own = gridsplit.Curves(names=curves.names, time_s=curves.time_s.copy(), values=curves.values + 30)
    assert gridsplit.groups(own, 2).groups == GROUPS
    assert list(gridsplit.table(curves).columns) == [str(bus) for bus in range(30, 40)]
    plan = gridsplit.secure(GRID, gridsplit.evaluate(GRID, GROUPS, ["17-27", "25-26"]), priorities={27: math.inf})
    (tmp_path / "plan.json").write_text(plan.to_json())
    saved = gridsplit.read_plan(tmp_path / "plan.json", GRID)
    assert 27 not in set(gridsplit.table(saved.secure.actions).bus)
    assert gridsplit.simulate(GRID, dynamics, events, plan=saved, split_s=1.7).survives
    assert len(gridsplit.flow(gridsplit.grid_after(GRID, plan)).islands) == 2
    assert saved._repr_svg_() == gridsplit.figures(GRID, plan)["grid"]


def test_the_solver_takes_arrays():
    solver = gridsplit.Solver(GRID, GROUPS)
    first = solver.solve()
    solver.update(load_mw=GRID.load_mw * 2, output_mw=list(GRID.output_mw * 2), outages=first.tripped[:1])
    second = solver.solve(from_last=True)
    assert second.imbalance_mw == pytest.approx(2 * first.imbalance_mw)
    assert solver.grid.load_mw.sum() == pytest.approx(2 * GRID.load_mw.sum())
    with pytest.raises(ValueError, match="read-only"):
        GRID.load_mw[0] = 1


@pytest.mark.filterwarnings("ignore::gridsplit.GridWarning")
def test_grids_and_plans_pickle():
    plan = gridsplit.solve(GRID, GROUPS, alternatives=True, secure=True)
    grid, copied = pickle.loads(pickle.dumps((gridsplit.read_grid(ROOT / "tests/samples/raw/everything-35.raw"), plan)))
    assert copied.to_json() == plan.to_json()
    assert gridsplit.solve(grid, [[1, 2], [4]]).valid
    assert gridsplit.table(pickle.loads(pickle.dumps(GRID)).branches).equals(gridsplit.table(GRID.branches))


def test_bad_input_raises_real_exceptions(tmp_path):
    (tmp_path / "bad.m").write_text(CASE39.read_text().replace("283.5", "NaN"))
    with pytest.raises(gridsplit.InputError) as caught:
        gridsplit.read_grid(tmp_path / "bad.m")
    error = pickle.loads(pickle.dumps(caught.value))
    assert str(error).startswith(f"{error.file}:{error.line}: ")
    with pytest.raises(gridsplit.InputError, match="losses must be one of spread"):
        gridsplit.solve(GRID, GROUPS, losses="none")
    with pytest.raises(TypeError, match="time_limit"):
        gridsplit.solve(GRID, GROUPS, time_limit=1)
    with pytest.raises(TypeError, match="seed cannot be 'one'"):
        gridsplit.solve(GRID, GROUPS, seed="one")


def test_keywords_keep_the_rules_of_the_flags():
    weighted = gridsplit.solve(GRID, GROUPS, weights=np.array([1, 2, 3])).problem
    assert (weighted.objective, weighted.weights.mw_per_branch) == ("weighted", 3)
    for keywords, cause in [
        ({"weights": (1, 1, 1), "objective": "disruption"}, 'weights needs objective="weighted"'),
        ({"weights": (1, 1)}, "three numbers"),
        ({"reserve_percent": 3}, "reserve_percent needs secure=True"),
        ({"reserve_percent": 101, "secure": True}, "the reserve must be from 0 to 100 %"),
    ]:
        with pytest.raises(gridsplit.InputError, match=cause):
            gridsplit.solve(GRID, GROUPS, **keywords)
    with pytest.raises(TypeError, match="groups cannot be"):
        gridsplit.solve(GRID, [["north"], [38]])
    with pytest.raises(TypeError, match="unexpected keyword argument 'tenure'"):
        gridsplit.defend(GRID, gridsplit.typical_dynamics(GRID), [], tenure=3)


def test_another_thread_runs_during_a_solve_and_ctrl_c_ends_it():
    grid = gridsplit.read_grid(find_case("case2737sop"))
    threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        gridsplit.solve(grid, [[26], [131]], time_limit_s=3600)


def test_pypower_dictionaries_and_networkx_graphs():
    grid, groups = gridsplit.from_pypower(case118()), [[10, 12, 25], [69, 80, 89]]
    assert gridsplit.flow(grid).losses_mw == pytest.approx(132.86, abs=0.01)
    graph = nx.MultiGraph((branch.from_index + 1, branch.to_index + 1) for branch in grid.branches)
    nx.set_node_attributes(graph, {bus.number: bus.load_mw for bus in grid.buses}, "load_mw")
    nx.set_node_attributes(graph, {unit.bus_index + 1: unit.output_mw for unit in grid.units}, "generation_mw")
    plan = gridsplit.solve(grid, groups)
    same = gridsplit.evaluate(gridsplit.from_networkx(graph), groups, plan.tripped)
    assert (same.fingerprint, same.imbalance_mw) == (plan.fingerprint, pytest.approx(plan.imbalance_mw))
    broken = case118()
    broken["branch"][3, 0] = 999
    with pytest.raises(gridsplit.InputError, match=r"^branch\[3\]: .*999"):
        gridsplit.from_pypower(broken)


def test_the_stub_is_current_and_the_optional_packages_are_not_imported(tmp_path):
    subprocess.run([ROOT / "tools/write-stub", sys.executable, tmp_path], check=True)
    for name in ("_core.pyi", "_keywords.py"):
        assert (tmp_path / name).read_text() == (ROOT / "python/gridsplit" / name).read_text(), "run make stub"
    code = "import gridsplit.study, sys; print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "pandapower", "networkx", "distributed"} & set(imported)
