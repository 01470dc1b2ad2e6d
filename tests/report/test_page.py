"""Drives the report in headless Chromium."""

import csv
import re

import pytest
from playwright.sync_api import expect
from support import CASE39, GROUPS39, ROOT, run, run_json

from bench.browser import chromium
from bench.cases import find_case

FAULT = ("--dynamics", ROOT / "examples/case39-machines.csv", "--fault-bus", 27, "--clear-after", 0.3)
ODD_NAMES = ["</script><script>alert(1)</script>", '<!-- "it\'s" & \\ <img src=x>', "Łódź 東京 עברית", "{name} $&"]

# Pairs of texts in one picture that overlap, and texts that leave their picture.
CLASHES = """() => [...document.querySelectorAll("figure > svg")].flatMap((svg) => {
  const frame = svg.getBoundingClientRect();
  const texts = [...svg.querySelectorAll("text")].map((text) => [text.textContent, text.getBoundingClientRect()]);
  const meet = (a, b) =>
    a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
  return texts.flatMap(([words, box], place) => [
    ...(box.left < frame.left || box.right > frame.right || box.bottom > frame.bottom ? [[words]] : []),
    ...texts.slice(0, place).filter(([, other]) => meet(box, other)).map(([other]) => [words, other]),
  ]);
})"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def report(tmp_path):
    return tmp_path / "report.html"


@pytest.fixture
def page(browser, report):
    """Fails the test on any console message, script error, dialog or request for another file."""
    opened = browser.new_page(viewport={"width": 1280, "height": 900})
    complaints, requests = [], []
    for event in ("console", "pageerror", "dialog"):
        opened.on(event, lambda cause: complaints.append(str(cause)))
    opened.on("request", lambda request: requests.append(request.url))
    yield opened
    opened.close()
    assert complaints == []
    assert requests == [report.as_uri()]


def pixels(page):
    return page.evaluate("map.draw(), map.canvas.toDataURL()")


def place_of(page, number):
    """Where the bus is on the screen."""
    bus = page.evaluate("(number) => map.view.project(buses.find((bus) => bus.number === number))", number)
    frame = page.locator("#map > canvas").bounding_box()
    return complex(frame["x"] + bus["left"], frame["y"] + bus["top"])


def point_at(page, place):
    page.mouse.move(place.real, place.imag)


def test_the_drawing_zooms_pans_and_tells_figures(page, report):
    run("solve", CASE39, "--groups", GROUPS39, "--report", report)
    page.goto(report.as_uri())
    whole, span, start = pixels(page), abs(place_of(page, 3) - place_of(page, 4)), place_of(page, 4)
    point_at(page, start)
    expect(page.locator("#tip")).to_have_text(re.compile(r"Bus 4\s+island 1\s+345 kV\s+load 500 MW"))

    page.mouse.wheel(0, -300)
    expect(page.locator("#map > canvas")).to_have_class("zoomed")
    assert abs(place_of(page, 3) - place_of(page, 4)) > 2 * span
    assert abs(place_of(page, 4) - start) < 3
    held = place_of(page, 4)
    page.mouse.down()
    point_at(page, start + 60 + 40j)
    page.mouse.up()
    assert abs(place_of(page, 4) - held - (60 + 40j)) < 2
    assert pixels(page) != whole

    page.click("#zoom-all")
    assert pixels(page) == whole
    page.click("#zoom-in")
    assert abs(place_of(page, 3) - place_of(page, 4)) == pytest.approx(1.6 * span)
    page.click("#zoom-out")
    assert pixels(page) == whole


def test_search_orders_and_alternatives(page, report):
    groups = ("--group", "10,12,25,26,31", "--group", "46,49,54,59,61,65,66,69,80", "--group", "87,89,100,103,111")
    plan = run_json("solve", find_case("case118"), *groups, "--alternatives", "--report", report)
    page.goto(report.as_uri())
    status, orders = page.locator("#status"), page.locator("[data-branch]:visible")
    first = pixels(page)
    page.fill("#search", "sporn")
    expect(status).to_contain_text("Bus 68 Sporn")
    page.press("#search", "Enter")
    expect(status).to_contain_text("Bus 69 Sporn")
    assert pixels(page) != first
    page.fill("#search", "119")
    expect(status).to_contain_text("No bus")
    page.fill("#search", "81")
    expect(status).to_contain_text("Bus 81")

    orders.first.click()
    expect(status).to_contain_text("{from}-{to}".format(**plan["tripped"][0]))
    expect(status).to_contain_text("tripped")

    other = plan["alternatives"][0]
    assert len(other["tripped"]) < len(plan["tripped"])
    page.click("#zoom-all")
    page.click("svg [data-choice='1']")
    expect(page.locator("h1:visible")).to_contain_text(f"Alternative 1: Trip {len(other['tripped'])} branches")
    listed = orders.evaluate_all("(rows) => rows.map((row) => Number(row.dataset.branch) + 1)")
    drawn = page.evaluate("branches.flatMap(({ state }, index) => (state === TRIPPED ? [index + 1] : []))")
    assert listed == drawn == sorted(branch["branch"] for branch in other["tripped"])
    in_second = page.evaluate("buses.filter(({ island }) => island === 1).map(({ number }) => number)")
    assert in_second == other["islands"][1]["buses"]
    assert pixels(page) != first
    assert page.evaluate(CLASHES) == []
    page.select_option("#chooser", index=0)
    assert pixels(page) == first


def test_a_defence_fits_wide_and_narrow_screens(page, report):
    run("defend", CASE39, *FAULT, "--report", report)
    page.goto(report.as_uri())
    names = page.locator("figure").evaluate_all("figures => figures.map((figure) => figure.dataset.name)")
    curves = ("first-swings", "angles", "voltages", "frequencies")
    pairs = [f"{curve}-{side}" for curve in curves for side in ("without", "with")]
    assert names == [*pairs, "balance", "worst-voltages"]
    for width in (1280, 360):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(CLASHES) == []
        assert page.evaluate("document.documentElement.scrollWidth") == width


def test_names_stay_text(page, report, tmp_path):
    buses, branches = tmp_path / '<b>"it\'s" & {x}.csv', tmp_path / "branches.csv"
    with buses.open("w", encoding="utf-8", newline="") as file:
        rows = [(number, name, 5 * (number in (1, 4)), 2.5) for number, name in enumerate(ODD_NAMES, 1)]
        csv.writer(file).writerows([("bus", "name", "generation", "load"), *rows])
    branches.write_text("from,to\n1,2\n2,3\n3,4\n1,4\n")
    run("solve", "--buses", buses, "--branches", branches, "--group", 1, "--group", 4, "--report", report)
    page.goto(report.as_uri())
    assert page.title().startswith(buses.name)
    assert sorted(page.locator(".orders bdi").all_text_contents()) == sorted(ODD_NAMES)
    for number, name in enumerate(ODD_NAMES, 1):
        page.fill("#search", name)
        expect(page.locator("#status")).to_contain_text(f"Bus {number} {name}")
    assert page.locator("img").count() == 0
    assert page.locator("script").count() == 2


def test_a_bus_that_is_given_up_is_marked_and_listed(page, report):
    run("solve", CASE39, "--group", "30,31,32,33,34,35,36,37,38,39", "--group", 4, "--secure", "--report", report)
    page.goto(report.as_uri())
    expect(page.locator("#map .legend")).to_contain_text("dark bus")
    page.locator("details", has_text="Buses that go dark").get_by_text("bus 4").click()
    expect(page.locator("body")).to_contain_text("goes dark")
