"""The effects of promotions on the whole business and on each category, fitted at retraining."""

import warnings
from dataclasses import replace

import numpy as np

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.history.classes import in_buckets
from restock.estimation.promotions.effects import (
    DEFAULT_EVENT_SD,
    DEFAULT_SPREAD,
    TINY,
    Effects,
    Fit,
    Regression,
    learn,
    log_factor,
)
from restock.estimation.promotions.shrinkage import Grouping, shrink

_CELLS = 60_000  # of series and period in the regression; more would hardly narrow its intervals
_MOST_ROUNDS, _SETTLED = 6, 0.02
_PRIOR_SCALE = 0.1  # the smaller, the nearer a pseudo-observation is to a normal prior
_VARIANCE_ROUNDS = 8
_DEFAULT_UNITS = 3  # that the default variance of a tier counts for
_DEFAULT_EVENTS = 3  # that the default spread between promotions counts for
_LEAST_EVENT_SD = 0.08  # no two promotions are quite alike
_QUIET_EFFECT = 0.15  # a bucket with a smaller log effect shows a series' ordinary dispersion


def fit_effects(regression: Regression, category: Ints, categories: int) -> Effects:
    default = Effects.untrained(regression.known.terms, categories + 1)
    mean, covariance = _business(regression, default)
    business = replace(
        default, mean=0 * default.mean + mean, covariance=0 * default.covariance + covariance
    )
    effects = learn(regression, business, category).series.mean
    fit = regression.fit(effects)
    evidence = regression.evidence(fit, effects - mean)

    # The variance of each tier, by MacKay's fixed point. The business is the top tier, so that
    # its interval allows for how few items or categories there are.
    first = np.flatnonzero(np.diff(regression.item, prepend=-1))
    groups, group = np.unique(category[first] + 1, return_inverse=True)
    prior = np.diag(default.covariance[0])
    defaults = {tier: share**2 * prior for tier, share in DEFAULT_SPREAD.items()}
    variance = dict(defaults)
    for _ in range(_VARIANCE_ROUNDS):
        tiers = (
            Grouping(np.diag(variance["location"]), regression.item, fit.overlap),
            Grouping(np.diag(variance["item"]), group),
            Grouping(np.diag(variance["category"]) * (1 if categories else TINY), 0 * groups),
            Grouping(np.diag(prior)),
        )
        *found, whole = shrink(evidence, tiers)
        for tier, posterior in zip(("location", "item", "category"), found, strict=True):
            informed = np.maximum(1 - posterior.deviation_variance / variance[tier], 0).sum(axis=0)
            squares = (posterior.deviation**2).sum(axis=0) + _DEFAULT_UNITS * defaults[tier]
            variance[tier] = squares / (informed + _DEFAULT_UNITS)
    *_, by_category = found
    means = np.tile(mean + whole.mean[0], (categories + 1, 1))
    covariances = np.tile(whole.covariance[0], (categories + 1, 1, 1))
    covariances[1:] += np.diag(variance["category"])
    named = groups > 0
    means[groups[named]] = mean + by_category.mean[named]
    covariances[groups[named]] = by_category.covariance[named]
    event_sd = _event_sd(regression, fit, effects)
    spreads = variance["item"], variance["location"]
    return Effects(default.terms, means, covariances, *spreads, event_sd)


def _business(regression: Regression, default: Effects) -> tuple[Floats, Floats]:
    """Effects common to all series, and their covariance, by a quasi-Poisson GLM.

    The GLM and the blocks' rates are fitted in turn. The default effects enter as
    pseudo-observations, which settle what the data cannot, such as a kind that always has the
    same discount.
    """
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    prior, count = default.mean[0], len(regression.item)
    pseudo = 1 / np.diag(default.covariance[0]) / _PRIOR_SCALE**2
    mean, cells = prior, None
    for _ in range(_MOST_ROUNDS):
        fit = regression.fit(np.tile(mean, (count, 1)))
        means, _ = regression.block_means(fit.ordinary)
        centred = regression.known.values - regression.by_period(means)
        if cells is None:
            cells = np.flatnonzero((fit.ordinary > 0) & (np.abs(centred).max(axis=1) > 1e-4))
            share = min(_CELLS / max(len(cells), 1), 1)
            cells = cells[np.random.default_rng(0).random(len(cells)) < share]
        row, column = np.divmod(cells, fit.ordinary.shape[1])
        weight = 1 / (fit.dispersion * fit.overlap[regression.item])[row] / share
        model = GLM(
            np.r_[fit.adjusted[row, column], pseudo],
            np.vstack([centred[row, :, column], _PRIOR_SCALE * np.eye(len(prior))]),
            Poisson(),
            offset=np.r_[
                np.log(fit.ordinary[row, column]), np.log(pseudo) + _PRIOR_SCALE * (mean - prior)
            ],
            var_weights=np.r_[weight, np.ones(len(prior))],
        )
        with warnings.catch_warnings(action="ignore"):  # of a perfect fit, when there is no past
            result = model.fit(start_params=0 * prior, tol=1e-3)
        mean = mean + result.params
        if np.abs(result.params).max() < _SETTLED:
            break
    return mean, result.cov_params()


def _event_sd(regression: Regression, fit: Fit, effects: Floats) -> float:
    """From how much more promoted buckets scatter than the same series' ordinary ones."""
    effect = fit.ordinary * np.abs(log_factor(regression.known.values, effects))
    usual, error, effect = (
        in_buckets(values, regression.bucket)
        for values in (fit.ordinary, fit.adjusted - fit.ordinary, effect)
    )
    effect /= usual + TINY
    quiet = 1 / (1 + (effect / _QUIET_EFFECT) ** 2)
    dispersion = (quiet * error**2).sum(axis=1) / ((quiet * usual).sum(axis=1) + TINY)
    chance = (dispersion[:, None] + TINY) / (usual + TINY)
    excess = (error / (usual + TINY)) ** 2 - chance
    # Weighted least squares of the excess on the squared effect.
    weight = (usual > 0) * effect**2 / (chance + (DEFAULT_EVENT_SD * effect) ** 2) ** 2
    default = _DEFAULT_EVENTS / DEFAULT_EVENT_SD**4
    variance = ((weight * excess).sum() + default * DEFAULT_EVENT_SD**2) / (
        (weight * effect**2).sum() + default
    )
    return float(np.sqrt(max(variance, _LEAST_EVENT_SD**2)))
