"""A stock count, which replaces the last one for the locations that it names."""

import polars as pl

from restock.warehouse import results, vintages
from restock.warehouse.keys import SERIES
from restock.warehouse.loading.ledger import Command, PendingLoad
from restock.warehouse.queries import Connection
from restock.warehouse.shelves.recording import add_counts
from restock.warehouse.sites import at_sites


def store(con: Connection, command: Command, entry: PendingLoad, rows: pl.DataFrame) -> None:
    """Store the count. Rows of one item, location and date add up, lot by lot."""
    report = entry.report
    count = [*SERIES, "date"]
    # What is on order belongs to the count as a whole, and is kept on its first lot.
    is_first = pl.struct(count).is_first_distinct()
    # That of a row in transit is the row's own count.
    listed = pl.when(pl.col("status").is_null()).then("on_order")
    whole = pl.when(is_first).then(_on_order(listed).over(count))
    own = pl.when(pl.col("status").is_not_null()).then("on_order")
    rows = rows.with_columns(on_order=pl.coalesce(whole + own, whole, own))
    amounts = pl.col("on_hand", "backorders", "on_order", "reserved")
    counts = rows.group_by(*count, "expires_on", "status", maintain_order=True).agg(
        pl.when(amounts.count() > 0).then(amounts.sum()), pl.col("active").max()
    )
    counts = _with_overcommitted_owed(counts)
    if repeated := rows.height - counts.height:
        report.notes.append(f"Rows that repeat an item and location were added up: {repeated:,}.")
    before = vintages.counts(con, vintages.Vintage())
    by_site = at_sites(counts, vintages.site_ids(con, vintages.Vintage(), entry.location_ids))
    if before is not None:
        if not entry.is_whole:
            before = before.filter(pl.col("location_id").is_in(by_site["location_id"].implode()))
        report.replaced = before.height
        _compare(entry, before, by_site)
    add_counts(con, command, entry, by_site)
    results.append(con, "stock", counts.with_columns(load_id=entry.load_id))
    report.added = rows.height


def _with_overcommitted_owed(counts: pl.DataFrame) -> pl.DataFrame:
    """More may be reserved than is there. The rest is owed to customers, and is no miscount."""
    short = pl.min_horizontal(-pl.col("on_hand"), pl.col("reserved").fill_null(0)).clip(0)
    return counts.with_columns(
        on_hand=pl.col("on_hand") + short,
        reserved=pl.col("reserved") - short,
        backorders=pl.when(short > 0)
        .then(pl.max_horizontal(short, "backorders"))
        .otherwise("backorders"),
    )


def _on_order(on_order: pl.Expr) -> pl.Expr:
    """A list by bin may repeat the item's whole order on each row."""
    return (
        pl.when(on_order.drop_nulls().n_unique() <= 1)
        .then(on_order.max())
        .otherwise(on_order.sum())
    )


def _compare(entry: PendingLoad, before: pl.DataFrame, counts: pl.DataFrame) -> None:
    name, last = entry.report.name, entry.report.last_date
    held = before.filter(pl.col("on_hand") > 0)
    dropped = held.join(counts, on=SERIES, how="anti").height
    if dropped > held.height / 2:
        entry.warn(
            "stock",
            f"{name} lacks {dropped:,} of the {held.height:,} items that were in stock at its "
            "locations, so they now count as having none. A stock file must list all of a "
            f"location's stock; if this one is only a part, undo load {entry.load_id}.",
        )
    if last and (before["date"] > last).any():
        entry.warn(
            "stale_stock",
            f"{name} is dated {last}, yet replaces a count of {before['date'].max()!s}. "
            f"If that was not meant, undo load {entry.load_id}.",
        )
