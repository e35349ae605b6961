"""The law of demand over a window, given the *heads* that the shared model sets for a series.

It is a mixture of two negative binomials, an ordinary and a surprising one. Each has variance
m·(unit + noise) + wander·m². The unit is 1, or less for demand that is steadier than Poisson.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import digamma, expit, gammaln

from restock.estimation.distributions.base import Floats
from restock.estimation.forecast.rivals import SHARES

_RIVALS = len(SHARES)
GATE = slice(0, _RIVALS)
LEVEL, NOISE, WANDER = (slice(_RIVALS + 2 * k, _RIVALS + 2 * k + 2) for k in range(3))
SURPRISE, DRIFT, GROWTH, FLOOR = range(_RIVALS + 6, _RIVALS + 10)
DEFAULTS = np.array([*np.log(list(SHARES.values())), 0, 0, 0, 0.7, -0.3, 1.3, -2, 0, 0, -4])
_ITEMS_SEASON = list(SHARES).index("item's season")
_CHANCE_REPEATS = 0.55  # a correlation between years that noise hardly reaches

LONGEST = 3  # the model is fitted up to this many times a series' own window


class Window(NamedTuple):
    """What is known of a window before the heads are applied."""

    noise: Floats
    wander: Floats
    leeway: Floats
    """How far the heads may move the mean: little, for a series that is easy to predict."""
    doubt: Floats
    """Its exposure ÷ the exposure that the rate rests on."""
    reach: Floats
    """Its exposure ÷ that of the series' own window."""

    @property
    def stretch(self) -> Floats:
        return np.log(np.clip(self.reach, 1 / 30, LONGEST))


class Spread(NamedTuple):
    """Series by component."""

    unit: Floats
    noise: Floats
    wander: Floats


class Mean(NamedTuple):
    """A window's mean before each component's level, and two of the terms that made it."""

    value: Floats
    floor: Floats
    drift: Floats


def defaults(traits: Floats) -> Floats:
    """The heads before fitting. An item whose years clearly repeat follows its own season."""
    heads = np.tile(DEFAULTS, (len(traits), 1))
    heads[:, _ITEMS_SEASON] += 6 * _seasonal(traits)
    return heads


def freedom(traits: Floats) -> Floats:
    """Series by head: how far fitting moves it. Other items say little of one's own season."""
    free = np.ones((len(traits), len(DEFAULTS)))
    free[:, GATE] = free[:, LEVEL] = 1 - 0.9 * _seasonal(traits)[:, None]
    return free


def _seasonal(traits: Floats) -> Floats:
    return np.clip((traits[:, -2] / 2 - _CHANCE_REPEATS) * 5, 0, 1)


def shares(heads: Floats) -> Floats:
    odds = np.exp(heads[:, GATE])
    return odds / odds.sum(axis=1, keepdims=True)


def floor(heads: Floats, window: Window) -> Floats:
    """The little that even a series with no recent sale is expected to sell."""
    return np.exp(heads[:, FLOOR]) * window.noise * window.reach


def levels(heads: Floats, window: Window) -> Floats:
    """Series by component: the factor on the mean."""
    return np.exp(heads[:, LEVEL] * window.leeway[:, None])


def drift(heads: Floats, window: Window) -> Floats:
    """The power of the window's length by which the rate grows. Totals still rise with it."""
    return 0.5 * np.tanh(heads[:, DRIFT] * window.leeway)


def mean(heads: Floats, window: Window, blend: Floats) -> Mean:
    """`blend` is the window's demand by the rival rates, in their `shares`."""
    least, power = floor(heads, window), drift(heads, window)
    return Mean((blend + least) * np.exp(power * window.stretch), least, power)


def _unknown(window: Window) -> Floats:
    """The noise of the sample that the rate rests on, which no fitting can make smaller."""
    return (window.noise * window.doubt)[:, None]


def spread(heads: Floats, window: Window) -> Spread:
    unit = np.minimum(window.noise * 1.3, 1)
    extra = np.maximum(window.noise - unit, 0) + window.noise * 0.1
    wander = window.wander * np.exp(heads[:, GROWTH] * window.stretch)
    return Spread(
        unit[:, None],
        extra[:, None] * np.exp(heads[:, NOISE]) + _unknown(window),
        wander[:, None] * np.exp(heads[:, WANDER]),
    )


def likelihood(
    heads: Floats, totals: Floats, window: Window, demand: Floats
) -> tuple[Floats, Floats]:
    """The log-likelihood of each demand, up to a constant, and its slope along each head."""
    gate, stretch, leeway = shares(heads), window.stretch, window.leeway
    blend = (gate * totals).sum(axis=1)
    centre, least, power = mean(heads, window, blend)
    unit, noise, wander = spread(heads, window)
    y, m = demand[:, None] / unit, centre[:, None] * levels(heads, window) / unit
    odds = noise / unit + wander * m
    size, log_rest = m / odds, np.log1p(odds)
    logs = gammaln(y + size) - gammaln(size) - (size + y) * log_rest + y * np.log(odds)
    log_odds = logs[:, 1] - logs[:, 0] + heads[:, SURPRISE]
    blame = expit(np.column_stack([-log_odds, log_odds]))
    by_size = size * (digamma(y + size) - digamma(size) - log_rest) * blame
    by_odds = (y - m) / (1 + odds) * blame - by_size
    by_wander = by_odds * wander * m / odds
    by_mean = (by_size + by_wander).sum(axis=1)
    slopes = np.empty_like(heads)
    slopes[:, GATE] = gate * (totals - blend[:, None]) * (by_mean / (blend + least))[:, None]
    slopes[:, LEVEL] = (by_size + by_wander) * leeway[:, None]
    slopes[:, NOISE] = (by_odds - by_wander) * (1 - _unknown(window) / noise)
    slopes[:, WANDER] = by_wander
    slopes[:, SURPRISE] = blame[:, 1] - expit(heads[:, SURPRISE])
    slopes[:, DRIFT] = by_mean * stretch * (0.5 - 2 * power**2) * leeway
    slopes[:, GROWTH] = by_wander.sum(axis=1) * stretch
    slopes[:, FLOOR] = by_mean * least / (blend + least)
    mixed = logs[:, 0] + np.logaddexp(0, log_odds) - np.logaddexp(0, heads[:, SURPRISE])
    return mixed, slopes
