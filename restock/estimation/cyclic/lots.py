"""How much each account takes when it orders."""

import numpy as np
from scipy.special import erfcx

from restock.estimation.distributions.base import Flags, Floats

_HALF_LIFE = 6  # orders
_PRIOR_SPREAD = 0.1  # standard deviation ÷ mean, counted as one more order
_ROUNDS = 4


def lot_sizes(lots: Floats, ran_out: Flags) -> tuple[Floats, Floats, Floats]:
    """Each account's mean lot, the variance of a lot, and the orders that these rest on.

    The tables are account by its latest orders, with NaN before the first. A lot taken in a period
    that `ran_out` may have been cut short, and counts as a censored normal value (Tobit, by EM).
    """
    weight = np.isfinite(lots) * 0.5 ** (np.arange(lots.shape[1])[::-1] / _HALF_LIFE)
    weight /= weight.sum(axis=1, keepdims=True)
    sample, lots = 1 / (weight**2).sum(axis=1), np.nan_to_num(lots)

    def moments(weight: Floats, values: Floats, own: Floats | float) -> tuple[Floats, Floats]:
        mean = (weight * values).sum(axis=1)
        scatter = sample * (weight * ((values - mean[:, None]) ** 2 + own)).sum(axis=1)
        return mean, (scatter + (_PRIOR_SPREAD * mean) ** 2) / (sample - 2)

    if not ran_out.any():
        return *moments(weight, lots, 0), sample
    whole = weight * (~ran_out + 1e-9)
    mean, variance = moments(whole / whole.sum(axis=1, keepdims=True), lots, 0)
    for _ in range(_ROUNDS):
        sd = np.sqrt(variance)[:, None]
        z = (lots - mean[:, None]) / sd
        mills = np.sqrt(2 / np.pi) / erfcx(np.maximum(z, -20) / np.sqrt(2))
        wanted = np.where(ran_out, mean[:, None] + sd * mills, lots)
        # Scaled so that lots which say nothing leave the variance as it is.
        own = ran_out * sd**2 * (1 - mills * (mills - z)) * (1 - 2 / sample[:, None])
        mean, variance = moments(weight, wanted, own)
    return mean, variance, sample
