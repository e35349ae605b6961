"""The stock count: what each line holds, and what its date means for the window."""

from dataclasses import replace
from datetime import date, timedelta

import polars as pl

from restock.flows.notes import Notes, examples
from restock.flows.surveying.catalogue import KEY
from restock.flows.surveying.timeline import Timeline
from restock.presentation.summary import counted

_LATE_DAYS = 3


def with_stock(lines: pl.DataFrame, stock: pl.DataFrame | None, notes: Notes) -> pl.DataFrame:
    """Adds on_hand and backorders, which are null at a location that no stock file names."""
    if stock is None:
        unknown = pl.lit(None, pl.Float64)
        return lines.with_columns(
            on_hand=unknown, backorders=unknown, uncounted=False, negative=False
        )
    counts = stock.group_by(KEY).agg(pl.col("on_hand", "backorders").sum())
    covered = pl.col("location_id").is_in(stock["location_id"].unique().implode())
    held, owed, lost = (
        pl.col("on_hand").fill_null(0),
        pl.col("backorders").fill_null(0),
        pl.col("lost"),
    )
    lines = lines.join(counts, on=KEY, how="left", maintain_order="left").with_columns(
        uncounted=covered & pl.col("on_hand").is_null(),
        negative=lost & (held < 0),
        on_hand=pl.when(covered).then(held.clip(0)),
        backorders=pl.when(covered).then(owed + pl.when(lost).then(0).otherwise((-held).clip(0))),
    )
    if len(blind := lines.filter(~covered)["location"]):
        message = f"No stock file names {examples(blind)}: levels there, but no quantities."
        notes.warn("uncounted_locations", message)
    if len(absent := lines.filter("uncounted", "active")["item"]):
        message = f"{counted(len(absent), 'line')} missing from the stock file taken to have none"
        notes.warn("uncounted_items", f"{message}: {examples(absent)}.")
    if len(below := lines.filter("negative")["item"]):
        message = f"Negative stock taken as zero on {counted(len(below), 'line')}"
        notes.warn("negative_stock", f"{message}: {examples(below)}. Count them again.")
    return lines


def from_the_count(timeline: Timeline, stock: pl.DataFrame | None, notes: Notes) -> Timeline:
    """A stock count later than the sales starts the window; a much earlier one is doubted."""
    if stock is None:
        return timeline
    if not len(dates := stock["date"].drop_nulls().sort()):
        if not timeline.is_history and (date.today() - timeline.start).days > _LATE_DAYS:
            message = f"The stock has no date, so it counts as that of {timeline.start}"
            notes.assume("start", f"{message}. If it is newer, give it a date column.")
        return timeline
    counted_on, period = dates[-1], timeline.calendar.days
    oldest = stock.group_by("location_id").agg(pl.col("date").max())["date"].drop_nulls().sort()[0]
    sold_until = min(timeline.until, timeline.start - timedelta(1))
    if oldest < sold_until:
        where = "" if oldest == counted_on else " of one location"
        message = f"The stock{where} was counted on {oldest}, but sales go on to {sold_until}"
        remedy = "What sold since is not taken off: count it again."
        if timeline.calendar.period == "week" and oldest >= timeline.as_of:
            remedy += ' If sales are dated by the week\'s end, call that column "Week ending".'
        notes.warn("stale_stock", f"{message}. {remedy}")
    if timeline.is_history or counted_on == timeline.start:
        return timeline
    # Within an incomplete last period, the count tells how far its sales have come.
    unfinished = timeline.as_of < counted_on <= timeline.until and timeline.gap > 0
    if counted_on < timeline.start and not (unfinished and counted_on > timeline.span[1]):
        return timeline
    message = f"The window starts from the stock count of {counted_on}"
    if (counted_on - timeline.start).days > max(7, period):
        notes.warn("stale_sales", f"{message}, but sales end on {timeline.until}: load newer ones.")
    else:
        notes.assume("start", f"{message}.")
    return replace(timeline, start=counted_on)
