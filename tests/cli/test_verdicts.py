"""stable, survives, saved and lost_mw, and what qualifies them."""

import json

import pytest
from support import CASE39, ROOT, refusal, run, run_json

from bench.cases import package_files

SAMPLES = ROOT / "tests/samples/pitfalls/dynamics"
SIX = (SAMPLES / "six.raw", "--dynamics", SAMPLES / "six.dyr")
SHIFTED = (SAMPLES / "vector-groups.raw", *SIX[1:])
MACHINES = ROOT / "examples/case39-machines.csv"
IEEE39 = (CASE39, "--dynamics", MACHINES)
SLIPPING = (*IEEE39, "--fault-bus", 27, "--clear-after", 0.22)


def andes_study(name):
    (grid,), (dynamics,) = (package_files("andes", f"cases/{name}/{name}{end}") for end in (".raw", "_full.dyr"))
    return grid, "--dynamics", dynamics


@pytest.fixture
def events(tmp_path):
    def save(*events):
        (tmp_path / "events.json").write_text(
            json.dumps({"format": "gridsplit-events", "version": 1, "events": events})
        )
        return "--events", tmp_path / "events.json"

    return save


def opening(first, second, time_s=1):
    return {"time_s": time_s, "kind": "trip_branch", "from": first, "to": second}


def first_lines(*arguments, exit_code=0):
    return run(*arguments, exit_code=exit_code).stdout.partition("\n\n")[0]


def report_heading(file):
    return file.read_text().partition('<section class="verdict')[2].partition("</section>")[0]


def test_vector_groups_change_no_verdict():
    defence = run_json("defend", *SHIFTED, "--fault-bus", 4, "--clear-after", 0.05)
    assert (defence["detected_s"], defence["plan"], defence["without"]["stable"]) == (None, None, True)
    fault = ("--fault-bus", 5, "--clear-after", 0.6, "--until", 3)
    plain, shifted = (run_json("simulate", *study, *fault, exit_code=1) for study in (SIX, SHIFTED))
    assert plain["lost_synchronism_s"] == pytest.approx(1.631, abs=0.02)
    assert shifted["lost_synchronism_s"] == pytest.approx(plain["lost_synchronism_s"], abs=1e-5)


def test_a_wide_swing_that_comes_back_is_in_step():
    fault = ("--fault-line", "141-146:1", "--fault-location", 0.02, "--open", "141-146:1", "--clear-after", 0.32)
    assert run_json("simulate", *andes_study("wecc"), *fault, "--until", 6)["lost_synchronism_s"] is None


def test_a_slip_has_one_date_however_long_the_run():
    # Machine 38 stood ahead already. It has gained 180 degrees just after 2 s, and a whole turn before 2.3 s.
    undecided = run_json("simulate", *SLIPPING, "--until", 1.9)
    assert undecided["stable"] and "simulate for longer" in undecided["warnings"][0]
    short, long = (run_json("simulate", *SLIPPING, "--until", until_s, exit_code=1) for until_s in (2.1, 5))
    assert 1.22 < short["lost_synchronism_s"] == long["lost_synchronism_s"] < 1.8


@pytest.mark.slow_under_sanitizers
def test_an_island_that_runs_away_in_step_is_not_saved():
    fault = ("--fault-line", "78-79", "--open", "78-79", "--clear-after", 0.1)
    defence = run_json("defend", *andes_study("npcc"), *fault, "--until", 6, "--protection", "none", exit_code=1)
    assert defence["without"]["stable"] and not defence["without"]["saved"]
    assert "machine 79 runs for" in defence["reason"]


def test_the_frequency_band_holds_before_the_last_event_too(events):
    trip = {"time_s": 1, "kind": "trip_unit", "bus": 30}
    alone = run_json("simulate", *IEEE39, *events(trip), "--until", 30)["islands"][0]
    dip_percent, final_percent = (
        100 * (1 - alone[name] / 60) for name in ("lowest_frequency_hz", "final_frequency_hz")
    )
    assert dip_percent > 1.1 * final_percent > 0
    band = ("--frequency-band", f"{0.95 * dip_percent},1")
    late = run_json("simulate", *IEEE39, *events(trip, {"time_s": 29, "kind": "clear"}), "--until", 30, *band)
    assert "its frequency reaches" in late["reason"]
    assert late["saved"] and not late["survives"]


def test_load_is_lost_once_whether_shed_or_dark(events):
    shed = [{"time_s": 0.5, "kind": "shed_load", "bus": bus, "mw": 5} for bus in (3, 12)]
    result = run_json("simulate", *IEEE39, *events(*shed, opening(11, 12), opening(12, 13)))
    assert result["shed_mw"] == 10
    assert result["lost_mw"] == pytest.approx(5 + 8.53)  # The whole load of bus 12.
    assert result["saved"] and not result["survives"]


@pytest.mark.parametrize(("shed_mw", "is_saved"), [(1240, True), (1260, False)])
def test_a_fifth_of_the_load_is_too_much_to_lose(shed_mw, is_saved, events):
    orders = [
        {"time_s": 1, "kind": "shed_load", "bus": 39, "mw": 1000},
        {"time_s": 1, "kind": "set_generation", "bus": 39, "mw": 0},
        {"time_s": 1, "kind": "shed_load", "bus": 20, "mw": shed_mw - 1000},
    ]
    result = run_json("simulate", *IEEE39, *events(*orders), "--until", 20)
    assert (result["survives"], result["saved"]) == (True, is_saved)  # Of 6,254 MW.


def test_a_part_that_the_plan_leaves_out_is_still_judged(events, tmp_path):
    cut = ("--group", 38, "--group", 39, "--cut", "17-27,25-26", "--outage", "11-12,12-13")
    run("evaluate", CASE39, *cut, "-o", tmp_path / "plan.json")
    result = run_json("simulate", *IEEE39, "--plan", tmp_path / "plan.json", "--split-at", 1, "--until", 2)
    assert (result["islands"][2]["buses"], result["islands"][2]["reason"]) == ([12], "it is dark")
    assert result["lost_mw"] == pytest.approx(8.53)


def test_a_line_that_stays_in_is_an_assumption():
    fault = ("simulate", *IEEE39, "--fault-line", "26-27", "--clear-after", 0.05, "--until", 2)
    for opened, is_named in (((), True), (("--open", "17-18"), True), (("--open", "27-26"), False)):
        assumptions = run_json(*fault, *opened)["assumptions"]
        assert any("26-27 vanishes without opening the line" in text for text in assumptions) == is_named


def test_a_fault_that_makes_a_series_capacitor_resonate_draws_a_warning():
    def warnings(bus):
        fault = ("--fault-bus", bus, "--fault-at", 0, "--clear-after", 0.01, "--until", 0.01)
        return " ".join(run_json("simulate", *andes_study("wecc"), *fault)["warnings"])

    assert "resonance with a series capacitor" in warnings(130)
    assert "resonance" not in warnings(1)


def test_a_readers_warning_is_an_assumption(tmp_path):
    (tmp_path / "case.m").write_text(CASE39.read_text() + "\nmpc.storage = [1 2 3];\n")
    result = run("simulate", tmp_path / "case.m", "--dynamics", MACHINES, "--until", 0.1, "--json")
    assert "storage" in result.stderr
    assert any("storage" in text for text in json.loads(result.stdout)["assumptions"])


def assert_said_everywhere(words, arguments, report, exit_code=0):
    assert words in first_lines(*arguments, "--report", report, exit_code=exit_code)
    result = run_json(*arguments, exit_code=exit_code)
    assert words in " ".join([*result["warnings"], result.get("reason", "")])
    assert words in report_heading(report)
    assert not report_heading(report).startswith(" good")


def test_orders_that_break_a_limit_are_said_first(events, tmp_path):
    order = events({"time_s": 0.1, "kind": "set_generation", "bus": 30, "mw": 1100})
    words = "is ordered to 1100.0 MW, and its limit is"
    assert_said_everywhere(words, ("simulate", *IEEE39, *order, "--until", 0.2), tmp_path / "order.html")
    groups = ("--group", 38, "--group", 39, "--cut", "17-27,25-26")
    run("evaluate", CASE39, *groups, "-o", tmp_path / "cut.json")
    protected = ("--protect", "26,27,28,29", "--reserve", 0)
    run("secure", CASE39, "--plan", tmp_path / "cut.json", *protected, "-o", tmp_path / "plan.json", exit_code=1)
    split = ("simulate", *IEEE39, "--plan", tmp_path / "plan.json", "--split-at", 0.1, "--until", 0.2)
    assert_said_everywhere("do not keep every limit", split, tmp_path / "plan.html")


@pytest.mark.slow_under_sanitizers
def test_a_stand_in_is_said_first(tmp_path):
    rows = [line for line in MACHINES.read_text().splitlines() if not line.startswith("38,")]
    (tmp_path / "nine.csv").write_text("\n".join(rows))
    study = (CASE39, "--dynamics", tmp_path / "nine.csv", "--stand-ins", "--fault-bus", 3, "--clear-after", 0.05)
    words = "could turn the verdict: for 1 unit with 13.2 % of the generation"  # 830 of 6,298 MW.
    assert_said_everywhere(words, ("defend", *study, "--until", 4), tmp_path / "report.html")
    assert run_json("simulate", *IEEE39, "--until", 0.1)["warnings"] == []


def test_a_diverged_run_is_said_first(events, tmp_path):
    # Left alone with the capacitor, the small machine excites itself without bound.
    (tmp_path / "capacitor.m").write_text(
        "function mpc = capacitor\nmpc.version = '2';\nmpc.baseMVA = 100;\n"
        "mpc.bus = [1 2 0 0 0 200 1 1 0 0 1 1.1 0.9; 2 3 50 200 0 0 1 1 0 0 1 1.1 0.9];\n"
        "mpc.gen = [1 10 0 99 -99 1.02 100 1 50 0; 2 40 0 999 -999 1 100 1 900 0];\n"
        "mpc.branch = [1 2 0 0.01 0 0 0 0 0 0 1 -360 360];\n"
    )
    study = (tmp_path / "capacitor.m", "--dynamics", "typical", *events(opening(1, 2)))
    assert_said_everywhere("run diverges at", ("defend", *study), tmp_path / "report.html", exit_code=1)
    result = run_json("simulate", *study, exit_code=1)
    assert (result["diverged"], result["saved"], result["survives"]) == (True, False, False)


def test_a_very_light_rotor_does_not_slip_for_the_time_step(tmp_path):
    (tmp_path / "light.dyr").write_text("1 'GENCLS' 1 5 1 /\n2 'GENCLS' 1 0.0005 0.01 /\n6 'GENCLS' 1 5 1 /\n")
    fault = ("--fault-bus", 4, "--fault-impedance", "0,5", "--fault-at", 0.1, "--clear-after", 0.05, "--until", 1)
    assert run_json("simulate", SIX[0], "--dynamics", tmp_path / "light.dyr", *fault)["stable"]
    (tmp_path / "light.dyr").write_text("1 'GENCLS' 1 5 1 /\n2 'GENCLS' 1 1e-9 1 /\n6 'GENCLS' 1 5 1 /\n")
    assert "machine 2 would need steps of" in refusal("simulate", SIX[0], "--dynamics", tmp_path / "light.dyr")


def test_a_grid_that_moves_by_itself_is_said_and_not_dated_before_its_first_event(events, tmp_path):
    (tmp_path / "undamped.dyr").write_text("1 'GENCLS' 1 5 -200 /\n2 'GENCLS' 1 5 0 /\n6 'GENCLS' 1 5 0 /\n")
    study = (SIX[0], "--dynamics", tmp_path / "undamped.dyr", *events({"time_s": 4, "kind": "clear"}), "--until", 4.1)
    result = run_json("simulate", *study, exit_code=1)
    assert result["lost_synchronism_s"] == 4
    assert "does not stay at rest" in result["warnings"][0]


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("--ufls", "49,10,0.1", "% of the nominal frequency, not in Hz"),
        ("--ufls", "59.3,10,0.1", "not in Hz"),
        ("--ufls", "0.98,10,0.1", "or pu"),
        ("--frequency-band", "47.5,52.5", "not limits in Hz"),
        ("--voltage-band", "85,115", "in pu"),
    ],
)
def test_a_setting_in_the_wrong_unit_is_refused(option, value, words):
    assert words in refusal("simulate", *IEEE39, option, value)
