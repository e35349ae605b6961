"""A stock count, which replaces the last one for the locations that it names."""

import polars as pl

from restock.warehouse import results, vintages
from restock.warehouse.loading.ledger import Command, Entry
from restock.warehouse.queries import Connection

_SERIES = ["item_id", "location_id"]


def store(con: Connection, command: Command, entry: Entry, rows: pl.DataFrame) -> None:
    """Store the count. Rows of one item, location and date are its bins or lots, and add up."""
    report = entry.report
    backorders = pl.when(pl.col("backorders").count() > 0).then(pl.col("backorders").sum())
    counts = rows.group_by(*_SERIES, "date", maintain_order=True).agg(
        pl.col("on_hand").sum(), backorders, _on_order()
    )
    if repeated := rows.height - counts.height:
        report.notes.append(f"Rows that repeat an item and location were added up: {repeated:,}.")
    if older := counts.height - counts.select(_SERIES).n_unique():
        entry.warn(
            "stock",
            f"{report.name} counts some items on more than one date. The latest count of each is "
            f"used, and the older rows ({older:,}) are not added to it.",
        )
    before = vintages.stock(con, vintages.Vintage())
    if before is not None:
        if not entry.is_whole:
            before = before.filter(pl.col("location_id").is_in(entry.location_ids))
        report.replaced = before.height
        _compare(entry, before, counts)
    results.append(con, "stock", counts.with_columns(load_id=entry.load_id))
    report.added = rows.height


def _on_order() -> pl.Expr:
    """A list by bin may repeat the item's whole order on each row."""
    on_order = pl.col("on_order")
    return pl.when(on_order.n_unique() == 1).then(on_order.first()).otherwise(on_order.sum())


def _compare(entry: Entry, before: pl.DataFrame, counts: pl.DataFrame) -> None:
    name, last = entry.report.name, entry.report.last_date
    held = before.filter(pl.col("on_hand") > 0)
    dropped = held.join(counts, on=_SERIES, how="anti").height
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
