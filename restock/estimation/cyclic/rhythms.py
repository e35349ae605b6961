"""Find the customers who reorder on a rhythm, and take their orders out of the rest of demand."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from restock.estimation.censoring.restoring import restore_panel
from restock.estimation.cyclic.accounts import FEWEST_ORDERS, Orders, repeat_orders
from restock.estimation.cyclic.gaps import GapDistribution, learn, usual_gap
from restock.estimation.cyclic.lots import lot_sizes
from restock.estimation.distributions.base import Flags, Floats, Ints
from restock.estimation.history.panel import Panel
from restock.estimation.history.record import History

WEEKEND = 3  # an order waits out a closure of up to this many days

_GAPS = 16  # older ones say little of today's habit
_ALIKE = 0.3  # the share of gaps like the one before, below which a closer look is wasted
_MOSTLY = 0.5
_LOYALTY_DAYS = 3 * 365.25  # how long a customer stays, until a series' own customers show it
_LAPSED = 2.5  # cycles of silence


@dataclass(frozen=True)
class Rhythms:
    """One entry for each account that keeps a rhythm, or kept one, in order of series."""

    panel: Panel
    orders: Orders
    """All of theirs."""
    gaps: GapDistribution

    @classmethod
    def of(cls, history: History) -> "Rhythms":
        panel, orders = history.panel, repeat_orders(history)
        if len(orders.series):
            orders = orders.take(np.repeat(_promising(orders), orders.accounts()[1]))
        if not len(orders.series):
            return cls(panel, orders, GapDistribution(*np.zeros((len(GapDistribution._fields), 0))))
        found, gaps = learn(_gaps(orders, panel), panel.calendar.days)
        orders = orders.take(np.repeat(found, orders.accounts()[1]))
        gaps = GapDistribution(*(column[found] for column in gaps))
        return cls(panel, orders, gaps.leaving(_leaving(orders, gaps.cycle, panel)))

    @cached_property
    def last(self) -> Orders:
        """Each account's latest order."""
        first, count = self.orders.accounts()
        return self.orders.take(first + count - 1)

    @cached_property
    def rows(self) -> Ints:
        """The series that have such an account."""
        return np.unique(self.last.series)

    @cached_property
    def owner(self) -> Ints:
        """Each account's place in `rows`."""
        return np.searchsorted(self.rows, self.last.series)

    @cached_property
    def lots(self) -> tuple[Floats, Floats, Floats]:
        """Each account's mean lot, the variance of a lot, and the orders that these rest on."""
        orders = self.orders
        ran_out = self.panel.ran_out[orders.series, orders.period]
        return lot_sizes(_latest(orders, orders.lot, _GAPS), _latest(orders, ran_out, _GAPS) == 1)

    @cached_property
    def rest(self) -> Panel:
        """The series of `rows`, without the orders that a rhythm foretold.

        A newcomer's first orders stay in. They stand for the newcomers still to come.
        """
        panel, orders = self.panel.take(self.rows).as_sold(), self.orders
        first, count = orders.accounts()
        waited = orders.period[first] - panel.seen.argmax(axis=1)[self.owner]
        unknown = np.where(waited > 2 * self.gaps.cycle, FEWEST_ORDERS, 0)
        foretold = np.arange(len(orders.lot)) >= np.repeat(first + unknown, count)
        cell = np.repeat(self.owner, count) * panel.periods + orders.period
        trade = np.bincount(cell, orders.lot * foretold, panel.demand.size)
        rest = np.rint(panel.demand - trade.reshape(panel.demand.shape).astype(np.float32))
        panel = replace(panel, demand=np.maximum(rest, 0))
        return panel if self.panel.restored is None else restore_panel(panel)

    @cached_property
    def dominant(self) -> Flags:
        """By series: whether rhythms made most of the last year's swings in demand."""
        dominant = np.zeros(len(self.panel), bool)
        if len(self.rows):
            year = self.panel.calendar.per_year
            rest, seen = self.rest.demand[:, -year:], self.rest.seen[:, -year:]
            whole = self.panel.demand[self.rows, -year:]
            dominant[self.rows] = _swing(rest, seen) < (1 - _MOSTLY) * _swing(whole, seen)
        return dominant


def unobserved(panel: Panel, rows: Ints) -> Flags:
    """These series by period, up to the first one planned: where an order would have left no row.

    That is out of stock, in a long closure or a stretch of missing sales, and after the sales end.
    """
    shut = ~panel.trading.traded
    brief = np.zeros_like(shut)
    if panel.calendar.period == "day":
        time = np.arange(shut.shape[1])
        before = np.maximum.accumulate(np.where(shut, -1, time), axis=1)
        after = np.minimum.accumulate(np.where(shut, len(time), time)[:, ::-1], axis=1)[:, ::-1]
        brief = shut & (after - before - 1 <= WEEKEND)
    hidden = ~panel.seen[rows] & ~brief[panel.series.location[rows], : panel.periods]
    if panel.in_stock is not None:
        hidden |= panel.in_stock[rows] != 1
    return np.pad(hidden, ((0, 0), (0, panel.gap)), constant_values=True)


def _promising(orders: Orders) -> Flags:
    """By account: a cheap test that most orders at random fail."""
    first, count = orders.accounts()
    gap = np.diff(orders.period, prepend=0)
    alike = (np.abs(np.diff(gap, prepend=0)) <= 0.4 * gap) & (gap > 1)
    pairs, total, last = np.minimum(count - 2, _GAPS - 1), np.cumsum(alike), first + count - 1
    return total[last] - total[last - pairs] >= _ALIKE * pairs


def _gaps(orders: Orders, panel: Panel) -> Floats:
    """The latest gaps, without the long ones in which an order may have gone unseen."""
    gaps = np.diff(_latest(orders, orders.period, _GAPS + 1), axis=1)
    rows, owner = np.unique(orders.series, return_inverse=True)
    blind = np.cumsum(unobserved(panel, rows), axis=1, dtype=np.int32)[owner, orders.period]
    interrupted = np.diff(_latest(orders, blind, _GAPS + 1), axis=1) > 0
    return np.where(interrupted & (gaps > 1.5 * usual_gap(gaps)[:, None]), np.nan, gaps)


def _leaving(orders: Orders, cycle: Floats, panel: Panel) -> Floats:
    """Each account's chance to leave in a cycle, at the rate at which its series loses them."""
    first, count = orders.accounts()
    rows, owner = np.unique(orders.series[first], return_inverse=True)
    proven, last = orders.period[first + FEWEST_ORDERS - 1], orders.period[first + count - 1]
    watched = np.cumsum(~unobserved(panel, rows), axis=1, dtype=np.int32)
    lapsed = watched[owner, -1] - watched[owner, last] > _LAPSED * cycle
    stayed = np.bincount(owner, last - proven) + _LOYALTY_DAYS / panel.calendar.days
    return -np.expm1(-cycle * ((np.bincount(owner, lapsed) + 1) / stayed)[owner])


def _latest(orders: Orders, values: np.ndarray, most: int) -> Floats:
    """Account by its last orders, the newest last, and NaN before its first."""
    first, count = orders.accounts()
    rows = (first + count)[:, None] + np.arange(-most, 0)
    return np.where(rows >= first[:, None], values[np.maximum(rows, 0)], np.nan)


def _swing(demand: np.ndarray, seen: Flags) -> Floats:
    squares = np.einsum("ij,ij->i", demand, demand, dtype=float)
    return squares - demand.sum(axis=1, dtype=float) ** 2 / np.maximum(seen.sum(axis=1), 1)
