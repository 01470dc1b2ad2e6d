from support import CASE39, GROUPS39, refusal, run, run_json

SOLVE = ("solve", CASE39, "--groups", GROUPS39)


def ends(branches):
    return {(branch["from"], branch["to"]) for branch in branches}


def test_a_kept_branch_is_not_tripped_and_the_plan_says_so():
    plan = run_json(*SOLVE, "--keep", "27-17", "--keep", "26-27")
    assert ends(plan["problem"]["keep"]) == {(17, 27), (26, 27)}
    assert not ends(plan["tripped"]) & {(17, 27), (26, 27)}
    cut = ("evaluate", CASE39, "--groups", GROUPS39, "--cut", "17-27,25-26")
    assert run_json(*cut, "--keep", "17-27", exit_code=1)["reason"] == "branch 17-27 is to be kept"


def test_transformers_are_kept_on_request():
    groups = ("solve", CASE39, "--group", "38", "--group", "29,30")
    assert [branch["kind"] for branch in run_json(*groups)["tripped"]] == ["transformer"]
    plan = run_json(*groups, "--keep-transformers", exit_code=1)
    assert plan["status"] == "infeasible"
    assert "join bus 38 of group 1 to bus 29 of group 2" in plan["reason"]


def test_an_outage_is_not_tripped_again():
    plan = run_json(*SOLVE, "--outage", "25-26")
    assert ends(plan["problem"]["outages"]) == {(25, 26)}
    assert ends(plan["tripped"]) == {(17, 27)}
    assert plan["problem"]["fingerprint"] == run_json("info", CASE39)["fingerprint"]


def test_outages_may_leave_the_grid_in_pieces():
    plan = run_json(*SOLVE, "--outage", "25-26,17-27", "--losses", "ignore")
    assert (plan["status"], plan["tripped"]) == ("optimal", [])
    assert run_json(*SOLVE, "--outage", "12-11,12-13")["left_out_buses"] == [12]
    assert "group 1 is apart" in run_json(*SOLVE, "--outage", "2-30", exit_code=1)["reason"]


def test_the_branches_can_be_capped():
    plan = run_json(*SOLVE, "--max-tripped", "1")
    assert (plan["status"], len(plan["tripped"]), plan["imbalance_mw"]) == ("optimal", 1, 1660)
    assert "at least 1 " in run_json(*SOLVE, "--max-tripped", "0", exit_code=1)["reason"]


def test_alternatives_are_whole_plans_that_end_in_the_best():
    plan = run_json(*SOLVE, "--alternatives")
    assert [len(other["tripped"]) for other in plan["alternatives"]] == [1, 2]
    assert plan["alternatives"][-1] == {key: plan[key] for key in plan.keys() - {"alternatives", "search"}}
    assert "1660.0   29-38" in run(*SOLVE, "--alternatives").stdout


def test_wrong_constraints_are_refused():
    assert "1-38 does not exist" in refusal(*SOLVE, "--keep", "1-38")
    assert "17-27:2 does not exist" in refusal(*SOLVE, "--outage", "17-27:2")
    assert "--max-tripped" in refusal(*SOLVE, "--max-tripped", "-1")
    assert "threads" in refusal(*SOLVE, "--threads", "0")
