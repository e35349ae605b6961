"""Rows that are not records: blanks, totals, repeated headers and remarks."""

import polars as pl

from restock.errors import InputError
from restock.ingest.columns.layout import Layout
from restock.ingest.fields import NUMBERS
from restock.ingest.rows import totals
from restock.ingest.tally import Tally
from restock.settings.kinds import KINDS

_DATED = r"^[0-9][^(]*[0-9MZ]$"
# Rules, code fences, and the row count that database clients print.
_DECORATION = r"^(?:[-=_*+ ]{3,}|```\w*|\(\d+ rows?(?: affected)?\))$"
_REMARK = (
    r"(?i)^\W*(?:(?:page|seite|p[aá]gina) \d|end of (?:the )?(?:report|file|list)"
    r"|(?:report )?(?:printed|generated|exported|created|run) (?:on|by|at|from)\b"
    r"|(?:gedruckt|erstellt) am|(?:imprim|g[eé]n[eé]r|[eé]dit)[eé] le|(?:impreso|generado) el"
    r"|(?:source|notes?|printed|generated|(?:applied )?filters?|quelle|fuente) ?:|confidential\W*$"
    r"|\d+ (?:records|rows|lines)\b)|^# "
)
# What ERPNext's Export Data puts between the header and the rows.
_TEMPLATE = r"^(?:Column Name|Mandatory|Type|Info):$|^Start entering data below"
_TOTALS = "hold totals, and were skipped"


def drop_clutter(frame: pl.DataFrame, layout: Layout, tally: Tally) -> pl.DataFrame:
    """The records. Rows that were skipped, other than blank ones, are counted."""
    cells = [name for name in frame.columns if name not in ("line", "fault", "label")]
    cells = [name for name in cells if name != layout.heading or not layout.heading_word]
    key = next(name for name in (*KINDS[layout.kind].needs, *cells) if name in cells)
    if key == "date" and not _some_undated(frame["date"]):
        return frame
    fields = [name for name in cells if name in layout.columns]
    label = [pl.col("label")] if "label" in frame.columns else []
    first = pl.coalesce(*label, *(pl.col(name).cast(pl.String) for name in fields or cells))
    anchor = pl.col(key).cast(pl.String)
    blank = pl.all_horizontal(pl.col(cells).is_null())
    is_rule = first.str.contains(_DECORATION) & (anchor.fill_null(first) == first)
    sort = frame.select(
        pl.when(first.is_null() & blank | is_rule)
        .then(pl.lit(""))
        .when(_repeats(key, layout.title(key)))
        .then(pl.lit("repeat the header, and were skipped"))
        .when(totals.by_words(key, first, fields, layout) | totals.heads_group(fields, layout))
        .then(pl.lit(_TOTALS))
        .when(_is_remark(key, first, cells, layout))
        .then(pl.lit("hold remarks, and were skipped"))
        .when(blank)
        .then(pl.lit("are empty in every column used, and were skipped"))
    ).to_series()
    if sort.str.starts_with("repeat").any():
        _check_repeated_headers(frame.filter(_repeats(key, layout.title(key))), layout, tally.name)
    if summed := totals.by_sums(frame, layout, sort.is_not_null()):
        sort = sort.scatter(summed, _TOTALS)
    if layout.periods and "item" in cells and (total := frame.filter(sort == _TOTALS)).height == 1:
        totals.check_counted_once(frame.filter(sort.is_null()), total, layout, tally.name)
    for what, rows in sort.filter(sort != "").value_counts().sort(sort.name).rows():
        tally.count(what, rows)
    return frame.filter(sort.is_null())


def _repeats(column: str, title: str) -> pl.Expr:
    text = pl.col(column).cast(pl.String)
    return text.str.to_lowercase().str.strip_prefix("\ufeff") == title.lower()


def _is_remark(key: str, first: pl.Expr, cells: list[str], layout: Layout) -> pl.Expr:
    """Footers, and a second row of the header that gives units or weekdays."""
    is_alone = pl.sum_horizontal(pl.col(cells).is_not_null()) <= 1
    remark = (is_alone & first.str.contains(_REMARK)) | first.str.contains(_TEMPLATE)
    if amounts := [name for name in cells if name in NUMBERS or name.isdigit()]:
        words = pl.concat_str(amounts, ignore_nulls=True).str.contains(r"^\D+$")
        remark |= words & pl.col(key).is_null() & (pl.col("line") == layout.row + 2)
    return remark


def _check_repeated_headers(rows: pl.DataFrame, layout: Layout, name: str) -> None:
    """Exports joined into one file need not have their columns in the same order."""
    columns = layout.columns | {str(column): column for column in layout.across}
    known = {layout.header[column].lower() for column in columns.values()}
    for row in rows.unique(list(columns), maintain_order=True).iter_rows(named=True):
        for field, column in columns.items():
            title, cell = layout.header[column], str(row[field] or "").lstrip("\ufeff")
            has_moved = cell.lower() in known or column in layout.periods
            # A header in two rows is repeated in two rows, so one of them is only a part.
            if cell and has_moved and cell.lower() not in title.lower():
                raise InputError(
                    f'{name}: a second table starts on line {row["line"]}, with "{cell}" where '
                    f'the first has "{title}".',
                    "Save each table as a file of its own, and load them together.",
                )


def _some_undated(dates: pl.Series) -> bool:
    is_text = dates.dtype in (pl.String, pl.Categorical)
    return dates.has_nulls() or (is_text and not dates.cast(pl.String).str.contains(_DATED).all())
