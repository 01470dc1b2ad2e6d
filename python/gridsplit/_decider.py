"""Deciding from PMU measurements, frame by frame."""

from collections.abc import Sequence
from threading import Lock
from typing import TYPE_CHECKING, Any, Unpack

from gridsplit import _core
from gridsplit._errors import InputError
from gridsplit._keywords import DeciderKeywords

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    Readings = ArrayLike | Sequence[complex | None] | None


def _as_array(values: "Readings", name: str, number: type[float] | type[complex]) -> "NDArray[Any]":
    """A read-only copy, with NaN for None and for what is masked."""
    import numpy as np

    given: Any = () if values is None else values
    if number is float and np.iscomplexobj(given):
        raise InputError(f"{name} must be real numbers")
    try:
        array: NDArray[Any] = np.array(given, number)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a list of numbers, with NaN or None for one that is missing") from None
    if array.ndim != 1:
        raise InputError(f"{name} must be a flat list, and its shape is {array.shape}")
    if isinstance(given, np.ma.MaskedArray):
        array[np.ma.getmaskarray(given)] = np.nan
    array.flags.writeable = False
    return array


def _breaker_states(values: "Readings", name: str) -> "NDArray[Any]":
    import numpy as np

    refusal = InputError(f"{name} must be a list of True (closed), False (open) or None (unknown)")
    try:
        states = _as_array(values, name, float)
    except InputError:
        raise refusal from None
    if not np.all((states == 0) | (states == 1) | np.isnan(states)):
        raise refusal
    return states


class PmuFrame:
    """What the PMUs measured at one instant.

    Each list is left out, or has one entry for each of the grid's `buses`, `units` or `branches`, with NaN or None for
    a value that is missing. Phasors are complex, against one reference that turns at the nominal frequency. A unit's
    current flows into its bus, in pu of the grid's `base_mva`. A breaker is True where closed, and False where open.
    The frame keeps a copy of each list as an array, the breakers' as 1, 0 and NaN.
    """

    def __init__(
        self,
        time_s: float,
        *,
        voltages_pu: "Readings" = None,
        frequencies_hz: "Readings" = None,
        unit_currents_pu: "Readings" = None,
        unit_breakers: "Readings" = None,
        branch_breakers: "Readings" = None,
    ) -> None:
        self.time_s = float(time_s)
        self.voltages_pu = _as_array(voltages_pu, "voltages_pu", complex)
        self.frequencies_hz = _as_array(frequencies_hz, "frequencies_hz", float)
        self.unit_currents_pu = _as_array(unit_currents_pu, "unit_currents_pu", complex)
        self.unit_breakers = _breaker_states(unit_breakers, "unit_breakers")
        self.branch_breakers = _breaker_states(branch_breakers, "branch_breakers")

    def __repr__(self) -> str:
        import numpy as np

        lists = (
            f", {name}=<{len(values)} items, {np.isnan(values).sum()} missing>"
            for name, values in vars(self).items()
            if isinstance(values, np.ndarray) and len(values) > 0
        )
        return f"PmuFrame(time_s={self.time_s!r}{''.join(lists)})"


class Decider:
    """Watches PMU frames, and orders the cheapest remedy that it finds for trouble that it foresees.

    The grid must be at its model's operating point when the frames begin. The same frames give the same decisions.
    """

    def __init__(self, grid: _core.Grid, dynamics: _core.Dynamics, **keywords: Unpack[DeciderKeywords]) -> None:
        self._decider = _core.Decider(grid, dynamics, keywords)
        self._grid_name = grid.name
        self._lock = Lock()  # Other threads run while it thinks.

    def observe(self, frame: PmuFrame) -> _core.Decision | None:
        """Takes the next frame. Frames may be lost, and one that is no later than the last is ignored."""
        if not isinstance(frame, PmuFrame):
            raise TypeError(f"frame must be a PmuFrame, not {type(frame).__name__}")
        with self._lock:
            return self._decider.observe(
                frame.time_s,
                frame.voltages_pu,
                frame.frequencies_hz,
                frame.unit_currents_pu,
                frame.unit_breakers,
                frame.branch_breakers,
            )

    @property
    def detected_s(self) -> float | None:
        """When it first foresaw trouble, whether or not it then left that to the relays."""
        with self._lock:
            return self._decider.detected_s()

    @property
    def plans_tried(self) -> int:
        """How many remedies it has tried on its model."""
        with self._lock:
            return self._decider.plans_tried()

    @property
    def explains_frames(self) -> bool:
        """Whether its model matched the measurements when it last checked. It orders nothing while they differ."""
        with self._lock:
            return self._decider.explains_frames()

    def __repr__(self) -> str:
        return f"Decider(grid={self._grid_name!r}, detected_s={self.detected_s!r}, plans_tried={self.plans_tried})"
