"""Each series' own shape of the week."""

import numpy as np

from restock.estimation.distributions.base import Floats
from restock.estimation.forecast.profiles import TINY
from restock.estimation.history.classes import in_buckets

_DAYS = 364
_HALF_LIFE_WEEKS = 26
_LEAST_FACTOR = 0.01  # a weekday with no sale yet may still have one


def own_weekdays(demand: np.ndarray, exposure: np.ndarray, shared: Floats) -> Floats:
    """Series by weekday: its own shape, shrunk toward its group's by how noisy it is (James-Stein).

    The columns of `demand` are whole weeks, whose first day is the first column of `shared`.
    """
    demand, exposure = demand[:, -_DAYS:], exposure[:, -_DAYS:]
    shape = (len(demand), demand.shape[1] // 7, 7)
    sold = demand.reshape(shape)
    usual = exposure * np.tile(shared.astype(np.float32), shape[1])
    by_week = in_buckets(usual, 7)
    usual *= np.repeat((in_buckets(demand, 7) / (by_week + TINY)).astype(np.float32), 7, axis=1)
    decay = (0.5 ** (np.arange(shape[1])[::-1] / _HALF_LIFE_WEEKS)).astype(np.float32)
    total, expected = (decay @ sold).astype(float), (decay @ usual.reshape(shape)).astype(float)
    usual *= np.tile(((total + TINY) / (expected + TINY)).astype(np.float32), shape[1])
    error = (decay**2 @ ((demand - usual) ** 2).reshape(shape)).sum(axis=1)
    weeks = (by_week > 0).sum(axis=1)
    spare, volume = np.maximum(weeks - 1, 1), total.sum(axis=1) + TINY
    dispersion = error / volume * weeks / spare * 7 / 6 + TINY
    misfit = ((total - expected) ** 2 / (expected + TINY)).sum(axis=1)
    # Chance alone gives a misfit of seven dispersions, and more when few weeks measure them.
    spread = np.maximum(misfit - 7 * (1 + 2 / spare) * dispersion, 0) * (weeks > 1)
    prior = (dispersion * volume / (spread + TINY**3))[:, None]
    own = shared * np.maximum((total + prior) / (expected + prior), _LEAST_FACTOR)
    return own / own.mean(axis=1, keepdims=True)
