"""Each line's stock until the end of its window, should demand be as forecast, quiet or busy."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from restock.estimation.distributions.base import Floats, Ints
from restock.planning.blocks.targets import StockTargets
from restock.planning.inputs.timeline import day_number
from restock.planning.network.scopes import DemandScope
from restock.presentation.report.charts.rounding import brief

_QUIET, _BUSY = 0.1, 0.9
_KNOTS = 4  # quantiles are costly: between this many times, they follow the mean
_POINTS = 28
_LONGEST_DAYS = 730


def stock_charts(
    scope: DemandScope, alone: StockTargets, figures: pl.DataFrame
) -> Iterator[dict[str, Any] | None]:
    """A point is the stock as a day begins, before its deliveries. Each lands on its median date.

    A depot's stock is that of all the locations that it supplies too.
    """

    def column(name: str) -> Floats:
        return figures[name].cast(pl.Float64).to_numpy()

    rows, timeline = scope.rows, alone.block.timeline
    stock = column("on_hand") - column("backorders") - column("moved_out")
    stock = np.where(alone.cycle.terms.perishable, np.nan, stock)
    lands = np.ceil(column("lead_time_days") - 1e-6).clip(0, _LONGEST_DAYS - 1).astype(int)[rows]
    end = np.minimum(lands + np.ceil(column("review_days")[rows]).clip(1), _LONGEST_DAYS).astype(
        int
    )
    dates = day_number(timeline.start) + np.arange(end.max() + 1)
    times = timeline.calendar.position(dates) - timeline.calendar.position(dates[0])
    due, ours = scope.members.sum(_deliveries(alone, times)), np.zeros((len(end), len(dates)))
    # A transfer's quantity already holds what other shops send; a purchase's does not.
    tonight = column("stored_order") + column("moved_in") * (figures["supply"] == "buy").to_numpy()
    ours[np.arange(len(end)), lands] = np.nan_to_num(tonight[rows])
    known = ~np.isnan(stock[rows])
    stock = scope.members.sum(np.nan_to_num(stock))
    shelf = _Shelf(scope, stock, due + ours, alone.cycle.terms.lost[rows], times, end)
    mean, high, low = shelf.as_forecast(), shelf.in_spell(_QUIET), shelf.in_spell(_BUSY)
    low, high = np.minimum(low, mean), np.maximum(high, mean)
    for row, last in enumerate(end):
        if not known[row]:
            yield None
            continue
        arrivals = np.flatnonzero(due[row, :last] + ours[row, :last])
        kept = np.unique(np.r_[0 : last : -(-last // _POINTS), arrivals, last])
        tables = {"mean": mean, "low": low, "high": high, "due": due, "tonight": ours}
        yield {"days": dates[kept].tolist()} | {
            name: brief(table[row, kept]) for name, table in tables.items()
        }


def follow(stock: Floats, arriving: Floats, demand: Floats, lost: np.ndarray) -> Floats:
    """Stock as each day begins. `demand` is a running total; lost sales are not made up.

    >>> arriving, demand = np.array([[0, 0, 9, 0]]), np.array([[0, 2, 4, 6]])
    >>> follow(np.array([3.0]), arriving, demand, lost=np.array([True]))
    array([[3., 1., 0., 7.]])
    """
    net = stock[:, None] + arriving.cumsum(axis=1) - arriving - demand
    missed = np.maximum.accumulate(np.maximum(-net, 0), axis=-1)
    return net + missed * lost[:, None]


def _deliveries(targets: StockTargets, times: Floats) -> Floats:
    """Line by day: the units of open orders. One that is unlikely ever to come is left out."""
    due, step = targets.block.open_orders(targets.step), targets.step
    half = due.chances.cumsum(axis=1) >= 0.5
    median = due.times[np.arange(len(half)), half.argmax(axis=1)] if len(half) else np.empty(0)
    day = np.searchsorted(times, median - 1e-9)
    coming = half.any(axis=1) & (day < len(times))
    units = np.zeros((len(step), len(times)))
    np.add.at(units, (due.series[coming], day[coming]), due.quantity[coming])
    return units * step[:, None]


class _Shelf:
    """Every table is line by day, in units."""

    def __init__(
        self,
        scope: DemandScope,
        stock: Floats,
        arriving: Floats,
        lost: np.ndarray,
        times: Floats,
        end: Ints,
    ) -> None:
        self._forecast, self._step = scope.forecast, scope.step[:, None]
        self._stock, self._arriving, self._lost = stock, arriving, lost
        self._times, self._end, self._days = times, end, np.arange(len(times))
        means = [self._forecast.mean(np.full(len(end), time)) for time in times]
        self._mean = np.column_stack(means) * self._step

    def as_forecast(self) -> Floats:
        return follow(self._stock, self._arriving, self._mean, self._lost)

    def in_spell(self, share: float) -> Floats:
        """With demand so far at this quantile, counted anew from a delivery to an empty shelf."""
        demand = self._quantiles(share, np.zeros_like(self._end))
        path = follow(self._stock, self._arriving, demand, self._lost)
        anew = (path < 1e-9) & (self._arriving > 0) & (self._days < self._end[:, None])
        start = (anew * self._days).max(axis=1) * self._lost
        if not start.any():
            return path
        before = np.take_along_axis(demand, np.minimum(self._days, start[:, None]), axis=1)
        demand = before + self._quantiles(share, start)
        return follow(self._stock, self._arriving, demand, self._lost)

    def _quantiles(self, share: float, start: Ints) -> Floats:
        """Of the demand from each line's `start` to each later day."""
        mean, rows = self._mean, np.arange(len(start))
        totals, last_day, last = np.zeros(mean.shape), start, np.zeros((len(start), 1))
        for knot in range(1, _KNOTS + 1):
            day = start + np.ceil((self._end - start) * (knot / _KNOTS) ** 1.5).astype(int)
            distribution = self._forecast.between(self._times[start], self._times[day])
            reached = np.maximum(distribution.whole_quantile(share)[:, None] * self._step, last)
            before, after = mean[rows, last_day][:, None], mean[rows, day][:, None]
            part = np.clip((mean - before) / np.maximum(after - before, 1e-12), 0, 1)
            between = last + part * (reached - last)
            totals = np.where(self._days > last_day[:, None], between, totals)
            last_day, last = day, reached
        return totals
