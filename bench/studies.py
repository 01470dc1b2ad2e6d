"""The grids on which faults are studied, each with its dynamic data."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from matpowercaseframes import CaseFrames
from pypower.api import ppoption, runopf
from pypower.idx_bus import VM
from pypower.idx_gen import GEN_BUS, VG

from bench.cache import CACHE, digest_of_file, save
from bench.cases import find_case
from bench.peer_flow import load_case

ANDES_FILES = {
    "wecc179": ("wecc/wecc.raw", "wecc/wecc_full.dyr"),
    "npcc140": ("npcc/npcc.raw", "npcc/npcc_full.dyr"),
    "nordic44": ("nordic44/N44_BC.raw", "nordic44/N44_BC.dyr"),
    "kundur": ("kundur/kundur.raw", "kundur/kundur_full.dyr"),
}
# Other people's data: see docs/test-data.md.
DATA_FILES = {
    "ieee39": ("emthub_IEEE39.raw", "emthub_IEEE39.dyr"),
    "wecc240": ("240busWECC_2018_PSS32_fixed_shunts.raw", "240busWECC_2018_PSS.dyr"),
    "illinois200": ("ACTIVSg200.RAW", "ACTIVSg200_dynamics.dyr"),
    "hawaii40": ("systems/hawaii40/Hawaii40_20231026.RAW", "systems/hawaii40/Hawaii40_20231026.dyr"),
    "emthub118": ("systems/ieee118_emthub/IEEE118.raw", "systems/ieee118_emthub/IEEE118.dyr"),
    "activsg2000": ("ACTIVSg2000.RAW", "ACTIVSg2000_dynamics.dyr"),
}
CASES_WITH_TYPICAL_DYNAMICS = {"ieee118": "case118", "ieee300": "case300", "activsg500": "case_ACTIVSg500"}
# Stands in for the 162-bus study of Tang et al. (2015), whose data are not public.
DISPATCHED_GRID = "ieee162"
GRIDS = (*ANDES_FILES, *CASES_WITH_TYPICAL_DYNAMICS, DISPATCHED_GRID, *DATA_FILES)


@dataclass(frozen=True)
class Study:
    name: str
    grid: Path
    dynamics: Path | None  # None for the typical ones.

    @property
    def arguments(self) -> tuple[object, ...]:
        return self.grid, "--dynamics", *((self.dynamics, "--stand-ins") if self.dynamics else ("typical",))

    @property
    def digests(self) -> list[str]:
        """Of what its files hold, wherever they lie."""
        return [digest_of_file(file) for file in (self.grid, self.dynamics) if file]


def dispatch_162_buses(file: Path) -> None:
    """PGLib's stored dispatch has no AC solution, so this saves that of PYPOWER's optimal power flow."""
    source = find_case("pglib_opf_case162_ieee_dtc")
    case = {**load_case(source), "gencost": CaseFrames(str(source)).gencost.to_numpy(float)}
    with warnings.catch_warnings(action="ignore"):
        solved = runopf(case, ppoption(VERBOSE=0, OUT_ALL=0))
    if not solved["success"]:
        raise ValueError("PYPOWER found no optimal power flow for the 162-bus network")
    solved["gen"][:, VG] = solved["bus"][np.searchsorted(solved["bus"][:, 0], solved["gen"][:, GEN_BUS]), VM]
    lines = ["function mpc = case162", "mpc.version = '2';", f"mpc.baseMVA = {solved['baseMVA']};"]
    for table, columns in (("bus", 13), ("gen", 10), ("branch", 13)):
        lines += [f"mpc.{table} = [", *(" ".join(map(repr, row)) for row in solved[table][:, :columns].tolist()), "];"]
    save(file, "\n".join(lines) + "\n")


def andes_case(name: str) -> Path:
    spec = find_spec("andes")
    if spec is None or spec.origin is None:
        raise FileNotFoundError("the package andes, which carries these cases, is not installed")
    return Path(spec.origin).parent / "cases" / name


@cache
def study_of(grid: str) -> Study:
    """One of GRIDS. Its files may be absent if it is one of DATA_FILES."""
    if grid in ANDES_FILES:
        return Study(grid, *map(andes_case, ANDES_FILES[grid]))
    if grid in DATA_FILES:
        folder = Path(os.environ.get("GRIDSPLIT_DATA", ""), "dynamics")
        return Study(grid, *(folder / name for name in DATA_FILES[grid]))
    if grid == DISPATCHED_GRID:
        if not (file := CACHE / "case162.m").is_file():
            dispatch_162_buses(file)
        return Study(grid, file, None)
    return Study(grid, find_case(CASES_WITH_TYPICAL_DYNAMICS[grid]), None)


def present_studies(grids: Iterable[str]) -> list[Study]:
    """Says which of the grids are left out."""
    studies = list(map(study_of, dict.fromkeys(grids)))
    absent = [each for each in studies if not all(file.is_file() for file in (each.grid, each.dynamics) if file)]
    if absent:
        print(f"Left out, as their files are not in GRIDSPLIT_DATA: {', '.join(each.name for each in absent)}")
    return [each for each in studies if each not in absent]
