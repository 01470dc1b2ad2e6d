import json
import subprocess
import sys
from dataclasses import replace

import pytest
from support import CASE39, ROOT, run_json

from bench import cache
from bench.defence_outcomes import Claim, Outcome, Trial
from bench.defence_tables import print_tables
from bench.faults import Fault, Screening
from bench.judging import Judge, Verdict, checker
from bench.studies import Study

MACHINES = ROOT / "examples/case39-machines.csv"
STUDY = Study("case39", CASE39, MACHINES)


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "CACHE", tmp_path / "cache")


def test_fresh_faults_slip_just_beyond_their_critical_step():
    screening = Screening(STUDY)
    faults = screening.fresh_faults(seed=3, count=3)
    assert len({fault.line for fault in faults}) == 3
    assert faults[0] == next(screening.random_faults(3)) != next(screening.random_faults(4))
    for fault in faults:
        run_json("simulate", *STUDY.arguments, *fault.options, "--until", 5, exit_code=1)
        shorter = screening.one_step_short_of_critical(fault)
        assert screening.widest_parting_deg(shorter) < 360
        assert round(fault.clear_after_s - shorter.clear_after_s, 2) in (0.05, 0.07, 0.1, 0.15)


def test_no_fault_is_drawn_on_a_line_that_holds_the_grid_together():
    lines = Screening(STUDY).meshed_lines()
    assert "16-17:1" in lines
    assert "16-19:1" not in lines


def test_the_checker_is_asked_once_for_each_simulator_and_list_of_events(tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(checker, "check", lambda *arguments: (asked.append(arguments), len(asked)))
    (tmp_path / "other").write_text("another program")
    events = [{"time_s": 1, "kind": "trip_unit", "bus": 30}]
    questions = [(Judge(STUDY), []), (Judge(STUDY), events), (Judge(STUDY, tmp_path / "other"), events)]
    assert [judge.verdict(events).lost_percent for judge, events in questions * 2] == [1, 2, 3] * 2


def outcome(fault_set, way, line, lost_percent, why_not_saved=None, **claim):
    trial = Trial(fault_set, way, Fault("grid", line, 0.25, 0.2))
    return Outcome(trial, Claim(**{"succeeds": True} | claim), Verdict(why_not_saved, lost_percent), True, 39, 1)


def test_the_tables_go_by_the_checker(capsys):
    quiet = outcome("shorter", "relays", "1-2", 0, stays_in_step=True)
    outcomes = [
        outcome("fresh", "online", "1-2", 1, seconds=1, decision_s=0.01),
        outcome("fresh", "online", "2-3", 5, seconds=2, decision_s=0.04),
        outcome("fresh", "online", "3-4", 3, "bus 4 sags", seconds=6, decision_s=0.02),
        quiet,
        outcome("shorter", "online", "1-2", 0),
        replace(outcome("shorter", "relays", "2-3", 0), claim=replace(quiet.claim, stays_in_step=False)),
        outcome("shorter", "online", "2-3", 2, gives_orders=True),
    ]
    print_tables([Outcome.from_json(each.to_json()) for each in outcomes])
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "online 3 66.7 3.00 5.0 35.33 1" in lines
    assert "up to 500 buses, online 3 2.00 6.00 40.0 40.0" in lines
    assert "in step throughout and saved, with relays alone 1 0 0.0" in lines
    assert "in step for 5 s without relays 2 1 50.0" in lines
    assert "grid 3-4 at 0.25 for 0.2 s, online: it succeeds, and the checker says: bus 4 sags" in lines


def test_the_benchmark_runs_on_any_grid(tmp_path):
    options = ["--grid", CASE39, "--dynamics", MACHINES, "--faults", "1", "-o", tmp_path / "outcomes.jsonl"]
    command = [sys.executable, "-m", "bench.defence", *options]
    tables = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    trials = [json.loads(line)["trial"] for line in (tmp_path / "outcomes.jsonl").read_text().splitlines()]
    assert [trial["way"] for trial in trials] == ["relays", "splitting", "online", "hindsight", "relays", "online"]
    assert "In 0 of 6 runs the program and the checker disagree, or there is no result." in tables
