"""A run's order lines, each with the service that every quantity would give."""

from typing import NamedTuple

import numpy as np

from restock.policies.ordering.packs import Array, Packing


class ServiceCurves(NamedTuple):
    """At ascending quantities `[n, G]` from 0: units short in the cycle, and the service."""

    quantity: Array
    short: Array
    service_level: Array
    fill_rate: Array

    def at(self, quantity: Array) -> "ServiceCurves":
        """One point a line, interpolated; level beyond the last quantity."""
        rows = np.arange(len(quantity))
        right = (self.quantity < quantity[:, None]).sum(axis=1).clip(1, self.quantity.shape[1] - 1)
        low, high = self.quantity[rows, right - 1], self.quantity[rows, right]
        share = np.divide(quantity - low, high - low, out=np.ones(len(rows)), where=high > low)
        share = share.clip(0, 1)
        figures = (y[rows, right - 1] * (1 - share) + y[rows, right] * share for y in self[1:])
        return ServiceCurves(quantity, *figures)


class Lines(NamedTuple):
    """Lines with one `order` number go on one purchase order; -1 is a line on its own.

    `unit_cost` is NaN where unknown. `minimum_value` is that of the line's purchase order, NaN
    or 0 without one.
    """

    order: Array
    unit_cost: Array
    minimum_value: Array
    packing: Packing
    curves: ServiceCurves

    def order_total(self, values: Array) -> Array:
        return order_total(self.order, values)

    def order_value(self, quantity: Array) -> Array:
        """For each line, the value of the priced lines on its purchase order."""
        return self.order_total(quantity * np.nan_to_num(self.unit_cost))


def order_total(order: Array, values: Array) -> Array:
    """For each line, the sum of `values` over the lines of its purchase order."""
    totals = np.bincount(order + 1, values.astype(float))
    return np.where(order < 0, values, totals[order + 1])


def sum_before(order: Array, values: Array) -> Array:
    """The sum of the earlier values with the same `order`, which must be sorted."""
    before = values.cumsum() - values
    return before - before[np.searchsorted(order, order)]


def reaches(value: Array, minimum: Array) -> Array:
    """Whether a sum of money meets a minimum, rounding error aside."""
    return ~(value < minimum * (1 - 1e-12))
