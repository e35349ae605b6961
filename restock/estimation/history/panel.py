"""Demand as a matrix of series by periods."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from restock.estimation.distributions.base import Flags, Floats, Ints
from restock.estimation.history.calendar import Calendar
from restock.estimation.history.promotions import Promotions
from restock.estimation.history.sales import Sales
from restock.estimation.history.trading import Trading

# Quantities are whole numbers of this part of a unit, as far as the search for a step can tell.
_FINEST = 1e6
# With fewer sales than this in periods that did not run out, the sales' common divisor is that of
# the deliveries, and says nothing of how customers buy.
_FEWEST_FREE_SALES = 4


class Series(NamedTuple):
    """Numbers for what each series belongs to. The series of an item are neighbours."""

    item: Ints
    location: Ints
    category: Ints
    """-1 for none."""

    def item_rank(self) -> Ints:
        """Each series' item, counted from 0 in the order in which they come."""
        return np.cumsum(np.diff(self.item, prepend=-1) != 0) - 1


class Restored(NamedTuple):
    """An estimate of the demand that stock-outs hid. Tables are series by period, in steps."""

    expected: NDArray[np.float32]
    drawn: NDArray[np.float32]
    """Whole numbers that scatter around `expected` as the true ones would."""
    level_variance: Floats
    """The variance that stock-outs add to each series' current rate, relative to its square."""


class SalePeriods(NamedTuple):
    """By series: how many periods had any demand. If none did, the other two mean nothing."""

    number: Ints
    first: Ints
    last: Ints


@dataclass(frozen=True)
class Panel:
    """One row per item and location."""

    series: Series
    trading: Trading
    demand: NDArray[np.float32]
    """In steps: the sales, plus what was lost once `restored`. Zero wherever `seen` is false."""
    seen: Flags
    """False before the launch, out of stock throughout, and where the location was shut."""
    step: Floats
    """The largest quantity that divides all of a series' demand."""
    gap: int = 0
    """The periods between the last one here and the first to be planned."""
    in_stock: NDArray[np.float32] | None = None
    """The share of each period that had stock, or NaN where it ran out at an unknown time.
    None if nothing ever ran out."""
    restored: Restored | None = None
    promotions: Promotions | None = None
    stocked_silence: Floats | None = None
    """The periods since each series' last sale in which counts show that it had stock."""

    @classmethod
    def of(
        cls,
        series: Series,
        trading: Trading,
        sales: Sales,
        missing: tuple[Ints, Ints],
        gap: int,
        in_stock: NDArray[np.float32] | None = None,
    ) -> "Panel":
        """`sales` are net of returns. `missing` lists series and days whose sales are unknown."""
        calendar, seen = trading.calendar, np.ascontiguousarray(trading.traded[series.location])
        sold = sales.totals(calendar, seen.shape)
        selling = sold > 0
        seen &= since_first(selling)
        if len(missing[0]):
            seen[missing[0], calendar.index(missing[1])] = False
            # Sales known only in part understate demand, but are better than nothing.
            seen |= selling & ~(seen & selling).any(axis=1, keepdims=True)
            sold *= seen
        demand, step = _in_steps(sold)
        if in_stock is None:
            return cls(series, trading, demand, seen, step, gap)
        short = np.flatnonzero((in_stock != 1) & seen)
        given, had_sale = in_stock.ravel()[short], selling.ravel()[short]
        in_stock = np.ones(seen.shape, np.float32)
        in_stock.ravel()[short] = np.where(given > 0, given, np.where(had_sale, np.nan, 0))
        seen.ravel()[short] = (given > 0) | had_sale
        cut = np.bincount(short // seen.shape[1], had_sale, len(seen))
        rationed = np.flatnonzero((cut > 0) & (step > 1) & (step % 1 == 0))
        free = selling[rationed].sum(axis=1) - cut[rationed]
        rationed = rationed[free < np.minimum(_FEWEST_FREE_SALES, cut[rationed])]
        demand[rationed], step[rationed] = sold[rationed], 1
        return cls(series, trading, demand, seen, step, gap, in_stock if len(short) else None)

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

    @property
    def ran_out(self) -> Flags:
        """The periods that lacked stock at any time, whose sales are a lower bound on demand."""
        return np.zeros_like(self.seen) if self.in_stock is None else self.in_stock != 1

    def as_sold(self) -> "Panel":
        """With the sales alone as demand."""
        return self if self.restored is None else self._as_sold

    @cached_property
    def _as_sold(self) -> "Panel":
        assert self.restored
        return replace(self, demand=np.maximum(self.demand - self.restored.drawn, 0), restored=None)

    @cached_property
    def sale_periods(self) -> "SalePeriods":
        selling = self.demand > 0
        count = selling.view(np.uint8).sum(axis=1, dtype=np.uint16).astype(int)
        last = self.periods - 1 - selling[:, ::-1].argmax(axis=1)
        return SalePeriods(count, selling.argmax(axis=1), last)

    def take(self, rows: np.ndarray) -> "Panel":
        return replace(
            self,
            series=Series(*(column[rows] for column in self.series)),
            demand=self.demand[rows],
            seen=self.seen[rows],
            step=self.step[rows],
            in_stock=None if self.in_stock is None else self.in_stock[rows],
            restored=self.restored and Restored._make(table[rows] for table in self.restored),
            promotions=self.promotions and self.promotions.take(rows),
            stocked_silence=None if self.stocked_silence is None else self.stocked_silence[rows],
        )

    def until(self, periods: int) -> "Panel":
        """The first periods alone, in the steps that they alone show."""
        demand, step = _in_steps(self.demand[:, :periods].astype(float))
        seen = self.seen[:, :periods]
        past = replace(self, demand=demand, seen=seen, step=self.step * step, gap=0)
        past = replace(past, stocked_silence=None)
        if self.promotions is not None:
            past = replace(past, promotions=self.promotions.until(periods))
        if self.in_stock is None:
            return past
        past = replace(past, in_stock=self.in_stock[:, :periods])
        if self.restored is None:
            return past
        expected, drawn = (table[:, :periods] for table in self.restored[:2])
        if (step != 1).any():
            steps = step[:, None].astype(np.float32)
            expected, drawn = expected / steps, drawn / steps
        return replace(past, restored=Restored(expected, drawn, np.zeros(len(step))))

    def realised(self, start: int | Ints, length: Ints) -> Floats:
        """Each series' demand, in units, over a past window; NaN where some of it is unknown.

        Once `restored`, a window that ran out counts with its estimate, since leaving it out would
        keep only the quiet ones. One that began with no stock does not: that was settled before its
        demand came, and little of the demand may have been seen.
        """
        time = np.reshape(start, (-1, 1)) + np.arange(max(length.max(initial=0), 1))
        inside = time < (start + length)[:, None]
        cells = np.arange(len(self))[:, None], np.minimum(time, self.periods - 1)
        unknown = ~self.seen[cells] & self.trading.traded[self.series.location[:, None], cells[1]]
        demand = self.demand[cells]
        if self.in_stock is not None and self.restored is None:
            unknown |= self.in_stock[cells] != 1
        elif self.in_stock is not None and self.restored is not None:
            empty = self.in_stock[cells] == 0
            demand = demand + self.restored.drawn[cells] * empty
            unknown[:, 1:] &= ~empty[:, 1:]
        total = (demand * inside).sum(axis=1, dtype=float) * self.step
        return np.where(((unknown | (time >= self.periods)) & inside).any(axis=1), np.nan, total)


def since_first(happened: Flags) -> Flags:
    """Row by period: whether it has happened by then."""
    first = np.where(happened.any(axis=1), happened.argmax(axis=1), happened.shape[1])
    return np.arange(happened.shape[1], dtype=np.int32) >= first.astype(np.int32)[:, None]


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
            if (value == 0) | ((divisor == _FINEST) & (value == np.floor(value))):
                continue
            other = int(min(value, 9e12) * _FINEST + 0.5)
            while other:
                divisor, other = other, divisor % other
        if divisor:
            step[row] = divisor / _FINEST
        per_unit = 1 / step[row]
        for period in range(periods):
            demand[row, period] = np.rint(quantity[row, period] * per_unit)
