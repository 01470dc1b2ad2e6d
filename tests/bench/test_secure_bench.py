import json
import shutil
import subprocess
import sys

from support import ROOT

from bench.cases import find_case


def lines_of(*arguments):
    command = [sys.executable, "-m", *arguments, "--baseline", ROOT]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout.splitlines()


def test_the_program_as_its_own_baseline_has_ratios_of_one(tmp_path):
    shutil.copy(find_case("case_ACTIVSg500"), tmp_path / "mine.m")
    (tmp_path / "study.json").write_text(json.dumps({"case": "mine", "groups": [[9], [17]]}))
    lines = lines_of("bench.secure", tmp_path, "--repeats", "0")
    assert next(line for line in lines if line.startswith("study")).split().count("confirmed") == 2
    assert [line.split()[1:3] for line in lines if line.startswith(("orders", "breakers"))] == [["1.000"] * 2] * 2


def test_a_case_without_three_machines_is_listed_apart():
    lines = lines_of("bench.secure_cases", "case4gs", "case9")
    assert "The orders hold on 1 of 1 (100.0 %), and PYPOWER confirms 1." in lines
    assert lines[-1] == "Left out, as 3 groups cannot be made of 2 buses with machines (1): case4gs"
