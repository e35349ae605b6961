"""The stock count: what each line holds, and what its date means for the window."""

from dataclasses import replace
from datetime import date, timedelta

import polars as pl

from restock.planning.inputs.timeline import Timeline
from restock.planning.notices import Notices, notice
from restock.planning.tables import KEY

_LATE_DAYS = 3  # after the sales end, beyond which an undated count may well be a later one


def with_stock(lines: pl.DataFrame, stock: pl.DataFrame | None, notices: Notices) -> pl.DataFrame:
    """Adds on_hand and backorders, which are null at a location that no stock file names."""
    if stock is None:
        unknown = pl.lit(None, pl.Float64)
        return lines.with_columns(
            on_hand=unknown, backorders=unknown, uncounted=False, negative_stock=False
        )
    counts = stock.group_by(KEY).agg(pl.col("on_hand", "backorders").sum())
    covered = pl.col("location_id").is_in(stock["location_id"].unique().implode())
    held, owed, lost = (
        pl.col("on_hand").fill_null(0),
        pl.col("backorders").fill_null(0),
        pl.col("lost_sales"),
    )
    lines = lines.join(counts, on=KEY, how="left", maintain_order="left").with_columns(
        uncounted=covered & pl.col("on_hand").is_null(),
        negative_stock=lost & (held < 0),
        on_hand=pl.when(covered).then(held.clip(0)),
        backorders=pl.when(covered).then(owed + pl.when(lost).then(0).otherwise((-held).clip(0))),
    )
    if len(blind := lines.filter(~covered)["location"]):
        notices.add("uncounted_locations", locations=blind)
    if len(absent := lines.filter("uncounted", "active")["item"]):
        notices.add("uncounted_items", items=absent)
    if len(below := lines.filter("negative_stock")["item"]):
        notices.add("negative_stock", items=below)
    return lines


def from_the_count(
    timeline: Timeline, stock: pl.DataFrame | None, today: date, notices: Notices
) -> Timeline:
    """A stock count later than the sales starts the window; a much earlier one gets a warning."""
    if stock is None:
        return timeline
    if not len(dates := stock["date"].drop_nulls().sort()):
        if not timeline.is_history and (today - timeline.start).days > _LATE_DAYS:
            notices.add("undated_stock", start=timeline.start)
        return timeline
    counted_on, period = dates[-1], timeline.calendar.days
    oldest = stock.group_by("location_id").agg(pl.col("date").max())["date"].drop_nulls().sort()[0]
    sold_until = min(timeline.until, timeline.start - timedelta(1))
    # Monthly totals do not show how far into their last month they go.
    in_last_month = timeline.calendar.period == "month" and oldest >= timeline.as_of
    if oldest < sold_until and not in_last_month:
        week_ending = timeline.calendar.period == "week" and oldest >= timeline.as_of
        notices.add(
            "stale_stock" if oldest == counted_on else "stale_stock_somewhere",
            counted_on=oldest,
            sold_until=sold_until,
            hint=notice("week_ending_hint") if week_ending else None,
        )
    if timeline.is_history:
        return timeline
    # A count on a day without trade is also that day's closing stock.
    if counted_on < today and 0 <= (counted_on - timeline.start).days < timeline.days_shut:
        return replace(timeline, start=counted_on + timedelta(1))
    if counted_on == timeline.start:
        return timeline
    # Within an incomplete last period, the count tells how far its sales have come.
    unfinished = timeline.as_of < counted_on <= timeline.until and timeline.gap > 0
    if counted_on < timeline.start and not (unfinished and counted_on > timeline.span[1]):
        return timeline
    stale = (counted_on - timeline.start).days > max(7, period)
    code = "sales_long_before_count" if stale else "start_from_count"
    notices.add(code, counted_on=counted_on, sold_until=timeline.until)
    return replace(timeline, start=counted_on)
