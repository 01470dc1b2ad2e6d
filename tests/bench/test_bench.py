import json
import shutil
import subprocess
import sys

from support import CASE39, GROUPS39, ROOT, run_json

from bench.instances import load_instances, make_paper_instances


def test_the_recipe_makes_instances_that_can_be_split(tmp_path):
    make_paper_instances(tmp_path)
    generating_buses = set()
    instances = load_instances(tmp_path)
    for instance in instances:
        plan = run_json("solve", instance.grid_file, "--groups", instance.groups_file, "--iterations", 0)
        generating_buses.add(sum(map(len, plan["problem"]["groups"])))
    assert len(instances) == 15
    assert generating_buses == {19, 185, 336, 292, 241}  # The paper's counts.


def test_the_table_runs_on_any_folder(tmp_path):
    shutil.copy(CASE39, tmp_path / "mine.m")
    (tmp_path / "study.json").write_text(json.dumps({"case": "mine", **json.loads(GROUPS39.read_text())}))
    command = [sys.executable, "-m", "bench.paper_table", tmp_path, "--repeats", "1"]
    table = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    rows = [line.split() for line in table.splitlines() if line.startswith("study")]
    assert [(row[-4], row[-1]) for row in rows] == [("2.73", "2")] * 2


def test_the_search_benchmark_marks_a_beaten_result_and_highs_agrees(tmp_path):
    shutil.copy(CASE39, tmp_path / "mine.m")
    best_known = {"imbalance_mw": 200, "tripped": 2}
    fields = {"case": "mine", "best_known": best_known, **json.loads(GROUPS39.read_text())}
    (tmp_path / "study.json").write_text(json.dumps(fields))
    command = [sys.executable, "-m", "bench.search", tmp_path, "--seeds", "2", "--plot", tmp_path / "gap.svg"]
    command += ["--highs-limit", "60"]
    lines = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout.splitlines()
    ours, highs = (line for line in lines if line.startswith("study"))
    assert ours.endswith("beaten: 171.693 MW, 2 branches")
    assert highs.split()[1:3] == ["171.693", "proved"]
    assert "<svg" in (tmp_path / "gap.svg").read_text()
