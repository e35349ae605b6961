import numpy as np
import pytest

from restock.estimation.distributions.counts import Counts
from restock.estimation.distributions.demand_forecast import DemandForecast
from restock.policies.nightly.cycle import Cycle
from restock.policies.nightly.terms import PolicyKind, Terms


class Known(DemandForecast):
    """Independent periods with a known mean and variance."""

    def __init__(self, series, mean, variance):
        self.cumulative = np.tile(mean * np.arange(40.0), (series, 1))
        self.dispersion = np.full(series, variance / mean)

    def between(self, start, end):
        mean = self.mean(end) - self.mean(start)
        return Counts(mean, mean * self.dispersion)


@pytest.fixture
def cycle_of():
    def build(mean, variance, lead, series=1, **terms):
        lead = lead if isinstance(lead, dict) else {lead: 1}
        unset = dict.fromkeys(("service_level", "fill_rate", "overage", "underage"), np.nan)
        values = unset | {
            "review": 1.0,
            "order_cost": 0.0,
            "lost": False,
            "policy": PolicyKind.AUTO,
        }
        columns = {name: np.full(series, value) for name, value in (values | terms).items()}
        times, chances = (
            np.tile(np.array(list(x), float), (series, 1)) for x in (lead, lead.values())
        )
        return Cycle(Known(series, mean, variance), Terms(times, chances, **columns))

    return build
