import csv
import json

import pytest
from support import CASE39, GROUPS39, ROOT, refusal, run, run_json

from bench.cases import find_case

SOLVE = ("solve", CASE39, "--groups", GROUPS39)
VALLEY = ("solve", ROOT / "tests/samples/secure/valley.raw", "--group", 1, "--group", "3,5", "--secure")


@pytest.fixture
def plan_file(tmp_path):
    run(*SOLVE, "-o", tmp_path / "plan.json")
    return tmp_path / "plan.json"


def shedding(plan):
    return {action["bus"]: action["mw"] for action in plan["secure"]["actions"] if action["kind"] == "shed_load"}


def test_the_orders_balance_the_islands(plan_file, tmp_path):
    plan = run_json("secure", CASE39, "--plan", plan_file, "--write-case", tmp_path / "after.m")
    assert plan["secure"]["holds"]
    assert sum(shedding(plan).values()) == pytest.approx(plan["secure"]["shed_mw"], abs=1e-5)
    assert all(violation["preexisting"] for violation in plan["secure"]["violations"])
    flow = run_json("flow", tmp_path / "after.m")
    assert [(island["buses"], island["iterations"]) for island in flow["islands"]] == [(34, 0), (5, 0)]
    assert "Every island holds with 55.6 MW" in run("secure", CASE39, "--plan", plan_file).stdout


def sheet_rows(file):
    with open(file, encoding="utf-8-sig", newline="") as lines:
        return list(csv.DictReader(lines))


def test_the_summary_opens_with_the_loss_and_the_largest_orders_and_the_sheet_has_all(tmp_path):
    groups = ("--group", "10,25", "--group", "49,69", "--group", "89,100")
    run("solve", find_case("case118"), *groups, "--iterations", 0, "-o", tmp_path / "cut.json")
    outputs = ("--orders", tmp_path / "orders.csv", "-o", tmp_path / "plan.json")
    lines = run("secure", find_case("case118"), "--plan", tmp_path / "cut.json", *outputs).stdout.splitlines()
    plan, rows = json.loads((tmp_path / "plan.json").read_text()), sheet_rows(tmp_path / "orders.csv")
    orders = plan["secure"]["actions"]
    assert lines[0].startswith(f"Every island holds with {plan['secure']['shed_mw']:.1f} MW of load lost")
    assert lines[2].startswith(f"{len(orders)} orders")
    assert sorted(row["kind"] for row in rows) == sorted(
        ["trip_branch"] * len(plan["tripped"]) + [order["kind"] for order in orders]
    )
    assert all(row["before"] != row["after"] for row in rows)
    moves = [row for row in rows if row["unit"] == "MW"]
    largest = max(moves, key=lambda row: abs(float(row["after"].replace("off", "0")) - float(row["before"])))
    assert f"at {largest['element']} (" in lines[3]
    assert lines[11].startswith(f"  and {len(orders) - 8} more")


def test_a_shunt_is_switched_and_pumping_reduced_before_load_is_shed(tmp_path):
    result = run(*VALLEY, "--keep", "2-4", "--orders", tmp_path / "orders.csv")
    assert result.stdout.startswith("Every island holds with 0.0 MW of load lost.")
    assert "reduce pumping from -60.00 to" in result.stdout
    (shunt,) = (row for row in sheet_rows(tmp_path / "orders.csv") if row["kind"] == "set_shunt")
    assert (shunt["bus_name"], shunt["before"], shunt["unit"]) == ("TOWN", "0.00", "Mvar")
    assert float(shunt["after"]) in (20, 40, 60)


def test_reserve_and_priorities_steer_the_shedding(plan_file):
    secure = ("secure", CASE39, "--plan", plan_file)
    usual = shedding(run_json(*secure))
    assert sum(shedding(run_json(*secure, "--reserve", "0")).values()) == pytest.approx(
        sum(usual.values()) + 35, abs=1.5
    )
    buses = ",".join(map(str, usual))
    assert not shedding(run_json(*secure, "--protect", buses)).keys() & usual.keys()
    assert not shedding(run_json(*secure, "--priority", f"{buses}=3")).keys() & usual.keys()


def test_an_island_that_cannot_be_saved_is_named_and_the_other_gets_its_orders(plan_file):
    plan = run_json("secure", CASE39, "--plan", plan_file, "--protect", "26,27,28,29", exit_code=1)
    assert plan["reason"].startswith("island 2 cannot be saved: ")
    assert [island["holds"] for island in plan["secure"]["islands"]] == [True, False]
    assert {action["bus"] for action in plan["secure"]["actions"]} <= set(plan["islands"][0]["buses"])
    assert plan["secure"]["actions"]


def test_an_island_without_generation_goes_dark_unless_its_load_is_protected():
    solve = ("solve", CASE39, "--group", "30,31,32,33,34,35,36,37,38,39", "--group", "4", "--secure")
    security = run_json(*solve)["secure"]
    assert (security["shed_mw"], security["dark_mw"], security["islands"][1]["dark_buses"]) == (500, 500, [4])
    assert 499 < security["shed_lower_bound_mw"] <= 500
    first, second = run(*solve).stdout.splitlines()[:2]
    assert "500.0 MW of load lost (7.99 %). No split loses less than 499." in first
    assert second == "Of that, 500.0 MW goes dark in island 2, which gives up its only bus (4)."
    reason = run_json(*solve, "--protect", 4, exit_code=1)["reason"]
    assert reason.startswith("island 2 cannot be saved: ")
    assert "bus 4" in reason


def test_a_plan_keeps_its_outages_and_may_meet_another_operating_point(tmp_path):
    run(*SOLVE, "--outage", "25-26", "-o", tmp_path / "plan.json")
    (tmp_path / "heavier.m").write_text(CASE39.read_text().replace("\t283.5\t", "\t303.5\t"))
    usual, heavier = (
        run_json("secure", case, "--plan", tmp_path / "plan.json") for case in (CASE39, tmp_path / "heavier.m")
    )
    assert heavier["secure"]["shed_mw"] == pytest.approx(usual["secure"]["shed_mw"] + 20, abs=1)
    assert (usual["status"], heavier["status"]) == ("optimal", "feasible")


def test_other_objectives_and_losses_are_scored_as_evaluate_scores_them():
    groups = ("--group", "10,25", "--group", "49,69", "--group", "89,100")
    case = find_case("case118")
    plans = [
        run_json("solve", case, *groups, *options.split())
        for options in (
            "--objective disruption",
            "--weights 1,0.01,0",
            "--weights 0,1,1000",
            "--losses flow --objective weighted",
        )
    ]
    assert plans[0]["disruption_mw"] < plans[1]["disruption_mw"]
    assert plans[1]["imbalance_mw"] < plans[0]["imbalance_mw"]
    assert len(plans[2]["tripped"]) == min(len(plan["tripped"]) for plan in plans)
    assert sum(island["losses_mw"] for island in plans[3]["islands"]) == pytest.approx(
        run_json("flow", case)["losses_mw"]
    )
    assert sum(island["surplus_mw"] for island in plans[3]["islands"]) == pytest.approx(0, abs=1e-4)
    for plan in plans:
        cut = ",".join(f"{branch['from']}-{branch['to']}" for branch in plan["tripped"])
        scored = run_json("evaluate", case, *groups, "--cut", cut, "--losses", plan["problem"]["losses"])
        assert (scored["imbalance_mw"], scored["disruption_mw"]) == (plan["imbalance_mw"], plan["disruption_mw"])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda plan: plan.update(version=2), "needs a later gridsplit"),
        (lambda plan: plan.update(format="other"), "not a gridsplit-plan file"),
        (lambda plan: plan["problem"].update(fingerprint="0"), "made for another network"),
        (lambda plan: plan["tripped"][0].update(to=5), "tripped[0] is branch 17-5:1"),
        (lambda plan: plan["tripped"][1].pop("from"), "tripped[1].from is missing"),
        (lambda plan: plan.update(status="infeasible"), "no valid split"),
    ],
)
def test_a_faulty_plan_is_refused(plan_file, change, cause):
    plan = json.loads(plan_file.read_text())
    change(plan)
    plan_file.write_text(json.dumps(plan))
    assert cause in refusal("secure", CASE39, "--plan", plan_file)


def test_wrong_calls_are_refused(plan_file):
    assert "--orders needs --secure" in refusal(*SOLVE, "--orders", plan_file.with_suffix(".csv"))
    assert "--reserve needs --secure" in refusal(*SOLVE, "--reserve", "3")
    assert "--objective weighted" in refusal(*SOLVE, "--objective", "disruption", "--weights", "1,1,1")
    assert "not all 0" in refusal(*SOLVE, "--weights", "0,0,0")
    assert "bus 99 does not exist" in refusal("secure", CASE39, "--plan", plan_file, "--protect", "99")
    assert "is an input" in refusal("secure", CASE39, "--plan", plan_file, "--write-case", plan_file)
    assert "no reactive power" in refusal("flow", CASE39, "--dc", "--q-limits")
