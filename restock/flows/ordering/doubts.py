"""Warnings about a night's orders as a whole."""

import numpy as np
import polars as pl

from restock.flows.notes import Notes, examples
from restock.flows.surveying.night import Night
from restock.presentation.summary import counted
from restock.warehouse import ledger
from restock.warehouse.queries import Connection

_JUMP = 2.5  # times the largest recent order
_FEWEST_NIGHTS = 3
_MOST_NIGHTS = 14


def note_shortfalls(lines: pl.DataFrame, notes: Notes) -> None:
    """Warn of lines that limits, not demand, leave well under their target."""
    under = pl.col("base") - pl.col("position").fill_null(0) > 0
    under &= pl.col("service_level") < pl.col("share").fill_null(pl.col("ratio")) - 0.1
    capped = pl.col("order_day") & pl.col("flags").str.contains("max_stock")
    waiting = ~pl.col("order_day") & (pl.col("stockout_risk") > 0.5)
    for topic, cause, words in (
        ("max_stock", capped, "held down by max_stock"),
        ("order_days", waiting, "waiting for the supplier's order day"),
    ):
        if len(short := lines.filter(under, "active", cause)["item"]):
            message = f"{counted(len(short), 'line')} {words} may well run out: {examples(short)}."
            notes.warn(topic, message)


def note_unusual_total(con: Connection, night: Night, totals: pl.DataFrame) -> None:
    """Warn of `order_totals` far from those of recent nights."""
    priced = totals["order_value"][0] is not None
    name, noun = ("order_value", "in value") if priced else ("order_units", "units")
    usual = ledger.order_totals(con, night.timeline.as_of)[name].drop_nulls().to_numpy()
    usual, tonight = usual[usual > 0][-_MOST_NIGHTS:], totals[name][0]
    if len(usual) < _FEWEST_NIGHTS:
        return
    middle = np.median(usual)
    high = tonight > _JUMP * np.quantile(usual, 0.9)
    # Where orders are as a rule even, a collapse is as suspect as a jump.
    even = usual.min() > middle / 2 and night.lines["on_hand"].is_not_null().any()
    if high or (even and tonight < usual.min() / _JUMP**2):
        message = f"Tonight's orders come to {tonight:,.0f} {noun}, against a usual {middle:,.0f}"
        remedy = "Check the stock and orders files before sending."
        night.notes.warn("order_value", f"{message}. {remedy}")
