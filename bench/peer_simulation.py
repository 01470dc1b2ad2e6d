"""The same fault in ANDES and in gridsplit."""

import logging
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any

import andes
import numpy as np
from numpy.typing import NDArray

import gridsplit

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
    """With ANDES's equations: the textbook's swing equation, and an IEEEX1 whose limits are those of ESDC2A."""
    records = [
        gridsplit.ModelRecord(**{**record.to_dict(), "model": record.model.replace("IEEEX1", "ESDC2A")})
        for record in gridsplit.read_dynamics(dyr).records
    ]
    dynamics = gridsplit.Dynamics(records=records, uses_textbook_swing_equation=True)
    fault = gridsplit.fault(bus, at_s=FAULT_S, clear_after_s=CLEARED_S - FAULT_S, impedance_pu=1j * FAULT_REACTANCE_PU)
    run = gridsplit.simulate(gridsplit.read_grid(raw), dynamics, fault, until_s=UNTIL_S, step_s=step_s)
    names = run.angles_deg.names
    order = sorted(range(len(names)), key=lambda column: (int(names[column].split(":")[0]), names[column]))
    return AngleCurves(run.angles_deg.time_s.copy(), run.angles_deg.values[:, order], run.seconds)


def load_in_andes(raw: Path, dyr: Path) -> Any:
    """Devices can be added until set_up_andes() is called."""
    logging.getLogger("andes").setLevel(logging.ERROR)
    return andes.load(str(raw), addfile=str(dyr), setup=False, no_output=True, default_config=True)


def set_up_andes(system: Any) -> None:
    system.setup()
    # ANDES 2.0.0 replaces ESDC1A's limits, but leaves its limiter with the old ones, and then fails to start.
    system.ESDC1A.LA.lim.upper, system.ESDC1A.LA.lim.lower = system.ESDC1A.VRU, system.ESDC1A.VRL


def andes_angle_curves(raw: Path, dyr: Path, bus: int, step_s: float) -> AngleCurves:
    """The time covers the power flow and the simulation, but not loading the case or generating ANDES's code."""
    system = load_in_andes(raw, dyr)
    system.add("Fault", {"bus": bus, "tf": FAULT_S, "tc": CLEARED_S, "xf": FAULT_REACTANCE_PU})
    set_up_andes(system)
    system.TDS.config.update(tf=UNTIL_S, tstep=step_s, no_tqdm=1, criteria=0)
    start_s = perf_counter()
    if not (system.PFlow.run() and system.TDS.run()):
        raise ValueError(f"ANDES did not finish {raw.name}")
    seconds = perf_counter() - start_s
    models = (system.GENCLS, system.GENROU)
    machines = sorted(row for model in models for row in zip(model.bus.v, model.gen.v, model.delta.a, strict=True))
    return AngleCurves(system.dae.ts.t, np.degrees(system.dae.ts.x[:, [place for *_, place in machines]]), seconds)
