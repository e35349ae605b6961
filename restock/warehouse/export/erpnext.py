"""Files for ERPNext's Data Import, where a row with no parent cells continues the one above."""

from collections.abc import Mapping

import polars as pl

_REQUEST_TYPES = {"buy": "Purchase", "transfer": "Transfer"}


def reorder_levels(lines: pl.DataFrame, warehouses: Mapping[str, str]) -> pl.DataFrame:
    """Items with their reorder table, which an import replaces whole.

    ERPNext requests a fixed quantity, or the shortfall under the level if that is more. It
    requests nothing only where both figures are zero.
    """
    point, level, pack = pl.col("reorder_point"), pl.col("order_up_to").clip(0), pl.col("pack_size")
    gap = level - point.clip(0)
    lot = pl.when(gap > 0).then(gap).when(level > 0).then(1).otherwise(0)
    in_packs = pl.when(pack > 0).then((lot / pack - 1e-6).ceil().abs() * pack).otherwise(lot)
    request_type = pl.col("supply").replace_strict(_REQUEST_TYPES)
    return lines.sort("item", "location").select(
        pl.when(pl.col("item").is_first_distinct()).then("item").alias("ID"),
        pl.col("location").replace(warehouses).alias("reorder_levels.warehouse"),
        point.clip(0, level).alias("reorder_levels.warehouse_reorder_level"),
        in_packs.round(6).alias("reorder_levels.warehouse_reorder_qty"),
        request_type.alias("reorder_levels.material_request_type"),
    )


def purchase_orders(lines: pl.DataFrame, warehouses: Mapping[str, str]) -> pl.DataFrame:
    """Draft Purchase Orders. ERPNext numbers them itself, and fills in a missing rate."""
    first = pl.when(pl.col("order_code").is_first_distinct())
    return lines.select(
        first.then("supplier").alias("supplier"),
        first.then("ordered_on").alias("transaction_date"),
        first.then("order_code").alias("order_confirmation_no"),
        pl.col("item").alias("items.item_code"),
        pl.col("quantity").alias("items.qty"),
        pl.col("unit").alias("items.uom"),
        pl.lit(1).alias("items.conversion_factor"),
        pl.col("unit_cost").alias("items.rate"),
        pl.col("expected_on").alias("items.schedule_date"),
        pl.col("location").replace(warehouses).alias("items.warehouse"),
    )
