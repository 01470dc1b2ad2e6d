"""Finding, scoring and securing a cut."""

import warnings
from collections.abc import Iterable
from threading import Lock
from typing import TYPE_CHECKING, Unpack

from gridsplit import _core
from gridsplit._branches import BranchLike, branch_names
from gridsplit._errors import GridWarning
from gridsplit._keywords import FlowKeywords, ProblemKeywords, SearchKeywords, SecureKeywords, SolveKeywords

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Groups = Iterable[Iterable[int]]


def _as_lists(groups: Groups) -> list[list[int]]:
    return [list(group) for group in groups]


def drawable(plan: _core.Plan, grid: _core.Grid) -> _core.Plan:
    """Lets a notebook draw the plan."""
    vars(plan)["_grid"] = grid
    return plan


def solve(
    grid: _core.Grid,
    groups: Groups,
    *,
    secure: bool = False,
    start: _core.Plan | None = None,
    **keywords: Unpack[SolveKeywords],
) -> _core.Plan:
    """Finds the branches to trip so that each group of buses keeps a balanced island.

    The keywords are the command line's options, with units in their names: `time_limit_s=0.005`, `keep=["17-27"]`.
    With `secure`, it returns the one of several good cuts that holds with the least shedding, and its orders.
    `start` is an earlier plan to begin from. Without a split, the plan is not `valid`, and has a `reason`.
    """
    return drawable(_core.solve(grid, _as_lists(groups), keywords, start, bool(secure)), grid)


def evaluate(
    grid: _core.Grid, groups: Groups, cut: Iterable[BranchLike], **keywords: Unpack[ProblemKeywords]
) -> _core.Plan:
    """Checks and scores a cut of your own."""
    return drawable(_core.evaluate(grid, _as_lists(groups), branch_names(grid, cut), keywords), grid)


def flow(grid: _core.Grid, **keywords: Unpack[FlowKeywords]) -> _core.Flow:
    """Solves the power flow of each island: AC, within the reactive limits if `q_limits`, or `dc`."""
    return _core.power_flow(grid, keywords)


def secure(grid: _core.Grid, plan: _core.Plan, **keywords: Unpack[SecureKeywords]) -> _core.Plan:
    """The plan with `secure`: the least shedding, then the least movement, that keeps each island within its limits.

    `priorities` says by bus what a MW shed counts for; `math.inf` protects the load. Any orders that the plan has
    are replaced; for those of a defence, the result's `warnings` say so.
    """
    return drawable(_core.secure(grid, plan, keywords), grid)


def grid_after(grid: _core.Grid, plan: _core.Plan) -> _core.Grid:
    """The grid after a secured plan: solved, with a slack in each island and the limits as they were applied."""
    after = _core.grid_after(grid, plan)
    for warning in after.warnings[len(grid.warnings) :]:
        warnings.warn(warning, GridWarning, stacklevel=2)
    return after


class Solver:
    """A grid and a problem kept in memory, for solving again as they change."""

    def __init__(self, grid: _core.Grid, groups: Groups, **keywords: Unpack[ProblemKeywords]) -> None:
        self._network = grid
        self._solver = _core.Solver(grid, _as_lists(groups), keywords)
        self._lock = Lock()  # A solve lets other threads run.

    @property
    def grid(self) -> _core.Grid:
        """A copy at the present operating point."""
        with self._lock:
            return self._solver.copy_grid()

    def update(
        self,
        *,
        load_mw: "ArrayLike | None" = None,
        output_mw: "ArrayLike | None" = None,
        outages: Iterable[BranchLike] | None = None,
        groups: Groups | None = None,
    ) -> None:
        """Replaces what is given, in this order. The figures run parallel to `grid.load_mw` and `grid.output_mw`."""
        import numpy as np

        with self._lock:
            if load_mw is not None:
                self._solver.set_loads(np.ascontiguousarray(load_mw, float))
            if output_mw is not None:
                self._solver.set_outputs(np.ascontiguousarray(output_mw, float))
            if outages is not None:
                self._solver.set_outages(branch_names(self._network, outages))
            if groups is not None:
                self._solver.set_groups(_as_lists(groups))

    def solve(self, *, from_last: bool = False, **keywords: Unpack[SearchKeywords]) -> _core.Plan:
        """With `from_last`, it starts from the last valid plan."""
        with self._lock:
            return drawable(self._solver.solve(keywords, from_last), self._network)
