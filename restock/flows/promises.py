"""Keep score of past nights' promises, so that drift is seen."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from restock.flows.surveying.catalogue import KEY
from restock.flows.surveying.night import Night
from restock.warehouse import ledger, results
from restock.warehouse.queries import Connection

_WATCHED = 2000  # series
_RECENT_DAYS = 28
_TOLERANCE = 0.03


def record(con: Connection, night: Night, lines: pl.DataFrame) -> None:
    """Keep tonight's promises for a sample of the series."""
    timeline = night.timeline
    watched = lines.join(night.sample(_WATCHED).select(KEY), on=KEY)
    watched = watched.drop_nulls(["last_sold", "promise"])
    first, after = (
        timeline.calendar.start(timeline.periods + timeline.gap + watched[name].to_numpy())
        for name in ("promise_start", "promise_end")
    )
    promises = watched.select(
        *KEY,
        first_day=first.astype("datetime64[D]"),
        last_day=(after - 1).astype("datetime64[D]"),
        level="base",
        chance="promise",
    )
    ledger.add_promises(con, timeline.as_of, promises)


def score(con: Connection, night: Night) -> None:
    """Compare the promises whose window has closed with the demand that came."""
    timeline, calendar = night.timeline, night.timeline.calendar
    closed = ledger.take_closed_promises(con, timeline.span[1])
    lines = night.lines.filter(pl.col("item_id").is_in(closed["item_id"].unique().implode()))
    if lines.is_empty():
        return
    closed = closed.join(lines.select(KEY).with_row_index("series"), on=KEY)
    closed = closed.filter(pl.col("first_day") >= timeline.span[0])
    first, last = (
        calendar.index(closed[name].to_physical().to_numpy()) for name in ("first_day", "last_day")
    )
    panel = night.block(con, lines).history().panel
    demand = panel.take(closed["series"].to_numpy()).realised(first, last - first + 1)
    scores = (
        closed.with_columns(demand=demand, days=(last - first + 1) * calendar.days)
        .filter(pl.col("demand").is_not_nan())
        .group_by("as_of")
        .agg(
            pl.col("days").mean(),
            windows=pl.len(),
            promised=pl.col("chance").mean(),
            achieved=(pl.col("demand") <= pl.col("level") + 1e-6).mean(),
        )
    )
    results.append(con, "service_record", scores.with_columns(scored_on=timeline.as_of))


def has_drifted(con: Connection, night: Night, trained_on: date | None) -> bool:
    """Whether recent promises were missed, either way, by more than chance explains.

    A shortfall is always noted. Only promises made since the last training call for another.
    """
    recent = ledger.service_record(con, night.timeline.as_of - timedelta(_RECENT_DAYS))
    if (gap := _beyond_chance(recent)) and gap[1] < gap[0]:
        message = f"Recent levels covered {gap[1]:.1%} of windows, against {gap[0]:.1%} promised"
        night.notes.warn("drift", f"{message}. Demand has changed: check the larger orders.")
    return bool(trained_on and _beyond_chance(recent.filter(pl.col("as_of") >= trained_on)))


def _beyond_chance(scores: pl.DataFrame) -> tuple[float, float] | None:
    """Promised and achieved, if they differ."""
    if scores.is_empty():
        return None
    windows = scores["windows"].to_numpy()
    promised, achieved, days = (
        float(np.average(scores[name], weights=windows))
        for name in ("promised", "achieved", "days")
    )
    nights = scores["as_of"].to_physical().to_numpy()
    # Windows that overlap tell little more than one of them does.
    independent = min(1 + np.ptp(nights) / days, len(set(nights)))
    count = windows.sum() / len(set(nights)) * independent
    error = np.sqrt(promised * (1 - promised) / count)
    return (
        (promised, achieved)
        if abs(achieved - promised) > max(_TOLERANCE, 3 * error + 1 / count)
        else None
    )
