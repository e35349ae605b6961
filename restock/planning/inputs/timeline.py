"""The periods of a run: how long they are, where the history ends, and when locations trade."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import polars as pl

from restock.errors import InputError
from restock.estimation.distributions.base import Ints
from restock.estimation.history.calendar import PERIOD_DAYS, YEAR, Calendar, month_day, weekday
from restock.estimation.history.trading import Trading, find_trading
from restock.planning.inputs.countries import countries_of
from restock.planning.notices import Notices
from restock.planning.records import Records
from restock.settings import Settings

_EPOCH = date(1970, 1, 1)
_YEARS_READ = {"day": 6, "week": 8, "month": 12}
_CUT_SHORT = 0.6  # of the quietest recent period: a last one under this is taken to be partial


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def day_date(number: int | np.integer | Ints) -> date:
    return _EPOCH + timedelta(int(number))


@dataclass(frozen=True)
class Timeline:
    trading: Trading
    """One row per location id."""
    as_of: date
    until: date
    """The last day that the sales cover."""
    start: date
    """The first day of the window."""
    is_history: bool
    shops: Ints
    """The ids of the locations that have sold anything."""
    spacing: str
    """The period that a row of sales covers, which may be shorter than the calendar's."""

    @property
    def known_as_of(self) -> date | None:
        """The past night whose files this run is to use; None for the latest."""
        return self.as_of if self.is_history else None

    @property
    def calendar(self) -> Calendar:
        return self.trading.calendar

    @property
    def periods(self) -> int:
        """The whole periods of history."""
        return self.trading.traded.shape[1]

    @property
    def gap(self) -> int:
        """The whole periods between the end of the history and the start of the window."""
        return max(round(float(self.calendar.position(day_number(self.start)))) - self.periods, 0)

    @property
    def days_shut(self) -> int:
        """The days from `start` on which no location trades, so that no new sales will come."""
        if self.calendar.period != "day":
            return 0
        week = self.periods + self.gap + np.arange(7)
        return int(self.trading.take(self.shops).opens(week).any(axis=0).argmax())

    @property
    def span(self) -> tuple[date, date]:
        """The first and last day of the whole periods."""
        return day_date(self.calendar.first_day), day_date(self.calendar.start(self.periods) - 1)


def read_timeline(records: Records, settings: Settings, notices: Notices, today: date) -> Timeline:
    last_sale = records.last_sales_date()
    if last_sale is None:
        raise InputError("No sales are loaded.", "Load some first: restock run SALES")
    days = _days_with_sales(records, settings.as_of)
    declared = records.declared_period()
    spacing = declared or _spacing(days)
    period = settings.period or spacing
    _warn_of_longer_totals(days, spacing, notices)
    if declared and PERIOD_DAYS[period] < PERIOD_DAYS[declared]:
        raise InputError(f"The sales come by {declared}, not by {period}.", "Leave out --period.")

    last = day_number(settings.as_of or last_sale)
    calendar = _calendar(period, spacing, days, last)
    periods = int(calendar.index(last)) + 1
    as_of, end = calendar.start([periods - 1, periods])
    if settings.as_of and last == as_of:
        last = max(last, min(end - 1, day_number(last_sale)))
    if PERIOD_DAYS[spacing] >= calendar.days and spacing != "day":
        last = end - 1
    elif spacing == "week":
        last = min(last + 6, end - 1)
    # A week or month may be dated before it is over; then the window starts today.
    running = spacing != "day" and as_of < day_number(today) < end - 1
    if last < end - 1 or (
        spacing != "day" and _is_cut_short(records, calendar, periods, today if running else None)
    ):
        periods -= 1
        code = "incomplete_period" if last < end - 1 else "suspect_last_period"
        notices.add(code, period=period, start=day_date(as_of))
    if periods < 1:
        raise InputError(f"The sales do not cover one whole {period}.", "Try --period day.")
    if day_number(last_sale) < as_of - 2:
        notices.add("sales_end_before_as_of", last_sale=last_sale)
    until = day_date(last)
    rows = _sales_counts(records, calendar, periods, until)
    night = day_date(as_of) if last_sale > until else None
    countries = countries_of(records, night, settings.country, len(rows), notices)
    trading, shops = find_trading(calendar, rows, countries), np.flatnonzero(rows.any(axis=1))
    start = until + timedelta(1)
    timeline = Timeline(trading, day_date(as_of), until, start, last_sale > until, shops, spacing)
    # Days that were shut bring no sales, but they pass all the same.
    waited = 0 < (today - start).days <= timeline.days_shut
    return (
        replace(timeline, start=today) if (running or waited) and not settings.as_of else timeline
    )


def _days_with_sales(records: Records, as_of: date | None) -> Ints:
    traffic = records.traffic(as_of)
    if not traffic["rows"].sum():
        cause = f"up to --as-of {as_of}" if as_of else "in the files loaded"
        raise InputError(f"Nothing was sold {cause}.", "Check the dates and the quantity column.")
    return np.unique(traffic["date"].to_physical().to_numpy())


def _spacing(days: Ints) -> str:
    gaps = np.diff(days)
    if not len(gaps):
        return "day"
    same_date = min(np.ptp(month_day(days + shift) % 31) for shift in (0, 1)) == 0
    month_by_month = (np.diff(Calendar("month", 0).index(days)) == 1).all()
    if gaps.min() >= 25 and (month_by_month or (same_date and len(gaps) > 1)):
        return "month"
    regular = np.median(gaps) == 7 or len(gaps) >= 4
    return "week" if regular and (gaps % 7 == 0).mean() >= 0.9 else "day"


def _warn_of_longer_totals(days: Ints, spacing: str, notices: Notices) -> None:
    gaps = np.diff(days)
    if len(gaps) >= 5 and gaps.min() >= {"month": 56}.get(spacing, 14) and np.ptp(gaps) <= 3:
        notices.add("longer_totals", days=float(np.median(gaps)), period=spacing)


def _calendar(period: str, spacing: str, days: Ints, last: int) -> Calendar:
    """Weeks start on the weekday of weekly sales, and else on Monday."""
    anchor = days[-1] - (0 if spacing == "week" or period != "week" else weekday(days[-1]))
    rough = Calendar(period, int(anchor))
    first = rough.index(max(days[0], last - round(_YEARS_READ[period] * YEAR)))
    # Daily sales that begin in mid-period would make that period look weak.
    late = spacing == "day" and days[0] - rough.start(first) > rough.days / 7
    return Calendar(period, int(rough.start(first + (late and first + 1 < rough.index(last)))))


def _is_cut_short(records: Records, calendar: Calendar, periods: int, today: date | None) -> bool:
    """Whether the last week or month sold too little to be whole. `today` lies within it."""
    start, end = (day_date(day) for day in calendar.start([periods - 1, periods]))
    if periods < 6:
        return bool(today) and periods > 1
    since = day_date(calendar.start(max(periods - calendar.per_year - 2, 0)))
    sold = records.sales_by_date(since, end - timedelta(1))
    share = pl.col("quantity") / pl.col("quantity").mean().over("item_id")
    sold = sold.filter(pl.col("quantity") > 0).with_columns(share)
    period = calendar.index(sold["date"].to_physical().to_numpy())
    totals = np.bincount(period, sold["quantity"].to_numpy(), periods)
    last_year = totals[-calendar.per_year - 1] if periods > calendar.per_year else np.inf
    recent = totals[-9:-1]
    if today:
        # A week named for its last day seems to have just begun, yet has sold a whole week's worth.
        elapsed = (today - start) / (end - start)
        return bool(elapsed > 0.5 or totals[-1] < recent.mean() * (1 + elapsed) / 2)
    surprising = totals[-1] < recent.mean() - 4 * recent.std(ddof=1)
    enough = np.count_nonzero(period == periods - 2) >= 3
    return bool(enough and surprising and totals[-1] < _CUT_SHORT * min(recent.min(), last_year))


def _sales_counts(records: Records, calendar: Calendar, periods: int, until: date) -> np.ndarray:
    """Location id by period: the number of rows with a sale."""
    traffic, locations = records.traffic(until), len(records.codes("location"))
    period = calendar.index(traffic["date"].to_physical().to_numpy())
    inside = (period >= 0) & (period < periods)
    rows = np.zeros((locations + 1, periods))
    place = traffic["location_id"].to_numpy()[inside], period[inside]
    np.add.at(rows, place, traffic["rows"].to_numpy()[inside])
    return rows
