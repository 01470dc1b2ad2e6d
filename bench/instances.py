"""Finds and makes the benchmarks' instances: groups files that name their grid under "case"."""

import argparse
import json
import os
import random
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matpowercaseframes import CaseFrames

from bench.cases import find_case
from bench.program import ROOT

REFERENCE_INSTANCES = ROOT / "reference/instances"
REFERENCE_SETS = ("paper", "regional", "tangled", "large")
THIRD_PARTY_SET = "third-party"
# HiGHS spends its whole time limit on a grid of thousands of buses, so two of them stand for the rest.
POLISH_INSTANCES_FOR_HIGHS = ("sop2737-2", "sp3120-4")

# The grids and numbers of groups of Tang et al. (2015).
PAPER_RECIPE = {
    "case118": [2, 3, 3],
    "case2737sop": [2, 3, 4],
    "case2746wop": [2, 3, 4],
    "case3012wp": [2, 3, 4],
    "case3120sp": [2, 3, 4],
}


@dataclass(frozen=True)
class Instance:
    """An islanding problem: a groups file and the grid that it names."""

    groups_file: Path
    grid_file: Path

    @property
    def fields(self) -> dict[str, Any]:
        return dict(json.loads(self.groups_file.read_text()))

    @property
    def arguments(self) -> list[str | Path]:
        return [self.grid_file, "--groups", self.groups_file]

    @property
    def name(self) -> str:
        return self.groups_file.stem

    @property
    def set_name(self) -> str:
        return self.groups_file.parent.name


def load_instances(folder: Path, grids: Path | None = None) -> list[Instance]:
    """Every instance under the folder. Its grid lies in `grids`, beside it, in a grids/ above it, or in a package."""
    instances = []
    for file in sorted(folder.resolve().rglob("*.json")):
        fields = json.loads(file.read_text())
        if "groups" not in fields:
            continue
        if "case" not in fields:
            raise ValueError(f'{file} does not name its grid: add "case": "NAME" for NAME.m')
        nearby = [file.parent, *(parent / "grids" for parent in file.parents)]
        instances.append(Instance(file, find_case(fields["case"], [grids, *nearby] if grids else nearby)))
    if not instances:
        raise ValueError(f"no groups files under {folder}")
    return instances


def add_instance_arguments(parser: argparse.ArgumentParser, default: str = "the reference instances") -> None:
    parser.add_argument("instances", nargs="?", type=Path, help=f"a folder of instances (default: {default})")
    parser.add_argument("--grids", type=Path, help="the folder of the instances' grids")


def third_party_instances(grids: Path | None) -> list[Instance]:
    """The instances from other papers, if the folder that GRIDSPLIT_DATA names has them."""
    data = os.environ.get("GRIDSPLIT_DATA")
    if data and any((folder := Path(data, "instances", THIRD_PARTY_SET)).glob("*.json")):
        return load_instances(folder, grids)
    print("The instances from other papers are left out: see docs/test-data.md.", file=sys.stderr)
    return []


def chosen_instances(args: argparse.Namespace, default_sets: Sequence[str]) -> list[Instance]:
    """The instances in the folder that the user named, or else those of the default sets."""
    if args.instances:
        return load_instances(args.instances, args.grids)
    instances = []
    for name in default_sets:
        if name == THIRD_PARTY_SET:
            instances += third_party_instances(args.grids)
        else:
            instances += load_instances(REFERENCE_INSTANCES / name, args.grids)
    return instances


def is_given_to_highs(instance: Instance, args: argparse.Namespace) -> bool:
    """HiGHS gets all of a folder that the user named; by default, the third-party and IEEE instances and two Polish."""
    if args.instances or instance.set_name == THIRD_PARTY_SET:
        return True
    return instance.name.startswith("ieee") or instance.name in POLISH_INSTANCES_FOR_HIGHS


def random_groups(case: CaseFrames, count: int, rng: random.Random) -> list[list[int]]:
    """Divides the grid at random into connected parts; the generating buses of each are a group."""
    neighbours: dict[int, list[int]] = {int(bus): [] for bus in case.bus.BUS_I}
    branches = case.branch[case.branch.BR_STATUS != 0]
    for first, second in zip(map(int, branches.F_BUS), map(int, branches.T_BUS), strict=True):
        neighbours[first].append(second)
        neighbours[second].append(first)
    generating = sorted({int(bus) for bus in case.gen[(case.gen.GEN_STATUS > 0) & (case.gen.PG > 0)].GEN_BUS})

    part_of = {bus: part for part, bus in enumerate(rng.sample(generating, count))}
    frontier = [(bus, part) for seed, part in part_of.items() for bus in neighbours[seed]]
    while frontier:
        bus, part = frontier.pop(rng.randrange(len(frontier)))
        if bus not in part_of:
            part_of[bus] = part
            frontier += [(neighbour, part) for neighbour in neighbours[bus]]
    return [[bus for bus in generating if part_of.get(bus) == part] for part in range(count)]


def make_paper_instances(folder: Path) -> None:
    """Writes fifteen instances by the paper's recipe, the same ones every time."""
    folder.mkdir(parents=True, exist_ok=True)
    rng = random.Random(2015)
    for name, counts in PAPER_RECIPE.items():
        case = CaseFrames(str(find_case(name)))
        for place, count in enumerate(counts):
            repeat = "b" if count in counts[:place] else ""
            fields = {"case": name, "groups": random_groups(case, count, rng)}
            (folder / f"{name}-{count}{repeat}.json").write_text(json.dumps(fields))
