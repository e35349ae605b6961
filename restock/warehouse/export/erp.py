"""Min/max levels in the layouts that ERP systems import."""

import hashlib
from collections.abc import Mapping

import polars as pl

from restock.warehouse.loading.codes import MAIN_LOCATION

_POINT, _LEVEL = pl.col("reorder_point"), pl.col("order_up_to").clip(0)


def odoo(lines: pl.DataFrame, warehouses: Mapping[str, str]) -> pl.DataFrame:
    """Reordering rules (`stock.warehouse.orderpoint`).

    Odoo orders when stock is *below* the minimum, so that lies just above the reorder point.
    """
    whole = (_POINT % 1 == 0) & (_LEVEL % 1 == 0)
    minimum = _POINT + pl.when(whole).then(1).otherwise(0.01)
    pairs = lines.select("item", "location").iter_rows()
    rules = lines.select(
        id=pl.Series([_external_id(*pair) for pair in pairs], dtype=pl.String),
        product_id="item",
        location_id=pl.col("location").replace(warehouses),
        product_min_qty=minimum.clip(0, _LEVEL).round(6),
        product_max_qty=_LEVEL,
        qty_multiple=pl.col("pack_size").fill_null(pl.when(whole).then(1).otherwise(0)),
    )
    # Without the column, Odoo takes the stock location of the company's first warehouse.
    return rules.drop("location_id") if (rules["location_id"] == MAIN_LOCATION).all() else rules


def erpnext(lines: pl.DataFrame, warehouses: Mapping[str, str]) -> pl.DataFrame:
    """Items with their reorder table. A row without an ID continues the item above it.

    ERPNext orders a fixed quantity, or the shortfall under the level if that is more. It
    orders nothing only where both figures are zero.
    """
    pack = pl.col("pack_size")
    gap = _LEVEL - _POINT.clip(0)
    lot = pl.when(gap > 0).then(gap).when(_LEVEL > 0).then(1).otherwise(0)
    in_packs = pl.when(pack > 0).then((lot / pack - 1e-6).ceil().abs() * pack).otherwise(lot)
    return lines.sort("item", "location").select(
        pl.when(pl.col("item").is_first_distinct()).then("item").alias("ID"),
        pl.col("location").replace(warehouses).alias("reorder_levels.warehouse"),
        _POINT.clip(0, _LEVEL).alias("reorder_levels.warehouse_reorder_level"),
        in_packs.round(6).alias("reorder_levels.warehouse_reorder_qty"),
        pl.lit("Purchase").alias("reorder_levels.material_request_type"),
    )


def _external_id(item: str, location: str) -> str:
    """The same at every export, so that a new import updates the rule instead of adding one."""
    key = f"{item.casefold()}\0{location.casefold()}"
    return f"restock_{hashlib.sha256(key.encode()).hexdigest()[:20]}"


LAYOUTS = {"odoo": odoo, "erpnext": erpnext}
