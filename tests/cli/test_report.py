import csv
import html
import json
import math
import os
import re
import shlex
from xml.etree import ElementTree

import pytest
from support import CASE39, GROUPS39, ROOT, refusal, run, run_json
from support.systems import posix_only

SOLVE = ("solve", CASE39, "--groups", GROUPS39, "--iterations", 200)
FAULT = (CASE39, "--dynamics", ROOT / "examples/case39-machines.csv", "--fault-bus", 27)
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture
def report(tmp_path):
    return tmp_path / "report.html"


def words_of(report):
    shown = re.sub(r"<(script|style).*?</\1>", "", report.read_text(), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", shown)).split())


def data_of(report):
    return json.loads(re.search('<script id="data"[^>]*>(.*?)</script>', report.read_text())[1])


def places_of(report):
    return {bus[2]: complex(bus[0], bus[1]) for bus in data_of(report)["buses"]}


def pictures_in(folder):
    return {file.stem: ElementTree.parse(file).getroot() for file in folder.iterdir()}


def test_a_secured_plan_lists_every_order_and_can_be_repeated(report, tmp_path):
    plan = run_json(
        *SOLVE, "--secure", "--keep", "26-27", "--report", report, "--figures", tmp_path / "it's new/figures"
    )
    words = words_of(report)
    assert f"Trip 2 branches and shed {plan['secure']['shed_mw']:.1f} MW of load" in words
    assert "17-27 345 kV line 1 2 25-26 345 kV line 1 2" in words
    assert len(plan["secure"]["actions"]) > 1
    for order in plan["secure"]["actions"]:
        figure = f"{order['mw']:,.2f}" if "mw" in order else f"{order['vm_pu']:.4f}"
        assert re.search(rf"bus {order['bus']}(, unit 1)? \S+ {figure}", words)
    assert run("--version").stdout.strip() in words
    pictures = pictures_in(tmp_path / "it's new/figures")
    assert set(pictures) == {"grid", "balance", "loading", "worst-voltages", "convergence"}

    first = report.read_text()
    report.unlink()
    run(*shlex.split(re.search("Command gridsplit (.*) Version", words)[1]))
    assert report.read_text() == first


def test_the_loadings_are_those_of_the_saved_case(tmp_path):
    run(*SOLVE, "--secure", "--write-case", tmp_path / "after.m", "--figures", tmp_path / "figures")
    flow = run_json("flow", tmp_path / "after.m")
    pictures = pictures_in(tmp_path / "figures")
    branch = next(branch for branch in flow["branches"] if (branch["from"], branch["to"]) == (16, 19))
    mva = max(math.hypot(branch[f"{end}_mw"], branch[f"{end}_mvar"]) for end in ("from", "to"))
    assert {"16-19", f"{100 * mva / 600:.1f} %"} <= set(pictures["loading"].itertext())
    assert f"{max(bus['vm_pu'] for bus in flow['buses']):.3f}" in pictures["worst-voltages"].itertext()


def test_it_says_where_the_report_is(report):
    assert run(*SOLVE, "--report", report).stdout.endswith(f"The report is in {report}\n")
    assert run(*SOLVE, "--report", report, "--json").stderr == f"The report is in {report}\n"


@pytest.mark.parametrize(
    ("call", "verdict"),
    [
        (("solve", CASE39, "--group", "30,31", "--group", 2), "No split exists"),
        (("evaluate", CASE39, "--groups", GROUPS39, "--cut", "17-27"), "This cut does not split the grid"),
        (("simulate", *FAULT, "--clear-after", 0.3, "--until", 2), "Machines fall out of step"),
        pytest.param(
            ("defend", *FAULT, "--clear-after", 0.3, "--until", 2, "--delay", 5),
            "The grid is not saved",
            marks=pytest.mark.slow_under_sanitizers,
        ),
    ],
)
def test_a_failure_is_reported_as_one(report, call, verdict):
    reason = run_json(*call, "--report", report, exit_code=1)["reason"]
    assert '<section class="verdict bad"' in report.read_text()
    assert verdict in words_of(report)
    assert reason[1:] in words_of(report)
    assert "Branches to trip" not in words_of(report)


def test_a_saved_plan_is_secured_and_simulated(report, tmp_path):
    plan = tmp_path / "plan.json"
    run(*SOLVE, "-o", plan)
    run("secure", CASE39, "--plan", plan, "--report", report)
    assert "each of the 2 islands holds" in words_of(report)
    run("simulate", *FAULT, "--clear-after", 0.05, "--plan", plan, "--split-at", 1.2, "--until", 2, "--report", report)
    assert "1.200 trip branch 17-27" in words_of(report)
    assert sorted(bus[2] for bus in data_of(report)["buses"] if bus[4] == 1) == [26, 27, 28, 29, 38]


def test_thinned_curves_keep_their_peaks(tmp_path):
    table = tmp_path / "frequencies.csv"
    run("simulate", *FAULT, "--clear-after", 0.1, "--frequencies", table, "--figures", tmp_path / "figures")
    picture = pictures_in(tmp_path / "figures")["frequencies"]
    ticks = [(float(text.get("y")), float(text.text)) for text in picture if text.get("text-anchor") == "end"]
    (bottom, lowest_hz), (top, highest_hz) = ticks[0], ticks[-1]
    hz_per_px = (highest_hz - lowest_hz) / (bottom - top)
    _, *columns = zip(*csv.reader(table.read_text().splitlines()[1:]), strict=True)
    for path, column in zip(picture.find(f"{SVG}svg"), columns, strict=True):
        drawn_hz = [lowest_hz + (bottom - float(y)) * hz_per_px for y in path.get("d").split()[1::2]]
        assert len(drawn_hz) < len(column) / 4
        for extreme in (min, max):
            assert extreme(drawn_hz) == pytest.approx(extreme(map(float, column)), abs=hz_per_px / 2)


def test_islands_are_drawn_apart(report):
    plan = run_json("solve", CASE39, "--group", "30,37,38", "--group", "31,32", "--group", "33,35", "--report", report)
    places = places_of(report)
    island_of = {bus: island["group"] for island in plan["islands"] for bus in island["buses"]}
    for bus, place in places.items():
        nearest = min(places.keys() - {bus}, key=lambda other, place=place: abs(places[other] - place))
        assert island_of[nearest] == island_of[bus]


def test_coordinates_are_kept_and_the_rest_filled_in(report, tmp_path):
    table = tmp_path / "places.csv"
    for text in ("bus,x,y\n1,0,0\n2,10,0\n3,0,5\n4,,\n", "Bus;Lat;Lon\n1;59,5;179\n2;59,5;-173\n3;61,5;179\n"):
        table.write_text(text)
        run(*SOLVE, "--coordinates", table, "--report", report)
        places = places_of(report)
        assert (places[3] - places[1]) / (places[2] - places[1]) == pytest.approx(-0.5j, abs=0.01)
        assert len(set(places.values())) == 39
        assert "36 buses without coordinates" in words_of(report)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("bus,x,y\n1,0,0\n99,1,1\n", ":3: bus 99 is not in case39.m"),
        ("bus,x,y\n1,0,0\n1,1,1\n", ":3: bus 1 is listed twice"),
        ("bus,lon,lat\n1,40,-97\n", ":2: latitude -97 is beyond ±90"),
        ("bus,x,y\n1,0,east\n", ":2: "),
        ("bus,x,y\n", ": has no coordinates"),
    ],
)
def test_bad_coordinates_are_refused(report, tmp_path, text, message):
    (tmp_path / "places.csv").write_text(text)
    assert "places.csv" + message in refusal(*SOLVE, "--coordinates", tmp_path / "places.csv", "--report", report)
    assert not report.exists()


def test_no_input_is_overwritten(tmp_path):
    groups = tmp_path / "balance.svg"
    groups.write_text(GROUPS39.read_text())
    solve = ("solve", CASE39, "--groups", groups)
    assert "is an input" in refusal(*solve, "--report", groups)
    assert "not a folder" in refusal(*solve, "--figures", groups)
    assert "--coordinates needs --report or --figures" in refusal(*solve, "--coordinates", groups)
    assert "choose another folder" in run(*solve, "--figures", tmp_path, exit_code=2).stderr
    assert list(tmp_path.iterdir()) == [groups]
    assert groups.read_text() == GROUPS39.read_text()


@posix_only("Windows allows none of these bytes in a file name")
def test_a_file_name_of_any_bytes_leaves_the_files_well_formed(report, tmp_path):
    grid = tmp_path / os.fsdecode(b'a\xff\x01<"&.m')
    grid.write_text(CASE39.read_text())
    run("solve", grid, "--groups", GROUPS39, "--json", "--report", report, "--figures", tmp_path / "figures")
    assert pictures_in(tmp_path / "figures")["grid"].get("aria-label") == 'The grid a\ufffd\ufffd<"&.m'
    assert 'a\ufffd\ufffd<"&.m' in words_of(report)


def test_a_star_point_is_never_named_as_a_bus(report):
    grid = ROOT / "tests/samples/raw/everything-35.raw"
    plan = run_json("solve", grid, "--group", "1,2", "--group", 3, "--report", report)
    (winding,) = (branch for branch in plan["tripped"] if "winding" in branch)
    assert re.search("{from}-{to}-{third}\\S*/{winding} O'HARE, A/B".format(**winding), words_of(report))
    assert [bus[2] for bus in data_of(report)["buses"] if bus[2] is not None] == [1, 2, 3, 4]
    assert not re.search(r">-\d+</text>", report.read_text())
