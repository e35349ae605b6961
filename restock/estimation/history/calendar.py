"""Periods and the days that they hold. A day is counted from 1970-01-01."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from restock.estimation.distributions.base import Floats, Ints

YEAR = 365.25
DATES = 12 * 31
PERIOD_DAYS = {"day": 1.0, "week": 7.0, "month": YEAR / 12}
PERIODS_A_YEAR = {"day": 364, "week": 52, "month": 12}


@dataclass(frozen=True)
class Calendar:
    """Period 0 starts on `first_day`."""

    period: str
    first_day: int

    @property
    def days(self) -> float:
        return PERIOD_DAYS[self.period]

    @property
    def per_year(self) -> int:
        return PERIODS_A_YEAR[self.period]

    @property
    def bucket(self) -> int:
        """The periods that are summed to be rid of weekdays."""
        return 7 if self.period == "day" else 1

    def index(self, day: ArrayLike) -> Ints:
        """The period that holds each day."""
        if self.period == "month":
            return _months(day) - _months(self.first_day)
        since = np.asarray(day, dtype=np.int64) - self.first_day
        return since // 7 if self.period == "week" else since

    def start(self, index: ArrayLike) -> Ints:
        """The first day of each period."""
        index = np.asarray(index, dtype=np.int64)
        if self.period == "month":
            months = (_months(self.first_day) + index).astype("datetime64[M]")
            return months.astype("datetime64[D]").astype(np.int64)
        return self.first_day + index * int(self.days)

    def position(self, day: ArrayLike) -> Floats:
        """The periods, with their fraction, that have passed when each day begins."""
        index = self.index(day)
        start = self.start(index)
        return index + (np.asarray(day) - start) / (self.start(index + 1) - start)


def weekday(day: ArrayLike) -> Ints:
    """Monday is 0."""
    return (np.asarray(day, dtype=np.int64) + 3) % 7


def month_day(day: ArrayLike) -> Ints:
    """A number below `DATES` for each date of the year, the same in every year."""
    months = _months(day)
    first = months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    return months % 12 * 31 + np.asarray(day) - first


def _months(day: ArrayLike) -> Ints:
    days = np.asarray(day, dtype=np.int64).astype("datetime64[D]")
    return days.astype("datetime64[M]").astype(np.int64)
