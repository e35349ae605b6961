"""Series in groups, and the demand of each group as a whole."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from restock.estimation.distributions.base import Distribution, Floats, Ints, variance_of_sum
from restock.estimation.distributions.counts import Counts
from restock.estimation.distributions.demand_forecast import DemandForecast

_FINEST = 1e6
_LEAST_VARIANCE = 0.01  # of the members' own: an estimated correlation never cancels them fully


@dataclass(frozen=True)
class Groups:
    """`of` numbers each series' group from 0, with -1 for none. No group is empty."""

    of: Ints

    @classmethod
    def by(cls, label: np.ndarray, chosen: np.ndarray, fewest: int = 1) -> "Groups":
        """The `chosen` series with one label, in order of label, where there are enough."""
        _, index, sizes = np.unique(label[chosen], return_inverse=True, return_counts=True)
        of = np.full(len(label), -1)
        of[chosen] = np.where(sizes >= fewest, np.cumsum(sizes >= fewest) - 1, -1)[index]
        return cls(of)

    @cached_property
    def rows(self) -> Ints:
        """The members, group after group."""
        return np.argsort(self.of, kind="stable")[np.count_nonzero(self.of < 0) :]

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.of[self.rows])

    @cached_property
    def starts(self) -> Ints:
        """Where each group begins in `rows`."""
        return np.cumsum(self.sizes) - self.sizes

    def __len__(self) -> int:
        return len(self.sizes)

    def reduce(self, how: np.ufunc, values: np.ndarray) -> np.ndarray:
        return how.reduceat(values[self.rows], self.starts, axis=0)

    def sum(self, values: np.ndarray) -> Floats:
        return self.reduce(np.add, np.asarray(values, float))

    def max(self, values: np.ndarray) -> np.ndarray:
        return self.reduce(np.maximum, values)

    def spread(self, values: np.ndarray, fill: float = 0) -> np.ndarray:
        """Each series' group's value."""
        return np.append(values, fill)[self.of]

    def largest(self, values: Floats) -> Ints:
        """The member with the largest value; the first of equals."""
        return self.rows[np.lexsort((-values[self.rows], self.of[self.rows]))][self.starts]

    def common_step(self, step: Floats) -> Floats:
        """The largest quantity that divides the step of every member; 1 where all are 0."""
        whole = self.reduce(np.gcd, np.rint(np.minimum(step, 9e12) * _FINEST).astype(np.int64))
        return np.where(whole > 0, whole / _FINEST, 1)

    def variance(self, sd: Floats, correlation: Floats) -> Floats:
        """Of the sum of members with these standard deviations."""
        apart = self.sum(sd**2)
        together = variance_of_sum(apart, self.sum(sd), correlation)
        return np.maximum(together, apart * _LEAST_VARIANCE)


class Pooled(DemandForecast):
    """The demand of each group, as a count of the group's common `step`.

    A member's time is the group's times its `stretch`, so that each may keep its own window.
    A member whose step is 0 adds nothing. `body` is the part of each member's standard deviation
    that shows at the quantiles that matter; the sum spreads no more than those parts added up.
    """

    def __init__(
        self,
        members: DemandForecast,
        steps: Floats,
        groups: Groups,
        correlation: Floats,
        stretch: Floats | float = 1.0,
        body: Floats | float = 1.0,
    ) -> None:
        self._members, self._groups, self._stretch = members, groups, stretch
        self._body = body
        self.correlation, self.step = correlation, groups.common_step(steps)
        self._scale = steps / groups.spread(self.step, 1)
        self.cumulative = groups.sum(members.cumulative * self._scale[:, None])
        volume = members.cumulative[:, -1] * self._scale + 1e-12
        self.dispersion = groups.sum(members.dispersion * self._scale * volume) / groups.sum(volume)

    def between(self, start: Floats, end: Floats) -> Distribution:
        times = (self._groups.spread(time) * self._stretch for time in (start, end))
        return Counts(*self.moments(self._members.between(*times)))

    def moments(self, distribution: Distribution) -> tuple[Floats, Floats]:
        """The mean and variance of each group's sum, given its members' distribution."""
        sd = distribution.std() * self._scale
        mean = self._groups.sum(distribution.mean() * self._scale)
        widest = self._groups.sum(sd * self._body) ** 2
        return mean, np.minimum(self._groups.variance(sd, self.correlation), widest)
