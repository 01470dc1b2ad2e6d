"""What the sheet, the page and a saved plan say of each kind of order."""

import csv
import io
import json
import re

import pytest
from support import ROOT

import gridsplit
from gridsplit import BranchName, Event

with pytest.warns(gridsplit.GridWarning):
    VALLEY = gridsplit.read_grid(ROOT / "tests/samples/secure/valley.raw")
FLOW = gridsplit.flow(VALLEY)
SECURED = gridsplit.secure(VALLEY, gridsplit.evaluate(VALLEY, [[1], [3]], "1-4"))
TOWN = BranchName(from_bus=4, to_bus=5, circuit="1")


def changed(record, **fields):
    return type(record)(**record.to_dict() | fields)


def plan_with(*orders, **fields):
    return changed(SECURED, secure=changed(SECURED.secure, actions=list(orders), **fields))


def rows_of(plan):
    return list(csv.DictReader(io.StringIO(gridsplit.order_sheet(VALLEY, plan))))


def words_of(order):
    return [[row[column] for column in ("order", "before", "after", "unit")] for row in rows_of(plan_with(order))[1:]]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"kind": "shed_load", "bus": 5, "mw": 20}, ["shed load", "150.00", "130.00", "MW"]),
        ({"kind": "shed_load", "bus": 5, "mw": 0.0004}, ["shed load", "150.0000", "149.9996", "MW"]),
        ({"kind": "set_generation", "bus": 2, "mw": -15}, ["reduce pumping", "-60.00", "-15.00", "MW"]),
        ({"kind": "trip_unit", "bus": 2}, ["trip pump", "-60.00", "off", "MW"]),
        (
            {"kind": "set_generation", "bus": 1, "mw": 200},
            ["lower generation", f"{FLOW.unit_mw[0]:.2f}", "200.00", "MW"],
        ),
        ({"kind": "set_voltage", "bus": 1, "vm_pu": 1.020003}, ["set voltage", "1.020000", "1.020003", "pu"]),
        (
            {"kind": "set_voltage", "bus": 3, "vm_pu": 1.09},
            ["hold own voltage", f"{FLOW.vm_pu[2]:.4f}", "1.0900", "pu"],
        ),
        (
            {"kind": "set_voltage", "bus": 3, "vm_pu": FLOW.vm_pu[2]},
            ["hold own voltage", "remote control", f"{FLOW.vm_pu[2]:.4f}", "pu"],
        ),
        ({"kind": "set_shunt", "bus": 5, "unit": "1", "mvar": 40}, ["switch shunt", "0.00", "40.00", "Mvar"]),
        ({"kind": "set_tap", "branch": TOWN, "tap_ratio": 0.975}, ["change tap", "1.0000", "0.9750", "pu"]),
    ],
)
def test_an_order_counts_from_the_solved_state_and_its_two_values_differ(fields, words):
    assert abs(FLOW.unit_mw[0] - VALLEY.output_mw[0]) > 1
    assert abs(FLOW.vm_pu[2] - VALLEY.units[2].vm_setpoint_pu) > 0.001
    assert words_of(Event(**fields)) == [words]
    page = gridsplit.report(VALLEY, plan_with(Event(**fields))).replace("\N{MINUS SIGN}", "-")
    assert f"<td>{words[1]}</td>" in page


def test_an_order_that_changes_nothing_has_no_row():
    assert words_of(Event(kind="set_voltage", bus=1, vm_pu=1.02)) == []


def test_names_are_quoted_and_never_formulas(tmp_path):
    plan = plan_with(Event(kind="trip_unit", bus=2, unit="P"), Event(kind="set_generation", bus=3, mw=100))
    gridsplit.order_sheet(VALLEY, plan, tmp_path / "orders.csv")
    assert (tmp_path / "orders.csv").read_text("utf-8").startswith("\N{BYTE ORDER MARK}after_s,")
    cut, pump, mill = rows_of(plan)
    assert ",".join(cut.values()) == "0,trip_branch,trip branch,line 1-4,closed,open,,1,COAST,1,4,VALLEY,2,1"
    assert (pump["bus_name"], pump["id"], mill["bus_name"]) == ("'=PUMP", "P", "MÜHLE, OST")


def town_given_up():
    coast, valley = SECURED.secure.islands
    return plan_with(
        Event(kind="trip_branch", branch=TOWN),
        Event(kind="set_generation", bus=3, unit="1", mw=60),
        Event(kind="set_shunt", bus=5, unit="1", mvar=20),
        Event(kind="set_tap", branch=BranchName(from_bus=4, to_bus=3, circuit="1"), tap_ratio=1.00625),
        shed_mw=150,
        dark_mw=150,
        shed_lower_bound_mw=12.5,
        islands=[coast, changed(valley, shed_mw=150, dark_mw=150, dark_buses=[5])],
    )


def test_a_saved_plan_opens_whole(tmp_path):
    (tmp_path / "plan.json").write_text(saved := town_given_up().to_json())
    opened = gridsplit.read_plan(tmp_path / "plan.json", VALLEY)
    assert json.loads(opened.to_json()) == json.loads(saved)
    security = opened.secure
    assert (security.dark_mw, security.shed_lower_bound_mw, security.islands[1].dark_buses) == (150, 12.5, [5])
    assert (security.actions[2].mvar, security.actions[3].tap_ratio) == (20, 1.00625)


def test_a_part_that_is_given_up_is_no_defence_and_is_lost_in_a_simulation():
    plan = town_given_up()
    page = re.sub(r"\s+", " ", gridsplit.report(VALLEY, plan))
    for words in (
        "give up 1 bus with 150.0 MW",
        "1 of its 4 buses (5)",
        "Buses that go dark",
        "less load than 12.5 MW",
    ):
        assert words in page
    assert "orders of a defence" not in page
    assert "dark bus" in gridsplit.figures(VALLEY, plan)["grid"]
    run = gridsplit.simulate(VALLEY, gridsplit.typical_dynamics(VALLEY), plan=plan, split_s=0.1, until_s=0.3)
    assert run.lost_mw == pytest.approx(150)


def test_a_plan_without_a_split_has_no_sheet():
    with pytest.raises(gridsplit.InputError, match="no valid split"):
        gridsplit.order_sheet(VALLEY, gridsplit.evaluate(VALLEY, [[1], [3]], "4-5"))
