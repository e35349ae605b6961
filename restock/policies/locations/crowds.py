"""How customers fall among shops, in the four models of a shop network."""

from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from restock.errors import InputError
from restock.estimation.distributions import checks
from restock.estimation.distributions.base import Distribution, Floats
from restock.estimation.distributions.frozen import Frozen
from restock.estimation.distributions.lattice import lattice_sum
from restock.estimation.distributions.table import Tabulated

MODELS = ("registered", "registered-fixed", "competing-fixed", "competing")


class Crowd(NamedTuple):
    """Shops come in kinds: `counts` shops each draw `shares` of the customers."""

    model: str
    customers: int
    probability: float
    shares: Floats
    counts: Any

    def check(self) -> None:
        checks.choice(self.model, "model", MODELS)
        if self.model.startswith("registered") and self.customers % self.counts.sum():
            raise InputError(
                f"{self.customers} customers do not divide among {self.counts.sum()} equal shops.",
                "Make customers a multiple of shops, or use a competing model.",
            )
        buyers = self.customers * self.probability
        if self.model.endswith("fixed") and abs(buyers - round(buyers)) > 1e-6:
            raise InputError(
                f"probability times customers is {buyers:g}, not a whole number of buyers.",
                "Adjust one of them, or use a model that is not fixed.",
            )

    def demand(self) -> Distribution:
        """The distribution of one shop's demand, for each kind."""
        buyers, own = (
            round(self.customers * self.probability),
            np.round(self.customers * self.shares),
        )
        if self.model == "competing":
            return Frozen(stats.binom(self.customers, self.probability * self.shares))
        if self.model == "competing-fixed":
            return Frozen(stats.binom(buyers, self.shares))
        if self.model == "registered":
            return Frozen(stats.binom(own, self.probability))
        if self.counts.sum() == 1:
            return Frozen(stats.binom(buyers, self.shares))
        return Frozen(stats.hypergeom(self.customers, buyers, own))

    def all_served(self, stocks: Floats) -> float:
        """The chance that no shop runs short.

        Dependent shops are independent counts conditioned on their sum, so this is P(all fit) ·
        P(the sum is right, given that they fit) / P(the sum is right).
        """
        mean = self.customers * self.probability
        if self.model == "registered" or not mean:
            return independently(self.demand().cdf(stocks), self.counts)
        total = self.customers if self.model == "competing" else round(mean)
        whole: tuple[float, ...]
        parts: list[tuple[float, ...]]
        if self.model == "registered-fixed":
            family, whole = stats.binom, (self.customers, self.probability)
            parts = [(round(self.customers * share), self.probability) for share in self.shares]
        else:
            family, whole = stats.poisson, (total,)
            parts = [(mean * share,) for share in self.shares]
        groups = list(zip(parts, stocks, self.counts, strict=True))
        if self.model == "competing":  # those who stay at home are one more shop, never short
            groups.append(((total - mean,), total, 1))
        fit, terms = 1.0, []
        for part, stock, count in groups:
            centre = float(np.prod(part))
            reach = 10 * np.sqrt(centre) + 40
            values = np.arange(
                max(np.floor(centre - reach), 0), min(stock, centre + reach) // 1 + 1
            )
            masses = family.pmf(values, *part)
            if not masses.any():
                return 0.0
            fit *= family.cdf(stock, *part) ** count
            terms.append((Tabulated(values, masses), Tabulated([count], [1])))
        right = Tabulated(*lattice_sum(terms)).pmf(total)
        return min(float(fit * right / family.pmf(total, *whole)), 1.0)


def independently(levels: Floats, counts: Any) -> float:
    """The chance that every shop is served, if shops are independent."""
    return float(np.prod(levels**counts))
