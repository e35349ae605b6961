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

    @property
    def by_cost(self) -> Flags:
        return np.isnan(self.service_level) & np.isnan(self.fill_rate)

    @property
    def perishable(self) -> Flags:
        return self.policy == PolicyKind.NEWSVENDOR

    @property
    def cycle_length(self) -> Floats:
        """The review, or one period where it is continuous."""
        return np.where(self.review > 0, self.review, 1)

    @property
    def lead_time(self) -> Floats:
        return (self.lead_times * self.lead_chances).sum(axis=1)
