"""Where approved lines depart from a supplier's terms. They are kept, and the buyer is told."""

from typing import NamedTuple

import polars as pl

from restock.warehouse import vintages
from restock.warehouse.purchasing.advice import Advice
from restock.warehouse.purchasing.events import TOLERANCE
from restock.warehouse.queries import Connection

# An edit to this many times the advice is more often a slip of a digit than a decision.
SLIP_FACTOR = 10


class Breaches(NamedTuple):
    """The first three are lines; `small_orders` has order_code, value and min_order_value."""

    broken_packs: pl.DataFrame
    under_minimum: pl.DataFrame
    far_above_advice: pl.DataFrame
    small_orders: pl.DataFrame
    short_sources: pl.DataFrame
    """item, supplier, quantity and on_hand, where transfers take more than their origin has."""


def find(con: Connection, placed: pl.DataFrame, advice: Advice) -> Breaches:
    """Check the lines that `approving.place` returned."""
    units, is_bought = pl.col("quantity"), pl.col("source_id").is_null()
    edited = placed.filter(((units - pl.col("recommended")).abs() > TOLERANCE).fill_null(True))
    packs = units / pl.col("pack_size")
    suppliers = vintages.catalogue(con, "suppliers", vintages.Vintage())
    minimums = suppliers.group_by("supplier_id").agg(pl.col("min_order_value").max())
    values = placed.group_by("order_code", "supplier_id", maintain_order=True).agg(
        value=(units * pl.col("unit_cost")).sum(), is_priced=pl.col("unit_cost").is_not_null().all()
    )
    held = advice.lines.select("item_id", "on_hand", source_id="location_id")
    shipped = placed.group_by("item_id", "source_id", maintain_order=True).agg(
        pl.col("item", "supplier").first(), units.sum()
    )
    return Breaches(
        edited.filter(pl.col("pack_size") > 0, (packs - packs.round()).abs() > TOLERANCE),
        edited.filter(is_bought, units < pl.col("min_order") - TOLERANCE),
        edited.filter(pl.col("recommended") > 0, units >= SLIP_FACTOR * pl.col("recommended")),
        values.join(minimums, "supplier_id", maintain_order="left").filter(
            "is_priced", pl.col("value") < pl.col("min_order_value") - TOLERANCE
        ),
        shipped.join(held, ["item_id", "source_id"], maintain_order="left").filter(
            units > pl.col("on_hand") + TOLERANCE
        ),
    )
