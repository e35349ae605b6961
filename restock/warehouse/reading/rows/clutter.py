"""Rows that are not records: blanks, totals, repeated headers and headings."""

import re

import polars as pl

from restock.warehouse.reading.columns.layout import Layout
from restock.warehouse.reading.fields import KINDS
from restock.warehouse.reading.tally import Tally
from restock.warehouse.reading.values.distinct import distinct

_TOTAL = (
    r"(?:(?:grand|sub|sous)[- ]?)?(?:totals?|totaux|totales|sum|somme|suma)"
    r"(?: g[eé]n[eé]ral)?|(?:gesamt|zwischen|end)?(?:summe|ergebnis)|gesamt|insgesamt"
)
_ONLY_TOTAL = rf"(?i)^\W*(?:{_TOTAL})\W*$|^total for "
_SAYS_TOTAL = rf"(?i)^\W*(?:{_TOTAL})\b|\b(?:{_TOTAL})\W*$"
_DATED = r"^[0-9][^(]*[0-9MZ]$"
# Rules, code fences, and the row count that database clients print.
_DECORATION = r"^(?:[-=_*+ ]{3,}|```\w*|\(\d+ rows?(?: affected)?\))$"


def drop_clutter(frame: pl.DataFrame, layout: Layout, tally: Tally) -> pl.DataFrame:
    """Rows with a label and nothing else stay when the layout takes them as headings."""
    cells = [name for name in frame.columns if name not in ("line", "fault", "label")]
    key = next(name for name in (*KINDS[layout.kind].needs, *cells) if name in cells)
    if key == "date" and not _some_undated(frame["date"]):
        return frame
    words = [pl.col(name).cast(pl.String) for name in cells if name in layout.columns]
    first = pl.coalesce(pl.col("label"), *words) if "label" in frame.columns else pl.coalesce(words)
    anchor = pl.col(key).cast(pl.String)
    blank = pl.all_horizontal(pl.col(cells).is_null())
    header = anchor.str.to_lowercase().str.strip_prefix("\ufeff") == layout.title(key).lower()
    says_total = pl.any_horizontal(word.str.contains(_ONLY_TOTAL) for word in (first, *words))
    if key == "date":
        undated = anchor.is_null() | anchor.str.contains(_SAYS_TOTAL)
        # Odoo heads each group with its sums and a count: "March 2024 (12)".
        grouping = first.str.contains(r" \(\d+\)$") & (anchor.is_null() | (anchor == first))
        # "Total Care Shampoo" on a line that takes its date from the line above is an item.
        is_item = (first == pl.col("item").cast(pl.String)) if "item" in cells else pl.lit(False)
        loosely = (first.str.contains(_SAYS_TOTAL) | grouping) & ~is_item.fill_null(False)
        total = undated & (says_total | loosely) | (grouping & (anchor == first))
    else:
        total = anchor.str.contains(_ONLY_TOTAL) | (
            anchor.is_null() & first.str.contains(_SAYS_TOTAL)
        )
        if "location" in cells and key != "location":
            total |= pl.col("location").cast(pl.String).str.contains(_ONLY_TOTAL)
        if key == "supplier":
            # Total is also an oil company.
            total &= pl.col("line") == pl.max("line")
    sort = frame.select(
        pl.when(
            first.is_null() & blank
            | first.str.contains(_DECORATION) & (anchor.fill_null(first) == first)
        )
        .then(pl.lit(""))
        .when(header)
        .then(pl.lit("repeat the header, and were skipped"))
        .when(total)
        .then(pl.lit("hold totals, and were skipped"))
        .when(blank)
        .then(pl.lit("are empty in every column used, and were skipped"))
    ).to_series()
    for what, rows in sort.filter(sort != "").value_counts().sort(sort.name).rows():
        tally.count(what, rows)
    return frame.filter(sort.is_null())


def drop_dated_totals(sales: pl.DataFrame, tally: Tally) -> pl.DataFrame:
    """A dated row for "Total" is a total if the rows before it add up to it, else an item."""
    if "order" in sales.columns and not sales["order"].has_nulls():
        return sales
    keys: list[str] = [name for name in ("item", "location") if name in sales.columns]
    words = {name: found for name in keys if (found := distinct(sales[name], _ONLY_TOTAL))}
    if not words:
        return sales
    says_total = pl.any_horizontal(
        pl.col(name).cast(pl.String).is_in(found).fill_null(False) for name, found in words.items()
    )
    quantity = pl.col("quantity")
    summed = pl.when(~says_total).then(quantity).sum()
    groups: list[list[str]] = [
        ["date"],
        ["run"],
        ["all"],
        *(["date", key] for key in keys),
        *([key] for key in keys),
    ]
    adds_up = pl.any_horizontal((summed.over(group) - quantity).abs() < 1e-6 for group in groups)
    runs = sales.with_columns(run=says_total.shift(fill_value=False).cum_sum(), all=0)
    # Totals that straddle two batches do not add up, so the majority decides.
    if (runs.select((says_total & adds_up).sum() / says_total.sum()).item() or 0) > 0.5:
        return tally.set_aside(
            sales, sales.select(pl.when(says_total).then(pl.lit("a total"))).to_series()
        )
    name, found = next(iter(words.items()))
    tally.warn(f'"{min(found)}" was taken as a real {name}. If its rows are totals, remove them.')
    return sales


def _some_undated(dates: pl.Series) -> bool:
    is_text = dates.dtype in (pl.String, pl.Categorical)
    return dates.has_nulls() or (is_text and not dates.cast(pl.String).str.contains(_DATED).all())


class Headings:
    """QuickBooks groups rows under nested headings, each closed by a total."""

    def __init__(self, field: str) -> None:
        self._field = field
        self._open: list[str] = []
        self._paths: dict[str, str] = {}

    def apply(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Give each row the heading above it, and drop the headings."""
        label, date = (
            pl.col("label") if "label" in frame else pl.lit(None, pl.String),
            pl.col("date"),
        )
        rest = pl.all_horizontal(pl.exclude("line", "fault", "label", "date", "quantity").is_null())
        text = pl.coalesce(label, date.cast(pl.String))
        closes = text.str.contains("(?i)^total") & (date.is_null() | (date.cast(pl.String) == text))
        opens = rest & pl.col("quantity").is_null() & (date.is_null() != label.is_null())
        marks = frame.select(text=text, opens=opens, closes=closes).with_row_index()
        marks = marks.filter(pl.col("opens") | pl.col("closes")).drop_nulls("text")
        current = pl.Series([self._current()] + [None] * frame.height, dtype=pl.String)
        headings = []
        for index, words, opened, closed in marks.rows():
            closing = re.sub(r"(?i)^total( for)? ?", "", words)
            if closed and closing in self._open:
                del self._open[len(self._open) - 1 - self._open[::-1].index(closing) :]
            elif opened:
                self._open.append(words)
                headings.append(index)
            current[index + 1] = self._current()
        values = current.forward_fill().slice(1).replace("", None)
        is_heading = pl.int_range(pl.len()).is_in(headings)
        return frame.with_columns(values.alias(self._field)).filter(~is_heading)

    def _current(self) -> str:
        """The innermost heading, with its parents only if another "Large" came before."""
        if not self._open:
            return ""
        leaf, path = self._open[-1].removesuffix(" - Other"), ":".join(self._open)
        parents = ":".join(name for name in self._open[:-1] if name != leaf)
        return leaf if self._paths.setdefault(leaf, parents) == parents else path
