"""What an order will achieve, given the stock on hand and the date of each open order."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Flags, Floats, Ints
from restock.estimation.distributions.demand_forecast import running_total
from restock.estimation.distributions.search import cdf_table
from restock.policies.nightly.cycle import Cycle, Delivery
from restock.policies.nightly.expiry import Lots

_NEGLIGIBLE = 1e-6
TOLERANCE = 1e-6


class ScheduledReceipts(NamedTuple):
    """Open orders, sorted by series. Chances that add up to less than 1 may never arrive."""

    series: Ints
    quantity: Floats
    times: Floats
    """Order by possible value: the periods that pass before it lands."""
    chances: Floats
    in_sequence: Flags
    """Whether it lands no later than tonight's order, however quick that is."""

    def so_far(self) -> Floats:
        """Each order's quantity, with those of its series' earlier orders."""
        running = np.r_[0, self.quantity.cumsum()]
        return running[1:] - running[np.searchsorted(self.series, self.series)]

    def total(self, series: int, weight: Floats | float = 1.0) -> Floats:
        return np.bincount(self.series, self.quantity * weight, series).astype(float)


class ServiceTable(NamedTuple):
    """Series by rising order size."""

    orders: Floats
    service: Floats
    short: Floats
    early_risk: Floats
    """The chance of running short before tonight's order lands."""
    lost_before_arrival: Floats
    """The sales that are expected to be lost by then."""
    expiring: Floats
    """What is expected to expire, of today's stock and open orders, before the cycle ends."""

    def leftover(self, order: Floats) -> Floats:
        """What is expected to be left of each series' order as the cycle ends."""
        widths, below = np.diff(self.orders), self.service[:, :-1]
        # Within a cell the chance rises in steps, from its value at the cell's lower edge.
        areas = widths * below + np.maximum(widths - 1, 0) * np.diff(self.service) / 2
        beyond = np.maximum(order - self.orders[:, -1], 0)
        return self.read(running_total(areas), order) + beyond

    def read(self, table: Floats, order: Floats) -> Floats:
        """`table` at each series' order. Series run along the last axis of `order`."""
        rows = np.arange(len(self.orders))
        right = (self.orders < order[..., None]).sum(axis=-1).clip(1, self.orders.shape[1] - 1)
        low, high = self.orders[rows, right - 1], self.orders[rows, right]
        share = np.clip((order - low) / np.maximum(high - low, 1), 0, 1)
        return table[rows, right - 1] * (1 - share) + table[rows, right] * share


def ageing(cycle: Cycle, lots: Lots) -> Flags:
    """The series in which stock or an open order can expire before the cycle ends."""
    end = cycle.terms.latest_end
    return (lots.total(len(end), before=end) > 0) | (cycle.terms.shelf_life <= end)


def project(
    cycle: Cycle, stock: Floats, due: ScheduledReceipts, lots: Lots, wanted: Flags
) -> ServiceTable:
    """Follow the `wanted` series in whole steps; what is left of a step counts as ordered."""
    from restock.policies.nightly import paths

    terms = cycle.terms
    whole = np.floor(stock + TOLERANCE)
    starts = np.searchsorted(due.series, np.arange(len(stock) + 1))
    after = due.so_far() + stock[due.series]
    steps = np.floor(after + TOLERANCE) - np.floor(after - due.quantity + TOLERANCE)
    times = np.where(_with_tonights(due, terms.lead_time)[:, None], np.inf, due.times)
    orders = np.column_stack([steps, due.in_sequence, times, due.chances.cumsum(axis=1) + 1e-9])
    edges = [paths.cell_edges(d.window.mean(), d.window.std()) for d in cycle.deliveries]
    masses = [_masses(d, e, wanted) for d, e in zip(cycle.deliveries, edges, strict=True)]
    ages, life = ageing(cycle, lots), terms.shelf_life + 0 * whole
    keeps = np.floor(np.maximum(stock - lots.total(len(stock)), 0) + TOLERANCE)
    shelves = whole, terms.review, cycle.forecast.dispersion, terms.lost, life, keeps, ages
    out = np.zeros((len(stock), 4, paths.CELLS))
    paths.futures(
        np.column_stack([*shelves, np.where(ages, -1, whole)]),
        np.ascontiguousarray(cycle.forecast.cumulative),
        np.ascontiguousarray(
            np.transpose([(d.time, d.chance) for d in cycle.deliveries], (2, 0, 1))
        ),
        np.ascontiguousarray(np.stack(edges, axis=1)),
        np.ascontiguousarray(np.stack(masses, axis=1)),
        np.ascontiguousarray(orders, dtype=float),
        starts,
        np.column_stack([lots.time, _in_whole_steps(lots)]),
        np.searchsorted(lots.series, np.arange(len(stock) + 1)),
        out,
    )
    service, early_risk = np.minimum(out[:, 1], 1), np.minimum(out[:, 3, 0], 1)
    return ServiceTable(out[:, 0], service, out[:, 2], early_risk, out[:, 3, 1], out[:, 3, 2])


def _in_whole_steps(lots: Lots) -> Floats:
    """The lots' quantities, with each series' running total rounded to whole steps."""
    running = np.r_[0, lots.quantity.cumsum()]
    so_far = running[1:] - running[np.searchsorted(lots.series, lots.series)]
    return np.rint(so_far) - np.rint(so_far - lots.quantity)


def _with_tonights(due: ScheduledReceipts, lead_time: Floats) -> Flags:
    """Orders with all of a random lead time still before them, which land with tonight's."""
    whole = (due.times * due.chances).sum(axis=1) >= lead_time[due.series] - TOLERANCE
    return due.in_sequence & whole & (due.chances.max(axis=1, initial=0) < 1 - TOLERANCE)


def _masses(delivery: Delivery, edges: Floats, wanted: Flags) -> Floats:
    """The probability of this lead time together with each cell; the last takes the far tail."""
    below = cdf_table(
        delivery.window.cdf, edges[:, :-1], wanted & (delivery.chance > 0), _NEGLIGIBLE
    )
    return np.diff(below, axis=1, prepend=0, append=1) * (delivery.chance * wanted)[:, None]
