"""Distributions of a duration on a few nodes, so that mixing demand over them stays cheap."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[Any]  # NumPy's stubs take a weighted bincount for integers

# Where one node ends and the next begins. They crowd at the top, which sets the safety stock.
CUTS = np.array([0.15, 0.42, 0.68, 0.85, 0.935, 0.975, 0.993])
NODES = len(CUTS) + 1


class Nodes(NamedTuple):
    """One distribution a row: `days[n, K]`, ascending, with `probability[n, K]`, perhaps 0."""

    days: Floats
    probability: Floats

    def mean(self) -> Floats:
        return (self.days * self.probability).sum(axis=1)

    def quantile(self, level: float) -> Floats:
        reached = self.probability.cumsum(axis=1) >= level - 1e-6
        return self.days[np.arange(len(self.days)), reached.argmax(axis=1)]


def compress(distribution: Nodes) -> Nodes:
    """Merge neighbouring values into `NODES` nodes with the same mean.

    No value is split between two nodes, so a distribution with a few distinct values keeps them.
    """
    rows = len(distribution.days)
    probability = distribution.probability.astype(float)
    probability /= probability.sum(axis=1, keepdims=True)
    node = np.searchsorted(CUTS, probability.cumsum(axis=1) - probability / 2)
    cell = (np.arange(rows)[:, None] * NODES + node).ravel()
    mass, moment = (
        np.bincount(cell, weights.ravel(), rows * NODES).reshape(rows, NODES)
        for weights in (probability, probability * distribution.days)
    )
    days = np.divide(moment, mass, out=np.zeros(mass.shape), where=mass > 0)
    first = days[np.arange(rows), (mass > 0).argmax(axis=1)]
    return Nodes(np.maximum.accumulate(np.maximum(days, first[:, None]), axis=1), mass)


def from_mean_sd(mean: ArrayLike, sd: ArrayLike) -> Nodes:
    """A gamma distribution with this mean and deviation. With either at zero it is the mean itself.

    >>> distribution = from_mean_sd(14, 3)
    >>> distribution.mean().round(6).tolist()
    [14.0]
    """
    pairs = np.ravel(np.asarray(mean, float) + 1j * np.asarray(sd, float))
    distinct, row = np.unique(pairs, return_inverse=True)
    centre, spread = distinct.real[:, None], distinct.imag[:, None]
    random = (centre > 0) & (spread > 0)
    shape = np.divide(centre, spread, out=np.ones(centre.shape), where=random) ** 2
    edges = np.r_[0, CUTS, 1]
    mass = np.diff(edges)
    share_of_mean = np.diff(special.gammainc(shape + 1, special.gammaincinv(shape, edges)))
    offset = centre * (share_of_mean / mass - 1)
    # Slicing hides the variance inside each slice. Stretch it back, but never below zero days.
    kept = np.sqrt((mass * offset**2).sum(axis=1, keepdims=True))
    with np.errstate(divide="ignore", invalid="ignore"):
        stretch = np.where(random, np.minimum(spread / kept, -centre / offset[:, :1]), 0)
    days = np.maximum(centre + stretch * offset, 0)
    return Nodes(days[row], np.tile(mass, (len(row), 1)))
