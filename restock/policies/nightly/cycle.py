"""The demand that tonight's order answers for, under a fixed or random lead time."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Distribution, Floats
from restock.estimation.distributions.demand_forecast import DemandForecast
from restock.estimation.distributions.extrapolated import Extrapolated
from restock.estimation.distributions.mixture import Mixture
from restock.policies.nightly.terms import Terms

_WEEK = 7


class Delivery(NamedTuple):
    """One possible lead time, and demand until the end of the cycle that follows it."""

    chance: Floats
    time: Floats
    window: Distribution


class Cycle:
    """The review period after an order lands. A perishable's window is that period alone."""

    def __init__(self, forecast: DemandForecast, terms: Terms) -> None:
        self.forecast, self.terms = forecast, terms
        # Stock reaches a continuous reorder point only on a day with trade.
        shut = np.count_nonzero(forecast.cumulative[:, 1 : _WEEK + 1] <= 0, axis=1)
        self._shut = np.where((terms.review == 0) & (shut < _WEEK), shut, 0)
        times = terms.lead_times.T + self._shut * (terms.lead_times.T > 0)
        self.deliveries = [
            Delivery(chance, time, forecast.between(time * terms.perishable, time + terms.review))
            for chance, time in zip(terms.lead_chances.T, times, strict=True)
            if chance.any()
        ]
        self.window = self._mix([delivery.window for delivery in self.deliveries])

    @cached_property
    def before(self) -> Distribution:
        """Demand of the window that comes before the order lands."""
        fresh = self.terms.perishable
        return self._mix([self.forecast.between(d.time * fresh, d.time) for d in self.deliveries])

    @cached_property
    def demand(self) -> Floats:
        """The expected demand of the cycle."""
        return np.maximum(self.window.mean() - self.before.mean(), 0)

    @cached_property
    def rate(self) -> Floats:
        """Demand a period over the window; over the next period if the window is shorter."""
        span = np.maximum(self.terms.lead_time + self.terms.review, 1)
        return self.forecast.mean(span + self._shut) / span

    @cached_property
    def lifetime(self) -> "Cycle":
        """The whole shelf life of the order as one cycle; for goods that keep, the usual cycle."""
        life = np.where(self.terms.expires, self.terms.shelf_life, self.terms.review)
        return Cycle(Extrapolated(self.forecast), self.terms._replace(review=life, bare=0.0))

    @cached_property
    def after_expiry(self) -> Distribution:
        """Demand in the end of the cycle that the order's goods do not live to serve."""
        start = self.terms.lead_time + self.terms.review
        return self.forecast.between(start, start + self.terms.bare)

    def short(self, position: Floats) -> Floats:
        """The cycle's expected demand that is not served at once, under backorders."""
        return np.clip(
            self.window.shortage(position) - self.before.shortage(position), 0, self.demand
        )

    def _mix(self, distributions: list[Distribution]) -> Distribution:
        return (
            Mixture([d.chance for d in self.deliveries], distributions)
            if len(distributions) > 1
            else distributions[0]
        )
