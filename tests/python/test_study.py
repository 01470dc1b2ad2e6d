import csv
import signal
import subprocess
import sys
import time

import pytest
from distributed import Client, LocalCluster
from support import CASE39, ROOT

from gridsplit.study import Scenario, read_scenarios

MACHINES = ROOT / "examples/case39-machines.csv"


def study_command(folder, output, *options):
    inputs = (CASE39, folder / "scenarios.csv", "--dynamics", MACHINES, "--until", 3, "-o", folder / output)
    options = ("--protection", "none", *options)  # In so short a run, relays would leave no fault to split for.
    return [sys.executable, "-m", "gridsplit.study", *map(str, (*inputs, *options))]


def run_to_end(command):
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


def saved_rows(folder):
    journal = folder / "journal.jsonl"
    return journal.read_bytes().count(b"\n") - 1 if journal.exists() else 0


def wait_for_rows(process, folder, count):
    while saved_rows(folder) < count:
        assert process.poll() is None
        time.sleep(0.01)


@pytest.fixture
def folder(tmp_path):
    # A fault takes far longer than a split. Spread out, they keep a study busy until it is interrupted.
    rows = [
        f"f{n},{n % 39 + 1},{0.05 + n % 7 / 100},,{1 - n / 10000},"
        if n % 20 == 0
        else f"s{n},,,12-13,{1 + n / 10000},30 37 | {31 + n % 6} | 38"
        for n in range(997)
    ]
    rows += ["lost,27,0.25,,,", "=bad,99,0.1,,,", "worse,27,soon,,,"]
    (tmp_path / "scenarios.csv").write_text("\n".join(["name,fault,clear_after_s,outages,load_level,groups", *rows]))
    return tmp_path


def test_every_way_gives_the_rows_of_a_serial_run_whatever_is_killed(folder):
    serial = run_to_end(study_command(folder, "serial", "--workers", 1))
    assert serial.returncode == 0, serial.stderr
    assert serial.stdout.startswith("1000 scenarios: ")
    expected = (folder / "serial/rows.csv").read_text()
    rows = list(csv.DictReader(expected.splitlines()))
    assert [(row["name"], row["outcome"]) for row in rows[-2:]] == [("'=bad", "error"), ("worse", "error")]
    assert "bus 99 does not exist" in rows[-2]["reason"]
    assert rows[-3]["tripped"]
    most_tripped_branch, plans = list(csv.reader((folder / "serial/branches.csv").read_text().splitlines()))[1]
    assert int(plans) == sum(
        most_tripped_branch in row["tripped"].split() for row in rows if row["outcome"] != "failed"
    )

    with subprocess.Popen(study_command(folder, "local", "--workers", 2)) as process:
        wait_for_rows(process, folder / "local", 100)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    assert run_to_end(study_command(folder, "local")).returncode == 0
    assert (folder / "local/rows.csv").read_text() == expected

    loopback = {"host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster, Client(cluster) as client:
        on_dask = study_command(folder, "dask", "--scheduler", cluster.scheduler_address)
        with subprocess.Popen(on_dask) as process:
            wait_for_rows(process, folder / "dask", 100)
            process.kill()
        assert saved_rows(folder / "dask") < 1000
        with (folder / "dask/journal.jsonl").open("a") as journal:
            journal.write('{"scenario": 999, "outc')
        with subprocess.Popen(on_dask) as process:
            wait_for_rows(process, folder / "dask", saved_rows(folder / "dask") + 100)
            cluster.workers[0].process.process._process.kill()
        assert process.returncode == 0
        assert client.scheduler_info()["workers"]
    assert (folder / "dask/rows.csv").read_text() == expected


def test_results_of_other_inputs_are_refused_and_left_alone(folder):
    (folder / "scenarios.csv").write_text("Name;Groups\none;30 | 38\n")
    assert run_to_end(study_command(folder, "out")).returncode == 0
    journal = (folder / "out/journal.jsonl").read_text()
    assert run_to_end(study_command(folder, "out")).returncode == 0
    refused = run_to_end(study_command(folder, "out", "--seed", 2))
    assert (refused.returncode, "other inputs" in refused.stderr) == (2, True)
    (folder / "scenarios.csv").write_text("name,groups,load\none,30 | 38,1\n")
    assert "scenarios.csv:1: the column 'load'" in run_to_end(study_command(folder, "out")).stderr
    assert (folder / "out/journal.jsonl").read_text() == journal


def test_a_quoted_cell_keeps_its_line_break(tmp_path):
    (tmp_path / "table.csv").write_bytes(b'name;groups\r\nsplit;"30 31\r\n32 | 38"\r\n')
    assert read_scenarios(tmp_path / "table.csv") == [Scenario(name="split", groups="30 31\n32 | 38")]
