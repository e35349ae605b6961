"""Files that Odoo imports. Versions 17, 18 and 19 each treat a pack in their own way."""

import hashlib
from collections.abc import Mapping

import polars as pl

from restock.warehouse.loading.codes import MAIN_LOCATION

# The precision to which Odoo compares quantities, unless a unit of measure has its own.
SMALLEST_QUANTITY = 0.01


def reordering_rules(
    lines: pl.DataFrame, warehouses: Mapping[str, str], version: int
) -> pl.DataFrame:
    """Rules (`stock.warehouse.orderpoint`) that order when and what restock's levels would.

    Odoo orders when stock is *below* the minimum, so that lies just above the reorder point.
    17 rounds an order up to `qty_multiple`. 18 rounds it down, unless the maximum is zero, so
    its maximum is raised by just under a pack. 19 has no such field.
    """
    point, level = pl.col("reorder_point"), pl.col("order_up_to").clip(0)
    whole = (point % 1 == 0) & (level % 1 == 0)
    multiple = pl.col("pack_size").fill_null(pl.when(whole).then(1).otherwise(0))
    maximum = level
    if version == 18:
        headroom = (multiple - _step(whole & (multiple % 1 == 0))).clip(0)
        maximum = pl.when(level > 0).then(level + headroom).otherwise(0)
    pairs = lines.select("item", "location").iter_rows()
    rules = lines.select(
        id=pl.Series([_external_id(*pair) for pair in pairs], dtype=pl.String),
        product_id="item",
        location_id=pl.col("location").replace(warehouses),
        product_min_qty=(point + _step(whole)).clip(0, level).round(6),
        product_max_qty=maximum.round(6),
        qty_multiple=multiple,
    )
    rules = rules.drop("qty_multiple") if version >= 19 else rules
    # Without the column, Odoo takes the stock location of the company's first warehouse.
    return rules.drop("location_id") if (rules["location_id"] == MAIN_LOCATION).all() else rules


def _step(whole: pl.Expr) -> pl.Expr:
    """The least amount by which two stock figures differ."""
    return pl.when(whole).then(1).otherwise(SMALLEST_QUANTITY)


def _external_id(*codes: str) -> str:
    """The same at every export, so that a new import updates the record instead of adding one."""
    key = "\0".join(code.casefold() for code in codes)
    return f"restock_{hashlib.sha256(key.encode()).hexdigest()[:20]}"
