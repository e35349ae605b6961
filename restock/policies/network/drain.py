"""The demand that a depot's order has to outlast before its shops get the last of it."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.counts import Counts
from restock.estimation.distributions.demand_forecast import DemandForecast
from restock.estimation.distributions.groups import Groups, Pooled
from restock.estimation.distributions.mixture import Mixture
from restock.policies.network.curves import Curves
from restock.policies.nightly.paths import cell_edges
from restock.policies.nightly.projection import TOLERANCE


class Shipments(NamedTuple):
    """Depot by possible lead time: the periods until tonight's order is first and last drawn on."""

    first: Floats
    last: Floats
    chances: Floats

    @classmethod
    def of(cls, leads: Floats, chances: Floats, review: Floats, shipping: Floats) -> "Shipments":
        """Goods leave on the shops' review days, once a stock count has shown them."""
        every = shipping[:, None]
        first = np.maximum(
            np.ceil(leads / every - TOLERANCE) * every, np.floor(leads + TOLERANCE) + 1
        )
        later = np.maximum(np.ceil(review[:, None] / every - TOLERANCE) - 1, 0)
        return cls(first, first + later * every, chances)

    @property
    def mean_first(self) -> Floats:
        return (self.first * self.chances).sum(axis=1)

    @property
    def mean_last(self) -> Floats:
        return (self.last * self.chances).sum(axis=1)


class Drain(NamedTuple):
    """Depot by possible value, in units."""

    values: Floats
    chances: Floats
    mean: Floats
    sd: Floats

    def expect(self, curves: Curves, figure: int, stock: Floats) -> Floats:
        """A figure's mean once the drain is taken from `stock`, which has a value per depot."""
        left = stock[:, None] - self.values
        return np.einsum("ij,ij->i", curves.at(figure, left), self.chances)

    def part(self, share: Floats) -> "Drain":
        """That of a share of the time."""
        mean, root = self.mean * share, np.sqrt(share)
        values = mean[:, None] + (self.values - self.mean[:, None]) * root[:, None]
        return Drain(np.maximum(values, 0), self.chances, mean, self.sd * root)

    def beyond(self, stock: Floats) -> Floats:
        """The expected units by which it exceeds a stock."""
        return np.einsum("ij,ij->i", np.maximum(self.values - stock[:, None], 0), self.chances)


def drain(
    members: DemandForecast,
    pooled: Pooled,
    outlets: Groups,
    cover: Floats,
    when: Shipments,
    lumps: Floats,
) -> Drain:
    """What lengthening each outlet's window, `cover`, by the wait for the last shipment adds.

    The difference of two whole windows takes in that the shops' levels will have moved with the
    season and with what sold meanwhile. `lumps` is the variance that their lots add, in units.
    """
    near_mean, near_variance = pooled.moments(members.over(cover))
    weights, distributions = [], []
    for last, chance in zip(when.last.T, when.chances.T, strict=True):
        if chance.any():
            mean, variance = pooled.moments(members.over(cover + outlets.spread(last)))
            added = np.maximum(mean - near_mean, 0)
            variance = np.maximum(variance - near_variance, variance * added / (mean + 1e-12))
            weights.append(chance)
            distributions.append(Counts(added, variance + lumps / pooled.step**2))
    distribution, step = Mixture(weights, distributions), pooled.step
    edges = cell_edges(distribution.mean(), distribution.std())
    below = distribution.cdf(edges.T[:-1]).T
    middles = edges - (np.diff(edges, axis=1, prepend=edges[:, :1] - 1) - 1) / 2
    chances = np.diff(below, axis=1, prepend=0, append=1)
    return Drain(
        middles * step[:, None], chances, distribution.mean() * step, distribution.std() * step
    )


def drawn_in_lots(demand: Counts, headroom: Floats, lot: Floats) -> Floats:
    """What a shop that is `headroom` above its level will order, in lots, as `demand` comes."""
    exact = 3
    lots = sum(1 - demand.cdf(headroom + count * lot + TOLERANCE) for count in range(exact))
    far = headroom + exact * lot
    return lot * lots + demand.shortage(far) + (lot - 1) / 2 * (1 - demand.cdf(far + TOLERANCE))
