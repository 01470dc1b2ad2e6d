"""Draws islanding problems on public grids of 118 to 793 buses, and keeps those whose optimum HiGHS proves."""

import argparse
import json
import math
import random
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count, islice
from pathlib import Path

import networkx as nx
from matpowercaseframes import CaseFrames

from bench.cases import find_case
from bench.instances import REFERENCE_INSTANCES, random_groups
from bench.milp import merge_forced_buses, solve_milp, weighted_graph
from bench.program import ROOT, Document, print_rows, run_benchmark, run_json

PROVED_INSTANCES = ROOT / "reference/proved"
CASES = {
    "118": "case118",
    "162": "pglib_opf_case162_ieee_dtc",
    "179": "pglib_opf_case179_goc",
    "200": "case_ACTIVSg200",
    "240": "pglib_opf_case240_pserc",
    "300": "case300",
    "500goc": "pglib_opf_case500_goc",
    "500activ": "case_ACTIVSg500",
    "588": "pglib_opf_case588_sdet",
    "793": "pglib_opf_case793_goc",
}
ORIGINS = {
    "random": "the generating buses of connected parts, grown at random",
    "coherent": "slow coherency with typical machines",
    "interlocking": "the generating buses of connected parts, grown in long arms",
    "surplus": "a large plant alone among interlocking groups, on which the baseline's seeds end far apart",
    "deficit": "a large load alone, and plants in no group, on which the baseline's seeds end far apart",
    "variant": "the groups of ieee162-3 with a few buses dropped or added",
    "paper": "the groups of ieee162-3",
}
GROUP_COUNTS = (2, 3, 4, 5)
MISSED_COUNT = 16
LARGEST_COUNT = 5
VARIANT_COUNT = 8
# A problem counts as missed if these seeds of the baseline's default search end this far apart.
MISS_SEEDS = (1, 2, 3)
MISS_POINTS = 0.1
# An arm grows on from its tip this often, and otherwise branches off anywhere.
ARM_STRAIGHTNESS = 0.9
# The search's default tolerance is this share of the generation.
TOLERANCE_SHARE = 1e-4

Groups = list[list[int]]


@dataclass(frozen=True)
class Candidate:
    kind: str
    name: str
    case: str
    groups: Groups

    def solve(self, *options: object, program: Path | None = None) -> Document:
        groups = [f"--group={','.join(map(str, group))}" for group in self.groups]
        arguments = ("solve", find_case(self.case), *groups, *options)
        return run_json(*arguments, may_be_no=True, program=program) if program else run_json(*arguments)


@cache
def case_frames(case: str) -> CaseFrames:
    return CaseFrames(str(find_case(case)))


@cache
def plants(case: str) -> list[int]:
    """The generating buses, from the largest output to the smallest."""
    units = case_frames(case).gen
    outputs_mw = units[(units.GEN_STATUS > 0) & (units.PG > 0)].groupby("GEN_BUS").PG.sum()
    return [int(bus) for bus in outputs_mw.sort_values(ascending=False, kind="stable").index]


@cache
def network(case: str) -> nx.Graph:
    return weighted_graph(find_case(case), [plants(case)])


def interlocking_groups(case: str, group_count: int, rng: random.Random, lone_bus: int | None = None) -> Groups:
    """Parts take turns to grow an arm by one bus. The lone bus is a further group, which does not grow."""
    graph = network(case)
    others = [bus for bus in plants(case) if bus != lone_bus]
    part_of = {bus: part for part, bus in enumerate(rng.sample(others, group_count))}
    tips = [[bus] for bus in part_of]
    while any(tips):
        for part, arm in enumerate(tips):
            while arm:
                tip = arm[-1] if rng.random() < ARM_STRAIGHTNESS else rng.choice(arm)
                if free := [bus for bus in graph[tip] if bus not in part_of and bus != lone_bus]:
                    arm.append(rng.choice(free))
                    part_of[arm[-1]] = part
                    break
                arm.remove(tip)
    groups = [sorted(bus for bus in others if part_of.get(bus) == part) for part in range(group_count)]
    return [[lone_bus], *groups] if lone_bus else groups


def usual_candidates(rng: random.Random) -> Iterator[Candidate]:
    """Of each kind, three on each grid."""
    for grid, case in CASES.items():
        for kind in ("random", "coherent", "interlocking"):
            for group_count in sorted(rng.sample(GROUP_COUNTS, 3)):
                if kind == "random":
                    groups = random_groups(case_frames(case), group_count, rng)
                elif kind == "coherent":
                    groups = run_json("groups", find_case(case), "--slow-coherency", "-k", group_count)["groups"]
                else:
                    groups = interlocking_groups(case, group_count, rng)
                yield Candidate(kind, f"{kind}-{grid}-{group_count}", case, groups)


def surplus_groups(case: str, rng: random.Random) -> Groups:
    return interlocking_groups(case, rng.choice((2, 2, 3)), rng, rng.choice(plants(case)[:LARGEST_COUNT]))


def deficit_groups(case: str, rng: random.Random) -> Groups:
    graph = network(case)
    loads = sorted((bus for bus in graph if graph.degree[bus] > 1), key=lambda bus: graph.nodes[bus]["mw"])
    lone, *groups = interlocking_groups(case, rng.choice((2, 2, 3)), rng, rng.choice(loads[:LARGEST_COUNT]))
    kept_share = rng.uniform(0.5, 0.9)
    return [lone, *(sorted(rng.sample(group, math.ceil(kept_share * len(group)))) for group in groups)]


def missed_candidates(kind: str, rng: random.Random, baseline: Path) -> Iterator[Candidate]:
    for draw in count(1):
        grid, case = rng.choice(list(CASES.items()))
        groups = surplus_groups(case, rng) if kind == "surplus" else deficit_groups(case, rng)
        candidate = Candidate(kind, f"{kind}-{grid}-{len(groups)}-{draw}", case, groups)
        percents = []
        for seed in MISS_SEEDS:
            plan = candidate.solve("--seed", seed, program=baseline)
            if plan["status"] != "feasible":
                break
            percents.append(plan["imbalance_percent"])
        if percents and max(percents) - min(percents) > MISS_POINTS:
            yield candidate


def variant_candidates(rng: random.Random, baseline: Path) -> Iterator[Candidate]:
    """First ieee162-3 itself."""
    fields = json.loads((REFERENCE_INSTANCES / "paper/ieee162-3.json").read_text())
    case, original = fields["case"], fields["groups"]
    yield Candidate("paper", "ieee162-3", case, original)
    spare = sorted(network(case).nodes - {bus for group in original for bus in group})
    for draw in count(1):
        groups = [original[0], *(rng.sample(group, len(group) - rng.randrange(2)) for group in original[1:])]
        for bus in rng.sample(spare, rng.randint(1, 2)):
            rng.choice(groups[1:]).append(bus)
        candidate = Candidate("variant", f"variant-162-3-{draw}", case, [sorted(group) for group in groups])
        if candidate.solve("--iterations", 0, program=baseline)["status"] == "feasible":
            yield candidate


def draw_candidates(seed: int, baseline: Path) -> list[Candidate]:
    return [
        *islice(variant_candidates(random.Random(seed), baseline), 1 + VARIANT_COUNT),
        *islice(missed_candidates("surplus", random.Random(seed), baseline), MISSED_COUNT),
        *islice(missed_candidates("deficit", random.Random(seed), baseline), MISSED_COUNT),
        *usual_candidates(random.Random(seed)),
    ]


def prove_with_highs(candidate: Candidate, limit_s: float) -> Document | None:
    """The instance with its optimum, or None if HiGHS, starting from our plan, does not prove one in time."""
    start = candidate.solve("--time-limit=300ms")
    tolerance_mw = start["search"]["tolerance_mw"]
    graph = weighted_graph(find_case(candidate.case), candidate.groups)
    groups = merge_forced_buses(graph, candidate.groups)
    island_of = {bus: number for number, island in enumerate(start["islands"]) for bus in island["buses"]}
    result = solve_milp(graph, groups, limit_s, tolerance_mw, start=island_of)
    print(candidate.name, result, file=sys.stderr)
    if result is None or not result.is_proved:
        return None
    proved = {
        "imbalance_mw": round(result.objective_mw, 4),
        "lower_bound_mw": round(max(result.bound_mw, 0), 4),
        "generation_mw": round(tolerance_mw / TOLERANCE_SHARE, 1),
    }
    return {
        "case": candidate.case,
        "kind": candidate.kind,
        "origin": ORIGINS[candidate.kind],
        "proved": proved,
        "groups": candidate.groups,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where to write the instances")
    parser.add_argument("--baseline", type=Path, required=True, help="a built checkout whose misses are sought")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--highs-limit", type=float, default=10, help="seconds for each candidate")
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    candidates = draw_candidates(args.seed, args.baseline / "build/gridsplit")
    proved: Counter[str] = Counter()
    for candidate in candidates:
        if instance := prove_with_highs(candidate, args.highs_limit):
            (args.folder / f"{candidate.name}.json").write_text(json.dumps(instance) + "\n")
            proved[candidate.kind] += 1
    drawn = Counter(candidate.kind for candidate in candidates)
    rows = [[kind, str(number), str(proved[kind])] for kind, number in drawn.items()]
    print_rows(f"HiGHS, for at most {args.highs_limit:g} s", ("kind", "drawn", "proved"), rows)


if __name__ == "__main__":
    run_benchmark(main)
