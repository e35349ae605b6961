"""Write a run's lines to the tables that users read."""

import numpy as np
import polars as pl

from restock.flows.notes import examples
from restock.flows.ordering import outlays
from restock.flows.summary import counted
from restock.flows.surveying.catalogue import KEY
from restock.flows.surveying.lead_times import expected_on
from restock.flows.surveying.night import Night
from restock.warehouse import inputs, ledger, results
from restock.warehouse.queries import Connection

_JUMP = 2.5  # times the largest recent order
_FEWEST_NIGHTS = 3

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


def note_shortfalls(night: Night, lines: pl.DataFrame) -> None:
    """Warn of lines that limits, not demand, leave well under their target."""
    under = pl.col("base") - pl.col("position").fill_null(0) > 0
    under &= pl.col("service_level") < pl.col("share").fill_null(pl.col("ratio")) - 0.1
    causes = {
        "max_stock": ("held down by max_stock", pl.col("flags").str.contains("max_stock")),
        "order_days": ("waiting for the supplier's order day", pl.col("stockout_risk") > 0.5),
    }
    for topic, (words, cause) in causes.items():
        waits = ~pl.col("order_day") if topic == "order_days" else pl.col("order_day")
        if len(short := lines.filter(under, "active", cause, waits)["item"]):
            message = f"{counted(len(short), 'line')} {words} may well run out: {examples(short)}."
            night.notes.warn(topic, message)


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


def order_totals(con: Connection, night: Night, lines: pl.DataFrame) -> pl.DataFrame:
    """One row: order_lines and order_value. A total far from the usual earns a warning."""
    bought = (pl.col("supply") == "buy") & (pl.col("order_quantity") > 0)
    value = (pl.col("order_quantity") * pl.col("unit_cost")).filter(bought)
    totals = lines.select(
        order_lines=bought.sum(),
        order_value=pl.when(pl.col("unit_cost").is_not_null().any()).then(value.sum()),
        order_units=pl.col("order_quantity").filter(bought).sum(),
    )
    name, noun = (
        ("order_units", "units")
        if totals["order_value"][0] is None
        else ("order_value", "in value")
    )
    usual = ledger.order_totals(con, night.timeline.as_of)[name].drop_nulls().to_numpy()
    usual, tonight = usual[usual > 0][-14:], totals[name][0]
    if len(usual) >= _FEWEST_NIGHTS and not night.timeline.is_history:
        middle = np.median(usual)
        high = tonight > _JUMP * np.quantile(usual, 0.9)
        # Where orders are as a rule even, a collapse is as suspect as a jump.
        low = (
            lines["on_hand"].is_not_null().any()
            and tonight < usual.min() / _JUMP**2
            and usual.min() > middle / 2
        )
        if high or low:
            message = (
                f"Tonight's orders come to {tonight:,.0f} {noun}, against a usual {middle:,.0f}"
            )
            night.notes.warn(
                "order_value", f"{message}. Check the stock and orders files before sending."
            )
    return totals
