"""Plans against the independent checker, published cuts and proved optima."""

import json
import subprocess
import sys

import pytest
from support import SHARED, needs_shared, refusal, run, run_json

pytestmark = needs_shared

CUT_118 = "15-33,34-36,37-34,34-43,30-38,70-24,24-72,110-109,103-105,103-104,103-100"


def problem(instance_file):
    case = json.loads(instance_file.read_text())["case"]
    return SHARED / f"grids/{case}.m", "--groups", instance_file


def paper_problem(name):
    return problem(SHARED / f"instances/paper/{name}.json")


@pytest.mark.parametrize("options", ["", "--algorithm paper --iterations 1000 --losses ignore"])
@pytest.mark.parametrize("instance_file", sorted(SHARED.glob("instances/*/*.json")), ids=lambda file: file.stem)
def test_the_independent_checker_accepts_the_plan(instance_file, options, tmp_path):
    plan_file = tmp_path / "plan.json"
    grid_file, *groups = problem(instance_file)
    run("solve", grid_file, *groups, *options.split(), "-o", plan_file)
    checker = [sys.executable, SHARED / "tools/check_plan.py", grid_file, instance_file, plan_file]
    verdict = subprocess.run(checker, capture_output=True, text=True)
    assert verdict.returncode == 0, verdict.stdout + verdict.stderr
    if not options:
        best = json.loads(instance_file.read_text())["best_known"]
        plan = json.loads(plan_file.read_text())
        assert best["lower_bound_mw"] - 0.001 <= plan["lower_bound_mw"] <= best["imbalance_mw"] + 0.001
        assert (plan["imbalance_mw"] - best["imbalance_mw"]) / best["generation_mw"] * 100 <= 0.5


@pytest.mark.parametrize(
    ("name", "cut", "ignore_mw", "spread_mw"),
    [
        ("ieee39-4", "25-26,17-18,17-16,14-4,14-13,12-13,4-5,1-2", 1030.64, 1016.50),
        ("ieee39-4", "25-26,17-18,17-16,16-15,10-13,13-12,4-5,1-2", 1670.64, 1660.96),
        ("ieee39-2", "17-27,25-26", 202.64, 171.69),
        ("ieee118-3-a", CUT_118, 243.40, 116.30),
        ("ieee118-3-b", "30-38,15-33,19-34,69-70,70-74,70-75,77-82,96-97,80-96,98-100,99-100", 135.40, 35.67),
    ],
)
def test_published_cuts_get_their_figures(name, cut, ignore_mw, spread_mw):
    for losses, expected_mw in (("ignore", ignore_mw), ("spread", spread_mw)):
        plan = run_json("evaluate", *paper_problem(name), "--cut", cut, "--losses", losses)
        assert plan["imbalance_mw"] == pytest.approx(expected_mw, abs=0.005)


def test_the_misprinted_line_is_refused_by_name():
    misprinted = CUT_118.replace("110-109", "111-109")
    assert "branch 111-109 does not exist" in refusal("evaluate", *paper_problem("ieee118-3-a"), "--cut", misprinted)


@pytest.mark.parametrize("seed", range(1, 6))
@pytest.mark.parametrize(
    ("name", "optimum_mw"), [("ieee39-2", 171.693), ("ieee39-4", 300.102), ("ieee118-3-a", 116.299)]
)
def test_proved_optima_are_reached_and_proved(name, optimum_mw, seed):
    plan = run_json("solve", *paper_problem(name), "--seed", seed)
    assert (plan["status"], plan["imbalance_mw"]) == ("optimal", pytest.approx(optimum_mw, abs=1e-3))


@pytest.mark.parametrize("name", ["ieee39-4", "ieee118-2", "ieee118-3-a", "ieee118-3-b"])
def test_alternatives_and_caps_give_the_known_front(name):
    front = json.loads(paper_problem(name)[2].read_text())["front"]
    plans = run_json("solve", *paper_problem(name), "--alternatives")["alternatives"]
    assert [[len(plan["tripped"]), round(plan["imbalance_mw"], 3)] for plan in plans] == front
    for branches, imbalance_mw in front:
        assert run_json("solve", *paper_problem(name), "--max-tripped", branches)["imbalance_mw"] <= imbalance_mw + 0.5


def test_the_independent_checker_accepts_a_plan_under_all_constraints(tmp_path):
    grid_file, _, instance_file = paper_problem("ieee118-3-b")
    constraints = ("--outage", "30-38,12-117", "--keep", "15-33", "--keep-transformers", "--max-tripped", "12")
    run("solve", *paper_problem("ieee118-3-b"), *constraints, "-o", tmp_path / "plan.json")
    subprocess.run(
        [sys.executable, SHARED / "tools/check_plan.py", grid_file, instance_file, tmp_path / "plan.json"], check=True
    )


@pytest.mark.parametrize("seed", range(1, 6))
@pytest.mark.parametrize("name", ["ieee118-2", "ieee118-3-b"])
def test_the_best_known_is_reached_within_a_twentieth_of_a_point(name, seed):
    best = json.loads(paper_problem(name)[2].read_text())["best_known"]
    plan = run_json("solve", *paper_problem(name), "--seed", seed)
    assert (plan["imbalance_mw"] - best["imbalance_mw"]) / best["generation_mw"] * 100 <= 0.05
