"""The share of each period that had stock, from stock counts and from availability files."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from restock.estimation.censoring.counts import read_counts
from restock.estimation.censoring.levels import Singles
from restock.estimation.censoring.lost_demand import Observed, lost_demand
from restock.estimation.censoring.time_of_day import shares_in_stock
from restock.estimation.distributions.base import Flags, Floats, Ints
from restock.estimation.history.calendar import Calendar
from restock.estimation.history.panel import Panel, since_first
from restock.estimation.history.sales import Sales

_DAYS_AT_ONCE = 2_000_000
_WHOLE_DAY_HOURS = 8  # out for this long with no sale, a day of unknown length was out throughout
_USUAL_OPEN_HOURS = 12


class Spans(NamedTuple):
    """Runs of days, both ends included, each with a value. A later row overrules an earlier one."""

    series: Ints
    first: Ints
    last: Ints
    value: Floats


class Outages(NamedTuple):
    """What availability files list as out of stock. Hours are NaN where they are not given."""

    series: Ints
    day: Ints
    hours_out: Floats
    hours_open: Floats
    longest_out: Floats
    """The most hours out of any row, which the opening hours cannot be less than."""


class Evidence(NamedTuple):
    """All that is known of a block's shelves."""

    counts: Spans
    """Closing stock."""
    receipts: Spans
    outages: Outages
    stocked: Spans
    """What availability files list as in stock."""
    traffic: Floats | None
    """Location by weekday by hour: the rows of sales, if they have a time of day."""


class Availability(NamedTuple):
    in_stock: Singles | None
    """As in `Panel.in_stock`."""
    fault: NDArray[np.int8]
    """Each series' `CountFault`."""


def availability(
    evidence: Evidence, sales: Sales, location: Ints, calendar: Calendar, periods: int, spacing: str
) -> Availability:
    """For `periods` of the `calendar`. `spacing` is the period that a row of `sales` covers."""
    zeros = evidence.counts.series[evidence.counts.value == 0]
    affected = np.unique(np.concatenate([zeros, evidence.outages.series]))
    fault = np.zeros(len(location), np.int8)
    if not len(affected) or not len(sales.day):
        return Availability(None, fault)
    shares = np.ones((len(location), periods), np.float32)
    start, end = (int(day) for day in calendar.start([0, periods]))
    grid = calendar
    if spacing != calendar.period and Calendar(spacing, 0).days < calendar.days:
        grid = Calendar(spacing, start + (spacing == "week") * int(sales.day.min() - start) % 7)
    edges = grid.start(np.arange(int(grid.index(end - 1)) + 2))
    stride = max(_DAYS_AT_ONCE // (end - start), 1)
    for rows in (affected[at : at + stride] for at in range(0, len(affected), stride)):
        number = np.full(len(location), -1)
        number[rows] = np.arange(len(rows))
        shelves = _Shelves(evidence, sales, number, grid, edges)
        in_stock, fault[rows] = shelves.by_counts()
        shelves.overrule(in_stock)
        if grid.period == "day" and evidence.traffic is not None:
            sold_out = np.isnan(in_stock) & (shelves.sold > 0)
            in_stock[sold_out] = shares_in_stock(
                shelves.sales, start, sold_out, in_stock == 1, evidence.traffic, location[rows]
            )
        if grid is not calendar:
            first = np.searchsorted(edges, calendar.start(np.arange(periods)))
            shares[rows] = _by_longer_periods(in_stock, shelves.sold, grid, first)
        else:
            shares[rows] = in_stock
    return Availability(shares, fault)


def stocked_silence(counts: Spans, panel: Panel) -> Floats:
    """By series: the periods since its last sale that lie between counts, all above zero."""
    calendar, after = panel.calendar, panel.sale_periods.last + 1
    # A count closes its day. One within a longer period may or may not have seen that out.
    first, last = (np.floor(calendar.position(day + 1)) for day in (counts.first, counts.last))
    after, empty = after.astype(float), counts.value <= 0
    np.maximum.at(after, counts.series[empty], last[empty] + 1)
    later = last >= after[counts.series]
    rows, start, end = counts.series[later], np.full(len(panel), np.inf), np.zeros(len(panel))
    np.minimum.at(start, rows, first[later])
    np.maximum.at(end, rows, last[later])
    start, silent = np.maximum(start, after), np.flatnonzero(end > np.maximum(start, after))
    time, periods = np.arange(panel.periods), np.zeros(len(panel))
    between = (time >= start[silent, None]) & (time < end[silent, None])
    periods[silent] = (between & panel.seen[silent]).sum(axis=1)
    return periods


class _Shelves:
    """Some series, by the periods that the sales come in. `edges` are the days that bound them."""

    def __init__(
        self, evidence: Evidence, sales: Sales, number: Ints, grid: Calendar, edges: Ints
    ) -> None:
        self._evidence, self._number, self._grid, self._edges = evidence, number, grid, edges
        self._lengths, shape = np.diff(edges), (number.max() + 1, len(edges) - 1)
        sales = sales.take((number[sales.series] >= 0) & (sales.day >= edges[0]))
        self.sales = sales._replace(series=number[sales.series])
        self.sold = self.sales.totals(grid, shape)

    def by_counts(self) -> tuple[Singles, NDArray[np.int8]]:
        daily, received = self._by_day(self._evidence.counts), self._any(self._evidence.receipts)
        in_stock, fault = read_counts(
            self._fold(np.fmin, daily), self.sold, received, self._grid.days
        )
        if self._grid.period == "day":
            return in_stock, fault
        # Nightly counts tell the days out of a week's total. The day that sold out counts as half.
        zero = daily == 0
        still = zero & np.pad(zero[:, :-1], ((0, 0), (1, 0)))
        touched, whole = (self._fold(np.add, days.astype(int)) for days in (zero, still))
        is_timed = (in_stock != 1) & (whole > 0) & ((touched < self._lengths) | (self.sold == 0))
        return np.where(is_timed, 1 - (touched + whole) / 2 / self._lengths, in_stock), fault

    def overrule(self, in_stock: np.ndarray) -> None:
        """Put what the availability files say in place of what the counts say."""
        in_stock[self._any(self._evidence.stocked)] = 1
        outages, edges = self._evidence.outages, self._edges
        row = self._number[outages.series]
        kept = (row >= 0) & (outages.day >= edges[0]) & (outages.day < edges[-1])
        row, (_, day, hours, hours_open, longest) = row[kept], (x[kept] for x in outages)
        period = self._grid.index(day)
        # Dated always on a period's first day, or always on its last, rows speak of whole periods.
        strays = (
            np.bincount(row, day != bound) for bound in (edges[period], edges[period + 1] - 1)
        )
        is_whole = (np.minimum(*strays) == 0)[row]
        days = np.where(is_whole, self._lengths[period], 1)
        is_idle = (self.sold[row, period] == 0) & (hours >= _WHOLE_DAY_HOURS * days)
        assumed = np.where(is_idle, hours, np.fmax(longest, _USUAL_OPEN_HOURS * days))
        out = hours / np.where(hours_open > 0, hours_open, assumed)
        out = np.where(np.isnan(out) & ~is_whole, 1, out) * days / self._lengths[period]
        in_stock[row, period] = 1
        np.subtract.at(in_stock, (row, period), out.astype(in_stock.dtype))
        in_stock[in_stock < 1e-4] = 0

    def _by_day(self, spans: Spans) -> Singles:
        first, last = (day - self._edges[0] for day in (spans.first, spans.last))
        table = np.full((len(self.sold), self._lengths.sum()), np.nan, np.float32)
        _paint(self._number[spans.series], first, last, spans.value, table)
        return table

    def _any(self, spans: Spans) -> Flags:
        return self._fold(np.logical_or, self._by_day(spans) > 0)

    def _fold(self, how: np.ufunc, daily: np.ndarray) -> np.ndarray:
        if self._grid.period == "day":
            return daily
        return how.reduceat(daily, self._edges[:-1] - self._edges[0], axis=1)


def _by_longer_periods(in_stock: np.ndarray, sold: Floats, grid: Calendar, first: Ints) -> Floats:
    """Shares of the periods that start at the columns `first`, with weekdays weighed by demand."""
    selling = sold > 0
    in_stock = np.where(in_stock > 0, in_stock, np.where(selling, np.nan, 0))
    unit = np.where(selling, sold, np.inf).min(axis=1, keepdims=True).clip(max=1)
    steps = np.rint(sold / unit)
    lost = lost_demand(Observed(steps, in_stock, since_first(selling)), grid)
    demand = steps + lost.mean
    out = np.where(np.isnan(in_stock), lost.mean / np.maximum(demand, 1), 1 - in_stock)
    phase = np.arange(sold.shape[1]) % grid.bucket
    weight = (demand @ np.eye(grid.bucket)[phase] + 1)[:, phase]
    share = 1 - np.add.reduceat(out * weight, first, 1) / np.add.reduceat(weight, first, 1)
    return np.where(share < 1e-4, 0, share)


@njit(cache=True, nogil=True)
def _paint(rows: Ints, first: Ints, last: Ints, values: Floats, table: Singles) -> None:
    for span in range(len(rows)):
        if rows[span] >= 0:
            for day in range(max(first[span], 0), min(last[span] + 1, table.shape[1])):
                table[rows[span], day] = values[span]
