"""Infer from counts and sales which approved lines came, where nobody records receipts.

Between two counts, arrivals = later count − earlier count + sales + transfers out. What recorded
receipts and orders files do not account for is shared out among the series' open lines.
"""

import polars as pl

from restock.warehouse import queries, vintages
from restock.warehouse.keys import SERIES
from restock.warehouse.purchasing import counts, events, position
from restock.warehouse.queries import Connection

# The share of a line that theft, breakage and miscounting may hide or mimic. More would close lines
# that came short; less would leave remainders on order that never existed.
COUNT_ERROR = 0.1
# Goods that keep no longer than this are thrown away often enough to hide a delivery.
SHORT_LIFE_DAYS = 30

_OPEN, _GAIN, _SHARE = pl.col("outstanding"), pl.col("gain"), pl.col("share")
_SLACK = COUNT_ERROR * pl.col("quantity")
_SEEN_ON = pl.coalesce("count_date", pl.col("through") + pl.duration(days=1))


def retract(con: Connection) -> None:
    """Forget the inferences that no run has seen, as the rest of a night's files may alter them."""
    query = """
        DELETE FROM _store.purchase_events
        WHERE kind = 'inferred' AND is_final IS NOT true AND after_run >= ?
    """
    con.execute(query, [events.stamp(con)["after_run"]])


def infer(con: Connection) -> pl.DataFrame:
    """Record what has come. Returns those lines, with order_code, is_perishable and is_assumed.

    A line is assumed to have come, once it is due, only where stock cannot show it.
    """
    lines = queries.frame(con, queries.sql("purchasing/awaited"))
    if lines.is_empty():
        return lines.with_columns(is_assumed=False)
    lines = lines.join(counts.latest(con, lines), SERIES).join(_short_lives(con), "item_id", "left")
    lines = _with_shares(_with_gains(con, lines))
    last_sale = vintages.last_sales_date(con)
    is_recounted = pl.col("count_load") > pl.col("base_load").fill_null(0)
    is_overdue = (is_recounted & (pl.col("expected_on") < _SEEN_ON)).fill_null(False)
    # Waste leaves no record, and a perishable that is late will not be wanted.
    is_spent = pl.col("is_perishable") & (is_overdue | (pl.col("expected_on") <= last_sale))
    is_shown = (_SHARE >= _OPEN / 2) & (_OPEN - _SHARE <= _SLACK)
    is_hidden = pl.col("is_untraced") | _is_hidden_by_waste()
    is_assumed = ~is_shown & (is_spent | (is_hidden & is_overdue))
    is_part = (_SHARE > _SLACK) & pl.col("is_near")
    came = lines.with_columns(
        quantity=pl.when(is_shown | is_assumed).then(_OPEN).when(is_part).then(_SHARE.round(6)),
        is_assumed=is_assumed,
    ).drop_nulls("quantity")
    load = pl.when(is_recounted).then("count_load").otherwise(events.stamp(con)["after_load"])
    day = pl.when(is_recounted).then(pl.coalesce("count_date", "through")).otherwise("expected_on")
    rows = came.select("line_id", "quantity", date=day, after_load=load - 1, load_id=load)
    events.record(con, "inferred", rows)
    return came.sort("line_id")


def _with_gains(con: Connection, lines: pl.DataFrame) -> pl.DataFrame:
    """Adds gain, the unexplained arrivals since each line's approval, and is_untraced."""
    known = lines.filter(
        pl.col("base_stock").is_not_null(), pl.col("count_load") > pl.col("base_load")
    )
    since = {"since": known["base_through"].min()}
    query, parts = queries.sql("purchasing/sold_between"), counts.kit_parts(con)
    sold = queries.frame(con, query, since, lines=known, parts=parts)
    delivered = vintages.order_lines(con, vintages.Vintage()).drop_nulls("received_on")
    in_files = delivered.select(
        *SERIES, "quantity", kind=pl.lit("file"), moved_on="received_on", after_load=0
    )
    moves = pl.concat([position.movements(con, events.EVERY_RUN), in_files], how="diagonal_relaxed")
    units, kind = pl.col("quantity"), pl.col("kind")
    moved = (
        known.drop("quantity")
        .join(moves, SERIES)
        .filter(
            position.is_counted("count_load", "count_date", "through") & ~_is_beyond("through"),
            ~position.is_counted("base_load", "base_date", "base_through")
            | _is_beyond("base_through"),
        )
        .group_by("line_id")
        .agg(
            booked=units.filter(kind != "file").sum(),
            delivered=units.filter(kind == "file").sum(),
            has_shipped=(kind == "shipped").any(),
        )
    )
    # A line of an orders file has come if the file says so, or no longer lists it.
    by_files = pl.max_horizontal("delivered", pl.col("ever_listed") - pl.col("listed"), 0)
    rise = pl.col("stock") - pl.col("base_stock")
    gain = rise + pl.col("sold").fill_null(0) - pl.col("booked").fill_null(0) - by_files
    sells = pl.col("has_sold") | pl.col("item_id").is_in(parts["item_id"].implode())
    # An empty depot may have passed a whole delivery on. One whose stock stood still has not.
    stood_still = (gain.abs() < events.TOLERANCE) & (pl.col("stock") > 0)
    ships = (pl.col("is_depot") & ~stood_still) | (~sells & (rise != 0))
    leaks = ships & ~pl.col("has_shipped").fill_null(False)
    return (
        lines.join(sold, [*SERIES, "base_through"], "left")
        .join(moved, "line_id", "left")
        .with_columns(
            gain=pl.when(pl.col("count_load") > pl.col("base_load")).then(gain),
            is_untraced=pl.col("base_stock").is_null() | leaks,
        )
    )


def _short_lives(con: Connection) -> pl.DataFrame:
    """item_id and life, of the items that are often thrown away."""
    items = vintages.table(con, "items", vintages.Vintage())
    days = items.group_by("item_id").agg(days=pl.col("shelf_life").min())
    short = days.filter(pl.col("days") <= SHORT_LIFE_DAYS)
    return short.select("item_id", life=pl.duration(days=pl.col("days").ceil().cast(pl.Int32)))


def _is_hidden_by_waste() -> pl.Expr:
    """Whether short-lived goods that are due have likely come, although the gain falls short.

    Some of them show; or the stock is too fresh to be the old; or they would have expired by now.
    """
    life = pl.col("life")
    is_fresh = (pl.col("stock") >= _OPEN / 2) & (pl.col("base_through") + life < pl.col("through"))
    is_past = pl.col("expected_on") + life <= _SEEN_ON
    shows = (_SHARE > _SLACK) | (pl.col("inferred") > 0)
    return (life.is_not_null() & (shows | is_fresh | is_past)).fill_null(False)


def _is_beyond(through: str) -> pl.Expr:
    """A file's delivery has no moment of recording, so its date alone places it against a count."""
    return (pl.col("kind") == "file") & (pl.col("moved_on") > pl.col(through))


def _with_shares(lines: pl.DataFrame) -> pl.DataFrame:
    """Adds share, each line's part of its series' gain, and is_near: half its wait is over.

    Losses only lower a gain, so the highest of a series' lines is the best measure. A line of just
    that size takes it, and else the earliest due. Remainders go last: many never come, and they
    would leave each later order looking short.
    """
    waited = _SEEN_ON - pl.col("ordered_on")
    could_be_here = _GAIN.is_not_null() & (pl.col("through") >= pl.col("ordered_on"))
    lines = lines.with_columns(
        gain=_GAIN.max().over(SERIES),
        room=pl.when(could_be_here).then(_OPEN).otherwise(0.0),
        is_near=(2 * waited >= pl.col("expected_on") - pl.col("ordered_on")).fill_null(False),
    )
    fits = (pl.col("room") > 0) & ((_GAIN - _OPEN).abs() <= _SLACK) & pl.col("is_near")
    # Of equal orders, it is the latest that is due; one that was lost then ages and is named.
    is_ahead = pl.col("expected_on") > _SEEN_ON
    distance = pl.when(fits).then((pl.col("expected_on") - _SEEN_ON).abs())
    turn = [~fits.fill_null(False), fits & is_ahead, distance, pl.col("received") > 0]
    before = (pl.col("room").cum_sum() - pl.col("room")).over(SERIES)
    return lines.sort(*turn, "expected_on", "line_id").with_columns(
        share=(_GAIN - before).clip(0, pl.col("room")).fill_null(0)
    )
