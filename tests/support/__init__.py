import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = ROOT / os.environ.get("GRIDSPLIT", "build/gridsplit")
CASE39 = ROOT / "examples/case39.m"
GROUPS39 = ROOT / "examples/case39-groups.json"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")


def run(*arguments, exit_code=0):
    result = subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True, timeout=300)
    assert result.returncode == exit_code, result.stdout + result.stderr
    return result


def run_json(*arguments, exit_code=0):
    return json.loads(run(*arguments, "--json", exit_code=exit_code).stdout)


def refusal(*arguments):
    result = run(*arguments, exit_code=2)
    assert result.stdout == ""
    assert result.stderr.count("\n") == 1
    return result.stderr
