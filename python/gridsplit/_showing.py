"""Results as pages, pictures and tables."""

from collections.abc import Iterable
from typing import Any, Protocol

from gridsplit import _core
from gridsplit._files import FileName

Result = _core.Plan | _core.Simulation | _core.Defence
Coordinates = dict[int, tuple[float, float]]


class Record(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


def report(
    grid: _core.Grid, result: Result, file: FileName | None = None, *, coordinates: Coordinates | None = None
) -> str:
    """The study as one HTML page, which is also saved if a file is named. Coordinates are x and y by bus."""
    page = _core.to_html(grid, result, coordinates or {})
    if file is not None:
        _core.write_text(file, page)
    return page


def order_sheet(grid: _core.Grid, result: _core.Plan | _core.Defence, file: FileName | None = None) -> str:
    """The breakers and orders as CSV, one a row, which is also saved if a file is named."""
    sheet = _core.orders_csv(grid, result)
    if file is not None:
        _core.write_text(file, sheet)
    return sheet.removeprefix("\N{BYTE ORDER MARK}")


def figures(grid: _core.Grid, result: Result, *, coordinates: Coordinates | None = None) -> dict[str, str]:
    """The report's pictures as SVG, by name."""
    return dict(_core.figures(grid, result, coordinates or {}))


def table(records: Iterable[Record] | _core.Curves) -> Any:
    """A pandas frame of curves, or of any list of records, such as `plan.tripped` or `grid.buses`."""
    import pandas as pd

    if isinstance(records, _core.Curves):
        return pd.DataFrame(records.values, pd.Index(records.time_s, name="time_s"), records.names, copy=True)
    return pd.DataFrame([record.to_dict() for record in records])
