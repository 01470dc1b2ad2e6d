"""A defence's plan, with one group or two and with orders at several times, in the commands that read plans."""

import json

import pytest
from support import CASE39, GROUPS39, ROOT, refusal, run, run_json

MACHINES = ROOT / "examples/case39-machines.csv"
ORDERS = [
    {"kind": "trip_unit", "bus": 30, "unit": "1"},
    {"kind": "shed_load", "bus": 4, "mw": 200.0, "after_s": 0.05},
    {"kind": "trip_branch", "from": 3, "to": 18, "circuit": "1", "after_s": 0.1},
    {"kind": "set_generation", "bus": 32, "unit": "1", "mw": 700.0, "after_s": 0.25},
]


@pytest.fixture(scope="module")
def split():
    return run_json("evaluate", CASE39, "--groups", GROUPS39, "--cut", "17-27,25-26")


@pytest.fixture
def saved(split, tmp_path):
    def save(orders, splits=False):
        whole = {"problem": split["problem"] | {"groups": [list(range(30, 40))]}, "tripped": [], "islands": []}
        plan = split | ({} if splits else whole) | {"secure": {"holds": True, "actions": orders}}
        (tmp_path / "plan.json").write_text(json.dumps(plan))
        return ("--plan", tmp_path / "plan.json")

    return save


def simulation(plan):
    return ("simulate", CASE39, "--dynamics", MACHINES, *plan, "--split-at", 0.1, "--until", 0.4)


@pytest.mark.parametrize("splits", [False, True])
def test_each_order_takes_effect_at_its_own_time(saved, splits):
    result = run_json(*simulation(saved(ORDERS, splits)))
    cut = [("trip_branch", 0.1)] * 2 if splits else []
    orders = [("trip_unit", 0.1), ("shed_load", 0.15), ("trip_branch", 0.2), ("set_generation", 0.35)]
    assert [(event["kind"], event["time_s"]) for event in result["events"]] == cut + orders
    assert not any("after_s" in event for event in result["events"])
    assert len(result["islands"]) == (2 if splits else 1)


@pytest.mark.parametrize(("after_s", "cause"), [(-1, "must not be negative"), ("2s", "must be a number")])
def test_a_faulty_time_is_refused(saved, after_s, cause):
    plan = saved([ORDERS[0], ORDERS[1] | {"after_s": after_s}])
    assert f"plan.json: secure.actions[1].after_s {cause}" in refusal(*simulation(plan))


@pytest.mark.parametrize("splits", [False, True])
def test_secure_says_which_orders_it_drops(saved, splits, tmp_path):
    outputs = ("--write-case", tmp_path / "after.m", "--report", tmp_path / "a.html", "-o", tmp_path / "new.json")
    result = run("secure", CASE39, *saved(ORDERS, splits), *outputs)
    dropped = "not its orders to trip 1 branch, trip 1 unit with 250.0 MW, shed 200.0 MW of load and change 1 set point"
    plan = json.loads((tmp_path / "new.json").read_text())
    for said in (result.stderr, " ".join(plan["warnings"]), (tmp_path / "a.html").read_text("utf-8")):
        assert dropped in said
    assert not any("after_s" in order or order["kind"] == "trip_branch" for order in plan["secure"]["actions"])
    assert len(run_json("flow", tmp_path / "after.m")["islands"]) == len(plan["islands"]) == (2 if splits else 1)
    assert "1 islands" not in result.stdout + (tmp_path / "a.html").read_text("utf-8")
    assert run("secure", CASE39, "--plan", tmp_path / "new.json").stderr == ""


def test_one_group_is_still_no_problem_to_solve():
    for command in (("solve",), ("evaluate", "--cut", "17-27")):
        assert "at least two groups" in refusal(*command, CASE39, "--group", "30,38")
