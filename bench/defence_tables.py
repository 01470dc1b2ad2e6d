"""The tables of the defence benchmark."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from statistics import mean, median

import numpy as np

from bench.defence_outcomes import IMPERFECT_DATA, Outcome
from bench.faults import SLIP_WITHIN_S
from bench.program import print_rows

LABELS = {
    "relays": "relays alone",
    "splitting": "splitting alone",
    "online": "online",
    "hindsight": "hindsight",
    "noisy": "online, noisy",
    "mismodelled": "online, noisy, wrong inertias",
}
# Larger grids get fewer faults, and their times are given apart.
MOST_BUSES_OF_A_SMALL_GRID = 500


def grouped(outcomes: Iterable[Outcome], key: Callable[[Outcome], str]) -> dict[str, list[Outcome]]:
    groups: dict[str, list[Outcome]] = {}
    for outcome in outcomes:
        groups.setdefault(key(outcome), []).append(outcome)
    return groups


def by_way(outcomes: Iterable[Outcome]) -> dict[str, list[Outcome]]:
    groups = grouped(outcomes, lambda outcome: outcome.trial.way)
    return {label: groups[way] for way, label in LABELS.items() if way in groups}


def figure(summary: Callable[[list[float]], float], values: list[float], digits: int = 1) -> str:
    return f"{summary(values):.{digits}f}" if values else "-"


def lost_where_saved(outcomes: Sequence[Outcome]) -> list[float]:
    return [outcome.verdict.lost_percent for outcome in outcomes if outcome.verdict.is_saved]


def saving_row(label: str, outcomes: Sequence[Outcome]) -> list[str]:
    lost_percents = lost_where_saved(outcomes)
    unsaved_count = len(outcomes) - len(lost_percents)
    return [
        label,
        str(len(outcomes)),
        f"{100 * len(lost_percents) / len(outcomes):.1f}",
        figure(mean, lost_percents, 2),
        figure(max, lost_percents),
        figure(mean, lost_percents + [100] * unsaved_count, 2),
        str(sum(outcome.disagrees for outcome in outcomes)),
    ]


def print_saving(slipping: Sequence[Outcome]) -> None:
    headings = ("", "faults", "saved, %", "lost where saved, %: mean", "most", "lost in all, %", "disagree")
    for fault_set, outcomes in grouped(slipping, lambda outcome: outcome.trial.fault_set).items():
        title = f"The {fault_set} faults that slip. In all, a grid that is not saved counts as wholly lost"
        print_rows(title, headings, [saving_row(*way) for way in by_way(outcomes).items()])


def print_grids(slipping: Sequence[Outcome]) -> None:
    def cell(outcomes: Sequence[Outcome]) -> str:
        lost_percents = lost_where_saved(outcomes)
        return f"{len(lost_percents)} of {len(outcomes)}, {figure(mean, lost_percents):>4}"

    labels = list(by_way(slipping))
    grids = grouped(slipping, lambda outcome: f"{outcome.trial.fault.grid}, {outcome.trial.fault_set}")
    rows = [[name, *(cell(by_way(grids[name]).get(label, [])) for label in labels)] for name in sorted(grids)]
    print_rows("By grid: the faults saved, and the mean % of load lost in those", ("", *labels), rows)


def time_row(label: str, outcomes: Sequence[Outcome]) -> list[str]:
    seconds = [each.claim.seconds for each in outcomes if each.claim.seconds is not None]
    decisions_ms = [1e3 * each.claim.decision_s for each in outcomes if each.claim.decision_s is not None]
    of_decisions = (figure(summary, decisions_ms) for summary in (partial(percentile, 99), max))
    return [label, str(len(seconds)), figure(median, seconds, 2), figure(max, seconds, 2), *of_decisions]


def percentile(percent: float, values: list[float]) -> float:
    """The least of the values that this share of them does not exceed."""
    return float(np.percentile(values, percent, method="inverted_cdf"))


def print_times(slipping: Sequence[Outcome]) -> None:
    def size_of(outcome: Outcome) -> str:
        is_small = outcome.bus_count <= MOST_BUSES_OF_A_SMALL_GRID
        return f"up to {MOST_BUSES_OF_A_SMALL_GRID} buses" if is_small else outcome.trial.fault.grid

    timed = [outcome for outcome in slipping if outcome.claim.seconds is not None]
    if not timed:
        return
    sizes = grouped(timed, size_of).items()
    rows = [time_row(f"{size}, {label}", each) for size, outcomes in sizes for label, each in by_way(outcomes).items()]
    at_once = max(outcome.runs_at_once for outcome in timed)
    manner = "one run at a time" if at_once == 1 else f"but with {at_once} runs at once, which slow each other"
    headings = ("", "runs", "median s", "most s", "a run's slowest decision, ms: 99th percentile", "most")
    print_rows(f"Time on one thread, {manner}", headings, rows)


def print_false_alarms(shorter: Sequence[Outcome]) -> None:
    ridden_out = {
        each.trial.fault
        for each in shorter
        if each.trial.way == "relays" and each.claim.stays_in_step and each.verdict.is_saved
    }
    online = [each for each in shorter if each.trial.way == "online"]
    kinds = {
        "in step throughout and saved, with relays alone": [each for each in online if each.trial.fault in ridden_out],
        f"in step for {SLIP_WITHIN_S} s without relays": [each for each in online if each.stays_in_step_alone],
    }
    imperfect = by_way(each for each in shorter if each.trial.way in IMPERFECT_DATA and each.trial.fault in ridden_out)
    kinds |= {f"the first of these: {label}": outcomes for label, outcomes in imperfect.items()}
    rows = []
    for label, outcomes in kinds.items():
        percents = [100.0 * each.claim.gives_orders for each in outcomes]
        rows.append([label, str(len(outcomes)), str(sum(map(bool, percents))), figure(mean, percents)])
    print_rows(
        "False alarms online, in faults one step shorter than critical", ("", "faults", "draw orders", "%"), rows
    )
    for each in online:
        if each.claim.gives_orders and each.trial.fault in ridden_out:
            print(f"  {each.trial.fault}: {each.verdict.lost_percent:.1f} % lost")


def print_doubts(outcomes: Sequence[Outcome]) -> None:
    doubtful = [outcome for outcome in outcomes if outcome.disagrees or outcome.claim.error]
    print(f"\nIn {len(doubtful)} of {len(outcomes)} runs the program and the checker disagree, or there is no result.")
    for each in doubtful:
        claim = "succeeds" if each.claim.succeeds else "fails"
        difference = f"it {claim}, and the checker says: {each.verdict.why_not_saved or 'saved'}"
        print(f"  {each.trial.fault}, {LABELS[each.trial.way]}: {each.claim.error or difference}")


def print_tables(outcomes: Sequence[Outcome]) -> None:
    if slipping := [outcome for outcome in outcomes if outcome.trial.fault_set != "shorter"]:
        print_saving(slipping)
        print_grids(slipping)
        print_times(slipping)
    if shorter := [outcome for outcome in outcomes if outcome.trial.fault_set == "shorter"]:
        print_false_alarms(shorter)
    print_doubts(outcomes)
