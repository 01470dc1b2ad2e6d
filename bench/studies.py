"""Stand-ins for the 162-bus and Central China studies of Tang et al. (2015), whose data are not public."""

import warnings
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from matpowercaseframes import CaseFrames
from pypower.api import ppoption, runopf
from pypower.idx_bus import VM
from pypower.idx_gen import GEN_BUS, VG

from bench.cases import find_case
from bench.peer_flow import load_case


@dataclass(frozen=True)
class Study:
    name: str
    arguments: tuple[str | Path, ...]  # The grid and its dynamics.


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
    file.write_text("\n".join(lines) + "\n")


def andes_case(name: str) -> Path:
    spec = find_spec("andes")
    if spec is None or spec.origin is None:
        raise FileNotFoundError("the package andes, which carries these cases, is not installed")
    return Path(spec.origin).parent / "cases" / name


def make_studies(folder: Path) -> list[Study]:
    dispatch_162_buses(folder / "case162.m")
    return [
        Study("IEEE 162", (folder / "case162.m", "--dynamics", "typical")),
        Study("WECC 179", (andes_case("wecc/wecc.raw"), "--dynamics", andes_case("wecc/wecc_full.dyr"))),
        Study("NPCC 140", (andes_case("npcc/npcc.raw"), "--dynamics", andes_case("npcc/npcc_full.dyr"))),
    ]
