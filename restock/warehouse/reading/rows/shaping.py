"""Reduce a grid of cells to one record a row, with its cells still as written."""

import re
from collections.abc import Iterator

import polars as pl

from restock.warehouse.reading import limits
from restock.warehouse.reading.columns import exports
from restock.warehouse.reading.columns.headers import fold
from restock.warehouse.reading.columns.layout import Layout
from restock.warehouse.reading.fields import KINDS
from restock.warehouse.reading.rows.clutter import Headings, drop_clutter
from restock.warehouse.reading.rows.filling import Filler
from restock.warehouse.reading.sources.delimited import TOO_FEW_CELLS
from restock.warehouse.reading.sources.table import Table
from restock.warehouse.reading.tally import Tally
from restock.warehouse.reading.values.dates import typed_if_iso

_WEEKS = re.compile(r"(year)?week|semaine|woche|kw|semana")
_MONTHS = re.compile(r"month|mois|monat|mes")


def records(table: Table, layout: Layout, tally: Tally) -> Iterator[pl.DataFrame]:
    """Frames of `line` and a column per field. In a wide table, `date` is the period's column."""
    labels = [] if table.header_is_first and not layout.heading else layout.labels
    spread = layout.periods + layout.packed
    used = sorted({*layout.columns.values(), *spread, *labels})
    headings = Headings(layout.heading) if layout.heading else None
    filler = Filler(tally)
    for chunk in table.chunks(layout.row, used):
        frame = _named(chunk, layout, labels)
        if "date" in frame.columns:
            frame.replace_column(frame.get_column_index("date"), typed_if_iso(frame["date"]))
        frame = headings.apply(frame) if headings else frame
        frame = drop_clutter(frame, layout, tally)
        frame = frame.drop("label") if labels else frame
        if layout.packed:
            frame = exports.unpack_lines(frame, layout.packed)
        if layout.kind in ("sales", "orders") and not layout.periods:
            frame = filler.apply(frame)
        frame = _without_faults(frame, layout, tally)
        if layout.periods:
            yield from _stacked(frame, layout, tally)
        else:
            frame = exports.adjust(frame, layout.export, layout.title("payment"), tally)
            yield _with_whole_dates(frame, layout)


def _named(chunk: pl.DataFrame, layout: Layout, labels: list[int]) -> pl.DataFrame:
    def cell(column: int) -> pl.Expr:
        value = pl.col(str(column))
        if schema[str(column)] != pl.String:
            return value
        text = value.str.strip_chars()
        return pl.when(text != "").then(text)

    schema = chunk.schema
    named = {name: cell(column) for name, column in sorted(layout.columns.items(), key=_position)}
    named |= {str(column): cell(column) for column in layout.periods + layout.packed}
    if labels:
        named["label"] = pl.coalesce(cell(column).cast(pl.String) for column in labels)
    return chunk.select("line", *(["fault"] if "fault" in schema else []), **named)


def _position(pair: tuple[str, int]) -> int:
    return pair[1]


def _without_faults(frame: pl.DataFrame, layout: Layout, tally: Tally) -> pl.DataFrame:
    if "fault" not in frame.columns:
        return frame
    faults = frame["fault"]
    # People who type a table leave off the empty cells at the end; a till never does.
    if layout.kind != "sales" or layout.periods:
        faults = faults.replace(TOO_FEW_CELLS, None)
    return tally.reject(frame, faults).drop("fault")


def _stacked(frame: pl.DataFrame, layout: Layout, tally: Tally) -> Iterator[pl.DataFrame]:
    """One row per cell of the period columns."""
    periods = [str(column) for column in layout.periods]
    keys = frame.drop(periods)
    if keys.drop("line").is_duplicated().any():
        tally.warn(
            "Some rows repeat the same item and location, and all of them count. "
            "If another column tells them apart, name it with --column location=HEADER."
        )
    cells = frame.select(periods)
    kinds = {column.dtype for column in cells if column.null_count() < len(column)}
    if len(kinds) > 1 or not kinds:
        numeric = kinds and all(kind.is_numeric() for kind in kinds)
        kinds = {pl.Float64() if numeric else pl.String()}
    cells = cells.cast(kinds.pop())
    size = max(1, limits.BATCH_ROWS // len(periods))
    for offset in range(0, frame.height, size):
        part = cells.slice(offset, size)
        position = pl.int_range(part.height * part.width, eager=True)
        values = pl.concat(part.get_columns()).alias(str(KINDS[layout.kind].cell))
        rows = keys[position % part.height + offset]
        yield rows.with_columns(values, date=position // part.height)


def _with_whole_dates(frame: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Under "Week", 2024-05 is a week. A bare week or month takes its year from "Year"."""
    title = fold(layout.title("date"))
    weekly = bool(_WEEKS.fullmatch(title))
    if not (weekly or _MONTHS.fullmatch(title)) or frame["date"].dtype.is_temporal():
        return frame
    text = pl.col("date").cast(pl.String)
    if "year" in frame.columns:
        dated = pl.concat_str(pl.col("year").cast(pl.String), text, separator=" ")
        text = pl.when(text.str.contains(r"^\D*\d{0,2}$")).then(dated).otherwise(text)
    if weekly:
        text = text.str.replace(r"^(\d{4})\W?(\d\d)$|^(\d{4})\W(\d)$", "${1}${3}-W${2}${4}")
    return frame.with_columns(date=text)
