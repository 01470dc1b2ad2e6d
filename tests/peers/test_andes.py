"""Faults against ANDES, and the stand-in studies from end to end."""

import numpy as np
import pytest
from support import data_file, run_json

from bench.peer_simulation import andes_angle_curves, our_angle_curves
from bench.studies import andes_case, study_of

MACHINE = "GENROU 8 0.03 0.4 0.05 6.5 2 1.8 1.7 0.3 0.55 0.25 0.2 0.05 0.3"
STEAM_GOVERNOR = "IEEEG1 0 0 20 0.2 0.1 0.2 20 -20 1.1 0 0.3 0.3 0 7 0.4 0 0.5 0.3 0 0 0 0"
# The controllers that ANDES models and for which there is no trajectory from PSS/E, a list for each machine.
# ESST4B and IEEEG1 are kept off their limits, where ANDES differs: it winds ESST4B's integrator back, which IEEE 421.5
# holds, and it takes IEEEG1's valve rate limits on the system's MVA base.
CONTROLLERS = [
    ["IEEET1 0.02 40 0.05 5 -5 1 0.5 0.06 1 0 2.5 0.08 3.5 0.3", STEAM_GOVERNOR],
    ["ESDC2A 0.02 50 0.05 0.5 0.2 30 -30 1 0.5 0.07 1.3 0 2.5 0.1 3.5 0.4", STEAM_GOVERNOR],
    ["ESST4B 0.02 4 4 9 -9 0.02 1 0 9 -9 0 6.5 0 8 0.08 0 0", STEAM_GOVERNOR],
    [
        "ESST3A 0.02 1 -1 8 1 5 20 0.01 99 -99 1 3.67 0.435 6.48 0.01 0.01 9 3.33 0.4 99 0",
        "ST2CUT 1 0 0 0 5 0 0.03 0 10 10 0.4 0.04 0 0 0 0 0.05 -0.05 0 0",
    ],
]


def assert_agreement(raw, dyr, bus, allowed_deg):
    ours = our_angle_curves(raw, dyr, bus)
    difference_deg = andes_angle_curves(raw, dyr, bus, 1 / 120).largest_difference_deg(ours)
    print(f"{dyr.name}: {difference_deg:.2f} degrees")
    assert difference_deg < allowed_deg
    assert np.ptp(ours.angles_deg[:, 0] - ours.angles_deg[:, -1]) > 5


def test_kundurs_system():
    assert_agreement(data_file("dynamics/kundur-twoarea_v33.raw"), data_file("dynamics/kundur-twoarea.dyr"), 8, 0.07)


def test_npcc():
    assert_agreement(andes_case("npcc/npcc.raw"), andes_case("npcc/npcc_full.dyr"), 2, 1)


def test_further_controllers(tmp_path):
    records = [(bus, *text.split(" ", 1)) for bus, texts in enumerate(CONTROLLERS, 1) for text in (MACHINE, *texts)]
    (tmp_path / "mixed.dyr").write_text("".join(f"{bus} '{model}' 1 {figures} /\n" for bus, model, figures in records))
    assert_agreement(andes_case("kundur/kundur.raw"), tmp_path / "mixed.dyr", 8, 0.6)


@pytest.mark.parametrize(
    ("name", "line", "location", "clearing_s"),
    [("ieee162", "25-26", 1, 0.25), ("wecc179", "113-123:1", 0.25, 0.45), ("npcc140", "7-8", 0.75, 0.2)],
)
def test_the_stand_in_studies_run_from_fault_to_islands(name, line, location, clearing_s):
    fault = ("--fault-line", line, "--fault-location", location, "--fault-at", 0.1, "--clear-after", clearing_s)
    defence = run_json(
        "defend", *study_of(name).arguments, *fault, "--protection", "none", "--remedies", "split,shed,set_points"
    )
    assert not defence["without"]["stable"]
    assert defence["with"]["saved"]
    # A remedy after which machines slip once more is chosen only for losing less load.
    assert defence["with"]["survives"] or defence["with"]["lost_mw"] == 0
    assert len(defence["with"]["islands"]) == len(defence["groups"]) > 1
