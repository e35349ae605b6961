"""The two plain methods: demand as the sum of customers' purchases, and the textbook rule."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Distribution, Floats, Ints
from restock.estimation.distributions.demand_forecast import (
    DemandForecast,
    read_curve,
    running_total,
)
from restock.estimation.distributions.student import Student
from restock.estimation.history.panel import Panel
from restock.estimation.history.sales import Sales
from restock.estimation.sampling import degrees_of_freedom

SMALLEST_SAMPLE = 4
_MIXER = 0x2545F4914F6CDD1D


@dataclass
class Steady(DemandForecast):
    """The same mean and variance in each period that trades; `periods` of them were sampled."""

    trading: Floats
    rate: Floats
    variance: Floats
    periods: Floats
    df: Floats

    def __post_init__(self) -> None:
        self.cumulative = self.trading * self.rate[:, None]
        self.dispersion = np.where(self.rate > 0, self.variance / np.maximum(self.rate, 1e-300), 1)

    def between(self, start: Floats, end: Floats) -> Distribution:
        span = read_curve(self.trading, end) - read_curve(self.trading, start)
        scale = np.sqrt(self.variance * (span + span**2 / self.periods))
        return Student(span * self.rate, scale, self.df)


class Typical(NamedTuple):
    """What a series with a tiny sample borrows from the others."""

    size_spread: float = 1.0
    """Variance ÷ squared mean of one purchase."""
    count_spread: float = 1.0
    """Variance ÷ mean of the purchases in a period."""


class Purchases(NamedTuple):
    """Each series' purchases over the last year, with sizes in steps."""

    periods: Floats
    number: Floats
    count_variance: Floats
    size: Floats
    size_variance: Floats
    lost_rate: Floats
    """What demand lost to stock-outs adds to a period's mean; and next, to its variance."""
    lost_variance: Floats
    accounts: Ints
    """For each purchase by a named customer: its series × 2³² + that customer."""

    @classmethod
    def of(cls, panel: Panel, sales: Sales) -> "Purchases":
        """One customer's day, else one order, else one row, is a purchase."""
        seen = panel.seen[:, -panel.calendar.per_year :]
        skipped = panel.periods - seen.shape[1]
        sales = sales.take(sales.day >= panel.calendar.start(skipped))
        cell = sales.series * np.int64(seen.shape[1]) + panel.calendar.index(sales.day) - skipped
        if not (counted := seen.ravel()[cell]).all():
            sales, cell = sales.take(counted), cell[counted]
        first, quantity = _merge_rows(sales)
        series, rows = sales.series[first], len(panel)
        size = quantity / panel.step[series]
        counts = np.bincount(cell[first], minlength=seen.size).reshape(seen.shape)
        periods, count = seen.sum(axis=1).astype(float), counts.sum(axis=1).astype(float)
        mean = np.bincount(series, size, rows) / np.maximum(count, 1)
        scatter = np.einsum("ij,ij->i", counts, counts) - count**2 / np.maximum(periods, 1)
        named = sales.customer[first] >= 0
        return cls(
            periods,
            count,
            np.maximum(scatter, 0) / np.maximum(periods - 1, 1),
            mean,
            np.bincount(series, (size - mean[series]) ** 2, rows) / np.maximum(count - 1, 1),
            *_lost(panel, periods),
            (series[named].astype(np.int64) << 32) + sales.customer[first][named],
        )

    @property
    def sample(self) -> Floats:
        """Whichever is scarcer, purchases or periods."""
        return np.minimum(self.number, self.periods)

    def customers(self) -> Ints:
        """The number of named customers who bought each series."""
        # Sorting is many times quicker than np.unique, which hashes.
        accounts = np.sort(self.accounts)
        distinct = accounts[np.diff(accounts, prepend=-1) != 0]
        return np.bincount(distinct >> 32, minlength=len(self.number))

    def typical(self) -> Typical:
        enough = self.sample >= SMALLEST_SAMPLE
        if not enough.any():
            return Typical()
        spreads = (
            self.size_variance[enough] / self.size[enough] ** 2,
            self.count_variance[enough] * self.periods[enough] / self.number[enough],
        )
        return Typical(*(float(np.median(spread)) for spread in spreads))


def moments(panel: Panel, purchases: Purchases, typical: Typical, horizon: int) -> DemandForecast:
    """Purchases a period have mean k and variance v; one has mean m and variance s².

    A window of W, after n periods, has mean W·k·m and squared scale (k·s² + v·m²)·(W + W²/n).
    """
    periods = np.maximum(purchases.periods, 1)
    k, m = purchases.number / periods, purchases.size
    scarce = purchases.sample < SMALLEST_SAMPLE
    s2 = np.maximum(purchases.size_variance, scarce * typical.size_spread * m**2)
    v = np.maximum(purchases.count_variance, scarce * typical.count_spread * k)
    df = degrees_of_freedom(np.maximum(purchases.sample, SMALLEST_SAMPLE))
    rate, variance = k * m + purchases.lost_rate, k * s2 + v * m**2 + purchases.lost_variance
    return Steady(running_total(panel.opens(horizon)), rate, variance, periods, df)


def textbook(panel: Panel, horizon: int) -> DemandForecast:
    """Mean + z·sd·√window on the last year, with closed days as zeros, as an ERP computes it."""
    panel = panel.as_sold()
    year = slice(max(panel.periods - panel.calendar.per_year, 0), panel.periods)
    launched = np.arange(panel.periods)[year] >= panel.seen.argmax(axis=1)[:, None]
    shut = ~panel.trading.traded[panel.series.location, year]
    periods = np.maximum((panel.seen[:, year] | (shut & launched)).sum(axis=1), 1)
    demand = panel.demand[:, year].astype(float)
    rate = demand.sum(axis=1) / periods
    scatter = np.maximum((demand**2).sum(axis=1) - periods * rate**2, 0)
    certain = np.full(len(panel), np.inf)
    trading = running_total(np.ones((len(panel), horizon)))
    return Steady(trading, rate, scatter / np.maximum(periods - 1, 1), certain, certain)


def _lost(panel: Panel, periods: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of the last year's demand, less those of its sales."""
    if panel.restored is None:
        return 0 * periods, 0 * periods
    year = np.s_[:, -panel.calendar.per_year :]
    lost = panel.restored.expected[year] * panel.seen[year]
    rows, periods = np.flatnonzero(lost.any(axis=1)), np.maximum(periods, 1)
    whole, part = (
        np.einsum("ij,ij->i", x, x) - x.sum(axis=1) ** 2 / periods[rows]
        for x in (each.demand[year][rows].astype(float) for each in (panel, panel.as_sold()))
    )
    variance = np.bincount(rows, np.maximum(whole - part, 0), len(panel))
    return lost.sum(axis=1).astype(float) / periods, variance / np.maximum(periods - 1, 1)


def _merge_rows(sales: Sales) -> tuple[Ints | slice, Floats]:
    """One row of each purchase, and its whole quantity."""
    anonymous = (sales.customer < 0) & (sales.order == -1)
    if anonymous.all():
        return slice(None), sales.quantity
    buyer = np.where(sales.customer >= 0, sales.customer, sales.order)
    buyer = np.where(anonymous, -2 - np.arange(len(buyer)), buyer)
    key = ((sales.series.astype(np.int64) << 24) + sales.day) * _MIXER + buyer
    _, first, purchase = np.unique(key, return_index=True, return_inverse=True)
    return first, np.bincount(purchase, sales.quantity).astype(float)
