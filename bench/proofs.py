"""How near the default search comes to optima that HiGHS has proved, and how soon gridsplit proves them itself."""

import argparse
import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from bench.hard_problems import PROVED_INSTANCES, TOLERANCE_SHARE
from bench.instances import Instance, add_instance_arguments, load_instances
from bench.milp import solve_milp, weighted_graph
from bench.program import PROGRAM, Document, print_rows, run_benchmark, run_json

NEAR_POINTS = 0.02
# A run with a time limit goes on after its proof, to save branches. So the time of a proof is taken as the first of
# these limits at which the status is `optimal`.
LIMITS_MS = (5, 20, 100, 2000)
# The optima are stored rounded, and HiGHS lets a variable be slightly fractional.
ROUNDING_MW = 0.01
HEADINGS = ("problems", "near, %", "worst gap", "median ms", "most ms", "proved", "%", "median limit", "worst limit")


@dataclass(frozen=True)
class Outcome:
    """What one program did on one problem."""

    gaps_points: list[float]
    default_ms: list[float]
    proved_at_ms: float  # Infinite without a proof.


def checked_plan(instance: Instance, program: Path, *options: object) -> Document:
    plan = run_json("solve", *instance.arguments, "--threads=1", *options, program=program)
    proved = instance.fields["proved"]
    if plan["lower_bound_mw"] > proved["imbalance_mw"] + ROUNDING_MW:
        raise ValueError(f"{instance.name}: the bound of {program} is above a plan that HiGHS accepts")
    if plan["imbalance_mw"] < proved["lower_bound_mw"] - ROUNDING_MW:
        raise ValueError(f"{instance.name}: the plan of {program} is below the bound of HiGHS")
    return plan


def measure(instance: Instance, program: Path, seed_count: int) -> Outcome:
    proved = instance.fields["proved"]
    plans = [checked_plan(instance, program, "--seed", seed) for seed in range(1, seed_count + 1)]
    gaps = [max(plan["imbalance_mw"] - proved["imbalance_mw"], 0) / proved["generation_mw"] * 100 for plan in plans]
    proving = (ms for ms in LIMITS_MS if checked_plan(instance, program, f"--time-limit={ms}ms")["status"] == "optimal")
    return Outcome(gaps, [1e3 * plan["search"]["seconds"] for plan in plans], next(proving, math.inf))


def tolerance_mw(instance: Instance) -> float:
    return float(TOLERANCE_SHARE * instance.fields["proved"]["generation_mw"])


def row_names(instance: Instance) -> list[str]:
    """The rows that count the problem. The first bound is the one that no search has raised."""
    first_bound_mw = checked_plan(instance, PROGRAM, "--algorithm=paper", "--iterations=0")["lower_bound_mw"]
    is_above = instance.fields["proved"]["imbalance_mw"] > first_bound_mw + tolerance_mw(instance) + ROUNDING_MW
    kind = instance.fields.get("kind", "other")
    return [
        "all",
        f"optimum {'above' if is_above else 'at'} the first bound",
        instance.name if kind == "paper" else f"kind: {kind}",
    ]


def cells(outcomes: Sequence[Outcome]) -> list[str]:
    gaps = [gap for outcome in outcomes for gap in outcome.gaps_points]
    times_ms = [ms for outcome in outcomes for ms in outcome.default_ms]
    limits_ms = sorted(outcome.proved_at_ms for outcome in outcomes if outcome.proved_at_ms < math.inf)
    return [
        str(len(outcomes)),
        f"{100 * sum(gap <= NEAR_POINTS for gap in gaps) / len(gaps):.1f}",
        f"{max(gaps):.3f}",
        f"{median(times_ms):.1f}",
        f"{max(times_ms):.1f}",
        str(len(limits_ms)),
        f"{100 * len(limits_ms) / len(outcomes):.0f}",
        *((f"{limits_ms[len(limits_ms) // 2]} ms", f"{limits_ms[-1]} ms") if limits_ms else ("-", "-")),
    ]


def compare_with_highs(instances: Sequence[Instance], outcomes: Sequence[Outcome], limit_s: float) -> None:
    """HiGHS gets no start here, and the same tolerance as we do."""
    rows = []
    for instance, outcome in zip(instances, outcomes, strict=True):
        groups = instance.fields["groups"]
        highs = solve_milp(weighted_graph(instance.grid_file, groups), groups, limit_s, tolerance_mw(instance))
        highs_ms = f"{1e3 * highs.ended_s:.0f}" if highs and highs.is_proved else "-"
        rows.append([instance.name, highs_ms, f"{outcome.proved_at_ms}" if outcome.proved_at_ms < math.inf else "-"])
    print_rows(f"Time to a proof, in ms; HiGHS has at most {limit_s:g} s", ("", "HiGHS", "our limit"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_instance_arguments(parser, "reference/proved")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--baseline", type=Path, help="a built checkout of another commit, to run beside this one")
    parser.add_argument("--highs-limit", type=float, default=0, help="seconds for each instance, to time HiGHS too")
    args = parser.parse_args()
    if args.seeds < 1:
        parser.error("--seeds must be at least 1")
    instances = load_instances(args.instances or PROVED_INSTANCES, args.grids)
    if unproved := [instance.name for instance in instances if "proved" not in instance.fields]:
        raise ValueError(f'{unproved[0]} has no "proved" optimum: bench/hard_problems.py writes instances that do')

    programs = {"This commit": PROGRAM} | ({"Baseline": args.baseline / "build/gridsplit"} if args.baseline else {})
    outcomes: dict[str, list[Outcome]] = {title: [] for title in programs}
    members: dict[str, list[int]] = {}
    for place, instance in enumerate(instances):
        print(instance.name, file=sys.stderr)
        for name in row_names(instance):
            members.setdefault(name, []).append(place)
        for title, program in programs.items():
            outcomes[title].append(measure(instance, program, args.seeds))
    names = sorted(members, key=lambda name: (name != "all", not name.startswith("optimum"), name))
    for title, results in outcomes.items():
        print_rows(
            f"{title}: default runs with {args.seeds} seeds (near is within {NEAR_POINTS} points), "
            f"and proofs at limits of {', '.join(map(str, LIMITS_MS))} ms",
            ("", *HEADINGS),
            [[name, *cells([results[place] for place in members[name]])] for name in names],
        )
    if args.highs_limit > 0:
        compare_with_highs(instances, outcomes["This commit"], args.highs_limit)


if __name__ == "__main__":
    run_benchmark(main)
