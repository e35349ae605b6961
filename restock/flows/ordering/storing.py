"""Write a run's lines to the tables that users read."""

import polars as pl

from restock.flows.ordering import outlays
from restock.flows.surveying.catalogue import KEY
from restock.flows.surveying.lead_times import expected_on
from restock.flows.surveying.night import Night
from restock.warehouse import inputs, results
from restock.warehouse.queries import Connection

_WORDS = (
    "item",
    "location",
    "description",
    "supplier",
    "supply",
    "method",
    "policy",
    "flags",
    "reason",
)
_QUANTITIES = (
    *("order_quantity", "unit_cost", "pack_size", "reorder_point", "order_up_to", "safety_stock"),
    *("on_hand", "backorders", "on_order", "demand_mean", "demand_sd", "lead_time_days"),
)
_CHANCES = ("service_level", "fill_rate", "stockout_risk")


def store_advice(con: Connection, run_id: int, night: Night, lines: pl.DataFrame) -> None:
    advice = lines.select(
        *KEY,
        *_WORDS,
        pl.col(_QUANTITIES).round(6) + 0.0,
        pl.col(_CHANCES).clip(0, 1).round(9),
        review_days="review",
        expected_on=expected_on(night.timeline),
        run_id=run_id,
        as_of=night.timeline.as_of,
    )
    results.append(con, "recommendations", advice)


def store_current(con: Connection, run_id: int, night: Night, lines: pl.DataFrame) -> None:
    """Replace the tables that show the current run alone."""
    suppliers = inputs.codes(con, "supplier").select(supplier_id="id", supplier="code")
    lead_times = pl.DataFrame(night.lead_times.summary()._asdict()).cast({"supplier_id": pl.Int32})
    tables = {
        "lead_times": lead_times.join(suppliers, on="supplier_id", how="left").drop("supplier_id"),
        "planned_orders": outlays.orders_ahead(lines, night),
        "excess_stock": outlays.excess_stock(lines, night),
    }
    for name, rows in tables.items():
        results.replace(con, name, rows if rows.is_empty() else rows.with_columns(run_id=run_id))


def order_totals(lines: pl.DataFrame) -> pl.DataFrame:
    """One row, for `runs`: order_lines, order_value and order_units."""
    bought = (pl.col("supply") == "buy") & (pl.col("order_quantity") > 0)
    value = (pl.col("order_quantity") * pl.col("unit_cost")).filter(bought)
    return lines.select(
        order_lines=bought.sum(),
        order_value=pl.when(pl.col("unit_cost").is_not_null().any()).then(value.sum()),
        order_units=pl.col("order_quantity").filter(bought).sum(),
    )
