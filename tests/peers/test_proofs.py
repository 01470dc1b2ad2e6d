"""Proofs and bounds against the optima that HiGHS has proved."""

import json
import shutil
import subprocess
import sys

import pytest
from support import REFERENCE, ROOT, run_json

from bench.cases import find_case
from bench.hard_problems import Candidate, prove_with_highs

PROVED = REFERENCE / "proved"
# The benchmark runs them all.
SAMPLE = sorted({*sorted(PROVED.glob("*.json"))[::4], PROVED / "ieee162-3.json"})


def solve(instance_file, *options):
    return run_json(
        "solve", find_case(json.loads(instance_file.read_text())["case"]), "--groups", instance_file, *options
    )


@pytest.mark.parametrize("instance_file", SAMPLE, ids=lambda file: file.stem)
def test_the_default_search_proves_a_true_bound_near_its_plan(instance_file):
    proved = json.loads(instance_file.read_text())["proved"]
    plan = solve(instance_file)
    assert plan["lower_bound_mw"] <= proved["imbalance_mw"] + 0.01
    assert plan["imbalance_mw"] >= proved["lower_bound_mw"] - 0.01
    assert (plan["imbalance_mw"] - plan["lower_bound_mw"]) / proved["generation_mw"] * 100 <= 0.0201


def test_a_plan_of_the_exact_search_is_the_same_on_any_number_of_threads():
    one, two = (solve(PROVED / "ieee162-3.json", "--threads", threads) for threads in (1, 2))
    assert (one["tripped"], one["lower_bound_mw"]) == (two["tripped"], two["lower_bound_mw"])


def test_highs_proves_a_stored_optimum_again():
    stored = json.loads((PROVED / "deficit-200-3-333.json").read_text())
    again = prove_with_highs(Candidate("deficit", "again", stored["case"], stored["groups"]), 60)
    assert again["proved"]["imbalance_mw"] == pytest.approx(50.31, abs=0.15)
    assert again["proved"]["lower_bound_mw"] <= stored["proved"]["imbalance_mw"] + 0.01


def test_the_benchmark_counts_a_proof_and_refuses_a_bound_above_the_optimum(tmp_path):
    instance_file = tmp_path / "interlocking-118-5.json"
    shutil.copy(PROVED / instance_file.name, instance_file)
    command = [sys.executable, "-m", "bench.proofs", tmp_path, "--seeds", "1"]
    table = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    (row,) = (line.split() for line in table.splitlines() if line.startswith("all"))
    assert (row[1], row[2], row[6]) == ("1", "100.0", "1")

    fields = json.loads(instance_file.read_text())
    fields["proved"]["imbalance_mw"] -= 1
    instance_file.write_text(json.dumps(fields))
    assert "is above a plan" in subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stderr
