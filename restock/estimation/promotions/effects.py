"""The effects of promotions on the logarithm of demand: the business's, and each series' own.

Each series is compared with itself within blocks of a few weeks, so that neither its trend nor
its season is taken for an effect (a quasi-Poisson regression with a fixed effect for each block).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numba import njit

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.history.classes import in_buckets
from restock.estimation.promotions import regressors as term
from restock.estimation.promotions.regressors import Regressors
from restock.estimation.promotions.shrinkage import Grouping, Information, Posterior, shrink

TINY = 1e-9
BLOCK_BUCKETS = 8  # longer blocks hold more ordinary weeks, but also more drift
_ROUNDS = 3  # of Fisher scoring
_LONGEST_STEP = 0.8  # in one round, as scoring overshoots a large effect
# Mean and standard deviation with no past promotion to go by: 20% off sells about 60% more. The dip
# and the sales taken from others are nil until the data show them.
_DEFAULTS = {
    term.ANY: (0.15, 0.3),
    term.DISCOUNT: (1.5, 1.0),
    term.CONTINUED: (0, 0.15),
    term.AFTER: (0, 0.15),
    term.EARLIER_DISCOUNT: (0, 0.3),
    term.OTHERS: (0, 0.3),
}
_DEFAULT_FOR_A_KIND = (0, 0.3)
# How far each tier is first taken to vary around the one above, as a share of those deviations.
DEFAULT_SPREAD = {"location": 0.2, "item": 0.5, "category": 0.3}
DEFAULT_EVENT_SD = 0.25


@dataclass(frozen=True)
class Effects:
    """What retraining learns. Row 0 is the whole business, and row c + 1 is category c."""

    terms: tuple[str, ...]
    mean: Floats
    covariance: Floats
    """Of the errors of `mean`."""
    item_variance: Floats
    """By term: of items around their category."""
    location_variance: Floats
    """By term: of an item's locations around the item."""
    event_sd: float = DEFAULT_EVENT_SD
    """How far one promotion's log effect strays from the expected one, as a share of it."""

    @classmethod
    def untrained(cls, terms: tuple[str, ...] = (), groups: int = 1) -> "Effects":
        priors = [_DEFAULTS.get(name, _DEFAULT_FOR_A_KIND) for name in terms]
        mean, sd = np.reshape(priors, (-1, 2)).T
        item, location = ((DEFAULT_SPREAD[tier] * sd) ** 2 for tier in ("item", "location"))
        covariance = np.tile(np.diag(sd**2), (groups, 1, 1))
        return cls(terms, np.tile(mean, (groups, 1)), covariance, item, location)

    def for_terms(self, terms: tuple[str, ...]) -> "Effects":
        """In this order, with the defaults for a term that is new."""
        found = Effects.untrained(terms, len(self.mean))
        new = np.array([index for index, name in enumerate(terms) if name in self.terms], int)
        if len(new):
            old = np.array([self.terms.index(terms[index]) for index in new])
            found.mean[:, new] = self.mean[:, old]
            found.covariance[:, new[:, None], new] = self.covariance[:, old[:, None], old]
            found.item_variance[new] = self.item_variance[old]
            found.location_variance[new] = self.location_variance[old]
        variances = found.item_variance, found.location_variance
        return Effects(terms, found.mean, found.covariance, *variances, self.event_sd)

    def groups(self, category: Ints) -> Ints:
        """Each series' row."""
        return np.where(category + 1 < len(self.mean), category + 1, 0)


class Fit(NamedTuple):
    """How well some effects explain the past. Arrays are series by period."""

    adjusted: np.ndarray
    """Demand with the effects divided out."""
    ordinary: np.ndarray
    """What its block's rate makes of that."""
    dispersion: Floats
    """By series: variance ÷ mean of `adjusted`, by bucket, as a week's errors go together."""
    overlap: Floats
    """By item: its variance at all locations ÷ the sum of their own."""


@dataclass(frozen=True)
class Regression:
    """Past demand, the exposure that it would have had without promotions, and the regressors."""

    demand: np.ndarray
    exposure: np.ndarray
    known: Regressors
    item: Ints
    """Numbered from 0. The series of an item are neighbours."""
    bucket: int

    @property
    def block(self) -> int:
        return BLOCK_BUCKETS * self.bucket

    @cached_property
    def _learnt_from(self) -> tuple[np.ndarray, np.ndarray]:
        """Demand and exposure, without the periods whose uplift was stated."""
        usable = (self.exposure * (self.known.stated == 1)).astype(np.float32, copy=False)
        return (self.demand * (usable > 0)).astype(np.float32, copy=False), usable

    def fit(self, effects: Floats) -> Fit:
        """`effects` is series by term."""
        demand, usable = self._learnt_from
        adjusted = demand * np.exp(log_factor(self.known.values, -effects))
        rate = in_buckets(adjusted, self.block) / (in_buckets(usable, self.block) + TINY)
        ordinary = usable * self.by_period(rate)
        error = in_buckets(adjusted - ordinary, self.bucket)
        spare = 1 - 1 / BLOCK_BUCKETS
        # One bucket of Poisson demand keeps a short history from seeming exact.
        total = ordinary.sum(axis=1)
        size = total / np.maximum(np.count_nonzero(error, axis=1), 1) + TINY
        dispersion = ((error**2).sum(axis=1) + size) / (spare * total + size)
        first = np.flatnonzero(np.diff(self.item, prepend=-1))
        error /= dispersion[:, None]
        together = (np.add.reduceat(error, first) ** 2).sum(axis=1)
        apart = np.add.reduceat((error**2).sum(axis=1), first)
        return Fit(adjusted, ordinary, dispersion, np.maximum(together / (apart + TINY), 1))

    def by_period(self, by_block: np.ndarray) -> np.ndarray:
        by_period = np.repeat(by_block.astype(np.float32), self.block, axis=-1)
        return by_period[..., -self.demand.shape[1] :]

    def block_means(self, weight: np.ndarray) -> tuple[Floats, Floats]:
        """Series by term by block: the weighted regressors' means; and each block's weight."""
        weighted = self.known.values * weight[:, None]
        sums = in_buckets(weighted.reshape(-1, weight.shape[1]), self.block)
        total = in_buckets(weight, self.block)[:, None]
        return sums.reshape(*weighted.shape[:2], -1) / (total + TINY), total

    def evidence(self, fit: Fit, deviation: Floats) -> Information:
        """For deviations from a prior mean, given a `fit` at this `deviation` from it."""
        series, terms, _ = self.known.values.shape
        information, slope = np.zeros((series, terms, terms)), np.zeros((series, terms))
        error = fit.adjusted - fit.ordinary
        _centred_products(self.known.values, fit.ordinary, error, self.block, information, slope)
        information /= fit.dispersion[:, None, None]
        score = slope / fit.dispersion[:, None] + np.einsum("ijk,ik->ij", information, deviation)
        return Information(information, score)


@njit(cache=True, nogil=True, error_model="numpy", fastmath=True)
def _centred_products(
    values: np.ndarray,
    weight: np.ndarray,
    error: np.ndarray,
    block: int,
    information: Floats,
    slope: Floats,
) -> None:
    """Add up X'WX and X'e, with each regressor less its weighted mean in the block.

    Most regressors are zero throughout most blocks, and are passed over there.
    """
    series, terms, periods = values.shape
    centred, active = np.empty((terms, block), np.float32), np.empty(terms, np.int64)
    for row in range(series):
        for end in range(periods, 0, -block):
            # Unsigned indices cannot count from the end, which lets the loops be vectorised.
            start, length = np.uint64(max(end - block, 0)), np.uint64(min(end, block))
            total, count = np.float32(TINY), 0
            for time in range(length):
                total += weight[row, start + time]
            for index in range(terms):
                mean = score = np.float32(0)
                for time in range(length):
                    mean += values[row, index, start + time] * weight[row, start + time]
                if mean == 0:
                    continue
                active[count], mean = index, mean / total
                for time in range(length):
                    centred[count, time] = values[row, index, start + time] - mean
                    score += centred[count, time] * error[row, start + time]
                slope[row, index] += score
                for other in range(count + 1):
                    product = np.float32(0)
                    for time in range(length):
                        both = centred[count, time] * centred[other, time]
                        product += both * weight[row, start + time]
                    information[row, index, active[other]] += product
                    information[row, active[other], index] = information[row, index, active[other]]
                count += 1


class Learnt(NamedTuple):
    series: Posterior
    items: Posterior


def learn(regression: Regression, effects: Effects, category: Ints) -> Learnt:
    """Each series' and each item's effects, shrunk toward those of its category."""
    effects, group = effects.for_terms(regression.known.terms), effects.groups(category)
    first = np.flatnonzero(np.diff(regression.item, prepend=-1))
    prior, deviation = effects.mean[group], np.zeros((len(group), len(effects.terms)))
    for _ in range(_ROUNDS):
        fit = regression.fit(prior + deviation)
        tiers = (
            Grouping(np.diag(effects.location_variance), regression.item, fit.overlap),
            Grouping(np.diag(effects.item_variance) + effects.covariance[group[first]]),
        )
        series, items = shrink(regression.evidence(fit, deviation), tiers)
        step = series.mean - deviation
        largest = np.abs(log_factor(regression.known.values, step)).max(axis=1, keepdims=True)
        deviation = deviation + step * np.minimum(_LONGEST_STEP / (largest + TINY), 1)
    return Learnt(
        series._replace(mean=prior + deviation), items._replace(mean=prior[first] + items.mean)
    )


def pull_of(discount: Floats, uplift: Floats) -> Floats:
    """How hard a promotion draws on other items' sales: 1 for an ordinary one, at 20% off."""
    (flat, _), (elasticity, _) = _DEFAULTS[term.ANY], _DEFAULTS[term.DISCOUNT]
    effect = flat + elasticity * term.depth_of(discount)
    effect = np.where(np.isnan(uplift), effect, np.log1p(np.maximum(uplift, 0)))
    return effect / (flat + elasticity * term.depth_of(0.2))


def log_factor(values: np.ndarray, effects: Floats) -> np.ndarray:
    """Series by period, from regressors by series, term and period."""
    return np.einsum("ik,ikt->it", effects.astype(np.float32), values)
