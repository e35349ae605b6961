"""The heads: the numbers that the neural model sets for each series, and their defaults."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Floats
from restock.estimation.forecast.base_forecasts import DEFAULT_WEIGHTS


class Heads(NamedTuple):
    """One row per series. Each head is a logarithm or a log-odds, so any value is valid."""

    gate: Floats
    """By base forecast: its weight in the blend."""
    level: Floats
    """By component: a factor on the mean."""
    dispersion: Floats
    """By component: a factor on the dispersion beyond Poisson."""
    level_variance: Floats
    """By component: a factor on the level variance."""
    promotion_variance: Floats
    """By component: a factor on the variance of the effect of promotions."""
    surprise: Floats
    """The odds of the surprising component."""
    drift: Floats
    """How the rate changes with the window's length."""
    growth: Floats
    """How the level variance changes with the window's length."""
    floor: Floats
    """The demand expected even of a series with no recent sale."""

    @classmethod
    def from_matrix(cls, matrix: Floats) -> "Heads":
        """`matrix` has a column for each of `NAMES`."""
        return cls(**{head: matrix[:, columns] for head, columns in _COLUMNS.items()})

    def matrix(self) -> Floats:
        """A column for each of `NAMES`."""
        return np.vstack([getattr(self, head).T for head in _DEFAULTS]).T

    @property
    def shares(self) -> Floats:
        """Series by base forecast: weights that sum to 1."""
        odds = np.exp(self.gate)
        return odds / odds.sum(axis=1, keepdims=True)


# What a business with too little history to learn from gets. One window in eight is surprising,
# with twice the dispersion and five times the level variance of an ordinary one.
_DEFAULTS: dict[str, float | dict[str, float]] = {
    "gate": {name: np.log(weight) for name, weight in DEFAULT_WEIGHTS.items()},
    "level": {"ordinary": 0.0, "surprising": 0.0},
    "dispersion": {"ordinary": 0.0, "surprising": 0.7},
    "level_variance": {"ordinary": -0.3, "surprising": 1.3},
    "promotion_variance": {"ordinary": -0.2, "surprising": 0.8},
    "surprise": -2.0,
    "drift": 0.0,
    "growth": 0.0,
    "floor": -4.0,
}


def _layout() -> tuple[dict[str, float], dict[str, int | slice]]:
    """Each column's default by its name, and each head's columns."""
    defaults: dict[str, float] = {}
    columns: dict[str, int | slice] = {}
    for head, value in _DEFAULTS.items():
        first = len(defaults)
        if isinstance(value, dict):
            defaults |= {f"{head}: {part}": each for part, each in value.items()}
            columns[head] = slice(first, len(defaults))
        else:
            defaults[head], columns[head] = value, first
    return defaults, columns


DEFAULTS, _COLUMNS = _layout()
NAMES = tuple(DEFAULTS)
