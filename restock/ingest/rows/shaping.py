"""Reduce a grid of cells to one record a row, with its cells still as written."""

from collections.abc import Iterator
from operator import itemgetter

import polars as pl

from restock.ingest import limits
from restock.ingest.columns.layout import Layout
from restock.ingest.fields import UNIT_COLUMNS
from restock.ingest.rows import campaigns, lines, statuses
from restock.ingest.rows.clutter import drop_clutter
from restock.ingest.rows.date_parts import with_whole_dates
from restock.ingest.rows.filling import Filler
from restock.ingest.rows.guard import Guard
from restock.ingest.rows.headings import NestedHeadings, Sections
from restock.ingest.rows.outlines import Outline
from restock.ingest.sources.delimited import TOO_FEW_CELLS
from restock.ingest.sources.table import Grid
from restock.ingest.tally import Tally
from restock.ingest.values.stamps import typed_if_iso
from restock.ingest.values.units import COUNT_AND_UNIT
from restock.settings.kinds import KINDS

_OF_LINES = ("sales", "orders", "customer_orders")


def records(table: Grid, layout: Layout, tally: Tally) -> Iterator[pl.DataFrame]:
    """Frames of `line` and a column per field. In a wide table, `date` is the period's column."""
    labels = [] if table.header_is_first and not layout.heading else layout.labels
    used = sorted({*layout.columns.values(), *layout.across, *layout.watched, *labels})
    headings = _headings(table, layout)
    outline, filler = Outline(layout, tally), Filler(tally)
    standing, groups = statuses.RowFilter(layout, tally), lines.GroupFiller(layout)
    guard = Guard(layout, tally)
    has_lines = layout.kind in _OF_LINES and not (layout.periods or layout.keyed)
    is_listing = layout.export is not None and layout.kind != "sales"
    for chunk in table.chunks(layout.row, used):
        frame = _named(chunk, layout, labels)
        frame = frame if (marks := guard.marks(chunk)) is None else frame.hstack([marks])
        if "date" in frame.columns:
            frame.replace_column(frame.get_column_index("date"), typed_if_iso(frame["date"]))
        frame = headings.apply(frame) if headings else frame
        frame = lines.name_items(groups.apply(frame), layout, tally) if is_listing else frame
        frame = drop_clutter(frame, layout, tally)
        frame = frame.drop("label") if labels else frame
        frame = lines.unpack(frame, layout) if layout.packed else frame
        frame = _as_units(frame) if layout.rows_are_units else frame
        frame = frame if table.header_is_first else outline.apply(frame)
        frame = filler.apply(frame) if has_lines else frame
        frame = _without_faults(frame, layout, tally)
        frame = statuses.leave_out_marked(frame, tally) if layout.kind in _OF_LINES else frame
        if layout.periods:
            yield from _stacked(lines.name_items(frame, layout, tally), layout, tally)
            continue
        frame = _by_key(frame, layout) if layout.keyed else frame
        frame = _by_offer(frame, layout) if layout.offers else frame
        frame = standing.apply(frame)
        frame = campaigns.as_meant(frame, layout, tally) if layout.kind == "promotions" else frame
        frame = frame if is_listing else lines.name_items(frame, layout, tally)
        frame = _with_units_apart(frame, layout.main_count) if layout.units_in_cells else frame
        frame = statuses.leave_out_non_lines(frame, layout, tally) if has_lines else frame
        yield with_whole_dates(frame, layout)


def _with_units_apart(frame: pl.DataFrame, field: str) -> pl.DataFrame:
    """Split counts such as "2 kg" into the number and a `unit`."""
    cells = pl.col(field).cast(pl.String)
    count, unit = (cells.str.extract(COUNT_AND_UNIT.pattern, group) for group in (1, 2))
    if (name := UNIT_COLUMNS.get(field, "unit")) in frame.columns:
        unit = unit.fill_null(pl.col(name).cast(pl.String))
    return frame.with_columns(count.fill_null(cells), unit.alias(name))


def _as_units(frame: pl.DataFrame) -> pl.DataFrame:
    """A row without a quantity is one unit."""
    if "quantity" not in frame.columns:
        return frame.with_columns(quantity=pl.lit("1"))
    return frame.with_columns(pl.col("quantity").cast(pl.String).fill_null("1"))


def _headings(table: Grid, layout: Layout) -> Sections | NestedHeadings | None:
    if layout.heading and layout.heading_word:
        return Sections(layout.heading, layout.heading_word, table.head[: layout.row])
    return NestedHeadings(layout.heading) if layout.heading else None


def _named(chunk: pl.DataFrame, layout: Layout, labels: list[int]) -> pl.DataFrame:
    def cell(column: int) -> pl.Expr:
        value = pl.col(str(column))
        if schema[str(column)] != pl.String:
            return value
        text = value.str.strip_chars()
        return pl.when(text != "").then(text)

    schema = chunk.schema
    named = {
        name: cell(column) for name, column in sorted(layout.columns.items(), key=itemgetter(1))
    }
    named |= {str(column): cell(column) for column in layout.across}
    if labels:
        named["label"] = pl.coalesce(cell(column).cast(pl.String) for column in labels)
    return chunk.select("line", *(["fault"] if "fault" in schema else []), **named)


def _without_faults(frame: pl.DataFrame, layout: Layout, tally: Tally) -> pl.DataFrame:
    if "fault" not in frame.columns:
        return frame
    faults = frame["fault"]
    # People who type a table leave off the empty cells at the end; a till never does.
    if layout.kind != "sales" or layout.periods or layout.keyed:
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


def _by_offer(frame: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """One row per offer. An item keeps its first, and the others that have a supplier or a cost."""

    def cell(source: int | str | None) -> pl.Expr:
        return (pl.col(str(source)) if isinstance(source, int) else pl.lit(source)).cast(pl.String)

    terms = dict.fromkeys(term for offer in layout.offers for term in offer)
    first, *others = (
        frame.with_columns(cell(offer.get(term)).alias(term) for term in terms)
        for offer in layout.offers
    )
    are_breaks = len({offer.get("supplier") for offer in layout.offers}) == 1
    others = [offer.drop_nulls("unit_cost" if are_breaks else "supplier") for offer in others]
    rows = pl.concat([first, *others]).sort("line", maintain_order=True)
    return rows.drop(map(str, layout.across))


def _by_key(frame: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """One row per cell of the keyed columns."""
    names = {str(column): name for column, name in layout.keyed.items()}
    keys = [name for name in frame.columns if name not in names]
    rows = frame.unpivot(list(names), index=keys, variable_name=layout.key, value_name=layout.count)
    return rows.sort("line", maintain_order=True).with_columns(pl.col(layout.key).replace(names))
