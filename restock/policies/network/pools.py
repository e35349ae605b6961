"""One pool in place of a stock at each location, at the same target."""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.groups import Groups, Pooled
from restock.policies.nightly.cycle import Cycle
from restock.policies.nightly.levels import Levels, set_levels
from restock.policies.nightly.stock_projection import at_position
from restock.policies.nightly.terms import Terms

_NODES = 24
_FAR = 6.0


class Holding(NamedTuple):
    """A level and what it gives in a cycle. Quantities are in units."""

    stock: Floats
    demand: Floats
    service_level: Floats
    unserved: Floats
    leftover: Floats

    @classmethod
    def at(cls, cycle: Cycle, levels: Levels, level: Floats, step: Floats) -> "Holding":
        outcome, mean = at_position(cycle, levels, level), cycle.window.mean()
        leftover = np.maximum(level - mean + outcome.short, 0)
        return cls(
            level * step, mean * step, outcome.service_level, outcome.short * step, leftover * step
        )


class PoolComparison(NamedTuple):
    """One value per group."""

    separate: Holding
    """Its service level is the mean over the locations."""
    pooled: Holding
    correlation: Floats
    network_service_level: Floats
    leader: np.ndarray
    """The member that sells most, whose terms the pool takes."""
    stretch: Floats
    """By series: its window ÷ its leader's."""


def compare(
    cycle: Cycle, levels: Levels, step: Floats, groups: Groups, correlation: Floats, delay: float
) -> PoolComparison:
    """A pool has to cover each member's own window, and `delay` periods more."""
    each = Holding.at(cycle, levels, levels.base, step)
    separate = Holding(*map(groups.sum, each))
    separate = separate._replace(service_level=separate.service_level / groups.sizes)
    leader = groups.largest(each.demand)
    window = cycle.terms.lead_time + cycle.terms.review

    def pool(correlation: Floats, delay: float) -> tuple[Cycle, Levels, Floats]:
        stretch = (window + delay) / np.maximum(groups.spread(window[leader], 1) + delay, 1e-9)
        forecast = Pooled(cycle.forecast, step, groups, correlation, stretch)
        terms = terms_of(cycle.terms, leader, forecast.step / step[leader])
        together = Cycle(forecast, terms._replace(lead_times=terms.lead_times + delay))
        return together, set_levels(together), forecast.step

    together, own, unit = pool(correlation, delay)
    # Locations that move as one gain nothing, nor do those of which one sells nearly all. What the
    # pool would then save comes of its distribution's shape, and is given back near there.
    apart, sd = np.rint(separate.stock / unit), cycle.window.std() * step
    as_one = groups.variance(sd, correlation) / np.maximum(groups.sum(sd) ** 2, 1e-300)
    misfit = np.rint((apart - pool(np.ones(len(groups)), 0)[1].base) * as_one**2)
    level = np.maximum(own.base + misfit, 0)
    # With the locations' own stock, a pool at hand serves nobody worse than they do.
    level = level if delay else np.minimum(level, apart)
    pooled = Holding.at(together, own, level - misfit, unit)._replace(stock=level * unit)
    unserved = pooled.unserved if delay else np.minimum(pooled.unserved, separate.unserved)
    leftover = np.maximum(pooled.stock - pooled.demand + unserved, 0)
    pooled = pooled._replace(unserved=unserved, leftover=leftover)
    stretch = window / np.maximum(groups.spread(window[leader], 1), 1e-9)
    everywhere = none_runs_out(each.service_level, groups, correlation)
    return PoolComparison(separate, pooled, correlation, everywhere, leader, stretch)


def terms_of(terms: Terms, rows: np.ndarray, steps: Floats) -> Terms:
    """The terms of some series, for a step that is so many of their own. None is on display."""
    taken = Terms._make(column[rows] if np.ndim(column) else column for column in terms)  # type: ignore[index]
    costs = {name: getattr(taken, name) * steps for name in ("overage", "underage", "waste_cost")}
    return taken._replace(**costs, min_stock=0.0)


def none_runs_out(service: Floats, groups: Groups, correlation: Floats) -> Floats:
    """The chance that no member of a group runs out, when one normal factor moves them all.

    >>> shops = np.full(9, 0.95), Groups(np.zeros(9, int))
    >>> [none_runs_out(*shops, np.array([rho])).round(3).item() for rho in (0.0, 0.5, 1.0)]
    [0.63, 0.767, 0.95]
    """
    shared = np.clip(correlation, 1e-9, 1 - 1e-9)
    common, own = np.sqrt(shared), np.sqrt(1 - shared)
    z = ndtri(np.clip(service, 1e-12, 1 - 1e-12))
    weakest = -groups.max(-z)
    # Below `low` the factor spares every member, and above `high` the weakest has failed.
    low, high = (np.clip((weakest + far * own) / common, -_FAR, _FAR) for far in (-_FAR, _FAR))
    chance, half = ndtr(low), (high - low) / 2
    for node, weight in zip(*np.polynomial.legendre.leggauss(_NODES), strict=True):
        factor = low + half * (node + 1)
        spared = log_ndtr((z - groups.spread(common * factor)) / groups.spread(own, 1))
        chance += weight * half * np.exp(groups.sum(spared) - factor**2 / 2) / np.sqrt(2 * np.pi)
    return np.minimum(chance, ndtr(weakest))
