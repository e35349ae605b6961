"""Whether a series has stopped selling. A silence out of season or out of stock does not count."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Flags, Floats
from restock.estimation.forecast.exposure import Exposed
from restock.estimation.history.calendar import YEAR

# A series is dormant after either silence: its days, and the sales that it should have had in them.
_LONG_SILENCE, _ABRUPT_SILENCE = (180, 6), (28, 20)
# The power of a silence's length by which forecasts fade. It is high because items often come
# back after a gap of weeks, and seldom after one of a year.
_FADING_POWER = 6


class Silence(NamedTuple):
    """The time since each series' last sale in which a sale was possible."""

    buckets: Floats
    days: Floats
    missed: Floats
    """The sales that its earlier frequency would have brought."""

    @classmethod
    def of(cls, past: Exposed) -> "Silence":
        selling, length = past.demand > 0, past.demand.shape[1]
        quiet = np.where(selling.any(axis=1), selling[:, ::-1].argmax(axis=1), length)
        whole = np.arange(past.sold.shape[1])[::-1] < quiet[:, None] // past.bucket
        silent = whole & (past.exposure > 0)
        exposure = np.einsum("ij,ij->i", past.exposure, silent)
        earlier = np.maximum(past.exposure.sum(axis=1) - exposure, 1)
        # A series that has not sold in all the years read has missed any number of sales.
        sales = np.where(quiet < length, past.sales.sum(axis=1) - 1, length)
        buckets = silent.sum(axis=1) + quiet / past.bucket % 1
        return cls(buckets, buckets * YEAR / past.year, exposure * sales / earlier)

    @property
    def dormant(self) -> Flags:
        long, abrupt = (
            (self.days >= days) & (self.missed > missed)
            for days, missed in (_LONG_SILENCE, _ABRUPT_SILENCE)
        )
        return long | abrupt

    @property
    def alive(self) -> Floats:
        """A factor on the forecast: near 1 at first, and a half at the long silence."""
        days, missed = _LONG_SILENCE
        return 1 / (1 + (self.missed / missed) ** 2 * (self.days / days) ** _FADING_POWER)
