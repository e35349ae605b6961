"""pandas frames and Series as Polars frames, with their labels as columns."""

from datetime import date
from decimal import Decimal
from typing import Any

import polars as pl

from restock.errors import InputError
from restock.settings.kinds import KINDS

_VALUES = ("quantity", "on_hand", "in_stock")
POLARS_FAULTS = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, ValueError)


def is_pandas(source: Any) -> bool:
    return hasattr(source, "iloc")


def from_pandas(source: Any, kind: str) -> pl.DataFrame:
    frame = _from_series(source, kind) if source.ndim == 1 else source
    if KINDS[kind].cell and _is_pivot_of_items(frame):
        frame = _melted(frame, kind)
    columns: dict[str, pl.Series] = {}
    for label, cells in [*_index_columns(frame), *frame.items()]:
        name = _title(label)
        while name in columns:
            name += " "
        columns[name] = _column(cells)
    return pl.DataFrame(columns)


def spelt(cell: object) -> str:
    """A cell of a column of mixed types as text. A float's point must not pass for thousands."""
    text = str(cell)
    return f"{text}0" if isinstance(cell, float | Decimal) and text[-4:-3] == "." else text


def _from_series(series: Any, kind: str) -> Any:
    """The values are the kind's own figure. A lone history is of the item that names it."""
    name = next((field for field in KINDS[kind].needs if field in _VALUES), series.name)
    frame = series.to_frame(name).rename_axis(_level_names(series.index))
    if series.index.nlevels == 1 and _holds_dates(series.index):
        return frame.assign(item="item" if series.name is None else _title(series.name))
    return frame


def _is_pivot_of_items(frame: Any) -> bool:
    """Dates down and codes across, which as headers would lose their levels and their type."""
    labels = frame.columns
    has_codes = any(labels.names) or labels.dtype.kind in "iu"
    is_dated = frame.index.nlevels == 1 and _holds_dates(frame.index) and frame.index.is_unique
    is_numeric = has_codes and all(dtype.kind in "iufb" for dtype in frame.dtypes)
    return is_dated and is_numeric and "quantity" not in list(labels)


def _melted(frame: Any, kind: str) -> Any:
    names = _level_names(frame.columns)
    for level, name in enumerate(names):
        if name is None and frame.columns.get_level_values(level).nunique() > 1:
            raise InputError(
                f"{kind}: the columns hold several figures for each item.",
                'Select one, as in frame["quantity"].',
            )
    figures = [level for level, name in enumerate(names) if name is None]
    named = frame.rename_axis(columns=names).droplevel(figures, axis="columns")
    rows = named.melt(value_name=KINDS[kind].cell, ignore_index=False)
    return rows if kind == "sales" else rows.dropna()


def _level_names(index: Any) -> list[Any]:
    """Levels with no name are the date, then the item, then the location."""
    dated = [_holds_dates(index.get_level_values(level)) for level in range(index.nlevels)]
    levels = list(zip(index.names, dated, strict=True))
    # Beside a named code, an unnamed level is what pivot_table leaves of its `values`.
    has_code = any(name and not is_date for name, is_date in levels)
    spare = iter(() if has_code else ("item", "location"))
    return [name or ("date" if is_date else next(spare, None)) for name, is_date in levels]


def _index_columns(frame: Any) -> list[tuple[Any, Any]]:
    """Row numbers are no column. Unnamed text gets a blank header, as it would in a file."""
    found = []
    for level, name in enumerate(frame.index.names):
        labels = frame.index.get_level_values(level)
        if name is None and _holds_dates(labels):
            name = "date"
        is_text = len(labels) and isinstance(labels[0], str)
        if (name is not None or is_text) and name not in list(frame.columns):
            found.append(("" if name is None else name, labels.to_series()))
    return found


def _holds_dates(labels: Any) -> bool:
    return bool(len(labels)) and (isinstance(labels[0], date) or _is_period(labels[0]))


def _is_period(label: Any) -> bool:
    return hasattr(label, "start_time")


def _title(label: Any) -> str:
    """A pivot table labels its columns ("quantity", date)."""
    parts: Any = label if isinstance(label, tuple) else (label,)
    last: Any = next((part for part in reversed(parts) if str(part)), "")
    return str(last.start_time.date() if _is_period(last) and "/" in str(last) else last)


def _column(column: Any) -> pl.Series:
    if str(column.dtype).startswith("period"):
        column = column.dt.start_time
    try:
        return pl.Series(pl.from_pandas(column.rename("")))
    except (*POLARS_FAULTS, TypeError, OverflowError, NotImplementedError):
        cells = zip(column, column.isna(), strict=True)
        return pl.Series(
            [None if missing else spelt(cell) for cell, missing in cells], dtype=pl.String
        )
