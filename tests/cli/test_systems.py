"""What must work alike on every system: names in any script, files, devices and pipes."""

import json
import os
import re
import shlex
import shutil
import subprocess

import pytest
from support import CASE39, GROUPS39, PROGRAM, ROOT, refusal, run, run_json
from support.mat_files import SAVERS, example
from support.systems import IS_WINDOWS, windows_only

NAMES = ["Подстанция Юг", "变电站", "محطة", "Süd ⚡🔌"]


def test_the_demo_writes_its_report(tmp_path, monkeypatch):
    recipe = re.search(r"\ndemo:.*\n\tbuild/gridsplit ((?:.*\\\n)*.*)", (ROOT / "Makefile").read_text())[1]
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "build").mkdir()
    monkeypatch.chdir(tmp_path)
    assert run(*shlex.split(recipe.replace("\\\n", ""))).stdout.endswith("The report is in build/demo.html\n")
    assert '<section class="verdict good"' in (tmp_path / "build/demo.html").read_text("utf-8")


@pytest.mark.parametrize("name", NAMES)
def test_paths_may_be_in_any_script(name, tmp_path):
    folder = tmp_path / name
    folder.mkdir()
    grid = shutil.copy(CASE39, folder / f"{name}.m")
    plan, report, figures = folder / f"{name}.json", folder / f"{name}.html", folder / name
    result = run("solve", grid, "--groups", GROUPS39, "-o", plan, "--report", report, "--figures", figures)
    assert f"The report is in {report}\n" in result.stdout
    assert json.loads(plan.read_text("utf-8"))["problem"]["grid"] == f"{name}.m"
    assert f"{name}.m" in report.read_text("utf-8")
    assert (figures / "grid.svg").exists()
    assert set(folder.iterdir()) == {grid, plan, report, figures}
    assert f"{name}.raw: cannot read: No such file" in refusal("info", folder / f"{name}.raw")
    assert "is an input" in refusal("info", grid, "-o", grid)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be", "utf-32"])
def test_bus_names_may_be_in_any_script(encoding, tmp_path):
    names = [*(f"Bus {number}" for number in range(1, 36)), *NAMES]
    cells = "".join(f"'{name}';\n" for name in names)
    (tmp_path / "grid.m").write_text(CASE39.read_text() + f"mpc.bus_name = {{\n{cells}}};\n", encoding)
    solve = ("solve", tmp_path / "grid.m", "--group", ",".join(NAMES[:2]), "--group", NAMES[3])
    assert run_json(*solve, "--report", tmp_path / "report.html")["problem"]["groups"] == [[36, 37], [39]]
    assert all(name in (tmp_path / "report.html").read_text("utf-8") for name in NAMES)
    assert "Север" in refusal(*solve, "--group", "Север")


def test_an_output_replaces_the_old_file_with_the_bytes_that_are_printed(tmp_path):
    (tmp_path / "info.json").write_text("old" * 1000)
    printed = subprocess.check_output([PROGRAM, "info", CASE39, "--json", "-o", tmp_path / "info.json"])
    assert printed == (tmp_path / "info.json").read_bytes()
    assert b"\r" not in printed
    assert os.listdir(tmp_path) == ["info.json"]


def test_outputs_may_be_discarded(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nowhere = "NUL" if IS_WINDOWS else "/dev/null"
    assert "17-27" in run("solve", CASE39, "--groups", GROUPS39, "-o", nowhere, "--trace", nowhere).stdout
    assert os.listdir(tmp_path) == []


def test_a_folder_is_not_a_grid(tmp_path):
    assert "cannot read: Is a directory" in refusal("info", tmp_path)


def test_files_are_saved_though_the_reader_of_the_pipe_has_left(tmp_path):
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    result = subprocess.run([PROGRAM, "info", CASE39, "-o", tmp_path / "info.json"], stdout=writing_end)
    os.close(writing_end)
    assert result.returncode == 0
    assert json.loads((tmp_path / "info.json").read_text())["buses"] == 39


def test_the_deepest_nesting_fits_the_stack(tmp_path):
    def with_base(depth):
        (tmp_path / "grid.m").write_text(CASE39.read_text() + f"mpc.baseMVA = {'(' * depth}100{')' * depth};\n")
        return tmp_path / "grid.m"

    assert run_json("info", with_base(60))["buses"] == 39
    assert "grid.m:" in refusal("info", with_base(100_000))


@windows_only
@pytest.mark.parametrize("kind", SAVERS)
def test_a_mat_file_is_refused_with_advice(kind, tmp_path):
    SAVERS[kind](tmp_path / "case.mat", example())
    assert re.search("case.mat: is a MAT file.* left out .*savecase", refusal("info", tmp_path / "case.mat"))
