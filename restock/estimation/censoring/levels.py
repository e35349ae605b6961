"""Each series' moving rate, as a hidden Markov chain on a grid.

From one bucket (a week, or a month) to the next the rate mostly drifts a little, and now and then
jumps to a level like those that the series has had. Where every period sold out, the sales only
rule out the low rates, and the chain's answer is as one-sided and as wide as that evidence.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

Singles = NDArray[np.float32]

# The logarithms of the rates, relative to the series' usual one: 4% apart near it, and ever
# further apart out to a 200th of it and 30 times it.
_LOGS = 0.22 * np.sinh(0.185 * np.arange(-21, 20))
RATES = np.exp(_LOGS)
_WIDTHS = np.gradient(_LOGS)

# Standard deviations of a week's change in the logarithm, each with its share of the weeks.
_DRIFTS = ((0.03, 0.7), (0.15, 0.25), (0.5, 0.05))
_JUMPS_A_WEEK = 0.02
_CALM = 0.03  # the speed of a steady series' chain, relative to the above
# The same for how far a new level lies from one of the series' past rates of sale.
_LIKENESSES = ((0.4, 0.9), (1.0, 0.1))
# Under months of selling out, a free chain would drift up without bound, as no rate is too high to
# fit. So each week at e times the series' best rate of sale costs this much log-likelihood.
_TETHER = 1.0


def new_levels(rate: np.ndarray, weight: np.ndarray) -> Singles:
    """Series by grid point: where a jump lands, given each bucket's relative `rate` of sale."""
    edges = np.sqrt(RATES[1:] * RATES[:-1])
    cell = np.searchsorted(edges, rate) + len(RATES) * np.arange(len(rate))[:, None]
    past = np.bincount(cell.ravel(), weight.ravel(), len(rate) * len(RATES))
    chances = past.reshape(len(rate), -1) @ _spreading(_LIKENESSES) + 1e-9 * _WIDTHS
    return (chances / chances.sum(axis=1, keepdims=True)).astype(np.float32)


def tether(rate: np.ndarray, weeks: float) -> Singles:
    """Series by grid point: the log prior of a bucket spent above the best `rate` of sale."""
    above = np.maximum(_LOGS - np.log(rate.max(axis=1, keepdims=True) + 1e-9), 0)
    return (-_TETHER * weeks * above**2).astype(np.float32)


def smooth(log_likelihood: Singles, landing: Singles, weeks: float, maybe_calm: bool) -> Singles:
    """The chance of each rate given all the buckets, by the forward–backward algorithm.

    Both `log_likelihood`, which is overwritten, and the result are bucket by series by grid point.
    `landing` comes from `new_levels`, and a bucket lasts `weeks`. With `maybe_calm`, a slower
    chain is averaged in by how well it fits each series.
    """
    best = log_likelihood.argmax(axis=2, keepdims=True)  # far quicker than `max` on a short axis
    log_likelihood -= np.take_along_axis(log_likelihood, best, axis=2)
    # The floor keeps single precision away from numbers so small that they are slow.
    likelihood = np.exp(np.maximum(log_likelihood, -30, out=log_likelihood), out=log_likelihood)
    chances, evidence = _forward_backward(likelihood, landing, weeks)
    if maybe_calm:
        calm, its_evidence = _forward_backward(likelihood, landing, weeks * _CALM)
        chances += expit(its_evidence - evidence) * (calm - chances)
    return chances


def _forward_backward(
    likelihood: Singles, landing: Singles, weeks: float
) -> tuple[Singles, Singles]:
    """Also the log-likelihood of each series, as a column."""
    jump = np.float32(1 - (1 - _JUMPS_A_WEEK) ** weeks)
    drifts = tuple((sd * weeks**0.5, share) for sd, share in _DRIFTS)
    drift, jumped = (1 - jump) * _spreading(drifts), jump * landing
    chances, ones = np.empty_like(likelihood), np.ones((len(RATES), 1), np.float32)
    expected, totals = landing, np.empty_like(likelihood[..., :1])
    for now, evidence, total in zip(chances, likelihood, totals, strict=True):
        np.multiply(expected, evidence, out=now)
        now /= np.matmul(now, ones, out=total)
        expected = now @ drift + jumped
    later = np.ones_like(landing)
    for bucket in range(len(chances) - 1, 0, -1):
        later *= likelihood[bucket]
        later /= later @ ones
        later = later @ drift.T + (later * jumped) @ ones
        chances[bucket - 1] *= later
    chances /= chances @ ones
    return chances, np.log(totals).sum(axis=0)


@cache
def _spreading(steps: tuple[tuple[float, float], ...]) -> Singles:
    """From grid point to grid point: a mixture of normal steps, as (deviation, share) pairs."""
    total = np.zeros((len(RATES), len(RATES)))
    for sd, share in steps:
        near = np.exp(-(((_LOGS - _LOGS[:, None]) / sd) ** 2) / 2) * _WIDTHS
        total += share * near / near.sum(axis=1, keepdims=True)
    return np.maximum(total, 1e-12).astype(np.float32)
