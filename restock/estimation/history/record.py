"""A block of series' whole past: demand by period, and the purchases behind it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from restock.estimation.distributions.base import Ints
from restock.estimation.history.classes import classify
from restock.estimation.history.panel import Panel
from restock.estimation.history.sales import Sales


@dataclass(frozen=True)
class History:
    panel: Panel
    sales: Sales
    """Net of returns."""
    count_faults: np.ndarray | None = None
    """By series, why some of its stock counts were not believed: a `CountFault`."""

    @cached_property
    def classes(self) -> Ints:
        return classify(self.panel)

    def until(self, periods: int) -> "History":
        earlier = self.sales.day < self.panel.calendar.start(periods)
        return History(self.panel.until(periods), self.sales.take(earlier))
