"""Simulations against the trajectories that PSS/E computed."""

import json

import numpy as np
import pytest
from support import data_file, run_json

# A quantity to compare: our curves file, its column, and the difference allowed, in degrees or pu.
ANGLE = ("curves", "102", 0.5)
VOLTAGE = ("voltages", "102", 0.002)
RAW_FILE_OF_FOLDER = {"Test01": "OMIB.raw", "EXST1": "TVC_System_32.raw"}
# The DYR file, PSS/E's results beside it, and the quantity in each of their columns.
CASES = [
    ("Test01/OMIB", "Test01_delta", {1: ANGLE}),
    ("GENROU/ThreeBus_GENROU", "TEST_GENROU", {1: ANGLE}),
    ("GENROU/ThreeBus_GENROU_HIGH_SAT", "TEST_GENROU_HIGH_SAT", {1: ANGLE}),
    ("GENROU/ThreeBus_GENROU_NO_SAT", "TEST_GENROU_NO_SAT", {1: ANGLE}),
    ("GENSAL/ThreeBus_GENSAL", "TEST_GENSAL", {1: ANGLE}),
    ("GAST/ThreeBus_GAST", "GAST_TEST", {1: ANGLE}),
    ("TGOV1/ThreeBus_TGOV1", "TEST_TGOV1", {1: ANGLE}),
    ("AC1A/ThreeBus_ESAC1A", "TEST_ESAC1A", {1: ANGLE, 2: VOLTAGE}),
    ("AC1A/ThreeBus_ESAC1A_SAT", "TEST_ESAC1A_SAT", {1: ANGLE, 2: VOLTAGE}),
    ("SEXS/ThreeBus_SEXS", "SEXS_RESULTS", {1: VOLTAGE}),
    ("SEXS/ThreeBus_SEXS_noTE", "SEXS_RESULTS_NoTE", {1: VOLTAGE}),
    ("IEEEST/ThreeBus_IEEEST", "IEEEST_SEXS_RESULTS_NOFILT", {2: VOLTAGE}),
    ("IEEEST/ThreeBus_IEEEST_with_filter", "IEEEST_SEXS_RESULTS_FILT", {2: VOLTAGE}),
    ("HYGOV/ThreeBus_HYGOV", "HYGOV_RESULTS", {1: VOLTAGE, 2: ANGLE}),
    ("LOAD/ThreeBus_GENROU", "constantcurrent", {1: VOLTAGE, 3: ("voltages", "103", 0.002)}),
    ("LOAD/ThreeBus_GENROU", "constantpower", {1: VOLTAGE, 3: ("voltages", "103", 0.002)}),
    ("EXST1/TVC_System", "results_PSSe", {bus: ("voltages", str(bus), 0.002) for bus in (1, 2, 3, 4)}),
]


@pytest.mark.parametrize(("models", "results", "columns"), CASES, ids=[case[1] for case in CASES])
def test_the_curves_follow(models, results, columns, tmp_path):
    folder = models.partition("/")[0]
    raw = data_file(f"dynamics/psse/{folder}/{RAW_FILE_OF_FOLDER.get(folder, 'ThreeBusMulti.raw')}")
    dyr = data_file(f"dynamics/psse/{models}.dyr")
    theirs = np.loadtxt(data_file(f"dynamics/psse/{folder}/{results}.csv"), delimiter=",")
    ends = (1, 4) if "EXST1" in models else (101, 102)
    trip = {"time_s": 1, "kind": "trip_branch", "from": ends[0], "to": ends[1], "circuit": "1"}
    (tmp_path / "events.json").write_text(json.dumps({"format": "gridsplit-events", "version": 1, "events": [trip]}))
    loads = results.removeprefix("constant") if "LOAD" in models else "impedance"
    options = ["--events", tmp_path / "events.json", "--until", 20, "--loads", loads]
    files = ["--curves", tmp_path / "curves.csv", "--voltages", tmp_path / "voltages.csv"]
    run_json("simulate", raw, "--dynamics", dyr, *options, *files)
    theirs = theirs[abs(theirs[:, 0] - 1) > 0.004]  # The voltages jump at the trip, so its own rows are left out.
    for column, (kind, name, allowed) in columns.items():
        ours = np.genfromtxt(tmp_path / f"{kind}.csv", delimiter=",", names=True)
        difference = np.abs(np.interp(theirs[:, 0], ours["time_s"], ours[name]) - theirs[:, column]).max()
        print(f"{results} {kind} {name}: {difference:.5f}")
        assert difference < allowed
        assert np.ptp(theirs[:, column]) > allowed
