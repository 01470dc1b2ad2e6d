"""Simulating, grouping and defending."""

from collections.abc import Iterable, Mapping
from typing import Literal, Unpack

from gridsplit import _core
from gridsplit._errors import InputError
from gridsplit._keywords import DefendKeywords, SimulationKeywords

_DEFAULT_LOCATION = _core.Event().location


def typical_dynamics(grid: _core.Grid) -> _core.Dynamics:
    """Textbook machines, exciters and governors, and inverter plants where the grid marks them, sized to its units."""
    return _core.typical_dynamics(grid)


def mark_inverters(
    grid: _core.Grid, kinds: Mapping[int, str] | Mapping[str, str] | Mapping[int | str, str]
) -> _core.Grid:
    """A copy of the grid in which these units are "grid_following", a "battery", "grid_forming" or "none" of them.

    A key is a bus, a unit such as "37:2", or "all". Later entries count over earlier ones.
    """
    return _core.marked_copy(grid, [(str(units), kind) for units, kind in kinds.items()])


def typical_protection(frequency_hz: float) -> _core.Protection:
    """The typical settings of the relays at this nominal frequency, written out."""
    return _core.typical_protection(frequency_hz)


def fault(
    place: int | str,
    *,
    clear_after_s: float,
    at_s: float = _core.default_fault_time_s,
    location: float = _DEFAULT_LOCATION,
    impedance_pu: complex = 0,
) -> list[_core.Event]:
    """The events of a three-phase fault and its clearing, at a bus or at a `location` along a line such as "17-27"."""
    lines = _core.parse_branches(place) if isinstance(place, str) else None
    if lines is not None and len(lines) != 1:
        raise InputError(f"'{place}' is not one line")
    where = {"bus": place} if lines is None else {"branch": lines[0], "location": location}
    return [
        _core.Event(
            kind="fault", time_s=at_s, resistance_pu=impedance_pu.real, reactance_pu=impedance_pu.imag, **where
        ),
        _core.Event(kind="clear", time_s=at_s + clear_after_s),
    ]


def simulate(
    grid: _core.Grid,
    dynamics: _core.Dynamics,
    events: Iterable[_core.Event] = (),
    *,
    plan: _core.Plan | None = None,
    split_s: float | None = None,
    **keywords: Unpack[SimulationKeywords],
) -> _core.Simulation:
    """Simulates the events from the power flow, and applies the plan and its orders at `split_s`."""
    if (plan is None) != (split_s is None):
        raise InputError("plan and split_s go together")
    return _core.simulate(grid, dynamics, list(events), keywords, plan, split_s or 0)


def defend(
    grid: _core.Grid,
    dynamics: _core.Dynamics,
    events: Iterable[_core.Event],
    **keywords: Unpack[DefendKeywords],
) -> _core.Defence:
    """Simulates the events, and finds the remedy that saves the grid with the least load lost.

    `remedies` narrows the choice. With `online`, a `Decider` alone decides, and nothing is tried in hindsight.
    Relays act in every run: the typical ones, unless `protection` is "none" or names others.
    """
    return _core.defend(grid, dynamics, list(events), keywords)


def groups(
    source: _core.Curves | _core.Grid,
    k: int | None = None,
    *,
    by: Literal["slow_coherency", "zone", "area"] | None = None,
    dynamics: _core.Dynamics | None = None,
) -> _core.Grouping:
    """Finds `k` coherent groups, or as many as there are: from angle curves, or from a grid `by` one of three ways.

    For a grid the default is slow coherency, with typical machines unless `dynamics` are given.
    """
    if isinstance(source, _core.Curves):
        if by is not None or dynamics is not None:
            raise InputError("curves take neither by nor dynamics")
        return _core.groups_from_curves(source, k)
    if by in ("zone", "area"):
        return _core.groups_by_region(source, by == "zone", k, dynamics)
    if by not in (None, "slow_coherency"):
        raise InputError(f"by is '{by}', not one of slow_coherency, zone, area")
    return _core.groups_by_slow_coherency(source, dynamics or typical_dynamics(source), k)
