"""The service level that costs least when sales are lost and orders take time.

One more unit tonight stays on the shelf until the first shortage after it lands, and then saves a
sale. Later orders can be taken as fixed, since at the optimum changing them gains nothing. So it
pays while the expected cycles before that shortage are fewer than shortage ÷ holding cost.

With no lead time, cycles run short independently, and that is the critical ratio. With one,
successive orders face much of the same demand, shortages bunch, the wait for the first one is
longer, and the best service level is lower.
"""

import numpy as np
from scipy.special import ndtr, ndtri, owens_t

from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.search import least_real
from restock.policies.nightly.cycle import Cycle
from restock.policies.nightly.levels import critical_ratio


def best_service(cycle: Cycle) -> Floats:
    ratio = critical_ratio(cycle.terms, cycle.terms.review)
    inside = np.clip(np.nan_to_num(ratio), 1e-6, 1 - 1e-7)
    # The share of a window's variance that the next window has too.
    fresh = cycle.forecast.dispersion * cycle.demand / np.maximum(cycle.window.var(), 1e-300)
    overlap = np.clip(1 - fresh, 0, 0.98)

    def pays_no_more(z: Floats) -> np.ndarray:
        served = np.maximum(ndtr(z), 1e-12)
        # A shortage wipes the slate, so less is shared the more often there is one.
        shared = overlap * np.sqrt(served)
        next_fails = 2 * owens_t(z, np.sqrt((1 - shared) / (1 + shared))) / served
        return served * (1 - inside) >= inside * next_fails

    return np.minimum(ndtr(least_real(pays_no_more, ndtri(inside), 0.5, halvings=14)), ratio)
