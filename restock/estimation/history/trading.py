"""When each location trades, judged from how many rows of sales it has in each period."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from restock.estimation.distributions.base import Flags, Floats, Ints
from restock.estimation.history.calendar import DATES, Calendar, month_day, weekday
from restock.estimation.history.local_holidays import LocalHolidays, local_holidays

_IMPLAUSIBLE = 1e-3
_UNUSUAL = 0.06  # about three rows a period; fewer may well be one item at rest
_CLOSED_DOWN_DAYS = 35  # a location silent for longer has no demand, rather than a missing file
_FEASTS = (0, 11 * 31 + 24, 11 * 31 + 25)  # 1 January, 25 and 26 December: one closure is proof


@dataclass(frozen=True)
class Trading:
    """One row per location."""

    calendar: Calendar
    traded: Flags
    """By past period. False where it was shut, or its sales are missing."""
    shut_weekdays: Flags
    shut_dates: Flags
    holidays: LocalHolidays | None = None

    def opens(self, periods: Ints) -> Flags:
        """Location by period: as it was in the past, and by its habits in the future."""
        usual = np.ones((len(self.traded), len(periods)), bool)
        if self.calendar.period == "day":
            days = self.calendar.start(periods)
            usual = ~self.shut_weekdays[:, weekday(days)] & ~self.shut_dates[:, month_day(days)]
            if self.holidays:
                _, off, at = np.intersect1d(self.holidays.days_off, days, return_indices=True)
                usual[:, at] &= ~self.holidays.shut[:, off]
        past = periods < self.traded.shape[1]
        usual[:, past] = self.traded[:, periods[past]]
        return usual

    def take(self, locations: Ints) -> "Trading":
        tables = (self.traded, self.shut_weekdays, self.shut_dates)
        traded, weekdays, dates = (table[locations] for table in tables)
        holidays = self.holidays and self.holidays.take(locations)
        return Trading(self.calendar, traded, weekdays, dates, holidays)


def find_trading(
    calendar: Calendar, rows: Floats, countries: Sequence[str | None] | None = None
) -> Trading:
    """`rows` is location by period: the number of rows with a sale. `countries` is by location."""
    daily = calendar.period == "day"
    days = calendar.start(np.arange(rows.shape[1]))
    weekdays = _shut_weekdays(rows > 0, weekday(days)) if daily else np.zeros((len(rows), 7), bool)
    habitual = weekdays[:, weekday(days)] & (rows == 0)
    chance = np.where(rows == 0, _chance_of_none(rows, 7 if daily else 1), 1)
    odd = (chance < _IMPLAUSIBLE) | _in_long_runs(rows == 0, chance)
    silence = np.argmax(rows[:, ::-1] > 0, axis=1)
    gone = np.where(silence * calendar.days > _CLOSED_DOWN_DAYS, silence, 0)
    odd &= np.arange(rows.shape[1]) < (rows.shape[1] - gone)[:, None]
    dates = np.zeros((len(rows), DATES), bool)
    if daily:
        cells = np.eye(DATES, dtype=np.float32)[month_day(days)]
        enough = np.where(np.isin(np.arange(DATES), _FEASTS), 1, 2)
        dates = ((odd & ~habitual) @ cells >= enough) & ((rows > 0) @ cells == 0)
    holidays = local_holidays(calendar, countries or [None] * len(rows), odd & ~habitual, rows > 0)
    return Trading(calendar, ~(odd | habitual), weekdays, dates, holidays)


def _in_long_runs(empty: Flags, chance: Floats) -> Flags:
    """A small shop's empty day may be chance, but not a week of them."""
    surprise = np.where(chance < _UNUSUAL, -np.log(chance + 1e-300), 0)
    run = np.cumsum(~np.pad(empty, ((0, 0), (1, 0))).ravel())
    totals = np.bincount(run, np.pad(surprise, ((0, 0), (1, 0))).ravel())
    return empty & (totals[run].reshape(len(empty), -1)[:, 1:] > -2 * np.log(_IMPLAUSIBLE))


def _shut_weekdays(active: Flags, day: Ints) -> Flags:
    """Weekdays silent for more weeks than chance allows, while the other days went on."""
    active, day = active[:, -182:], day[-182:]
    runs, shares = np.zeros((2, len(active), 7))
    for index in np.unique(day):
        past = active[:, day == index][:, ::-1]
        runs[:, index] = np.where(past.any(axis=1), past.argmax(axis=1), past.shape[1])
        shares[:, index] = past.mean(axis=1)
    busy = np.sort(shares, axis=1)[:, -4, None]
    runs -= runs.min(axis=1, keepdims=True)
    return (runs >= np.where(shares == 0, 2, 6)) & ((1 - busy) ** runs < 10 * _IMPLAUSIBLE)


def _chance_of_none(rows: Floats, cycle: int) -> Floats:
    """By a negative binomial around the recent traffic of the same weekday."""
    weeks = np.pad(rows, ((0, 0), (0, -rows.shape[1] % cycle))).reshape(len(rows), -1, cycle)
    alive = weeks.sum(axis=2) > 0
    usual, total, weight = np.zeros(weeks.shape), np.zeros(weeks[:, 0].shape), np.zeros(len(rows))
    for week in range(weeks.shape[1]):
        usual[:, week] = total / np.maximum(weight, 1)[:, None]
        fade = np.where(alive[:, week], 0.8, 1)
        total, weight = total * fade[:, None] + weeks[:, week], weight * fade + alive[:, week]
    usual = usual.reshape(len(rows), -1)[:, : rows.shape[1]]
    # A lone closure counts toward the spread too, so a location with many of them is just lumpy.
    change = (rows[:, cycle:] - rows[:, :-cycle]) ** 2
    spread = change.sum(axis=1) / np.maximum((rows[:, cycle:] + rows[:, :-cycle]).sum(axis=1), 1)
    excess = np.maximum(spread - 1, 1e-6)[:, None]
    return np.exp(-usual * np.log1p(excess) / excess)
