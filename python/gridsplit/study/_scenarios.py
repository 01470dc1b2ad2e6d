"""A study's input, and the row that one scenario gives."""

import csv
import io
import math
import re
from dataclasses import dataclass, fields
from os import fspath
from typing import Any, Literal

import gridsplit
from gridsplit import _core
from gridsplit._branches import branch_names
from gridsplit._errors import InputError
from gridsplit._files import FileName

Row = dict[str, Any]
RESULT_COLUMNS = (
    "outcome",
    "reason",
    "detected_s",
    "groups_found",
    "imbalance_mw",
    "shed_mw",
    "tripped",
    "lost_mw",
    "remedies",
)


@dataclass(frozen=True)
class Scenario:
    """A row of the table, as text, so that a faulty cell fails its own scenario and no other."""

    name: str = ""
    fault: str = ""
    clear_after_s: str = ""
    outages: str = ""
    load_level: str = ""
    groups: str = ""


@dataclass(frozen=True)
class Study:
    """What all scenarios share. A scenario with a fault is defended; one with groups is solved."""

    grid: gridsplit.Grid
    dynamics: gridsplit.Dynamics | None = None
    secure: bool = False
    stand_ins: bool = False
    # A journal's hash covers these two, so they do not follow the library's defaults.
    until_s: float = 20
    seed: int = 1
    protection: gridsplit.Protection | Literal["none", "typical"] = "typical"

    def run(self, scenario: Scenario) -> Row:
        try:
            found = self._outcome(scenario)
        except Exception as error:
            found = {"outcome": "error", "reason": str(error) if isinstance(error, InputError) else repr(error)}
        return dict.fromkeys(RESULT_COLUMNS) | {"tripped": []} | found

    def _outcome(self, scenario: Scenario) -> Row:
        if bool(scenario.fault) == bool(scenario.groups):
            raise InputError("a scenario has either a fault or groups")
        for cell in (scenario.fault, scenario.outages):
            if re.fullmatch(r"(19|20)\d\d-0\d-\d\d|(19|20)\d\d-1[0-2]-0\d", cell):
                raise InputError(f"'{cell}' is a date, as a spreadsheet makes of 3-4; format the column as text")
        outages = branch_names(self.grid, scenario.outages)
        level = _amount(scenario.load_level or "1", "load_level")
        grid = _core.scaled_copy(self.grid, level, outages if scenario.fault else [])
        if scenario.fault:
            return self._defended(grid, scenario)
        groups = [[_bus(word) for word in group.replace(",", " ").split()] for group in scenario.groups.split("|")]
        plan = gridsplit.solve(grid, groups, outages=outages, secure=self.secure, seed=self.seed)
        failure = plan.secure.reason if plan.secure else plan.reason
        return {"outcome": "failed" if failure else "split", "reason": failure or None, **_plan_figures(plan)}

    def _defended(self, grid: gridsplit.Grid, scenario: Scenario) -> Row:
        if self.dynamics is None:
            raise InputError("a fault needs the study's dynamics")
        place = scenario.fault if "-" in scenario.fault else _bus(scenario.fault)
        events = gridsplit.fault(place, clear_after_s=_amount(scenario.clear_after_s, "clear_after_s"))
        defence = gridsplit.defend(
            grid,
            self.dynamics,
            events,
            until_s=self.until_s,
            stand_ins=self.stand_ins,
            seed=self.seed,
            protection=self.protection,
        )
        verdict: Row = {
            "reason": defence.reason or None,
            "lost_mw": round((defence.with_split or defence.without_split).lost_mw, 6),
        }
        if defence.detected_s is not None:
            verdict["detected_s"] = round(defence.detected_s, 6)
        if defence.plan is None:
            without_orders = "stable" if defence.without_split.stable else "saved"
            return {"outcome": without_orders if defence.succeeds else "failed", **verdict}
        return {
            "outcome": "saved" if defence.succeeds else "failed",
            **verdict,
            "groups_found": " | ".join(" ".join(map(str, group)) for group in defence.groups),
            "remedies": " ".join(defence.remedies),
            **_plan_figures(defence.plan),
        }


def _amount(text: str, column: str) -> float:
    try:
        value = float(_core.id_key(text).replace(",", "."))
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise InputError(f"{column} is '{text}', not a number from 0 up")
    return value


def _bus(text: str) -> int:
    text = _core.id_key(text)
    if not re.fullmatch(r"[0-9]{1,15}(\.0*)?", text):
        raise InputError(f"'{text}' is not a bus number")
    return int(text.partition(".")[0])


def _plan_figures(plan: gridsplit.Plan) -> Row:
    if not plan.valid:
        return {}
    shed_mw = round(plan.secure.shed_mw, 6) if plan.secure else None
    return {"imbalance_mw": round(plan.imbalance_mw, 6), "shed_mw": shed_mw, "tripped": list(map(str, plan.tripped))}


def _heading_key(heading: str) -> str:
    """The heading as a field's name: "Clear after (s)" is clear_after_s."""
    return "_".join(re.findall(r"[^\W_]+", _core.id_key(heading)))


def _find_header(lines: list[str]) -> tuple[int, str] | None:
    """The header's place among the lines, and the delimiter."""
    for place, line in enumerate(lines):
        delimiter = max(",;\t|", key=line.count)
        if not line.startswith("#") and {"fault", "groups"} & set(map(_heading_key, line.split(delimiter))):
            return place, delimiter
    return None


def read_scenarios(file: FileName) -> list[Scenario]:
    """Reads a table, as text or in a workbook, whose headings are fields of Scenario."""
    known = [field.name for field in fields(Scenario)]
    text, place = _core.read_sheet(file, "scenarios", lambda text: _find_header(text.split("\n")) is not None)
    lines = io.StringIO(text).readlines()
    header = _find_header(lines)
    if header is None:
        raise InputError(f"{place}: has no header with a column fault or groups", fspath(file))
    start, delimiter = header
    reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True)

    def fault_here(cause: str) -> InputError:
        line = start + reader.line_num
        return InputError(f"{place}:{line}: {cause}", fspath(file), line)

    headings = [_heading_key(heading) for heading in next(reader)]
    for heading in filter(None, headings):
        if heading not in known or headings.count(heading) > 1:
            raise fault_here(f"the column '{heading}' must be one of {', '.join(known)}, and stand once")
    scenarios = []
    for row in reader:
        cells = {column: cell.strip() for column, cell in enumerate(row) if cell.strip()}
        if not cells or _is_comment(row):
            continue
        if any(column >= len(headings) or not headings[column] for column in cells):
            raise fault_here("a cell stands under no heading; put quotes around a cell with commas")
        scenarios.append(Scenario(**{headings[column]: cell for column, cell in cells.items()}))
    if not scenarios:
        raise InputError(f"{place}: has no scenarios", fspath(file))
    return scenarios


def _is_comment(row: list[str]) -> bool:
    """A spreadsheet's errors, such as #N/A and #REF!, start with # too."""
    return row[0].startswith("#") and not re.fullmatch(r"#N/A|#[A-Z/0]+[!?]", row[0])
