"""The holidays of each location, and those on which it will be shut."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Flags, Ints
from restock.estimation.history.calendar import Calendar
from restock.estimation.history.holidays import Holiday, Holidays, holidays_of

_YEARS_AHEAD = 3
# A holiday that a location has not yet met shuts it, if this many and this share of the others did.
_HABIT_CLOSURES, _HABIT_SHARE = 2, 0.75


class LocalHolidays(NamedTuple):
    occasions: tuple[Holiday, ...]
    """Those that a pattern by date would miss: they move, or only some locations keep them."""
    kept: Flags
    """Location by occasion."""
    days_off: Ints
    shut: Flags
    """Location by day off."""

    def take(self, locations: Ints) -> "LocalHolidays":
        return self._replace(kept=self.kept[locations], shut=self.shut[locations])


def local_holidays(
    calendar: Calendar, countries: Sequence[str | None], closed: Flags, traded: Flags
) -> LocalHolidays:
    """`closed` and `traded` are location by past period. A habitual day of rest is neither."""
    ends = calendar.start([0, closed.shape[1]]).astype("datetime64[D]").astype("datetime64[Y]")
    first, last = (ends.astype(int) + 1970).tolist()
    calendars = {
        c: holidays_of(c, first - 1, last + _YEARS_AHEAD) for c in dict.fromkeys(countries)
    }
    days_off = np.unique([d for each in calendars.values() for days in each.days_off for d in days])
    shut = np.zeros((len(countries), len(days_off)), bool)
    keepers: dict[Holiday, Flags] = {}
    for country, holidays in calendars.items():
        here = np.array([each == country for each in countries])
        if calendar.period == "day":
            shut[here] = _shut(calendar, holidays, days_off, closed[here], traded[here])
        for holiday in holidays.occasions:
            if any(other.name == holiday.name and other != holiday for other in keepers):
                holiday = holiday._replace(name=f"{holiday.name} ({country})")
            keepers[holiday] = keepers.get(holiday, False) | here
    trades = traded.any(axis=1)
    occasions = tuple(
        holiday
        for holiday, kept in keepers.items()
        if calendar.period != "month" and kept[trades].any()
        if holiday.moves or not kept[trades].all()
    )
    kept = np.reshape([keepers[holiday] for holiday in occasions], (-1, len(countries))).T
    return LocalHolidays(occasions, kept.astype(bool), days_off, shut)


def _shut(
    calendar: Calendar, holidays: Holidays, days_off: Ints, closed: Flags, traded: Flags
) -> Flags:
    """Location by day off: a location does on a holiday what it did the last time."""
    # Before a location opens it is neither closed nor trading.
    verdict = closed * np.logical_or.accumulate(traded, axis=1) * 1 - traded

    def record(days: Sequence[int]) -> Ints:
        periods = calendar.index(days)
        return verdict[:, periods[(periods >= 0) & (periods < verdict.shape[1])]]

    public = record(holidays.public)
    closures, known = (public > 0).sum(axis=1), np.count_nonzero(public, axis=1)
    habit = (closures >= _HABIT_CLOSURES) & (closures >= _HABIT_SHARE * known)
    shut = np.zeros((len(closed), len(days_off)), bool)
    for days in holidays.days_off:
        latest = habit & (days[0] in holidays.public)
        for then in record(days).T:
            latest = np.where(then == 0, latest, then > 0)
        shut[:, np.searchsorted(days_off, days)] |= latest[:, None]
    return shut
