"""Results against the independent checkers, published cuts and proved optima."""

import json
import subprocess
import sys

import pytest
from support import CASE39, GROUPS39, PROGRAM, REFERENCE, ROOT, data_file, data_file_names, refusal, run, run_json

from bench.cases import find_case

INSTANCES = sorted(REFERENCE.glob("instances/*/*.json"))
SEARCHES = ["", "--algorithm paper --iterations 1000 --losses ignore"]
CUT_118 = "15-33,34-36,37-34,34-43,30-38,70-24,24-72,110-109,103-105,103-104,103-100"


def problem(instance_file):
    return find_case(json.loads(instance_file.read_text())["case"]), "--groups", instance_file


def paper_problem(name):
    return problem(REFERENCE / f"instances/paper/{name}.json")


def run_checker(script, *arguments, exit_code=0):
    verdict = subprocess.run([sys.executable, REFERENCE / script, *arguments], capture_output=True, text=True)
    assert verdict.returncode == exit_code, verdict.stdout + verdict.stderr
    return verdict.stdout


def assert_valid_and_near_the_best_known(instance_file, options, plan_file):
    grid_file, *groups = problem(instance_file)
    run("solve", grid_file, *groups, *options.split(), "-o", plan_file)
    run_checker("check_plan.py", grid_file, instance_file, plan_file)
    best = json.loads(instance_file.read_text()).get("best_known")
    if best and not options:
        plan = json.loads(plan_file.read_text())
        assert best["lower_bound_mw"] - 0.001 <= plan["lower_bound_mw"] <= best["imbalance_mw"] + 0.001
        # A best known result means nothing if a package changes its case's dispatch.
        assert plan["search"]["tolerance_mw"] == pytest.approx(1e-4 * best["generation_mw"], abs=1e-5)
        gap_points = (plan["imbalance_mw"] - best["imbalance_mw"]) / best["generation_mw"] * 100
        assert gap_points <= 0.2


def test_every_reference_instance_is_there_with_its_best_known_result():
    assert len(INSTANCES) == 42
    assert all(json.loads(file.read_text())["best_known"] for file in INSTANCES)


@pytest.mark.parametrize("options", SEARCHES)
@pytest.mark.parametrize("instance_file", INSTANCES, ids=lambda file: file.stem)
def test_the_independent_checker_accepts_the_plan(instance_file, options, tmp_path):
    assert_valid_and_near_the_best_known(instance_file, options, tmp_path / "plan.json")


@pytest.mark.parametrize("options", SEARCHES)
@pytest.mark.parametrize("name", data_file_names("instances/third-party/*.json", 27))
def test_the_independent_checker_accepts_the_plan_for_other_papers_groups(name, options, tmp_path):
    assert_valid_and_near_the_best_known(data_file(name), options, tmp_path / "plan.json")


def test_the_independent_checker_refuses_an_incomplete_cut(tmp_path):
    plan = run_json("solve", CASE39, "--groups", GROUPS39)
    (tmp_path / "plan.json").write_text(json.dumps({**plan, "tripped": plan["tripped"][1:]}))
    assert "lies inside one island" in run_checker(
        "check_plan.py", CASE39, GROUPS39, tmp_path / "plan.json", exit_code=1
    )


def test_the_independent_checker_finds_the_grid_saved_with_the_defence_and_lost_without(tmp_path):
    study, defence_file = (CASE39, "--dynamics", ROOT / "examples/case39-machines.csv"), tmp_path / "defence.json"
    defence = run_json(
        "defend", *study, "--fault-bus", 27, "--clear-after", 0.22, "--protection", "none", "-o", defence_file
    )
    assert run_checker("check_defence.py", PROGRAM, defence_file, *study).startswith("saved")
    defence_file.write_text(json.dumps({**defence, "with": None}))
    assert "still slip" in run_checker("check_defence.py", PROGRAM, defence_file, *study, exit_code=1)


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
    run_checker("check_plan.py", grid_file, instance_file, tmp_path / "plan.json")


@pytest.mark.parametrize("seed", range(1, 6))
@pytest.mark.parametrize("name", ["ieee118-2", "ieee118-3-b"])
def test_the_best_known_is_reached_within_a_twentieth_of_a_point(name, seed):
    best = json.loads(paper_problem(name)[2].read_text())["best_known"]
    plan = run_json("solve", *paper_problem(name), "--seed", seed)
    assert (plan["imbalance_mw"] - best["imbalance_mw"]) / best["generation_mw"] * 100 <= 0.05


@pytest.mark.parametrize("seed", range(1, 6))
def test_a_lone_load_reaches_the_distant_generator_that_balances_it(seed):
    """On ieee162-3 HiGHS proves 0.307 MW. With group 1 left alone, as every short step suggests, it is 606 MW."""
    assert run_json("solve", *paper_problem("ieee162-3"), "--seed", seed)["imbalance_percent"] <= 0.307 / 55.16 + 0.02
