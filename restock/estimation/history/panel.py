"""Demand as a matrix of series by periods."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from restock.estimation.distributions.base import Flags, Floats, Ints
from restock.estimation.history.calendar import Calendar
from restock.estimation.history.sales import Sales
from restock.estimation.history.trading import Trading

# Quantities are whole numbers of this part of a unit, as far as the search for a step can tell.
_FINEST = 1e6


class Series(NamedTuple):
    """Numbers for what each series belongs to. The series of an item are neighbours."""

    item: Ints
    location: Ints
    category: Ints
    """-1 for none."""


@dataclass(frozen=True)
class Panel:
    """One row per item and location."""

    series: Series
    trading: Trading
    demand: NDArray[np.float32]
    """In steps. Zero wherever `seen` is false."""
    seen: Flags
    """False before the launch, out of stock, and where the location was shut."""
    step: Floats
    """The largest quantity that divides all of a series' demand."""
    gap: int = 0
    """The periods between the last one here and the first to be planned."""

    @classmethod
    def of(
        cls, series: Series, trading: Trading, sales: Sales, missing: tuple[Ints, Ints], gap: int
    ) -> "Panel":
        """`sales` are net of returns. `missing` lists series and days whose demand is unknown."""
        calendar, seen = trading.calendar, trading.traded[series.location]
        cell = sales.series.astype(np.int64) * seen.shape[1] + calendar.index(sales.day)
        sold = (
            np.bincount(cell, sales.quantity, seen.size)
            .astype(float, copy=False)
            .reshape(seen.shape)
        )
        selling = sold > 0
        seen &= np.logical_or.accumulate(selling, axis=1)
        if len(missing[0]):
            seen[missing[0], calendar.index(missing[1])] = False
            # Sales made only while running out understate demand, but are better than nothing.
            seen |= selling & ~(seen & selling).any(axis=1, keepdims=True)
            sold *= seen
        demand, step = _in_steps(sold)
        return cls(series, trading, demand, seen, step, gap)

    @property
    def calendar(self) -> Calendar:
        return self.trading.calendar

    @property
    def periods(self) -> int:
        return self.demand.shape[1]

    def __len__(self) -> int:
        return len(self.step)

    def opens(self, horizon: int) -> Flags:
        """Series by planned period: whether the location trades."""
        periods = self.periods + self.gap + np.arange(horizon)
        return self.trading.opens(periods)[self.series.location]

    def take(self, rows: np.ndarray) -> "Panel":
        series = Series(*(column[rows] for column in self.series))
        demand, seen, step = self.demand[rows], self.seen[rows], self.step[rows]
        return replace(self, series=series, demand=demand, seen=seen, step=step)

    def until(self, periods: int) -> "Panel":
        """The first periods alone, in the steps that they alone show."""
        demand, step = _in_steps(self.demand[:, :periods].astype(float))
        seen = self.seen[:, :periods]
        return replace(self, demand=demand, seen=seen, step=self.step * step, gap=0)

    def realised(self, start: int | Ints, length: Ints) -> Floats:
        """Each series' demand, in units, over a past window; NaN where some of it is unknown."""
        time = np.reshape(start, (-1, 1)) + np.arange(max(length.max(initial=0), 1))
        inside = time < (start + length)[:, None]
        cells = np.arange(len(self))[:, None], np.minimum(time, self.periods - 1)
        unknown = ~self.seen[cells] & self.trading.traded[self.series.location[:, None], cells[1]]
        total = (self.demand[cells] * inside).sum(axis=1, dtype=float) * self.step
        return np.where(((unknown | (time >= self.periods)) & inside).any(axis=1), np.nan, total)


def _in_steps(quantity: Floats) -> tuple[NDArray[np.float32], Floats]:
    demand, step = np.empty(quantity.shape, np.float32), np.ones(len(quantity))
    _divide(quantity, demand, step)
    return demand, step


@njit(cache=True, nogil=True)
def _divide(quantity: Floats, demand: NDArray[np.float32], step: Floats) -> None:
    rows, periods = quantity.shape
    for row in range(rows):
        divisor = 0
        for period in range(periods):
            value = quantity[row, period]
            if value == 0 or (divisor == _FINEST and value == np.floor(value)):
                continue
            other = int(min(value, 9e12) * _FINEST + 0.5)
            while other:
                divisor, other = other, divisor % other
        if divisor:
            step[row] = divisor / _FINEST
        per_unit = 1 / step[row]
        for period in range(periods):
            demand[row, period] = np.rint(quantity[row, period] * per_unit)
