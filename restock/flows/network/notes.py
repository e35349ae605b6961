"""What a run has to say about its locations as a whole."""

import polars as pl

from restock.flows.network.pooling import total_in_words
from restock.flows.notes import Notes, examples
from restock.presentation.summary import counted
from restock.warehouse import queries
from restock.warehouse.queries import Connection


def note_network(con: Connection, lines: pl.DataFrame, notes: Notes) -> None:
    """For the current run, once its tables are stored."""
    if len(short := lines.filter(pl.col("unmet") > 0)):
        notes.warn(
            "short_depot",
            f"Too little at {examples(short['source'])} to refill {counted(len(short), 'line')} "
            f"in full ({examples(short['item'])}): what there is went where it is most needed. "
            "Plan again when a delivery is booked in.",
        )
    if len(moved := lines.filter(pl.col("moved_in") > 0)["item"]):
        message = f"Other shops' surplus goes to {counted(len(moved), 'line')} ({examples(moved)})"
        notes.tell("rebalance", f"{message}: see the transfers view.")
    if len(rows := queries.frame(con, "FROM _store.pooling")):
        notes.tell("pooling", total_in_words(rows))
