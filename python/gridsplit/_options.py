"""The keywords that the functions share, and how they become the library's options."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict

from gridsplit import _core
from gridsplit._errors import InputError

Groups = Iterable[Iterable[int]]
BranchLike = str | tuple[int, int] | _core.BranchName | _core.TrippedBranch
"""As on the command line ("17-27", "17-27:2"), two buses, or an element of a pandapower net ("line 5")."""


class Constraints(TypedDict, total=False):
    keep: Iterable[BranchLike]
    keep_transformers: bool
    max_tripped: int | None


class ProblemKeywords(Constraints, total=False):
    outages: Iterable[BranchLike]
    losses: Literal["spread", "ignore", "flow"]
    objective: Literal["imbalance", "disruption", "weighted"]
    weights: tuple[float, float, float]


class SearchKeywords(TypedDict, total=False):
    time_limit_s: float | None
    iterations: int | None
    tolerance_mw: float | None
    alternatives: bool
    seed: int
    threads: int
    algorithm: Literal["default", "paper"]
    tenure: int


class SecureKeywords(TypedDict, total=False):
    reserve_percent: float
    max_angle_deg: float
    priorities: dict[int, float]


class SimulationKeywords(TypedDict, total=False):
    until_s: float
    step_s: float
    frequency_hz: float
    loads: _core.LoadModel
    shedding_stages: Sequence[_core.SheddingStage]
    stand_ins: bool
    bands: _core.SurvivalBands
    record_voltages: bool


class SolveKeywords(ProblemKeywords, SearchKeywords, SecureKeywords):
    pass


class DefendKeywords(Constraints, SecureKeywords, SimulationKeywords, total=False):
    seed: int


def share_out(keywords: Mapping[str, Any], *kinds: Any) -> list[dict[str, Any]]:
    """One dictionary for each of the TypedDicts."""
    shares = [{name: keywords[name] for name in keywords.keys() & kind.__optional_keys__} for kind in kinds]
    if sum(map(len, shares)) < len(keywords):
        unknown = next(name for name in keywords if not any(name in share for share in shares))
        raise TypeError(f"unexpected keyword argument '{unknown}'")
    return shares


def _element_names(grid: _core.Grid, element: str) -> list[_core.BranchName]:
    branches = [branch for branch in grid.branches if branch.circuit == element]
    if not branches:
        raise InputError(f"{element} does not exist in {grid.name}")
    indices = (
        [branch.from_index for branch in branches]
        if branches[0].winding
        else [branches[0].from_index, branches[0].to_index]
    )
    first, *others = (int(number) for number in grid.bus_numbers[indices])
    return [_core.BranchName(from_bus=first, to_bus=other, circuit=element) for other in others]


def branch_names(grid: _core.Grid, branches: Iterable[BranchLike]) -> list[_core.BranchName]:
    names = []
    for branch in [branches] if isinstance(branches, str) else branches:
        if isinstance(branch, _core.BranchName):
            names.append(branch)
        elif isinstance(branch, _core.TrippedBranch):
            fields = ("from_bus", "to_bus", "circuit", "third_bus", "winding")
            names.append(_core.BranchName(**{field: getattr(branch, field) for field in fields}))
        elif isinstance(branch, str):
            names += _element_names(grid, branch) if branch[:1].isalpha() else _core.parse_branches(branch)
        else:
            first, second = branch
            names.append(_core.BranchName(from_bus=first, to_bus=second))
    return names


def make_problem(grid: _core.Grid, groups: Groups, keywords: Mapping[str, Any]) -> _core.Problem:
    fields = dict(keywords)
    for name in fields.keys() & {"outages", "keep"}:
        fields[name] = branch_names(grid, fields[name])
    if "weights" in fields:
        if fields.setdefault("objective", "weighted") != "weighted":
            raise InputError('weights need objective="weighted"')
        imbalance, disruption, mw_per_branch = fields["weights"]
        fields["weights"] = _core.Weights(imbalance=imbalance, disruption=disruption, mw_per_branch=mw_per_branch)
    return _core.Problem(groups=[list(group) for group in groups], **fields)
