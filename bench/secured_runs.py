"""Runs `solve --secure`, and has PYPOWER check what it writes."""

from dataclasses import dataclass
from pathlib import Path
from statistics import median
from time import perf_counter

from bench import peer_flow, peer_orders
from bench.instances import Instance
from bench.program import Document, run_json

# The written case gives each load to a millionth of a MW or better.
SAME_LOSS_MW = 1e-3


@dataclass(frozen=True)
class SecuredRun:
    plan: Document
    seconds: float
    # What PYPOWER finds wrong with a plan that holds.
    fault: str | None = None

    @property
    def security(self) -> Document:
        return dict(self.plan.get("secure", {}))

    @property
    def holds(self) -> bool:
        return bool(self.security.get("holds"))

    @property
    def is_confirmed(self) -> bool:
        return self.holds and self.fault is None

    @property
    def verdict(self) -> str:
        return "confirmed" if self.is_confirmed else "NOT CONFIRMED" if self.holds else "no"

    @property
    def load_mw(self) -> float:
        return float(sum(island["load_mw"] for island in self.plan["islands"]))

    @property
    def lost_mw(self) -> float:
        return float(self.security.get("shed_mw", 0))

    @property
    def orders(self) -> int:
        return len(self.security.get("actions", []))

    @property
    def breakers(self) -> int:
        """The branches of the cut, and those that orders trip."""
        tripping = [order for order in self.security.get("actions", []) if order["kind"] == "trip_branch"]
        return len(self.plan["tripped"]) + len(tripping)


def pypowers_fault(grid_file: Path, plan: Document, case_file: Path) -> str | None:
    if not peer_flow.is_confirmed(case_file):
        return "the written case has no solution, or breaks a limit"
    lost_mw = peer_orders.lost_load_mw(grid_file, plan, case_file)
    if abs(lost_mw - plan["secure"]["shed_mw"]) > SAME_LOSS_MW:
        return f"the written case has lost {lost_mw:.3f} MW, and shed_mw is {plan['secure']['shed_mw']:.3f}"
    fault = peer_orders.replay_fault(grid_file, plan, case_file)
    return fault and f"with the orders carried out on the original case, {fault}"


def secured_run(program: Path, instance: Instance, case_file: Path, repeats: int = 0) -> SecuredRun:
    """The time is the whole process's: the median of `repeats` runs, or else that of the one that writes the case."""

    def timed(*options: object) -> tuple[Document, float]:
        start_s = perf_counter()
        plan = run_json("solve", *instance.arguments, "--secure", *options, may_be_no=True, program=program)
        return plan, perf_counter() - start_s

    case_file.unlink(missing_ok=True)
    plan, seconds = timed("--write-case", case_file)
    if repeats > 0:
        seconds = median(timed()[1] for _ in range(repeats))
    holds = plan.get("secure", {}).get("holds")
    return SecuredRun(plan, seconds, pypowers_fault(instance.grid_file, plan, case_file) if holds else None)


def print_failures(runs: dict[str, SecuredRun], whose: str = "") -> None:
    for name, run in runs.items():
        if not run.is_confirmed:
            print(f"{whose}{name}: {run.fault or run.plan['reason']}")
