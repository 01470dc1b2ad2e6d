"""The reference faults, and fresh ones drawn in the same way on any grid."""

import json
import random
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx
import numpy as np

from bench.cache import cached, digest_of_file
from bench.program import PROGRAM, ROOT, Document, run_json
from bench.studies import Study

FAULT_AT_S = 0.1
LOCATIONS = (0.02, 0.25, 0.75, 0.98)
# The first of these steps at which machines slip is the critical one. A fault lasts that long, plus one of the margins,
# but no longer than the last step.
CLEARING_STEPS_S = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5)
MARGINS_S = (0, 0.02, 0.05, 0.1)
SLIP_WITHIN_S = 5
WHOLE_TURN_DEG = 360


@dataclass(frozen=True)
class Fault:
    """A solid fault on a line, which opens as it is cleared."""

    grid: str
    line: str
    location: float
    clear_after_s: float

    def __str__(self) -> str:
        return f"{self.grid} {self.line} at {self.location:g} for {self.clear_after_s:g} s"

    @property
    def options(self) -> tuple[object, ...]:
        place = ("--fault-line", self.line, "--fault-location", self.location, "--open", self.line)
        return (*place, "--fault-at", FAULT_AT_S, "--clear-after", self.clear_after_s)

    def lasting(self, clear_after_s: float) -> "Fault":
        return replace(self, clear_after_s=clear_after_s)


def reference_faults(length_share: float = 1) -> list[Fault]:
    rows = json.loads((ROOT / "reference/faults.json").read_text())
    return [Fault(**{**row, "clear_after_s": row["clear_after_s"] * length_share}) for row in rows]


@dataclass(frozen=True)
class Screening:
    """What faults do to a grid that has neither relays nor a defence."""

    study: Study
    simulator: Path = PROGRAM

    def simulate(self, *options: object) -> Document:
        arguments = (*self.study.arguments, *options, "--until", SLIP_WITHIN_S)
        return run_json("simulate", *arguments, may_be_no=True, program=self.simulator)

    def stays_in_step(self, fault: Fault) -> bool:
        return bool(self.simulate(*fault.options)["stable"])

    def widest_parting_deg(self, fault: Fault) -> float:
        with TemporaryDirectory() as folder:
            file = Path(folder, "angles.csv")
            self.simulate(*fault.options, "--curves", file)
            angles_deg = np.loadtxt(file, delimiter=",", skiprows=1, ndmin=2)[:, 1:]
        return float(np.ptp(angles_deg - angles_deg[0], axis=1).max())

    def slips(self, fault: Fault) -> bool:
        """By a whole turn. Most faults are stable, and for those the curves need not be written."""
        key = (digest_of_file(self.simulator), self.study.digests, fault.options, SLIP_WITHIN_S)
        return cached(
            "slips", key, lambda: not self.stays_in_step(fault) and self.widest_parting_deg(fault) >= WHOLE_TURN_DEG
        )

    def steps_ridden_out(self, fault: Fault) -> int:
        """How many steps come before the critical one, for a fault that slips."""
        shorter = [fault.lasting(step_s) for step_s in CLEARING_STEPS_S if step_s < fault.clear_after_s]
        return bisect_left(shorter, True, key=self.slips)

    def one_step_short_of_critical(self, fault: Fault) -> Fault | None:
        count = self.steps_ridden_out(fault)
        return fault.lasting(CLEARING_STEPS_S[count - 1]) if count else None

    def meshed_lines(self) -> list[str]:
        """Those whose opening leaves the grid in one piece."""
        branches = run_json("flow", self.study.grid, program=self.simulator)["branches"]
        # A three-winding transformer has a row for each winding.
        graph = nx.MultiGraph((each["from"], each[end]) for each in branches for end in ("to", "third") if end in each)
        radial = set(map(frozenset, nx.bridges(graph)))
        lines = [each for each in branches if each["kind"] == "line" and {each["from"], each["to"]} not in radial]
        return [f"{line['from']}-{line['to']}:{line['circuit']}" for line in lines]

    def random_faults(self, seed: int) -> Iterator[Fault]:
        """Faults that slip, none at the place of a reference fault. No line comes again before all have been tried."""
        name = self.study.name
        if not (at_rest := self.simulate())["survives"]:
            raise ValueError(f"{name} does not stay at rest without a fault: {at_rest['reason']}")
        rng = random.Random(f"{name} {seed}")
        taken = {(fault.line, fault.location) for fault in reference_faults() if fault.grid == name}
        locations_of = {line: rng.sample(LOCATIONS, len(LOCATIONS)) for line in self.meshed_lines()}
        for turn in range(len(LOCATIONS)):
            for line in rng.sample(list(locations_of), len(locations_of)):
                longest = Fault(name, line, locations_of[line][turn], CLEARING_STEPS_S[-1])
                margin_s = rng.choice(MARGINS_S)
                if (line, longest.location) not in taken and self.slips(longest):
                    critical_s = CLEARING_STEPS_S[self.steps_ridden_out(longest)]
                    fault = longest.lasting(min(round(critical_s + margin_s, 2), longest.clear_after_s))
                    if self.slips(fault):
                        yield fault

    def fresh_faults(self, seed: int, count: int) -> list[Fault]:
        """Fewer if the grid has no more. They are kept from build to build, so that all builds meet the same ones."""
        key = (self.study.name, self.study.digests, seed, count)
        rows = cached("faults", key, lambda: [asdict(fault) for fault in islice(self.random_faults(seed), count)])
        return [Fault(**row) for row in rows]
