"""The same fault in ANDES and in gridsplit."""

import logging
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import andes
import numpy as np
from numpy.typing import NDArray

from bench.program import run_json

FAULT_S, CLEARED_S, UNTIL_S = 1.0, 1.1, 5.0
FAULT_REACTANCE_PU = 1e-3


@dataclass(frozen=True)
class AngleCurves:
    """A run's rotor angles, and the seconds that it took to compute them."""

    time_s: NDArray[np.float64]
    angles_deg: NDArray[np.float64]  # A column for each machine, by bus.
    seconds: float

    def largest_difference_deg(self, finer: "AngleCurves") -> float:
        columns = [np.interp(self.time_s, finer.time_s, column) for column in finer.angles_deg.T]
        return float(np.abs(np.transpose(columns) - self.angles_deg).max())


def our_angle_curves(raw: Path, dyr: Path, bus: int, step_s: float = 0.005) -> AngleCurves:
    fault = ("--fault-bus", bus, "--fault-at", FAULT_S, "--clear-after", CLEARED_S - FAULT_S)
    with TemporaryDirectory() as folder:
        file = Path(folder) / "angles.csv"
        options = (
            "--fault-impedance",
            f"0,{FAULT_REACTANCE_PU}",
            "--until",
            UNTIL_S,
            "--step",
            step_s,
            "--curves",
            file,
        )
        run = run_json("simulate", raw, "--dynamics", dyr, *fault, *options)
        names = file.read_text().partition("\n")[0].split(",")[1:]
        table = np.loadtxt(file, delimiter=",", skiprows=1)
    order = sorted(range(len(names)), key=lambda column: (int(names[column].split(":")[0]), names[column]))
    return AngleCurves(table[:, 0], table[:, 1:][:, order], run["seconds"])


def andes_angle_curves(raw: Path, dyr: Path, bus: int, step_s: float) -> AngleCurves:
    """The time covers the power flow and the simulation, but not loading the case or generating ANDES's code."""
    logging.getLogger("andes").setLevel(logging.ERROR)
    system = andes.load(str(raw), addfile=str(dyr), setup=False, no_output=True, default_config=True)
    system.add("Fault", {"bus": bus, "tf": FAULT_S, "tc": CLEARED_S, "xf": FAULT_REACTANCE_PU})
    system.setup()
    system.TDS.config.update(tf=UNTIL_S, tstep=step_s, no_tqdm=1, criteria=0)
    start_s = perf_counter()
    if not (system.PFlow.run() and system.TDS.run()):
        raise ValueError(f"ANDES did not finish {raw.name}")
    seconds = perf_counter() - start_s
    models = (system.GENCLS, system.GENROU)
    machines = sorted(row for model in models for row in zip(model.bus.v, model.gen.v, model.delta.a, strict=True))
    return AngleCurves(system.dae.ts.t, np.degrees(system.dae.ts.x[:, [place for *_, place in machines]]), seconds)
