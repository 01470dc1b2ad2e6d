"""Runs the code of the tutorials as it stands in the docs, and looks for the output that they show."""

import os
import re
import subprocess
import sys

from support import PROGRAM, ROOT

TUTORIALS = (ROOT / "docs/tutorials.md").read_text()


def blocks(section, language):
    text = TUTORIALS.split(f"\n## {section}\n")[1].split("\n## ")[0]
    return "".join(re.findall(rf"```{language}\n(.*?)```", text, re.S))


def assert_shows(section, command, folder):
    (folder / "examples").symlink_to(ROOT / "examples")
    environment = {**os.environ, "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}"}
    run = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    shown = blocks(section, "text").splitlines()
    assert shown
    assert [line for line in shown if line not in run.stdout] == []


def test_the_command_line(tmp_path):
    assert_shows("Command line", ["sh", "-ec", blocks("Command line", "sh")], tmp_path)


def test_python_with_pandapower(tmp_path):
    assert_shows("Python with pandapower", [sys.executable, "-c", blocks("Python with pandapower", "python")], tmp_path)


def test_cpp_against_the_installed_library_alone(tmp_path, monkeypatch):
    subprocess.run(["cmake", "--install", ROOT / "build", "--prefix", tmp_path / "prefix"], check=True)
    monkeypatch.setenv("CMAKE_PREFIX_PATH", os.fspath(tmp_path / "prefix"))
    (tmp_path / "CMakeLists.txt").write_text(blocks("C++", "cmake"))
    (tmp_path / "split.cpp").write_text(blocks("C++", "cpp"))
    assert_shows("C++", ["sh", "-ec", blocks("C++", "sh")], tmp_path)
    assert subprocess.check_output([tmp_path / "prefix/bin/gridsplit", "--version"]).startswith(b"gridsplit ")
