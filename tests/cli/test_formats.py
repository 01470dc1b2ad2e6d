import shutil

import numpy as np
import pytest
from scipy.io import savemat
from support import CASE39, ROOT, refusal, run, run_json
from support.mat_files import NAMES, SAVERS, example
from support.systems import needs_mat_files

SAMPLES = ROOT / "tests/samples"
RAW = SAMPLES / "raw/everything-35.raw"
TABLES = ("--buses", SAMPLES / "graph/buses.csv", "--branches", SAMPLES / "graph/branches.csv")


def figures(*grid):
    return {field: value for field, value in run_json("info", *grid).items() if field != "grid"}


@pytest.mark.parametrize("sample", [RAW, SAMPLES / "cdf/three-buses.txt", SAMPLES / "matpower/in_ohms.m"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_content_tells_the_format_in_any_encoding(sample, encoding, tmp_path):
    (tmp_path / "grid.mat").write_text(sample.read_text("utf-8"), encoding, newline="\r\n")
    assert figures(tmp_path / "grid.mat") == figures(sample)


def test_names_in_an_unknown_encoding_break_nothing(tmp_path):
    (tmp_path / "grid").write_bytes(RAW.read_text("utf-8").replace("Süd", "東京表").encode("shift-jis"))
    assert run_json("solve", tmp_path / "grid", "--group", "1", "--group", "4")["tripped"]


@pytest.mark.parametrize("groups", sorted(SAMPLES.glob("groups/*")), ids=lambda path: path.name)
def test_each_form_of_groups_gives_the_plan_of_the_names_on_the_command_line(groups):
    by_name = run_json("solve", RAW, "--group", "\"O'HARE, A/B\", kings' lynn", "--group", "Süd")
    assert by_name["problem"]["groups"] == [[1, 2], [4]]
    assert run_json("solve", RAW, "--groups", groups)["tripped"] == by_name["tripped"]


def test_a_star_point_cannot_be_named():
    assert "'-1' is not a bus number" in run("solve", RAW, "--group", "1", "--group=-1", exit_code=2).stderr


def test_a_plain_graph_brings_its_groups_unless_others_are_given():
    assert run_json("solve", *TABLES)["imbalance_mw"] == 500.5
    assert run_json("solve", *TABLES, "--group", "1", "--group", "2")["imbalance_mw"] == 2501
    assert "need each other" in refusal("info", *TABLES[:2])
    assert "excludes" in refusal("info", CASE39, *TABLES)


def test_no_output_overwrites_a_table(tmp_path):
    branches = shutil.copy(TABLES[3], tmp_path)
    assert "is an input" in refusal("info", *TABLES[:3], branches, "-o", branches)


@needs_mat_files
@pytest.mark.parametrize("kind", SAVERS)
def test_each_kind_of_mat_file_is_read_and_refused_when_cut_short(kind, tmp_path):
    path = tmp_path / "case.mat"
    SAVERS[kind](path, example())
    info = run_json("info", path)
    assert (info["buses"], info["branches"], info["generation_mw"], info["load_mw"]) == (9, 9, 248, 315)
    assert run_json("solve", path, "--group", NAMES[0], "--group", NAMES[2])["problem"]["groups"] == [[1], [3]]
    path.write_bytes(path.read_bytes()[:-100])
    assert "case.mat: " in refusal("info", path)


@needs_mat_files
def test_a_fault_in_a_mat_file_is_named_by_its_row(tmp_path):
    case = example()
    case["bus"][4, 2] = np.nan
    savemat(tmp_path / "nan.mat", {"mpc": case})
    assert "nan.mat: mpc.bus, row 5: PD is NaN" in refusal("info", tmp_path / "nan.mat")
    savemat(tmp_path / "two.mat", {"before": case, "after": case})
    assert "holds the cases before and after" in refusal("info", tmp_path / "two.mat")


def test_more_than_two_million_buses_are_refused(tmp_path):
    (tmp_path / "huge.m").write_text("mpc.bus = [\n" + "1\n" * 2_000_001 + "];")
    assert "huge.m:2000002: mpc.bus: there are more buses than the limit" in refusal("info", tmp_path / "huge.m")
