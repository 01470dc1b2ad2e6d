"""The independent checker's verdict on a run, asked once for each list of events."""

import json
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from bench.cache import cached, digest_of_file
from bench.program import PROGRAM, ROOT, Document
from bench.studies import Study

checker = import_module("reference.check_defence")
CHECKER_FILE = ROOT / "reference/check_defence.py"


@dataclass(frozen=True)
class Verdict:
    why_not_saved: str | None
    lost_percent: float

    @property
    def is_saved(self) -> bool:
        return self.why_not_saved is None


@dataclass(frozen=True)
class Judge:
    study: Study
    simulator: Path = PROGRAM  # The program with which the checker replays the events.

    def verdict(self, events: list[Document]) -> Verdict:
        key = (digest_of_file(self.simulator), digest_of_file(CHECKER_FILE), self.study.digests, events)
        defence = {"with": {"events": events}}
        try:
            return Verdict(
                *cached("verdicts", key, lambda: checker.check(self.simulator, defence, self.study.arguments))
            )
        except RuntimeError as error:
            return Verdict(f"the replay is refused: {error}", 100)

    def verdicts(self, runs: Sequence[list[Document]]) -> list[Verdict]:
        """In processes, as most of the checker's time goes on reading curves in Python."""
        distinct = {json.dumps(events): events for events in runs}
        with ProcessPoolExecutor() as pool:
            verdict_of = dict(zip(distinct, pool.map(self.verdict, distinct.values()), strict=True))
        return [verdict_of[json.dumps(events)] for events in runs]
