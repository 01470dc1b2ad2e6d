"""One output that fails costs no other, and one that cannot be written is found before the run."""

import json
import os
import shlex
import subprocess
from pathlib import Path

import pytest
from support import CASE39, GROUPS39, PROGRAM, ROOT, refusal, run
from support.systems import posix_only

GROUPED = (CASE39, "--groups", GROUPS39)
MACHINES = (CASE39, "--dynamics", ROOT / "examples/case39-machines.csv", "--fault-bus", 27, "--until", 2.5)
DEFEND = ("defend", *MACHINES, "--clear-after", 0.22, "--step", "20ms", "--protection", "none", "--online")
CURVES = ["--curves", "--voltages", "--frequencies"]
OUTPUTS = {
    ("solve", *GROUPED, "--secure"): ["-o", "--trace", "--write-case", "--report"],
    ("evaluate", *GROUPED, "--cut", "17-27,25-26"): ["-o", "--report"],
    ("secure", CASE39, "--plan", ROOT / "tests/compatibility/0.1.0/plan-plain.json"): [
        "-o",
        "--write-case",
        "--report",
    ],
    ("simulate", *MACHINES, "--clear-after", 0.1, "--step", "20ms"): ["-o", *CURVES, "--report"],
    DEFEND: ["-o", "--write-plan", *CURVES, "--report"],
}
FULL_DISK = "gridsplit: /dev/full: cannot write: No space left on device\n"
needs_full_device = posix_only("Windows has no /dev/full")
needs_shell = posix_only("it sets the program's streams and limits with a POSIX shell")


def each_to_its_file(flags, folder):
    return [word for flag in flags for word in (flag, folder / flag.strip("-"))]


def run_in_shell(script, *arguments):
    """The script has {} for the command."""
    command = shlex.join(map(str, (PROGRAM, *arguments)))
    return subprocess.run(["sh", "-c", script.format(command)], capture_output=True, text=True, timeout=300)


@needs_full_device
@pytest.mark.parametrize("command", OUTPUTS, ids=lambda command: command[0])
def test_every_output_is_tried_though_all_before_it_fail(command, tmp_path):
    to_full_disk = [word for flag in OUTPUTS[command] for word in (flag, "/dev/full")]
    result = run(*command, *to_full_disk, "--figures", tmp_path, exit_code=2)
    assert result.stderr.count(FULL_DISK) == len(OUTPUTS[command])
    assert "The report is in" not in result.stdout
    assert "island" in result.stdout
    assert (tmp_path / "grid.svg").exists()


@needs_full_device
def test_a_full_disk_for_the_curves_costs_neither_the_summary_nor_the_other_files(tmp_path):
    saved, report = tmp_path / "a.json", tmp_path / "b.html"
    result = run(*DEFEND, "--curves", "/dev/full", "-o", saved, "--report", report, exit_code=2)
    assert FULL_DISK in result.stderr
    assert "out of step" in result.stdout
    assert json.loads(saved.read_text())["detected_s"] > 1
    assert report.read_text("utf-8").rstrip().endswith("</html>")


@needs_shell
@pytest.mark.parametrize("redirection", [">/dev/full", ">&-", ">&- 2>&- <&-"])
def test_a_closed_or_full_standard_output_costs_no_file(redirection, tmp_path):
    command, flags = next(iter(OUTPUTS.items()))
    result = run_in_shell(f"{{}} {redirection}", *command, *each_to_its_file(flags, tmp_path))
    assert result.returncode == 2
    assert "cannot write to standard output" in result.stderr or "2>&-" in redirection
    assert sorted(os.listdir(tmp_path)) == sorted(flag.strip("-") for flag in flags)
    assert json.loads((tmp_path / "o").read_text())["secure"]["holds"]


@needs_shell
def test_a_file_that_fails_half_way_leaves_the_old_one(tmp_path):
    (tmp_path / "report").write_text("old")
    result = run_in_shell("ulimit -f 16; {}", "solve", *GROUPED, *each_to_its_file(["-o", "--report"], tmp_path))
    assert (result.returncode, "report: cannot write: File too large" in result.stderr) == (2, True)
    assert sorted(os.listdir(tmp_path)) == ["o", "report"]
    assert (tmp_path / "report").read_text() == "old"


def test_a_figure_that_fails_costs_no_other(tmp_path):
    (tmp_path / "grid.svg").mkdir()
    result = run("solve", *GROUPED, "--figures", tmp_path, exit_code=2)
    assert "grid.svg: cannot write" in result.stderr
    assert "The other figures are in" in result.stdout
    assert (tmp_path / "balance.svg").exists()


def test_an_unwritable_path_is_found_before_the_grid_is_read(tmp_path):
    (tmp_path / "old.json").write_text("old")
    command = ("solve", tmp_path / "missing.m", "-o", tmp_path / "old.json", "--trace", tmp_path / "new.csv")
    for flag, path, cause in [
        ("--report", tmp_path / "missing/report.html", "its folder does not exist"),
        ("--report", tmp_path / "old.json/report.html", "cannot write"),
        ("--report", tmp_path, "it is a folder"),
        ("--report", tmp_path / ("long" * 100), "cannot write"),
        ("--figures", tmp_path / "old.json/deep/figures", "it is not a folder"),
        ("--figures", tmp_path / "new.csv", "is named for both --trace and --figures"),
    ]:
        assert cause in refusal(*command, flag, path)
    assert os.listdir(tmp_path) == ["old.json"]
    assert (tmp_path / "old.json").read_text() == "old"


@posix_only("Windows has no /proc")
@pytest.mark.skipif(not Path("/proc/version").exists(), reason="needs a folder in which not even root can make a file")
@pytest.mark.parametrize("output", [("-o", "/proc/plan.json"), ("-o", "/proc/version"), ("--figures", "/proc/a/b")])
def test_a_folder_that_takes_no_files_is_found_before_the_grid_is_read(output, tmp_path):
    assert refusal("solve", tmp_path / "missing.m", *output).startswith(f"gridsplit: {output[1]}: cannot ")


@posix_only("Windows limits the whole path")
def test_an_output_may_have_the_longest_name(tmp_path):
    run("info", CASE39, "-o", tmp_path / ("n" * 255))
    assert os.listdir(tmp_path) == ["n" * 255]


def test_an_output_without_content_is_said(tmp_path):
    (tmp_path / "write-plan").write_text("old")
    stable = run("defend", *MACHINES, "--clear-after", 0.01, "--write-plan", tmp_path / "write-plan")
    assert "write-plan is not written: no plan was needed. The file of that name is from an earlier" in stable.stderr

    walled_in = ("solve", CASE39, "--group", "30,38", "--group", "29", "--secure")
    unsolved = run(*walled_in, *each_to_its_file(["--write-case", "--trace"], tmp_path), exit_code=1)
    assert "write-case is not written: there is no valid plan\n" in unsolved.stderr
    assert "trace has only its headings" in unsolved.stderr

    (tmp_path / "overloaded.m").write_text(CASE39.read_text().replace("\t680\t", "\t68000\t"))
    without_flow = ("simulate", tmp_path / "overloaded.m", "--dynamics", "typical")
    not_run = run(*without_flow, *each_to_its_file(CURVES, tmp_path), exit_code=1)
    assert not_run.stderr.count("is not written: nothing was simulated") == len(CURVES)
    assert sorted(os.listdir(tmp_path)) == ["overloaded.m", "trace", "write-plan"]


@pytest.mark.parametrize("command", ["simulate", "defend", "groups"])
def test_the_warnings_of_the_dynamic_data_are_printed(command, tmp_path):
    lines = [line for line in MACHINES[2].read_text().splitlines() if not line.startswith("#")]
    (tmp_path / "machines.csv").write_text("\n".join([f"{lines[0]},colour", *(f"{line},1" for line in lines[1:])]))
    study = ["--slow-coherency"] if command == "groups" else ["--fault-bus", 27, "--clear-after", 0.01, "--until", 2]
    warnings = run(command, CASE39, "--dynamics", tmp_path / "machines.csv", *study, "--json").stderr
    assert warnings.count("are not used: colour") == 1
