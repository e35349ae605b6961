"""Rows of promotions: what each covers, and whether its discount is a share of the price."""

import re

import polars as pl

from restock.ingest.columns.layout import Layout
from restock.ingest.tally import Tally
from restock.ingest.values.distinct import changed, distinct
from restock.ingest.vocabulary import means, mentions

_SCOPES = ("item", "category", "location")
_CURRENCY = re.compile(r"[$€£]|\b(eur|usd|gbp|chf)\b", re.IGNORECASE)


def as_meant(rows: pl.DataFrame, layout: Layout, tally: Tally) -> pl.DataFrame:
    """The rows, still as written, without the cells that would be taken for something else."""
    return _without_amounts_off(_with_scope(rows, layout, tally), layout, tally)


def _with_scope(rows: pl.DataFrame, layout: Layout, tally: Tally) -> pl.DataFrame:
    """ "All" is the same as an empty cell, which covers everything."""
    others = [title for title in layout.unused() if not mentions(title, "harmless")]
    if others and not {"item", "category"} & {*rows.columns} and "uplift" not in rows:
        tally.warn(
            "No column names an item or a category, so each row covers every item. "
            f'If it should not, pass --column "promotions.item={others[0]}", or name another.'
        )
    return rows.with_columns(
        changed(cells, dict.fromkeys(text for text in distinct(cells) if means(text, "every")))
        for cells in rows
        if cells.name in _SCOPES and cells.dtype == pl.String
    )


def _without_amounts_off(rows: pl.DataFrame, layout: Layout, tally: Tally) -> pl.DataFrame:
    """A discount in money says nothing of its share of the price, and so is unknown."""
    if "discount" not in rows.columns:
        return rows
    title = layout.title("discount")
    is_money, why = pl.lit(bool(_CURRENCY.search(title))), title
    if "discount_type" in rows.columns:
        types = rows["discount_type"].cast(pl.String)
        if words := sorted(text for text in distinct(types) if mentions(text, "amount_off")):
            is_money, why = pl.lit(types.is_in(words).fill_null(False)), words[0]
    if rows.filter(is_money, pl.col("discount").is_not_null()).height:
        tally.warn(
            f'A discount in money ("{why}") counts as one of unknown depth. '
            "Give a percentage, or the price during the promotion."
        )
    return rows.with_columns(discount=pl.when(~is_money).then("discount"))
