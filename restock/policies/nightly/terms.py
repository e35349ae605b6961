"""What each series is planned for. Time is in periods, and money is per step."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Flags, Floats, Ints


class PolicyKind(IntEnum):
    AUTO = 0
    ORDER_UP_TO = 1
    MIN_MAX = 2
    FIXED_QUANTITY = 3
    NEWSVENDOR = 4


class Terms(NamedTuple):
    """NaN is a value not given. With neither a service level nor a fill rate, costs decide."""

    lead_times: Floats
    """Series by possible value."""
    lead_chances: Floats
    review: Floats
    """Zero is continuous."""
    service_level: Floats
    fill_rate: Floats
    overage: Floats
    """Of a step left over: holding it for a period, or for a newsvendor losing it."""
    underage: Floats
    order_cost: Floats
    lost: Flags
    policy: Ints
    min_stock: Floats | float = 0.0
    """What should still be on display as a cycle ends, if demand is as expected."""
    shelf_life: Floats | float = np.inf
    waste_cost: Floats | float = 0.0
    """Of a step that expires."""
    bare: Floats | float = 0.0
    """The end of the cycle that no order can serve, as its goods have expired. `review` is the
    rest of the cycle."""

    @property
    def by_cost(self) -> Flags:
        return np.isnan(self.service_level) & np.isnan(self.fill_rate)

    @property
    def perishable(self) -> Flags:
        return self.policy == PolicyKind.NEWSVENDOR

    @property
    def expires(self) -> Flags:
        return np.isfinite(self.shelf_life + 0 * self.review)

    @property
    def cycle_length(self) -> Floats:
        """The time between orders, or one period where review is continuous."""
        return np.where(self.review > 0, self.review + self.bare, 1)

    @property
    def waste_ratio(self) -> Floats:
        """What one cycle bears of a step that expires, in units of a step short plus a step held.

        A step that keeps for m cycles guards all of them, and spares later orders their own risk.
        So a cycle bears between 1/m of its waste and all of it; this takes the geometric mean.
        """
        total = np.nan_to_num(self.underage + self.overage * self.review)
        borne = self.waste_cost / np.sqrt(np.maximum(self.shelf_life / self.cycle_length, 1))
        return np.where(self.expires & self.by_cost, borne / np.maximum(total, 1e-12), 0)

    @property
    def lead_time(self) -> Floats:
        return (self.lead_times * self.lead_chances).sum(axis=1)

    @property
    def latest_end(self) -> Floats:
        """When the cycle ends, at the slowest lead time."""
        return np.where(self.lead_chances > 0, self.lead_times, 0).max(axis=1) + self.review
