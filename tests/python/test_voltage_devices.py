"""Switched shunts and tap changers: as the formats state them, in a user's own grid, and in a simulation."""

import json
import pickle

import numpy as np
import pytest
from support import ROOT, data_file

import gridsplit
from gridsplit.study import Scenario, Study, run_study

pytestmark = pytest.mark.filterwarnings("ignore::gridsplit.GridWarning")

SAMPLES = ROOT / "tests/samples"
WINDING, SHUNT_33 = "1.0,0.0,0.0,90.0\n", "3,0,0,1,1.05,0.95,0,100.0,' ',15.0,1,15.0"
SHUNT_36 = "3,'1',0,0,1,1.05,0.95,0,0,100.0,' ',15.0,'STEPS',1,1,15.0"
ADJUSTMENT_23 = "2,3,'1',3,1.1,0.9,1.05,0.95,0.00625,0,0"
NINE_RATINGS = "0," * 9


@pytest.fixture
def read(tmp_path):
    def edited(sample, *changes):
        text = (SAMPLES / sample).read_text("utf-8")
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "grid").write_text(text, "utf-8")
        return gridsplit.read_grid(tmp_path / "grid")

    return edited


def changed(record, **fields):
    return type(record)(**record.to_dict() | fields)


def settings_of(grid):
    return {shunt.id: shunt.settings_mvar.tolist() for shunt in grid.switched_shunts}


@pytest.mark.parametrize(
    ("record", "settings"),
    [
        ("3,1,0,1,1,1,0,100,' ',15,1,-10,2,-5,1,15,1,4", {"1": [-20, -15, -10, 0, 15, 19]}),
        ("3,1,1,1,1,1,0,100,' ',15,1,-10,2,-5,1,15,1,4", {"1": [-20, -15, -10, -5, 0, 4, 15, 19]}),
        ("3,2,0,1,1,1,0,100,' ',15,1,-8,2,16", {"1": [*np.arange(-8, 0, 0.25), *range(33)]}),
        ("3,1,0,1,1,1,0,100,' ',15,1,15,0,5,1,7", {"1": [0, 15]}),
        ("3,1,0,1,1,1,0,100,' ',15,3,5.001", {"1": [0, 5.001, 10.002, 15]}),
        ("3,0,0,1,1,1,0,100,' ',5,1,5\n3,1,0,1,1,1,0,100,' ',10,1,10", {"2": [0, 10]}),
        ("3,1,0,0,1,1,0,100,' ',15,1,15\n3,0,0,1,1,1,0,100,' ',15,1,15", {}),
    ],
)
def test_a_raw_shunt_has_the_settings_of_its_blocks(read, record, settings):
    grid = read("raw/small-33.raw", (SHUNT_33, record))
    assert settings_of(grid) == settings
    assert grid.buses[2].shunt_mvar == 15


@pytest.mark.parametrize(
    ("sample", "changes"),
    [
        ("small-23.raw", [("3,0,1.05,0.95,0,15.0,1,15.0", "3,1,1.05,0.95,0,15.0,2,15.0")]),
        ("small-26.raw", [("3,0,1.05,0.95,0,15.0,1,15.0", "3,1,1.05,0.95,0,15.0,2,15.0")]),
        *((f"small-{rev}.raw", [("\n3,0,1.05", "\n3,1,1.05"), ("15.0,1,15.0", "15.0,2,15.0")]) for rev in (28, 29)),
        ("small-30.raw", [("3 0 1.05", "3 1 1.05"), ("15.0 1 15.0", "15.0 2 15.0")]),
        ("small-36.raw", [(SHUNT_36, "3,'1',1,0,1,1,1,0,0,100,' ',15,'STEPS',0,4,7,1,2,15")]),
    ],
)
def test_each_revision_has_its_blocks_in_their_place(read, sample, changes):
    assert settings_of(read(f"raw/{sample}", *changes)) == {"1": [0, 15, 30]}


def test_revision_35_gives_each_block_a_status(tmp_path):
    text = data_file("formats/raw/v35/twoSubstations_rev35.raw").read_text()
    (tmp_path / "a.raw").write_text(text.replace("3,'1 ',   0,  0,  1,", "3,'C2',   1,  0,  1,"))
    assert settings_of(gridsplit.read_grid(tmp_path / "a.raw")) == {"C2": [0, 5, 10]}


@pytest.mark.parametrize(
    ("sample", "changes", "ratios"),
    [
        ("raw/small-33.raw", [(WINDING, "1,0,0,90,0,0,1,3,1.1,0.9,1,1,5\n")], np.linspace(0.9, 1.1, 5)),
        ("raw/small-33.raw", [(WINDING, "1,0,0,90,0,0,2\n")], np.linspace(0.9, 1.1, 33)),
        (
            "raw/small-33.raw",
            [("'1',1,1,1,0.0", "'1',2,1,1,0.0"), (WINDING + "1.0", "230,0,0,90,0,0,1,3,253,207,1,1,3\n120")],
            np.array([0.9, 1, 1.1]) * 115 / 120,
        ),
        (
            "raw/small-33.raw",
            [("'1',1,1,1,0.0", "'1',3,1,1,0.0"), (WINDING, "1,220,0,90,0,0,1,3,1.1,0.9,1,1,3\n")],
            np.array([0.9, 1, 1.1]) * 220 / 230,
        ),
        ("raw/small-36.raw", [(WINDING, f"1,0,0,90,0,0,{NINE_RATINGS}1,3,0,1.05,0.95,1,1,3\n")], [0.95, 1, 1.05]),
        ("raw/small-23.raw", [(ADJUSTMENT_23, "2,3,'1',3,1.1,0.9,1,1,0.05,0")], np.linspace(0.9, 1.1, 5)),
        ("raw/small-23.raw", [(ADJUSTMENT_23, "2,3,'1',3,1.1,0.9,1,1,0.08,0")], [0.9, 0.98, 1.06]),
        (
            "cdf/three-buses.txt",
            [("4 1  0.0 ", "4 2  0.0 "), ("-11.40", "-11.40 1.0280 0.9280 .05000")],
            [0.928, 0.978, 1.028],
        ),
    ],
)
def test_a_tap_changer_has_the_ratios_of_its_range(read, sample, changes, ratios):
    grid = read(sample, *changes)
    (changer,) = grid.tap_changers
    assert grid.branches[changer.branch_index].kind == "transformer"
    assert changer.ratios == pytest.approx(ratios)


@pytest.mark.parametrize(
    ("sample", "old", "new", "warning"),
    [
        ("small-33.raw", WINDING, "1,0,0,90,0,0,-1,3,1.1,0.9,1,1,5\n", None),
        ("small-33.raw", WINDING, "1,0,0,90,0,0,3,0,30,-30,1,1,5\n", None),
        ("small-33.raw", WINDING, "1,0,0,90,0,0,1,3,253,207,1,1,5\n", "no usable range"),
        ("small-33.raw", WINDING, "1,0,0,90,0,0,1,3,1.1,low,1,1,5\n", "no usable range"),
        ("small-28.raw", "0.0,0,0,1.1", "0.0,1,3,1.1", "impedance varies with its tap"),
        ("small-23.raw", ADJUSTMENT_23, "2,3,'1',3,30,-30,1,1,1,0", None),
        ("small-33.raw", SHUNT_33, "3,1,0,1,1,1,0,100,' ',15", "no usable blocks"),
        ("small-33.raw", SHUNT_33, "3,1,0,1,1,1,0,100,' ',15,1,15,2.5,4", "no usable blocks"),
    ],
)
def test_what_is_locked_or_unfit_is_left_out(read, sample, old, new, warning):
    grid = read(f"raw/{sample}", (old, new))
    assert not grid.tap_changers + grid.switched_shunts
    said = [text for text in grid.warnings if "so no order" in text]
    assert [warning in text for text in said] == ([True] if warning else [])


def test_long_lists_are_thinned_and_keep_their_ends(read):
    grid = read(
        "raw/small-33.raw",
        (WINDING, "1,0,0,90,0,0,1,3,1.5,0.5,1,1,1e15\n"),
        (SHUNT_33, "3,1,1,1,1,1,0,100,' ',15" + ",9999,0.5" * 8),
    )
    for settings, ends in (
        (grid.tap_changers[0].ratios, [0.5, 1.5]),
        (grid.switched_shunts[0].settings_mvar, [0, 39996]),
    ):
        assert 100 <= len(settings) <= 200
        assert settings[[0, -1]] == pytest.approx(ends)


# A source of 0.2 pu feeds a load of 0.8 + 0.2j pu through a transformer of 0.1 pu.
FEEDER = gridsplit.Grid(
    buses=[gridsplit.Bus(number=1, kind=3), gridsplit.Bus(number=2, load_mw=80, load_mvar=20, shunt_mvar=15)],
    units=[gridsplit.Unit(bus_index=0, output_mw=80)],
    branches=[gridsplit.Branch(from_index=0, to_index=1, kind="transformer", reactance_pu=0.1)],
    switched_shunts=[gridsplit.SwitchedShunt(bus_index=1, id="C", mvar=10, settings_mvar=[0, 10, 30])],
    tap_changers=[gridsplit.TapChanger(branch_index=0, ratios=[0.95, 1, 1.05])],
)
TRANSFORMER = gridsplit.BranchName(from_bus=1, to_bus=2)


@pytest.fixture
def simulate(tmp_path):
    (tmp_path / "machine.csv").write_text("bus,mva_base,h_s,xd_prime_pu\n1,100,1000,0.2\n")
    dynamics = gridsplit.read_dynamics(tmp_path / "machine.csv")
    return lambda grid, *events: gridsplit.simulate(grid, dynamics, events, until_s=0.4, record_voltages=True)


def test_a_simulation_follows_the_circuit_through_its_taps_and_steps(simulate, tmp_path):
    run = simulate(
        FEEDER,
        gridsplit.Event(kind="set_shunt", time_s=0.1, bus=2, mvar=30),
        gridsplit.Event(kind="set_tap", time_s=0.2, branch=TRANSFORMER, tap_ratio=0.95),
        gridsplit.Event(kind="set_shunt", time_s=0.3, bus=2, unit="C", mvar=0),
    )
    first_pu = gridsplit.flow(FEEDER).vm_pu[1]

    def gain(ratio, switched_mvar):
        admittance = (0.8 - 0.2j) / first_pu**2 + 1j * (5 + switched_mvar) / 100
        return abs(1 / ratio / (1 + (0.2j / ratio**2 + 0.1j) * admittance))

    found_pu = np.interp([0.15, 0.25, 0.35], run.voltages_pu.time_s, run.voltages_pu.values[:, 1])
    expected_pu = [first_pu * gain(*state) / gain(1, 10) for state in ((1, 30), (0.95, 30), (0.95, 0))]
    assert found_pu == pytest.approx(expected_pu, abs=1e-4)
    assert not run.warnings

    saved = {"format": "gridsplit-events", "version": 1, "events": json.loads(run.to_json())["events"]}
    (tmp_path / "events.json").write_text(json.dumps(saved))
    replay = simulate(FEEDER, *gridsplit.read_events(tmp_path / "events.json"))
    assert np.array_equal(replay.voltages_pu.values, run.voltages_pu.values)
    assert all(words in gridsplit.report(FEEDER, run) for words in ("switch to 30.00 Mvar", "change tap to 0.9500"))


def test_an_event_beyond_its_device_is_warned_of_or_refused(simulate):
    tap, shunt = {"kind": "set_tap", "branch": TRANSFORMER}, {"kind": "set_shunt", "bus": 2}
    assert "range is 0.95 to 1.05" in simulate(FEEDER, gridsplit.Event(**tap, tap_ratio=1.1)).warnings[0]
    assert "range is 0 to 30" in simulate(FEEDER, gridsplit.Event(**shunt, mvar=-5)).warnings[0]
    for fields, cause in (
        (tap | {"tap_ratio": 7}, "between half and twice"),
        (shunt | {"bus": 1}, "no switched shunt"),
    ):
        with pytest.raises(gridsplit.InputError, match=cause):
            simulate(FEEDER, gridsplit.Event(**fields))


@pytest.mark.parametrize(
    ("field", "changes", "cause"),
    [
        ("switched_shunts", [{"bus_index": 2}], "bus index 2"),
        ("switched_shunts", [{"settings_mvar": [10, 0]}], "that ascend"),
        ("switched_shunts", [{"settings_mvar": []}], "that ascend"),
        ("switched_shunts", [{"mvar": np.nan}], "finite mvar"),
        ("switched_shunts", [{}, {}], "an id of its own"),
        ("tap_changers", [{"branch_index": -1}], "branch index -1"),
        ("tap_changers", [{"ratios": [0, 1]}], "above 0"),
        ("tap_changers", [{}, {}], "two tap changers"),
    ],
)
def test_faulty_devices_in_a_users_grid_are_refused(simulate, field, changes, cause):
    grid = changed(FEEDER, **{field: [changed(getattr(FEEDER, field)[0], **fields) for fields in changes]})
    for study in (simulate, lambda grid: gridsplit.solve(grid, [[1], [2]], secure=True)):
        with pytest.raises(gridsplit.InputError, match=cause):
            study(grid)


def test_copies_of_a_grid_keep_its_devices():
    solver = gridsplit.Solver(FEEDER, [[1], [2]])
    for copy in (pickle.loads(pickle.dumps(FEEDER)), gridsplit.mark_inverters(FEEDER, {}), solver.grid):
        assert settings_of(copy) == {"C": [0, 10, 30]}
        assert copy.tap_changers[0].ratios.tolist() == [0.95, 1, 1.05]


def test_a_journal_from_before_the_devices_goes_on_but_one_of_other_devices_does_not(tmp_path):
    journal, scenarios = tmp_path / "journal.jsonl", [Scenario(name="split", groups="1 | 2")]
    run_study(Study(changed(FEEDER, switched_shunts=[], tap_changers=[]), secure=True), scenarios, journal, workers=1)
    with pytest.raises(gridsplit.InputError, match="other inputs"):
        run_study(Study(FEEDER, secure=True), scenarios, journal, workers=1)
    journal.write_text(journal.read_text().replace('"revision": 5', '"revision": 4'))
    assert run_study(Study(FEEDER, secure=True), scenarios, journal, workers=1)[0]["revision"] == 4
