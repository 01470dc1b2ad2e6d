"""A study loses nothing to a worker that dies, to an output that fails, to Excel or to a new version."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import dask
import psutil
import pytest
from distributed import LocalCluster
from support import CASE39, ROOT
from support.fatal_study import FatalStudy

import gridsplit
from gridsplit.study import Scenario, Study, run_study
from gridsplit.study.__main__ import main

GRID = gridsplit.read_grid(CASE39)
SPLIT = Scenario(name="split", groups="30 | 38")
SAVED = ROOT / "tests/samples/saved"
# The first row of each of these journals was written by gridsplit 0.1.0, from the grid of that name and these.
SAVED_SCENARIOS = [Scenario(name="first", groups="1 | 2"), Scenario(name="second", groups="1 | 2", load_level="0.9")]


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs the command in this process, on the table scenarios.csv and into the folder out."""
    monkeypatch.chdir(tmp_path)
    Path("scenarios.csv").write_text("name,groups\nsplit,30 | 38\n")

    def run(*options):
        monkeypatch.setattr(sys, "argv", ["study", str(CASE39), "scenarios.csv", "-o", "out", *options])
        return main()

    return run


def read_table(file):
    with open(file, encoding="utf-8-sig", newline="") as lines:
        return list(csv.DictReader(lines))


def changed(record, **fields):
    return type(record)(**record.to_dict() | fields)


def outcomes(names, tmp_path, **place):
    scenarios = [Scenario(name=name, groups=SPLIT.groups) for name in names]
    return [row["outcome"] for row in run_study(FatalStudy(GRID), scenarios, tmp_path / "journal.jsonl", **place)]


def test_local_workers_blame_only_the_scenario_that_kills_them(tmp_path):
    names = ["a", "fatal", "b", f"fatal once {tmp_path / 'mark'}", "c", "fatal"]
    assert outcomes(names, tmp_path, workers=2) == ["split", "error", "split", "split", "split", "error"]
    assert (tmp_path / "mark").exists()


def test_the_last_scenario_left_cannot_kill_the_study(tmp_path):
    assert outcomes(["fatal"], tmp_path) == ["error"]


def test_dask_workers_blame_only_the_scenario_that_kills_them(tmp_path):
    # With no queue at the scheduler, the one worker holds all the scenarios when it dies.
    settings = {"distributed.scheduler.allowed-failures": 0, "distributed.scheduler.worker-saturation": "inf"}
    loopback = {"host": "127.0.0.1", "dashboard_address": None}
    with dask.config.set(settings), LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster:
        found = outcomes(["a", "b", "fatal", "c", "d"], tmp_path, scheduler=cluster.scheduler_address)
    assert found == ["split", "split", "error", "split", "split"]


def test_a_long_scenario_shows_progress_and_ctrl_c_ends_it_with_its_workers(tmp_path):
    (tmp_path / "scenarios.csv").write_text("fault,clear_after_s\n27,0.01\n26,0.01\n")
    for_hours = [CASE39, "scenarios.csv", "--dynamics", "typical", "--until", "50000", "-o", "out", "--workers", "2"]
    study = [sys.executable, "-m", "gridsplit.study", *for_hours]
    with subprocess.Popen(study, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        assert any(line.endswith("s] 0 of 2 scenarios\n") for line in process.stderr)
        workers = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=300) == 130
    assert workers
    assert not psutil.wait_procs(workers, timeout=300)[1]
    assert (tmp_path / "out/journal.jsonl").read_text().count("\n") == 1


def test_tables_open_in_excel_as_they_were_written(command):
    names = [
        "Подстанция Юг",
        "变电站",
        "1-2",
        "3/4",
        "MAR1",
        "1E5",
        "007",
        "TRUE",
        "=1+1",
        "-x",
        'a "b" 1',
        "north",
        "12",
    ]
    with open("scenarios.csv", "w", encoding="utf-8", newline="") as table:
        csv.writer(table).writerows([("name", "groups"), *((name, SPLIT.groups) for name in names)])
    assert command() == 0
    for file in ("rows.csv", "rows-excel.csv", "branches-excel.csv"):
        assert Path("out", file).read_bytes().startswith(b"\xef\xbb\xbf")
    assert [row["name"] for row in read_table("out/rows.csv")] == [*names[:8], "'=1+1", "'-x", *names[10:]]
    as_text = [f'="{name}"' for name in names[2:10]]
    in_excel = read_table("out/rows-excel.csv")
    assert [row["name"] for row in in_excel] == [*names[:2], *as_text, '="a ""b"" 1"', "north", "12"]
    assert float(in_excel[0]["imbalance_mw"]) > 0
    branches = [row["branch"] for row in read_table("out/branches.csv")]
    assert branches
    assert [row["branch"] for row in read_table("out/branches-excel.csv")] == [f'="{name}"' for name in branches]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_table_or_a_standard_output_that_fails_costs_no_other(command, capsys, monkeypatch):
    os.mkdir("out")
    os.symlink("/dev/full", "out/rows.csv")
    assert command() == 2
    printed = capsys.readouterr()
    assert "rows.csv: cannot write: No space left" in printed.err
    assert printed.out.startswith("1 scenarios: 1 split. The rows are in out/rows-excel.csv.")
    assert read_table("out/branches.csv")

    os.remove("out/rows.csv")
    with open("/dev/full", "w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        assert command() == 2
    assert "cannot write to standard output" in capsys.readouterr().err
    assert read_table("out/rows.csv")


def test_a_journal_that_fails_costs_no_table(command):
    Path("scenarios.csv").write_text("groups\n" + "30 | 38\n" * 8)  # Only the journal comes to 1,024 bytes.
    study = [sys.executable, "-m", "gridsplit.study", CASE39, "scenarios.csv", "-o", "out"]
    result = subprocess.run(["sh", "-c", 'ulimit -f 2; exec "$@"', "sh", *study], capture_output=True, text=True)
    assert (result.returncode, result.stderr.count("journal.jsonl: cannot write: File too large")) == (2, 1)
    rows = read_table("out/rows.csv")
    assert len(rows) == 8
    assert command() == 0
    assert read_table("out/rows.csv") == rows


def test_an_unwritable_table_is_found_before_the_run(command, capsys):
    os.makedirs("out/branches.csv")
    assert command() == 2
    assert "branches.csv: cannot write: it is a folder" in capsys.readouterr().err
    assert os.listdir("out") == ["branches.csv"]


def test_a_journal_that_cannot_be_resumed_is_left_alone_and_can_be_exported(command, capsys):
    assert command() == 0
    [row] = read_table("out/rows.csv")
    for damage, cause in [("", "other inputs"), ("not a row\n", "is damaged")]:
        with open("out/journal.jsonl", "a") as journal:
            journal.write(damage)
        before = {file: file.read_bytes() for file in Path("out").iterdir()}
        assert command("--seed", "2", "--trust-journal") == 2
        assert cause in capsys.readouterr().err
        assert command("--export") == 0
        assert {file: file.read_bytes() for file in before} == before
        [exported] = read_table("out/journal.csv")
        assert exported["tripped"]
        assert exported.items() <= row.items()
    assert "damaged lines are left out: 1" in capsys.readouterr().err


def test_a_journal_tells_apart_what_differs_and_nothing_else(tmp_path):
    journal = tmp_path / "journal.jsonl"
    rows = run_study(Study(GRID, until_s=20), [SPLIT], journal, workers=1)
    assert run_study(Study(GRID, until_s=20.0), [SPLIT], journal, workers=1) == rows
    other_grid = changed(GRID, buses=[changed(bus, current_share_of_mw=0.5) for bus in GRID.buses])
    with pytest.raises(gridsplit.InputError, match="other inputs"):
        run_study(Study(other_grid), [SPLIT], journal, workers=1)


def saved_journal(name, tmp_path):
    grid = gridsplit.read_grid(ROOT / f"tests/samples/pitfalls/flow/{name}.raw")
    return grid, Path(shutil.copy(SAVED / f"journal-0.1.0-{name}.jsonl", tmp_path))


@pytest.mark.parametrize("until_s", [20, 20.0])
def test_a_released_journal_resumes_though_the_reader_fills_in_more(until_s, tmp_path):
    grid, journal = saved_journal("current-rating", tmp_path)
    assert grid.branches[0].ratings_are_currents
    released = journal.read_text()
    with pytest.warns(gridsplit.GridWarning, match="1 of its rows are from another version"):
        rows = run_study(Study(grid, until_s=until_s), SAVED_SCENARIOS, journal, workers=1)
    assert [row["revision"] for row in rows] == [1, 5]
    assert json.loads(released.splitlines()[1]).items() <= rows[0].items()
    assert journal.read_text().startswith(released)

    in_mva = changed(grid, branches=[changed(branch, ratings_are_currents=False) for branch in grid.branches])
    with pytest.raises(gridsplit.InputError, match="other inputs"):
        run_study(Study(in_mva), SAVED_SCENARIOS, journal, workers=1)


@pytest.mark.filterwarnings("ignore::gridsplit.GridWarning")
def test_a_released_journal_of_a_grid_that_was_misread_resumes_on_the_users_word(tmp_path):
    grid, journal = saved_journal("series-facts", tmp_path)
    released = journal.read_text()
    with pytest.raises(gridsplit.InputError, match="--trust-journal"):
        run_study(Study(grid), SAVED_SCENARIOS, journal, workers=1)
    assert journal.read_text() == released
    rows = run_study(Study(grid), SAVED_SCENARIOS, journal, workers=1, trust_journal=True)
    assert [row["revision"] for row in rows] == [1, 5]
    assert run_study(Study(grid), SAVED_SCENARIOS, journal, workers=1) == rows
