"""The centre and spread of log lead times by group, shrunk toward a parent group."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from restock.estimation.distributions.base import Flags, Ints
from restock.estimation.lead_times.nodes import Floats

USUAL_VARIANCE = 0.3**2  # of log days, for a business with hardly any record
NORMAL_TO_LOGISTIC = special.ndtri(0.9) / special.logit(0.9)  # equal 90th percentiles
BORROWED_ORDERS = 2.0  # what the parent's variance counts for in a group's own


class Sample(NamedTuple):
    """Order lines. An open line's `days` is its age: the lead time is longer than that."""

    days: Floats
    received: Flags
    weight: Floats

    def take(self, rows: NDArray) -> "Sample":
        return Sample(*(column[rows] for column in self))


class Moments(NamedTuple):
    """By group: orders' worth of evidence, mean of log(1 + days), and squared deviations."""

    orders: Floats
    mean: Floats
    squares: Floats

    @property
    def freedom(self) -> Floats:
        return np.maximum(self.orders - 1, 0)

    def variance(self, parent: Floats | float) -> Floats:
        return (self.squares + BORROWED_ORDERS * parent) / (self.freedom + BORROWED_ORDERS)

    def pooled_variance(self) -> float:
        return float(
            (self.squares.sum() + BORROWED_ORDERS * USUAL_VARIANCE)
            / (self.freedom.sum() + BORROWED_ORDERS)
        )


def moments(sample: Sample, group: Ints, groups: int) -> Moments:
    """Normal moments of log days. Open lines are filled in by expectation-maximisation."""
    seen = np.log1p(sample.days)
    waiting = ~sample.received
    total = np.maximum(np.bincount(group, sample.weight, groups), 1e-12)
    orders = np.bincount(group, sample.weight * sample.received, groups)
    value, uncertainty = seen.copy(), np.zeros(len(seen))
    weight = np.where(sample.received, 1, 1e-6) * sample.weight
    for _ in range(12 if waiting.any() else 1):
        counted = np.maximum(np.bincount(group, weight, groups), 1e-300)
        mean = np.bincount(group, weight * value, groups) / counted
        squares = np.bincount(group, weight * ((value - mean[group]) ** 2 + uncertainty), groups)
        centre = mean[group[waiting]]
        sd = np.sqrt((squares + USUAL_VARIANCE) / (total + 1))[group[waiting]]
        z = (seen[waiting] - centre) / sd
        mills = np.sqrt(2 / np.pi) / special.erfcx(np.maximum(z, -20) / np.sqrt(2))
        value[waiting] = centre + sd * mills
        uncertainty[waiting] = sd**2 * np.maximum(1 + z * mills - mills**2, 0)
        weight = sample.weight
    return Moments(orders, mean, squares * orders / total)


class Smooth(NamedTuple):
    """By group, the centre and deviation of the next order's log(1 + days)."""

    centre: Floats
    sd: Floats

    def survival(self, days: Floats, groups: slice) -> Floats:
        """P(lead time > days). The logistic's tails allow for an uncertain deviation."""
        scale = np.maximum(self.sd[groups, None], 0.03) * NORMAL_TO_LOGISTIC
        return special.expit((self.centre[groups, None] - np.log1p(days)) / scale)


def shrink(own: Moments, parent: Floats | float, within: Floats, between: Floats | float) -> Smooth:
    """Pull each mean toward its parent's, and add the uncertainty that is left to the spread."""
    trust = own.orders * between / (own.orders * between + within)
    return Smooth(parent + trust * (own.mean - parent), np.sqrt(within + (1 - trust) * between))
