"""Purchase lines. The open ones are a snapshot, and the received ones accumulate."""

from datetime import timedelta

import polars as pl

from restock.warehouse import queries, results, vintages
from restock.warehouse.keys import SERIES
from restock.warehouse.loading.ledger import Command, PendingLoad
from restock.warehouse.queries import Connection

_IS_OPEN = pl.col("received_on").is_null()
_ORDER = ["item_id", "location_id", "supplier_id", "order_code", "ordered_on"]
_LINE = [*_ORDER, "quantity", "expected_on", "received_on"]
# A delivery may well come a day or two early, and an order of a few lines be cancelled.
_EARLY, _FEWEST_EARLY = timedelta(days=2), 5


def store(con: Connection, command: Command, entry: PendingLoad, rows: pl.DataFrame) -> None:
    """Store one orders file. A header alone means that nothing is open anywhere."""
    rows = rows.select(_LINE)
    opened, received = rows.filter(_IS_OPEN), rows.filter(~_IS_OPEN)
    entry.is_whole |= rows.is_empty()
    in_force = vintages.snapshots(con, "orders", vintages.Vintage())
    if opened.is_empty() and received.height and not _shows_arrival(con, received):
        # A history of deliveries does not cancel the open orders that were named along with it.
        load_id = pl.col("load_id")
        alongside = in_force.filter(
            (load_id >= command.command_id) | load_id.is_in(command.skipped)
        )
        entry.location_ids = sorted(set(entry.location_ids) - set(alongside["location_id"]))
        entry.is_whole &= alongside.is_empty()
    _replace_open(con, entry, rows, in_force)
    results.append(con, "orders", opened.with_columns(load_id=entry.load_id))
    entry.report.added = opened.height
    if received.height:
        _add_received(con, entry, received)


def _shows_arrival(con: Connection, received: pl.DataFrame) -> bool:
    """Whether an order that is open has been received in full, as in a later copy of its list."""
    opened = vintages.order_lines(con, vintages.Vintage()).filter(_IS_OPEN)
    known = opened.filter(pl.any_horizontal(pl.col("order_code", "ordered_on").is_not_null()))
    return not known.join(received, [*_ORDER, "quantity"], "semi", nulls_equal=True).is_empty()


def _replace_open(
    con: Connection, entry: PendingLoad, rows: pl.DataFrame, in_force: pl.DataFrame
) -> None:
    name = entry.report.name
    before = vintages.order_lines(con, vintages.Vintage()).filter(_IS_OPEN)
    is_named = pl.col("location_id").is_in(entry.location_ids) | pl.lit(entry.is_whole)
    replaced = before.filter(is_named)
    entry.report.replaced = replaced.height
    gone = replaced.join(rows, SERIES, "anti")
    just_loaded = (in_force.filter(is_named)["load_id"] == entry.load_id - 1).any()
    only_history = rows.height and not rows.select(_IS_OPEN.any()).item()
    if gone.height and (only_history or (just_loaded and _other_suppliers(replaced, rows))):
        entry.warn(
            "orders",
            f"{name} replaces the open orders of its locations, so {gone.height:,} lines that it "
            "does not list are no longer on order. Keep all open orders of a location in one file.",
        )
    elif early := _gone_early(con, replaced, gone):
        entry.warn(
            "orders",
            f"{name} no longer lists {early:,} lines that were not yet due, so they may be ordered "
            "again. If they have neither come nor been cancelled, export it again in full.",
        )
    # The same export drops a location once its last order arrives, which looks like silence.
    same_export = in_force.filter(is_named.any().over("load_id") & ~is_named)
    if left := before.join(same_export, on="location_id", how="semi").height:
        entry.warn(
            "orders",
            f"{name} does not name every location of the orders file before it, and the open "
            f"lines there ({left:,}) were kept. If they have arrived, load it with --replace.",
        )


def _gone_early(con: Connection, before: pl.DataFrame, gone: pl.DataFrame) -> int:
    """How many lines left before they were due, if most did: the mark of an export cut short."""
    if gone.height < _FEWEST_EARLY or not (last_sale := vintages.last_sales_date(con)):
        return 0
    is_ahead = pl.col("expected_on") > last_sale + _EARLY
    early = gone.filter(is_ahead).height
    return early if early >= _FEWEST_EARLY and 2 * early > before.filter(is_ahead).height else 0


def _other_suppliers(before: pl.DataFrame, rows: pl.DataFrame) -> bool:
    old, new = (set(lines["supplier_id"].drop_nulls()) for lines in (before, rows))
    return bool(old and new and old.isdisjoint(new))


def _add_received(con: Connection, entry: PendingLoad, received: pl.DataFrame) -> None:
    """Deliveries in the file replace the stored ones of the same order."""
    stored = queries.frame(con, queries.sql("restated_deliveries"), received=received)
    # Equal lines within a file are all real, so the nth of them matches only the nth stored.
    nth = pl.int_range(pl.len()).over(_LINE).alias("nth")
    stored, received = stored.with_columns(nth), received.with_columns(nth)
    gone = stored.join(received, on=[*_LINE, "nth"], how="anti", nulls_equal=True)
    new = received.join(stored, on=[*_LINE, "nth"], how="anti", nulls_equal=True)
    retire = "UPDATE _store.orders SET replaced_by = ? WHERE rowid IN (FROM gone)"
    queries.value(con, retire, [entry.load_id], gone=gone.select("row"))
    results.append(con, "orders", new.drop("nth").with_columns(load_id=entry.load_id))
    entry.report.added += new.height
    entry.report.unchanged += received.height - new.height
    entry.report.replaced += gone.height
