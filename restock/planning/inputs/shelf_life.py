"""How long each line's goods keep, and when the stock that it holds will expire."""

import polars as pl

from restock.planning.inputs.timeline import Timeline
from restock.planning.notices import Notices
from restock.planning.tables import KEY, LOTS

_AGE_CLASSES = 8  # for stock of unknown age: more would cost time, and hardly change an order
_LIFE = pl.col("shelf_life")


def with_life_on_arrival(lines: pl.DataFrame, timeline: Timeline) -> pl.DataFrame:
    """Shorten the life of goods from a depot by their time there and on the way.

    They wait for half of the depot's review period on average. Ageing stock is followed from
    review to review, so "at any time" becomes once a period.
    """
    period = timeline.calendar.days
    if not lines["shelf_life"].count():
        return lines
    above = lines.select("item_id", source_id="location_id", stay=pl.col("review_days") / 2)
    lines = lines.join(above, ["item_id", "source_id"], "left", maintain_order="left")
    left = _LIFE - (pl.col("stay") + pl.col("lead_time_days")).fill_null(0)
    continuous = _LIFE.is_not_null() & (pl.col("review_days") == 0)
    return lines.with_columns(
        shelf_life=pl.max_horizontal(left, _LIFE / _AGE_CLASSES),
        review_days=pl.when(continuous).then(period).otherwise("review_days"),
    )


def with_lots(
    lines: pl.DataFrame,
    counted: pl.DataFrame,
    orders: pl.DataFrame,
    timeline: Timeline,
    notices: Notices,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The lines without their `expired` stock, and the `LOTS` of all that will or did expire.

    `counted` are the stock file's rows. Stock with a life and no date is taken to be the latest
    receipts of `orders`, and any more to be spread evenly over its life.
    """
    dated = counted.filter(pl.col("expires_on").is_not_null(), pl.col("on_hand") > 0)
    dated = dated.group_by(*KEY, "expires_on").agg(quantity=pl.col("on_hand").sum())
    dated = dated.join(lines.filter(pl.col("requested_policy") != "newsvendor"), KEY, "semi")
    days = (pl.col("expires_on") - timeline.start).dt.total_days() + 1.0
    dated = dated.with_columns(days=days, is_estimated=False)
    totals = dated.group_by(KEY).agg(
        dated=pl.col("quantity").sum(),
        expired=pl.col("quantity").filter(pl.col("days") <= 0).sum(),
        first_expiry=pl.col("days").filter(pl.col("days") > 0).min(),
    )
    lines = lines.join(totals, KEY, "left", maintain_order="left").with_columns(
        pl.col("dated", "expired").fill_null(0)
    )
    undated = lines.filter(_LIFE.is_not_null()).select(
        *KEY, _LIFE, undated=(pl.col("on_hand") - pl.col("dated")).clip(0)
    )
    estimated = _by_age(undated.filter(pl.col("undated") > 0), orders, timeline)
    if len(expired := lines.filter(pl.col("expired") > 0)["item"]):
        notices.add("expired_stock", items=expired)
    continuous = pl.col("first_expiry").is_not_null() & (pl.col("review_days") == 0)
    lines = lines.with_columns(
        on_hand=(pl.col("on_hand") - pl.col("expired")).clip(0),
        review_days=pl.when(continuous).then(timeline.calendar.days).otherwise("review_days"),
    )
    return lines, pl.concat(map(LOTS.conform, (dated, estimated))).sort(*KEY, "days")


def _by_age(undated: pl.DataFrame, orders: pl.DataFrame, timeline: Timeline) -> pl.DataFrame:
    age = (timeline.start - pl.col("received_on")).dt.total_days()
    newer = pl.col("quantity").cum_sum().over(KEY) - pl.col("quantity")
    received = (
        orders.select(*KEY, "received_on", "quantity")
        .join(undated, KEY)
        .with_columns(days=_LIFE - age)
        .filter(age >= 0, pl.col("days") > 0, pl.col("quantity") > 0)
        .sort("days", descending=True)
        .with_columns(quantity=(pl.col("undated") - newer).clip(0, pl.col("quantity")))
    )
    explained = received.group_by(KEY).agg(explained=pl.col("quantity").sum())
    classes = (_LIFE / timeline.calendar.days).ceil().clip(1, _AGE_CLASSES)
    spread = (
        undated.join(explained, KEY, "left")
        .with_columns(nth=pl.int_ranges(1, classes.cast(pl.Int64) + 1))
        .explode("nth")
        .with_columns(
            days=_LIFE * pl.col("nth") / classes,
            quantity=(pl.col("undated") - pl.col("explained").fill_null(0)) / classes,
        )
    )
    lots = pl.concat(part.select(*KEY, "days", "quantity") for part in (received, spread))
    last_day = timeline.start + pl.duration(days=pl.col("days").ceil() - 1)
    return lots.filter(pl.col("quantity") > 1e-9).with_columns(
        expires_on=last_day, is_estimated=True
    )
