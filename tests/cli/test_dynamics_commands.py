import csv
import json
import math
import random

import pytest
from support import CASE39, GROUPS39, ROOT, refusal, run, run_json

from bench.cases import find_case

MACHINES = ROOT / "examples/case39-machines.csv"
FAULT = ("--fault-bus", 27, "--fault-at", 1, "--clear-after")
EXAMPLE = (CASE39, "--dynamics", MACHINES, *FAULT)
GROUPS = json.loads(GROUPS39.read_text())["groups"]


@pytest.fixture
def classical(tmp_path):
    rows = [",".join(line.split(",")[:5]) for line in MACHINES.read_text().splitlines() if line[0] != "#"]
    (tmp_path / "classical.csv").write_text("\n".join(rows))
    return (CASE39, "--dynamics", tmp_path / "classical.csv", "--until", 5, *FAULT)


def test_the_classical_39_bus_run_is_matched(classical, tmp_path):
    assert run_json("simulate", *classical, 0.19)["lost_synchronism_s"] is None
    lost = run_json("simulate", *classical, 0.22, "--curves", tmp_path / "angles.csv", exit_code=1)
    assert lost["lost_synchronism_s"] == pytest.approx(1.614, abs=0.01)
    assert run_json("groups", "--curves", tmp_path / "angles.csv", "-k", 2)["groups"] == GROUPS
    # Left alone for seconds, the heavy machine 39 loses the others too.
    assert run_json("groups", "--curves", tmp_path / "angles.csv")["groups"][1:] == [[38], [39]]


@pytest.mark.slow_under_sanitizers
def test_without_governors_the_islands_stay_in_step(classical):
    defence = run_json(
        "defend", *classical, 0.22, "--protection", "none", "--remedies", "split,set_points", exit_code=1
    )
    assert defence["groups"] == GROUPS
    assert [island["stable"] for island in defence["with"]["islands"]] == [True, True]


@pytest.mark.slow_under_sanitizers
def test_the_example_survives_and_its_plan_can_be_simulated_again(tmp_path):
    defence = run_json("defend", *EXAMPLE, 0.22, "--write-plan", tmp_path / "plan.json")
    assert defence["groups"] == defence["plan"]["problem"]["groups"] == GROUPS
    assert defence["split_s"] == pytest.approx(defence["detected_s"] + 0.1)
    assert 1 < defence["detected_s"] <= defence["without"]["lost_synchronism_s"]
    assert defence["with"]["survives"]
    assert defence["with"]["lost_mw"] < 0.03 * run_json("info", CASE39)["load_mw"]
    split = (
        "--plan",
        tmp_path / "plan.json",
        "--split-at",
        defence["split_s"],
        "--until",
        20,
        "--protection",
        "typical",
    )
    again = run_json("simulate", *EXAMPLE, 0.22, *split, "--frequencies", tmp_path / "hz.csv")
    lowest_hz = min(float(row["38"]) for row in csv.DictReader((tmp_path / "hz.csv").read_text().splitlines()))
    assert again["islands"][1]["lowest_frequency_hz"] == pytest.approx(lowest_hz)
    assert lowest_hz == pytest.approx(defence["with"]["islands"][1]["lowest_frequency_hz"], abs=1e-3)


def test_whole_turns_slipped_before_the_split_are_forgiven(tmp_path):
    # The cut is elsewhere, and unit 38 has pulled back into step with its island by then.
    run("evaluate", CASE39, "--group", 38, "--group", 31, "--cut", "6-31", "-o", tmp_path / "plan.json")
    rows = [line.replace(",0,0.05", ",30,0.05") for line in MACHINES.read_text().splitlines()]
    (tmp_path / "damped.csv").write_text("\n".join(rows))
    damped = ("simulate", CASE39, "--dynamics", tmp_path / "damped.csv", *FAULT, 0.6)
    assert not run_json(*damped, exit_code=1)["stable"]
    assert run_json(*damped, "--plan", tmp_path / "plan.json", "--split-at", 8)["stable"]


@pytest.mark.slow_under_sanitizers
def test_defend_trips_nothing_in_step_and_says_when_no_plan_serves():
    calm = run_json("defend", *EXAMPLE, 0.1)
    assert (calm["detected_s"], calm["plan"], calm["with"]) == (None, None, None)
    lost = run_json("defend", *EXAMPLE, 0.22, "--until", 2.5, "--frequency-band", "0.1,0.1", exit_code=1)
    assert lost["plans_tried"] > 1
    assert "none of the plans tried" in lost["reason"]


@pytest.mark.slow_under_sanitizers
def test_defend_plans_around_what_the_events_have_opened():
    options = ("--open", "26-27", "--voltage-band", "0.8,1.2", "--protection", "none")
    plan = run_json("defend", *EXAMPLE, 0.22, *options)["plan"]
    assert [(branch["from"], branch["to"]) for branch in plan["problem"]["outages"]] == [(26, 27)]


@pytest.mark.parametrize("seed", range(5))
def test_measured_curves_are_grouped_by_how_they_move(seed, tmp_path):
    rng = random.Random(seed)
    groups = [[1, 4, 5, 8], [2, 6, 9], [3, 7]]
    acceleration = {
        bus: rate + rng.uniform(-2, 2) for rate, group in zip((0, 110, -70), groups, strict=True) for bus in group
    }
    standing = {bus: rng.uniform(-180, 180) for bus in acceleration}
    lines, time_s = ["Time;" + ";".join(map(str, standing))], 0
    while time_s < 3:
        angles = [
            standing[bus] + 90 * time_s + acceleration[bus] * max(time_s - 0.5, 0) ** 2 + rng.gauss(0, 1)
            for bus in standing
        ]
        cells = ["" if rng.random() < 0.1 else f"{math.remainder(deg, 360):.2f}".replace(".", ",") for deg in angles]
        lines.append(";".join([f"2024-03-01T10:00:{time_s:06.3f}Z", *cells]))
        time_s += rng.choice([0.02] * 30 + [0.04, 0.3])
    (tmp_path / "pmu.csv").write_text("\n".join(lines))
    assert run_json("groups", "--curves", tmp_path / "pmu.csv")["groups"] == groups
    assert run_json("groups", "--curves", tmp_path / "pmu.csv", "-k", 2)["groups"] == [[1, 3, 4, 5, 7, 8], [2, 6, 9]]


def test_curves_that_move_together_give_no_groups(tmp_path):
    (tmp_path / "calm.csv").write_text("t,1,2\n0,10,50\n1,20,60\n2,30,70\n")
    assert "move together" in run_json("groups", "--curves", tmp_path / "calm.csv", exit_code=1)["reason"]


@pytest.mark.parametrize(
    ("case", "method", "count"),
    [("case118", "--slow-coherency", 3), ("case300", "--slow-coherency", 6), ("case3120sp", "--by=zone", 4)],
)
def test_planning_groups_admit_a_split(case, method, count, tmp_path):
    assert (
        len(run_json("groups", find_case(case), method, "-k", count, "-o", tmp_path / "groups.json")["groups"]) == count
    )
    run("solve", find_case(case), "--groups", tmp_path / "groups.json", "--iterations", 0)


def test_slow_coherency_parts_the_heavy_machine_from_the_rest():
    assert run_json("groups", CASE39, "--slow-coherency", "--dynamics", MACHINES, "-k", 2)["groups"][1] == [39]


def test_wrong_calls_are_refused(tmp_path):
    assert "--dynamics is required" in refusal("simulate", CASE39)
    assert "--fault-bus needs --clear-after" in refusal("simulate", *EXAMPLE[:5])
    assert "bus 99 does not exist" in refusal("simulate", *EXAMPLE[:3], "--fault-bus", 99, "--clear-after", 0.1)
    assert "outside the run" in refusal("simulate", *EXAMPLE, 0.1, "--until", 0.5)
    assert "--plan needs --split-at" in refusal("simulate", *EXAMPLE, 0.1, "--plan", GROUPS39)
    assert "add up to 1" in refusal("simulate", *EXAMPLE, 0.1, "--loads", "1,1,1")
    assert "11 groups cannot be made of 10" in refusal("groups", CASE39, "--slow-coherency", "-k", 11)
    events = {"format": "gridsplit-events", "version": 1, "events": [{"time_s": 1, "kind": "shed_load", "bus": 3}]}
    (tmp_path / "events.json").write_text(json.dumps(events))
    assert "events[0].mw is missing" in refusal("defend", *EXAMPLE[:3], "--events", tmp_path / "events.json")
