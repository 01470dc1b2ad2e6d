"""The options of `defend`, and what it says."""

import json
import re

import pytest
from support import CASE39, ROOT, refusal, run, run_json

DEFEND = ("defend", CASE39, "--dynamics", ROOT / "examples/case39-machines.csv", "--fault-bus", 27, "--clear-after")


def summary_and_json(folder, *options, exit_code=0):
    summary = run(*DEFEND, *options, "-o", folder / "defence.json", exit_code=exit_code).stdout
    return summary, json.loads((folder / "defence.json").read_text())


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("--remedies", ",", "name at least one remedy of split, trip, shed, open_lines, give_up, set_points"),
        ("--remedies", "split,pray", "'pray' is not one of the remedies"),
        ("--frame-rate", 0, "the frame rate must be from 10 to 240 a second"),
        ("--frame-rate", 241, "the frame rate must be from 10 to 240 a second"),
        ("--frame-rate", "20ms", "'20ms' is not a number"),
        ("--set-point-delay", "soon", "'soon' is not a duration"),
        ("--time-limit", "1h", "'1h' is not a duration"),
        ("--threads", 0, "the number of threads must be from 1 to 1024"),
    ],
)
def test_a_faulty_option_is_refused(option, value, cause):
    assert cause in refusal(*DEFEND, 0.22, option, value)


@pytest.mark.slow_under_sanitizers
@pytest.mark.parametrize("online", [(), ("--online",)])
def test_the_summary_sets_the_remedy_beside_the_relays_and_keeps_set_points_apart(online, tmp_path):
    summary, defence = summary_and_json(tmp_path, 0.22, *online, "--set-point-delay", "1500ms", "--delay", "80ms")
    assert f"Trouble was foreseen at {defence['detected_s']:.3f} s." in summary
    assert "split" in defence["remedies"] and "The remedy is to split the grid" in summary
    for name, side in (("relays alone", "without"), ("with the remedy", "with")):
        assert re.search(rf"\n  {name} +{defence[side]['lost_mw']:.1f} ", summary)
    assert re.search(r"\n  relays alone +[\d.]+ +830.0 ", summary)  # The unit at bus 38.
    steps = {(0, "Breakers")} | {
        (order.get("after_s", 0), "Set points" if order["kind"].startswith("set_") else "Breakers")
        for order in defence["plan"]["secure"]["actions"]
    }
    expected = [(kind, f"{defence['split_s'] + after_s:.3f}") for after_s, kind in sorted(steps)]
    assert re.findall(r"^(Breakers|Set points) at ([\d.]+) s", summary, re.M) == expected
    assert all(after_s > 1.419 for after_s, kind in steps if kind == "Set points")
    assert ("decision_s" in defence) == ("the slowest decision took" in summary) == bool(online)


@pytest.mark.slow_under_sanitizers
def test_nothing_speaks_of_a_split_that_is_not_ordered(tmp_path):
    options = ("--remedies", "trip,shed,open-lines", "--protection", "none", "--frequency-band", "5,3")
    summary, defence = summary_and_json(tmp_path, 0.22, *options, "--online", "--report", tmp_path / "a.html")
    assert (defence["plan"]["tripped"], len(defence["plan"]["islands"])) == ([], 1)
    assert "The remedy is to trip units" in summary
    assert "trip unit with 830.00 MW at bus 38" in summary
    page = re.sub(r"<(script|style).*?</\1>", "", (tmp_path / "a.html").read_text("utf-8"), flags=re.DOTALL)
    assert "load lost with relays alone" in page and "slowest decision" in page
    words = summary.partition("The report is in")[0] + re.sub(
        "<[^>]*>", " ", page.partition('<section id="provenance"')[0]
    )
    assert re.findall(".{,30}(?:split|islanding).{,30}", words, re.I) == []


def test_online_it_decides_at_a_frame_and_among_the_remedies_named():
    defence = run_json(
        *DEFEND, 0.22, "--online", "--frame-rate", 30, "--step", "20ms", "--remedies", "split,set-points"
    )
    assert defence["decision_s"] > 0
    assert set() < set(defence["remedies"]) <= {"split", "set_points"}
    assert defence["detected_s"] * 30 == pytest.approx(round(defence["detected_s"] * 30), abs=1e-3)
