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
    rules = lines.select(
        id=_external_ids(lines, "item", "location"),
        product_id="item",
        location_id=pl.col("location").replace(warehouses),
        product_min_qty=(point + _step(whole)).clip(0, level).round(6),
        product_max_qty=maximum.round(6),
        qty_multiple=multiple,
    )
    rules = rules.drop("qty_multiple") if version >= 19 else rules
    return _unless_main(rules, "location_id")


def purchase_orders(
    lines: pl.DataFrame, warehouses: Mapping[str, str], version: int
) -> pl.DataFrame:
    """Requests for quotation (`purchase.order`). A row with only line cells continues an order."""
    first = pl.when(pl.col("order_code").is_first_distinct())
    # A new database starts its numbers again, and must not overwrite the old one's orders.
    order = ("order_code", "supplier", "ordered_on")
    orders = lines.select(
        first.then(_external_ids(lines, *order)).alias("id"),
        first.then("order_code").alias("name"),
        first.then("supplier").alias("partner_id"),
        first.then(_at_noon("ordered_on")).alias("date_order"),
        first.then(pl.col("location").replace(warehouses)).alias("picking_type_id"),
        _external_ids(lines, *order, "item").alias("order_line/id"),
        pl.col("item").alias("order_line/product_id"),
        pl.col("quantity").alias("order_line/product_qty"),
        pl.col("unit").alias(f"order_line/product_uom{'_id' if version >= 19 else ''}"),
        pl.col("unit_cost").alias("order_line/price_unit"),
        _at_noon("expected_on").alias("order_line/date_planned"),
    )
    # An empty price is imported as zero. Without the column, Odoo looks every price up.
    if lines["unit_cost"].has_nulls():
        orders = orders.drop("order_line/price_unit")
    return _unless_main(orders, "picking_type_id")


def _unless_main(rows: pl.DataFrame, column: str) -> pl.DataFrame:
    """Without the column of places, Odoo takes the company's first warehouse."""
    return rows.drop(column) if (rows[column] == MAIN_LOCATION).all() else rows


def _at_noon(day: str) -> pl.Expr:
    """Odoo wants a time, and at noon the day is the same in nearly every zone."""
    return pl.col(day).dt.strftime("%Y-%m-%d 12:00:00")


def _step(whole: pl.Expr) -> pl.Expr:
    """The least amount by which two stock figures differ."""
    return pl.when(whole).then(1).otherwise(SMALLEST_QUANTITY)


def _external_ids(lines: pl.DataFrame, *columns: str) -> pl.Series:
    """The same at every export, so that a new import updates the record instead of adding one."""
    keys = lines.select(pl.concat_str(columns, separator="\0")).to_series()
    digests = (hashlib.sha256(key.casefold().encode()).hexdigest() for key in keys)
    return pl.Series([f"restock_{digest[:20]}" for digest in digests], dtype=pl.String)
