"""The distribution of demand over a window, given a series' heads, and its likelihood.

It is a mixture of two negative binomials, an ordinary and a surprising one. A component with mean
m has variance m·(unit + dispersion) + level_variance·m². The unit is 1, or less for demand that is
steadier than Poisson. docs/forecasting.md has the equations.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import digamma, expit, gammaln

from restock.estimation.distributions.base import Floats
from restock.estimation.forecast.heads import Heads

LONGEST = 3  # the model is fitted up to this many times a series' own window
_SHORTEST = 1 / 30  # a day of a month's window; shorter ones are treated alike
# Measured dispersion is noisy, so only one under 1 ÷ this is believed to be steadier than Poisson.
_POISSON_MARGIN = 1.3
_LEAST_EXCESS = 0.1  # of the dispersion, so that its head always has something to scale
_MOST_DRIFT = 0.5  # under 1, so that a window's total still rises with its length


class Window(NamedTuple):
    """What is known of a window before the heads are applied."""

    dispersion: Floats
    """Variance ÷ mean of a period's demand, given its rate."""
    sale: Floats
    """The size of its next sale, in which the floor is counted."""
    level_variance: Floats
    """The squared relative error of a plain forecast, beyond what dispersion explains."""
    shrinkage: Floats
    """A factor on the heads that move the mean: near 0 for a series that is easy to predict."""
    parameter_uncertainty: Floats
    """Its exposure ÷ the exposure that the rate rests on."""
    reach: Floats
    """Its exposure ÷ that of the series' own window."""
    promotion_variance: Floats
    """The squared relative error that is expected of the effect of its promotions."""
    season_variance: Floats
    """The same of an item's own season. No head scales it, as few items have one to learn from."""

    @property
    def log_reach(self) -> Floats:
        return np.log(np.clip(self.reach, _SHORTEST, LONGEST))


class Spread(NamedTuple):
    """The terms of the variance, series by component."""

    unit: Floats
    dispersion: Floats
    level_variance: Floats
    """All that grows with the squared mean, of which the next two are parts."""
    of_rate: Floats
    of_promotions: Floats


class Mean(NamedTuple):
    """A window's mean before each component's level, and two of the terms that made it."""

    value: Floats
    floor: Floats
    """The little that even a series with no recent sale is expected to sell."""
    drift: Floats
    """The power of the window's length by which the rate grows."""


def levels(heads: Heads, window: Window) -> Floats:
    """Series by component: the factor on the mean."""
    return np.exp(heads.level * window.shrinkage[:, None])


def mean(heads: Heads, window: Window, blend: Floats) -> Mean:
    """`blend` is the window's demand by the base forecasts, in their shares."""
    floor = np.exp(heads.floor) * window.sale * window.reach
    drift = _MOST_DRIFT * np.tanh(heads.drift * window.shrinkage)
    return Mean((blend + floor) * np.exp(drift * window.log_reach), floor, drift)


def spread(heads: Heads, window: Window) -> Spread:
    unit = np.minimum(window.dispersion * _POISSON_MARGIN, 1)
    excess = np.maximum(window.dispersion - unit, 0) + window.dispersion * _LEAST_EXCESS
    level_variance = window.level_variance * np.exp(heads.growth * window.log_reach)
    of_rate = level_variance[:, None] * np.exp(heads.level_variance)
    of_promotions = window.promotion_variance[:, None] * np.exp(heads.promotion_variance)
    return Spread(
        unit[:, None],
        excess[:, None] * np.exp(heads.dispersion) + _sampling_error(window),
        of_rate + of_promotions + window.season_variance[:, None],
        of_rate,
        of_promotions,
    )


def log_likelihood(
    heads: Heads, totals: Floats, window: Window, demand: Floats
) -> tuple[Floats, Heads]:
    """The log-likelihood of each demand, up to a constant, and its slope along each head.

    `totals` is the window's demand by each base forecast.
    """
    shares, log_reach, shrinkage = heads.shares, window.log_reach, window.shrinkage
    blend = (shares * totals).sum(axis=1)
    centre, floor, drift = mean(heads, window, blend)
    unit, dispersion, level_variance, of_rate, of_promotions = spread(heads, window)
    y, m = demand[:, None] / unit, centre[:, None] * levels(heads, window) / unit
    odds = dispersion / unit + level_variance * m
    size, log_rest = m / odds, np.log1p(odds)
    logs = gammaln(y + size) - gammaln(size) - (size + y) * log_rest + y * np.log(odds)
    ordinary, surprising = logs.T
    log_odds = surprising - ordinary + heads.surprise
    posterior = expit(np.column_stack([-log_odds, log_odds]))

    # Each by_x is the slope along log x, by the chain rule.
    by_size = size * (digamma(y + size) - digamma(size) - log_rest) * posterior
    by_odds = (y - m) / (1 + odds) * posterior - by_size
    by_variance = by_odds * level_variance * m / odds
    by_rate = by_odds * of_rate * m / odds
    by_mean = (by_size + by_variance).sum(axis=1)
    slopes = Heads(
        gate=shares * (totals - blend[:, None]) * (by_mean / (blend + floor))[:, None],
        level=(by_size + by_variance) * shrinkage[:, None],
        dispersion=(by_odds - by_variance) * (1 - _sampling_error(window) / dispersion),
        level_variance=by_rate,
        promotion_variance=by_odds * of_promotions * m / odds,
        surprise=expit(log_odds) - expit(heads.surprise),
        drift=by_mean * log_reach * (_MOST_DRIFT - drift**2 / _MOST_DRIFT) * shrinkage,
        growth=by_rate.sum(axis=1) * log_reach,
        floor=by_mean * floor / (blend + floor),
    )
    return ordinary + np.logaddexp(0, log_odds) - np.logaddexp(0, heads.surprise), slopes


def _sampling_error(window: Window) -> Floats:
    """The dispersion of the sample that the rate rests on, which no fitting can make smaller."""
    return (window.dispersion * window.parameter_uncertainty)[:, None]
