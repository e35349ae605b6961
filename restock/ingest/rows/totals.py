"""Tell totals from items that happen to be called Total."""

import re

import numpy as np
import polars as pl

from restock.errors import InputError
from restock.ingest import limits
from restock.ingest.columns.layout import Layout
from restock.ingest.tally import Tally
from restock.ingest.values.distinct import distinct, spread
from restock.ingest.values.numbers import number
from restock.ingest.vocabulary import pattern

_TOTAL = pattern("total")
_ONLY_TOTAL = rf"(?i)^\W*(?:{_TOTAL})\W*$|^total for |^\*+$"
_SAYS_TOTAL = rf"(?i)^\W*(?:{_TOTAL})\b|\b(?:{_TOTAL})\W*$"
_AVERAGE = r"(?i)^(?:average|avg\.?|moyenne|durchschnitt|mittelwert|promedio)$"


def by_words(key: str, first: pl.Expr, cells: list[str], layout: Layout) -> pl.Expr:
    """Rows that are totals on their face. `first` is the first thing that each row says."""
    anchor = pl.col(key).cast(pl.String)
    if key == "date":
        words = [first, *(pl.col(name).cast(pl.String) for name in cells)]
        says_total = pl.any_horizontal(word.str.contains(_ONLY_TOTAL) for word in words)
        undated = anchor.is_null() | anchor.str.contains(_SAYS_TOTAL)
        # Odoo heads each group with its sums and a count: "March 2024 (12)".
        grouping = first.str.contains(r" \(\d+\)$") & (anchor.is_null() | (anchor == first))
        # "Total Care Shampoo" on a line that takes its date from the line above is an item.
        is_item = (first == pl.col("item").cast(pl.String)) if "item" in cells else pl.lit(False)
        loosely = (first.str.contains(_SAYS_TOTAL) | grouping) & ~is_item.fill_null(False)
        return undated & (says_total | loosely) | (grouping & (anchor == first))
    total = anchor.str.contains(_ONLY_TOTAL) | (
        anchor.is_null() & (first.str.contains(_SAYS_TOTAL) | first.str.contains(_ONLY_TOTAL))
    )
    if layout.periods:
        total |= anchor.str.contains(_AVERAGE)
    if "location" in cells and key != "location":
        total |= pl.col("location").cast(pl.String).str.contains(_ONLY_TOTAL)
    if key == "supplier":
        # Total is also an oil company, and Suma a wholesaler: a total holds nothing but sums.
        total &= (pl.col("line") == pl.max("line")) & pl.all_horizontal(
            True, *(_is_empty_or_sum(name) for name in cells if name != key)
        )
    return total


def heads_group(cells: list[str], layout: Layout) -> pl.Expr:
    """Rows that carry, in the item's column, the location of the rows below them and their sums."""
    if not {"item", "location"} <= {*cells} or layout.kind not in ("sales", "stock"):
        return pl.lit(False)
    item, location = (pl.col(name).cast(pl.String) for name in ("item", "location"))
    return location.is_null() & (item == location.shift(-1))


def _is_empty_or_sum(column: str) -> pl.Expr:
    digits = pl.col(column).cast(pl.String).str.replace_all(r"[^\d.,]", "")
    value = digits.str.replace_all(r"[.,](\d{3})", "$1").str.replace(",", ".")
    value = value.cast(pl.Float64, strict=False)
    is_sum = (value.count() > 2) & ((2 * value - value.sum()).abs() < 1e-6)
    return pl.col(column).is_null() | is_sum.fill_null(False)


def by_sums(frame: pl.DataFrame, layout: Layout, clutter: pl.Series) -> list[int]:
    """Rows such as "Mugs Total" or "Total stock" that hold the sum of a run of rows above them.

    `clutter` marks the rows already known to be no records, after each of which a run may start.
    """
    counts = [c for c in ("quantity", "on_hand", *map(str, layout.across)) if c in frame.columns]
    if "item" not in frame.columns or not counts or layout.packed:
        return []
    items = frame["item"].cast(pl.String)
    suspects = items.is_in(distinct(items, _SAYS_TOTAL)).fill_null(False) & ~clutter
    if layout.kind == "sales" and "date" in frame.columns:
        suspects &= frame["date"].is_null()
    if not suspects.any():
        return []
    amounts = _amounts(frame, counts)
    amounts[clutter.to_numpy()] = 0
    before, names = np.cumsum(amounts) - amounts, set(distinct(items))
    last_record = (~clutter & ~suspects).arg_true().max()
    # For the sum of the records before each start of a run, the row where it starts.
    starts, found, excess, is_sure = {0.0: 0}, [], 0.0, False
    for row in (suspects | clutter).arg_true():
        start = starts.get(round(before[row] - excess - amounts[row], 6)) if suspects[row] else None
        if start is not None:
            is_named = re.sub(_SAYS_TOTAL, "", items[row]).strip(" :-") in names
            is_last = not isinstance(last_record, int) or row > last_record
            if not (is_named or (amounts[row] and row - start >= (2 if is_last else 4))):
                continue
            found.append(row)
            is_sure |= bool(amounts[row]) and (is_named or is_last)
        elif suspects[row]:
            continue
        starts.setdefault(round(before[row] - excess, 6), row + 1)
        excess += amounts[row]
    # One item called "Mint Total" may match the rows above it by chance.
    return found if is_sure or len(found) > 1 else []


def check_counted_once(rows: pl.DataFrame, total: pl.DataFrame, layout: Layout, name: str) -> None:
    """A pivot table's compact form lists each group's sum among its members, and unmarked."""
    columns = [str(column) for column in layout.periods]
    stated = _amounts(total, columns).sum()
    is_total = total.select(pl.col("item").cast(pl.String).str.contains(_ONLY_TOTAL)).item()
    if is_total and stated and _amounts(rows, columns).sum() / stated in (2, 3):
        raise InputError(
            f'{name}: the rows add up to a multiple of their total, so "{layout.title("item")}" '
            "seems to mix items with the sums of their groups.",
            "Show the pivot table in tabular form, with one column for each of its row fields.",
        )


def _amounts(frame: pl.DataFrame, columns: list[str]) -> np.ndarray:
    """The sum of each row's numbers."""
    cells = pl.concat(frame.select(pl.col(columns).cast(pl.String)).get_columns())
    values = spread(cells, lambda text: number(text).value("."), pl.Float64).fill_null(0)
    values = values.clip(-limits.LARGEST_NUMBER, limits.LARGEST_NUMBER)
    return values.to_numpy().reshape(len(columns), frame.height).sum(axis=0)


def drop_dated(sales: pl.DataFrame, tally: Tally) -> pl.DataFrame:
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
        return tally.set_aside_where(sales, says_total, "a total")
    name, found = next(iter(words.items()))
    tally.warn(f'"{min(found)}" was taken as a real {name}. If its rows are totals, remove them.')
    return sales
