"""Rows of items: whether each is to be bought at all, and its terms in stock units."""

import polars as pl

from restock.ingest.columns.layout import Layout
from restock.ingest.context import Context, ItemUnits, key
from restock.ingest.conversion.measures import stock_units
from restock.ingest.fields import ACTIVE_FLAGS, PER_UNIT, TYPES
from restock.ingest.tally import Tally
from restock.ingest.values.distinct import distinct, spread
from restock.ingest.values.units import PIECE, unit
from restock.ingest.vocabulary import meaning

_UNIT_FIELDS = {
    "stock_unit": pl.String,
    "pack_size": pl.Float64,
    "purchase_unit": pl.String,
    "purchase_factor": pl.Float64,
}


def with_active(rows: pl.DataFrame, layout: Layout, tally: Tally) -> pl.DataFrame:
    """An item is inactive if any of its columns says so, or calls it a service or a fee."""
    says = [pl.col(name) for name in ACTIVE_FLAGS if name in rows]
    if "tracked" in rows and rows["tracked"].count():
        says.append(pl.col("tracked").is_not_null())
    for field in (name for name in ("category", *TYPES) if name in rows):
        texts = rows[field].cast(pl.String)
        words = sorted(t for t in distinct(texts) if meaning(t, "not_goods", "drop_ship"))
        if words:
            says.append(pl.when(texts.is_in(words)).then(False))
            tally.warn(
                f'Items with "{words[0]}" under "{layout.title(field)}" are not goods to stock, '
                f"and will not be ordered. If they are, pass --column items.{field}=none."
            )
    if says:
        rows = rows.with_columns(active=pl.min_horizontal(says))
    return rows.drop(*ACTIVE_FLAGS[1:], *TYPES, "tracked", strict=False)


def in_stock_units(
    rows: pl.DataFrame, layout: Layout, context: Context, tally: Tally
) -> pl.DataFrame:
    """Convert what a header gives by the case or the kilogram, and size the purchase unit."""
    if not layout.units and "purchase_unit" not in rows:
        return rows
    stored = context.item_units()
    given = rows.select(
        "item", *(name if name in rows else pl.lit(None).alias(name) for name in _UNIT_FIELDS)
    )
    items = [
        ItemUnits(
            *(new or old for new, old in zip(own, stored.get(key(item), ItemUnits()), strict=True))
        )
        for item, *own in given.iter_rows()
    ]
    reasons = pl.repeat(None, rows.height, dtype=pl.String, eager=True)
    for field, text in layout.units.items():
        factors = pl.Series([_size(text, item) for item in items], dtype=pl.Float64)
        if field == "pack_size" and not unit(text).is_measure:
            continue  # "Units per case" names the pack, not the unit of its size.
        reason = f'"{layout.title(field)}" cannot be converted to stock units: give its pack_size'
        reasons = reasons.set(rows[field].is_not_null() & factors.is_null(), reason)
        rows = rows.with_columns(
            (rows[field] / factors if field in PER_UNIT else rows[field] * factors).round(9)
        )
    if "purchase_unit" in rows:
        rows = _with_purchase_factor(rows, items)
    return tally.reject(rows, reasons)


def _size(text: str, item: ItemUnits) -> float | None:
    """The stock units in a unit. A weight is its own stock unit where no other is known."""
    named = unit(text)
    base = unit(item.stock_unit) if item.stock_unit else named if named.is_measure else PIECE
    return stock_units(named, base, item)


def _with_purchase_factor(rows: pl.DataFrame, items: list[ItemUnits]) -> pl.DataFrame:
    """What is bought by the dozen or the case is ordered in whole ones."""
    sizes = [
        text and _size(text, item._replace(purchase_factor=None))
        for text, item in zip(rows["purchase_unit"], items, strict=True)
    ]
    factors = pl.Series(sizes, dtype=pl.Float64)
    if "purchase_factor" in rows:
        factors = rows["purchase_factor"].fill_null(factors)
    packs = pl.Series([item.pack_size for item in items], dtype=pl.Float64)
    # A unit that restock does not know, such as a tray, is the name of one pack.
    is_named = spread(rows["purchase_unit"], lambda text: not unit(text).is_known, pl.Boolean)
    rows = rows.with_columns(
        purchase_factor=pl.lit(factors).fill_null(pl.when(is_named).then(packs))
    )
    whole = pl.when(pl.col("purchase_factor") > 1).then("purchase_factor")
    if "pack_size" in rows:
        return rows.with_columns(pl.col("pack_size").fill_null(whole))
    return rows.with_columns(pack_size=pl.lit(packs).fill_null(whole))
