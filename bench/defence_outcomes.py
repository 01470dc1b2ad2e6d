"""Meets faults in each way of defending a grid, and has every outcome judged by the independent checker."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from bench.faults import FAULT_AT_S, Fault, Screening
from bench.judging import Judge, Verdict, checker
from bench.program import BUILD, Document, in_parallel, run_json
from bench.studies import Study

COMMANDS = {
    "relays": ("simulate", "--protection", "typical", "--until", checker.UNTIL_S),
    "splitting": ("defend", "--threads", 1, "--remedies", "split"),
    "online": ("defend", "--online"),
    "hindsight": ("defend", "--threads", 1),
}
# The online decider on noisy frames, of which some are lost, and by how many % its inertias may be wrong.
IMPERFECT_DATA = {"noisy": 0, "mismodelled": 10}
WAYS = (*COMMANDS, *IMPERFECT_DATA)
# The last are the others, cleared one step before the critical one.
FAULT_SETS = ("given", "fresh", "shorter")


@dataclass(frozen=True)
class Trial:
    fault_set: str
    way: str  # One of WAYS.
    fault: Fault


@dataclass(frozen=True)
class Claim:
    """What the program says of a trial."""

    succeeds: bool = False
    stays_in_step: bool = False
    gives_orders: bool = False
    remedies: Sequence[str] = ()
    seconds: float | None = None
    decision_s: float | None = None
    error: str | None = None  # If it gave no result.


@dataclass(frozen=True)
class Outcome:
    trial: Trial
    claim: Claim
    verdict: Verdict
    stays_in_step_alone: bool  # For the first seconds, without relays.
    bus_count: int
    runs_at_once: int

    @property
    def disagrees(self) -> bool:
        return self.claim.succeeds != self.verdict.is_saved

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @staticmethod
    def from_json(line: str) -> "Outcome":
        fields = json.loads(line)
        trial = Trial(**fields["trial"] | {"fault": Fault(**fields["trial"]["fault"])})
        parts = {"trial": trial, "claim": Claim(**fields["claim"]), "verdict": Verdict(**fields["verdict"])}
        return Outcome(**fields | parts)


def run_with_imperfect_data(study: Study, fault: Fault, inertia_percent: float) -> Document:
    until_s = FAULT_AT_S + fault.clear_after_s + 0.01
    events = run_json("simulate", *study.arguments, *fault.options, "--until", until_s, may_be_no=True)["events"]
    with TemporaryDirectory() as folder:
        file = Path(folder, "events.json")
        file.write_text(json.dumps({"format": "gridsplit-events", "version": 1, "events": events}))
        arguments = (study.grid, study.dynamics or "typical", file, inertia_percent)
        return run_json(*arguments, program=BUILD / "imperfect_data") | {"seconds": None}


def run_trial(judge: Judge, trial: Trial) -> tuple[Claim, list[Document]]:
    """Also returns all that took place in the run that it ends with."""
    try:
        if trial.way in IMPERFECT_DATA:
            result = run_with_imperfect_data(judge.study, trial.fault, IMPERFECT_DATA[trial.way])
        else:
            command, *options = COMMANDS[trial.way]
            result = run_json(command, *judge.study.arguments, *trial.fault.options, *options, may_be_no=True)
    except ValueError as error:
        return Claim(error=str(error).strip()), []
    if trial.way == "relays":
        return Claim(result["saved"], result["stable"]), result["events"]
    run = result["with"] or result["without"]
    orders = (result["plan"] is not None, result["remedies"])
    return Claim(result["succeeds"], run["stable"], *orders, result["seconds"], result.get("decision_s")), run["events"]


def run_trials(judge: Judge, trials: Sequence[Trial], runs_at_once: int = 1) -> list[Outcome]:
    """The checker starts only when all the timed runs are over."""
    runs = in_parallel(lambda trial: run_trial(judge, trial), trials, runs_at_once)
    verdicts = iter(judge.verdicts([events for claim, events in runs if not claim.error]))
    screening = Screening(judge.study, judge.simulator)
    bus_count = run_json("info", judge.study.grid)["buses"]
    return [
        Outcome(
            trial,
            claim,
            Verdict("there is no result", 100) if claim.error else next(verdicts),
            trial.fault_set == "shorter" and screening.stays_in_step(trial.fault),
            bus_count,
            runs_at_once,
        )
        for trial, (claim, _) in zip(trials, runs, strict=True)
    ]
