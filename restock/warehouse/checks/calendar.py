"""Holes in the sales: days with none anywhere, and an export that stops early."""

from datetime import date

import numpy as np
import polars as pl
from numpy.typing import NDArray

from restock.warehouse import queries, vintages
from restock.warehouse.checks.finding import Finding, listing
from restock.warehouse.queries import Connection

# An absence is remarked on only if this many sales lines were to be expected in it.
_EXPECTED_LINES = 20
_RECENT_PERIODS = 8
_SHORTEST_MONTH = 25  # days between two dates of monthly totals
_DAY = np.timedelta64(1, "D")
_HOLIDAYS = [1224, 1225, 1226, 1231, 101]  # month and day


def about_calendar(con: Connection, since: date | None) -> list[Finding]:
    """Gaps that end on or after `since`, and signs that the latest sales are incomplete."""
    query = """
        SELECT date, sum(rows)::BIGINT AS rows FROM _store.traffic
        WHERE listed > 0 AND date <= ? GROUP BY date ORDER BY date
    """
    totals = queries.frame(con, query, [vintages.last_sales_date(con)])
    if totals.height < 4:
        return []
    listed = totals["date"].to_numpy()
    unit, periods = _calendar(listed)
    rows = np.zeros(periods.size)
    np.add.at(rows, np.searchsorted(periods, listed, side="right") - 1, totals["rows"].to_numpy())
    gaps = _gaps(unit, periods, rows, since) if since else []
    return gaps + _thin_ending(unit, periods, rows) + _silent_locations(con, unit, periods)


def _calendar(listed: NDArray[np.datetime64]) -> tuple[str, NDArray[np.datetime64]]:
    """The start of every period from the first date to the last, less days that are always shut."""
    steps = np.diff(listed).astype(int)
    months = listed.astype("M8[M]")
    # Monthly totals may be dated on any day, such as the last working one, and skip months.
    is_four_weekly = (steps % 28 == 0).all()
    if (
        steps.min() >= _SHORTEST_MONTH
        and np.diff(months).astype(int).min() == 1
        and not is_four_weekly
    ):
        return "month", np.arange(months[0], months[-1] + np.timedelta64(1, "M")).astype("M8[D]")
    if not (steps % 7).any():
        return "week", np.arange(listed[0], listed[-1] + _DAY, 7 * _DAY)
    days = np.arange(listed[0], listed[-1] + _DAY)
    weekday = days.astype(int) % 7
    seen = np.bincount(listed.astype(int) % 7, minlength=7)
    is_open = seen >= seen.max() / 2
    return "day", days[is_open[weekday] | np.isin(days, listed)]


def _gaps(
    unit: str, periods: NDArray[np.datetime64], rows: NDArray[np.float64], since: date
) -> list[Finding]:
    edges = np.flatnonzero(np.diff(np.concatenate([[0], rows == 0, [0]])))
    starts, ends = edges[::2], edges[1::2]
    lengths = ends - starts
    if not starts.size or not rows.any():
        return []
    # Where empty periods are common, it takes a longer run of them to be surprising.
    chance = starts.size / (np.count_nonzero(rows) + starts.size)
    surprising = (lengths * np.median(rows[rows > 0]) >= _EXPECTED_LINES) & (
        (chance**lengths < 0.05) | (starts.size == 1)
    )
    recent = periods[np.minimum(ends, periods.size - 1)] >= np.datetime64(since)
    unexplained = rows == 0
    if unit == "day":
        unexplained &= ~_is_holiday(periods, rows == 0)
    # A day or two empty long ago was a holiday; in the last week it may be a lost export.
    is_history = (unit == "day") & (ends < periods.size - 7)
    surprising &= np.add.reduceat(unexplained, starts) > np.where(is_history, 2, 0)
    chosen = sorted(np.flatnonzero(surprising & recent), key=lambda gap: (-lengths[gap], -gap))
    names = periods.astype("M8[M]") if unit == "month" else periods
    spans = [
        f"{names[starts[gap]]}" + f" to {names[ends[gap] - 1]}" * int(lengths[gap] > 1)
        for gap in chosen
    ]
    if not spans:
        return []
    message = (
        f"There is a gap in the sales, with none anywhere for the {unit}s of {listing(spans, 3)}. "
        "Unless the business was shut, an export is missing: load it."
    )
    return [Finding("gap", message)]


def _is_holiday(days: NDArray[np.datetime64], is_empty: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Christmas, New Year, and any date or nth weekday of a month that is empty every year."""
    day = pl.col("day").dt
    in_year = day.month().cast(pl.Int32) * 100 + day.day()
    weekday_in_year = pl.struct(
        day.month().alias("month"), day.weekday().alias("weekday"), nth=(day.day() - 1) // 7
    )
    always = pl.col("is_empty").all() & (pl.len() > 1)
    holiday = in_year.is_in(_HOLIDAYS) | always.over(in_year) | always.over(weekday_in_year)
    return pl.DataFrame({"day": days, "is_empty": is_empty}).select(holiday).to_series().to_numpy()


def _thin_ending(
    unit: str, periods: NDArray[np.datetime64], rows: NDArray[np.float64]
) -> list[Finding]:
    alike = (periods[-1] - periods).astype(int) % 7 == 0 if unit == "day" else slice(None)
    earlier = rows[alike][:-1][-_RECENT_PERIODS:]
    if earlier.size < 3:
        return []
    usual = np.median(earlier)
    if usual < _EXPECTED_LINES or not 0 < rows[-1] < usual / 2 or rows[-1] >= earlier.min():
        return []
    message = (
        f"The export may stop early: its last {unit}, {periods[-1]}, has {rows[-1]:,.0f} sales "
        f"lines where {usual:,.0f} are usual. Export again once that {unit} is over."
    )
    return [Finding("stops_early", message)]


def _silent_locations(con: Connection, unit: str, periods: NDArray[np.datetime64]) -> list[Finding]:
    """Locations that went quiet lately for longer than they ever were, while others sold on."""
    recent = periods[-(56 if unit == "day" else _RECENT_PERIODS) :]
    window = {
        "first": recent[0].item(),
        "last": vintages.last_sales_date(con),
        "expected": _EXPECTED_LINES,
    }
    silent = queries.frame(con, queries.sql("silent_locations"), window)
    if silent.is_empty():
        return []
    cases = silent.select(pl.format("{} on {}", "code", "last")).to_series().to_list()
    message = (
        f"Sales stop early at some locations, while others go on: {listing(cases)}. Unless they "
        "have closed, their latest export is missing."
    )
    return [Finding("stops_early", message)]
