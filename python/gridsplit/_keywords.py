# Written by `make stub` from the option tables. It serves type checkers and editors.

from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Literal, TypedDict

from gridsplit import _core
from gridsplit._branches import BranchLike


class DeciderKeywords(TypedDict, total=False):
    frequency_hz: float
    loads: _core.LoadModel
    load_frequency_factors: _core.LoadFrequencyFactors
    shedding_stages: Sequence[_core.SheddingStage]
    stand_ins: bool
    bands: _core.SurvivalBands
    protection: _core.Protection | str | PathLike[str] | None
    remedies: Sequence[Literal["split", "trip", "shed", "open_lines", "give_up", "set_points"]]
    delay_s: float
    set_point_delay_s: float
    keep: Iterable[BranchLike]
    keep_transformers: bool
    max_tripped: int | None
    reserve_percent: float
    max_angle_deg: float
    priorities: dict[int, float]
    seed: int


class DefendKeywords(TypedDict, total=False):
    until_s: float
    step_s: float
    frequency_hz: float
    loads: _core.LoadModel
    load_frequency_factors: _core.LoadFrequencyFactors
    shedding_stages: Sequence[_core.SheddingStage]
    stand_ins: bool
    bands: _core.SurvivalBands
    protection: _core.Protection | str | PathLike[str] | None
    record_voltages: bool
    online: bool
    remedies: Sequence[Literal["split", "trip", "shed", "open_lines", "give_up", "set_points"]]
    delay_s: float
    set_point_delay_s: float
    frames_per_s: float
    time_limit_s: float | None
    threads: int
    keep: Iterable[BranchLike]
    keep_transformers: bool
    max_tripped: int | None
    reserve_percent: float
    max_angle_deg: float
    priorities: dict[int, float]
    seed: int


class FlowKeywords(TypedDict, total=False):
    dc: bool
    q_limits: bool


class ProblemKeywords(TypedDict, total=False):
    losses: Literal["spread", "ignore", "flow"]
    outages: Iterable[BranchLike]
    keep: Iterable[BranchLike]
    keep_transformers: bool
    max_tripped: int | None
    objective: Literal["imbalance", "disruption", "weighted"]
    weights: tuple[float, float, float]


class SearchKeywords(TypedDict, total=False):
    algorithm: Literal["default", "paper"]
    seed: int
    tenure: int
    tolerance_mw: float | None
    time_limit_s: float | None
    iterations: int | None
    threads: int
    alternatives: bool


class SecureKeywords(TypedDict, total=False):
    reserve_percent: float
    max_angle_deg: float
    priorities: dict[int, float]


class SimulationKeywords(TypedDict, total=False):
    until_s: float
    step_s: float
    frequency_hz: float
    loads: _core.LoadModel
    load_frequency_factors: _core.LoadFrequencyFactors
    shedding_stages: Sequence[_core.SheddingStage]
    stand_ins: bool
    bands: _core.SurvivalBands
    protection: _core.Protection | str | PathLike[str] | None
    record_voltages: bool


class SolveKeywords(TypedDict, total=False):
    losses: Literal["spread", "ignore", "flow"]
    outages: Iterable[BranchLike]
    keep: Iterable[BranchLike]
    keep_transformers: bool
    max_tripped: int | None
    objective: Literal["imbalance", "disruption", "weighted"]
    weights: tuple[float, float, float]
    algorithm: Literal["default", "paper"]
    seed: int
    tenure: int
    tolerance_mw: float | None
    time_limit_s: float | None
    iterations: int | None
    threads: int
    alternatives: bool
    reserve_percent: float
    max_angle_deg: float
    priorities: dict[int, float]
