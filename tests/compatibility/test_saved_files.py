"""Files that release 0.1.0 wrote must open, and come back whole. Later releases may add fields, and change none."""

import csv
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from public_interface import SAVED
from support import run_json

import gridsplit
from gridsplit.study import Study, read_scenarios, run_study

pytestmark = pytest.mark.filterwarnings("ignore::gridsplit.GridWarning")

CASE39, MACHINES = SAVED / "inputs/case39.m", SAVED / "inputs/case39-machines.csv"
SCENARIOS = SAVED / "inputs/case39-scenarios.csv"
# Each plan with a valid split, and the exit code of securing it with the default options.
VALID_PLANS = {
    **dict.fromkeys(("plain", "every-option", "alternatives", "paper", "evaluated", "secured", "not-holding"), 0),
    "three-winding": 0,  # Its island without generation is given up.
}
PLANS_WITHOUT_A_SPLIT = ["infeasible", "invalid"]


def saved(name):
    return json.loads((SAVED / name).read_text(encoding="utf-8"))


def grid_file_of(plan):
    return SAVED / "inputs" / plan["problem"]["grid"]


def assert_keeps(today, released, path=""):
    """Every field of the released document is in today's, with the same value and type."""
    if isinstance(released, dict):
        for name, value in released.items():
            assert name in today, f"{path}.{name} is gone"
            assert_keeps(today[name], value, f"{path}.{name}")
    elif isinstance(released, list):
        assert len(today) == len(released), path
        for index, value in enumerate(released):
            assert_keeps(today[index], value, f"{path}[{index}]")
    else:
        assert (today, type(today)) == (released, type(released)), path


@pytest.mark.parametrize("name", [*VALID_PLANS, *PLANS_WITHOUT_A_SPLIT])
def test_a_plan_read_and_written_again_is_the_same(name):
    released = saved(f"plan-{name}.json")
    plan = gridsplit.read_plan(SAVED / f"plan-{name}.json", gridsplit.read_grid(grid_file_of(released)))
    assert plan.valid == (name in VALID_PLANS)
    assert_keeps(json.loads(plan.to_json()), released)


@pytest.mark.parametrize(("name", "exit_code"), VALID_PLANS.items())
def test_secure_takes_a_plan_with_its_problem(name, exit_code):
    released = saved(f"plan-{name}.json")
    plan = run_json("secure", grid_file_of(released), "--plan", SAVED / f"plan-{name}.json", exit_code=exit_code)
    if name == "three-winding":
        # The release left out the 0.01 MW that this grid's multi-terminal DC line loses.
        for today, then in [(plan, released), *zip(plan["islands"], released["islands"], strict=True)]:
            for field in [field for field in then if field.endswith("_mw")]:
                assert today[field] == pytest.approx(then[field], abs=0.025)
                then[field] = today[field]
    assert_keeps(plan, {field: released[field] for field in ("problem", "tripped", "islands", "imbalance_mw")})
    assert plan["secure"]["holds"] == (exit_code == 0)


@pytest.mark.parametrize("name", VALID_PLANS)
def test_simulate_opens_a_plans_branches_and_carries_out_its_orders(name):
    released = saved(f"plan-{name}.json")
    split = ("--plan", SAVED / f"plan-{name}.json", "--split-at", 0.1, "--until", 0.2)
    simulation = run_json("simulate", grid_file_of(released), "--dynamics", "typical", *split)
    assert sorted(island["buses"] for island in simulation["islands"]) == sorted(
        island["buses"] for island in released["islands"]
    )
    orders = [event for event in simulation["events"] if event["kind"] != "trip_branch"]
    assert_keeps(orders, released.get("secure", {}).get("actions", []))


def test_groups_open():
    released = saved("groups.json")["groups"]
    assert gridsplit.read_groups(SAVED / "groups.json", gridsplit.read_grid(CASE39)) == released
    assert run_json("solve", CASE39, "--groups", SAVED / "groups.json")["problem"]["groups"] == released


@pytest.mark.parametrize("source", ["inputs/events.json", "simulation.json"])
def test_events_of_every_kind_replay_as_they_did(source, tmp_path):
    events_file = SAVED / source
    if source == "simulation.json":
        events_file = tmp_path / "events.json"
        events_file.write_text(
            json.dumps({"format": "gridsplit-events", "version": 1, "events": saved(source)["events"]})
        )
    released = saved("simulation.json")["events"]
    assert len({event["kind"] for event in released}) == 7
    replay = run_json("simulate", CASE39, "--dynamics", MACHINES, "--events", events_file, "--until", 0.2)
    assert_keeps(replay["events"], released)
    grid, dynamics = gridsplit.read_grid(CASE39), gridsplit.read_dynamics(MACHINES)
    simulation = gridsplit.simulate(grid, dynamics, gridsplit.read_events(events_file), until_s=0.2)
    assert_keeps(json.loads(simulation.to_json())["events"], released)


@pytest.mark.parametrize("name", ["angles.csv", "frequencies.csv", "voltages.csv"])
def test_curves_open_with_every_value(name):
    headings, *rows = csv.reader((SAVED / name).read_text().splitlines())
    table = np.array([[float(cell or "nan") for cell in row] for row in rows])
    curves = gridsplit.read_curves(SAVED / name)
    assert curves.names == headings[1:]
    np.testing.assert_array_equal(curves.time_s, table[:, 0])
    np.testing.assert_array_equal(curves.values, table[:, 1:])


def test_curves_give_the_groups_that_they_gave():
    assert_keeps(run_json("groups", "--curves", SAVED / "angles.csv"), saved("groups.json"))


@pytest.mark.parametrize(("journal", "finished_count"), [("study/journal.jsonl", 6), ("journal-cut-off.jsonl", 3)])
def test_a_study_keeps_its_journals_rows_and_runs_only_the_rest(journal, finished_count, tmp_path, monkeypatch):
    run_scenario, scenarios_run = Study.run, []

    def run_and_record(study, scenario):
        scenarios_run.append(scenario)
        return run_scenario(study, scenario)

    monkeypatch.setattr(Study, "run", run_and_record)
    shutil.copy(SAVED / journal, tmp_path / "journal.jsonl")
    # The journal's hash of the inputs tells 20.0, which the command passes, from 20.
    study = Study(gridsplit.read_grid(CASE39), gridsplit.read_dynamics(MACHINES), until_s=20.0)
    scenarios = read_scenarios(SCENARIOS)
    rows = run_study(study, scenarios, tmp_path / "journal.jsonl", workers=1)

    assert scenarios_run == scenarios[finished_count:]
    kept_lines = (SAVED / journal).read_bytes().splitlines()[: 1 + finished_count]
    assert_keeps(rows[:finished_count], list(map(json.loads, kept_lines[1:])))
    lines = (tmp_path / "journal.jsonl").read_bytes().splitlines()
    assert lines[: len(kept_lines)] == kept_lines
    assert [json.loads(line)["scenario"] for line in lines[1:]] == [1, 2, 3, 4, 5, 6]


def test_the_study_command_makes_the_same_tables_from_a_finished_journal(tmp_path):
    shutil.copy(SAVED / "study/journal.jsonl", tmp_path)
    command = [sys.executable, "-m", "gridsplit.study", CASE39, SCENARIOS, "--dynamics", MACHINES, "-o", tmp_path]
    subprocess.run(command, check=True, timeout=300)
    assert (tmp_path / "journal.jsonl").read_bytes() == (SAVED / "study/journal.jsonl").read_bytes()
    for name in ("rows.csv", "branches.csv"):
        tables = [(folder / name).read_text().splitlines() for folder in (tmp_path, SAVED / "study")]
        assert_keeps(*(list(csv.DictReader(lines)) for lines in tables))
