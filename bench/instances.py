"""Instances: groups files that name their grid under "case"."""

import argparse
import json
import random
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matpowercaseframes import CaseFrames

from bench.cases import find_case
from bench.program import BUILD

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


def add_instance_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instances", nargs="?", type=Path, help="a folder; by default, made by the paper's recipe")
    parser.add_argument("--grids", type=Path, help="the folder of the instances' grids")


def chosen_instances(args: argparse.Namespace) -> list[Instance]:
    if args.instances is None:
        make_paper_instances(BUILD / "instances")
    return load_instances(args.instances or BUILD / "instances", args.grids)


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
