"""A forecast within an item's selling life, with a buyer's overrides and customers' firm orders."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from restock.estimation.distributions.base import Distribution, Flags, Floats, Ints
from restock.estimation.distributions.demand_forecast import DemandForecast, read_curve, remembered
from restock.estimation.distributions.extrapolated import Extrapolated, counts, level_variance
from restock.estimation.distributions.mixture import Mixture, shifted

# The standard deviation of a buyer's figure, as a share of its distance from the forecast. It is a
# prior: a figure that confirms the forecast adds no spread, and a bold one adds the most.
OVERRIDE_ERROR = 0.25
_SAME = 1e-9


class Overrides(NamedTuple):
    """Spans of a series overlap only if extra. Times are in periods, quantities in steps."""

    series: Ints
    start: Floats
    end: Floats
    quantity: Floats
    is_extra: Flags
    """Whether the quantity comes on top of the forecast, and not in its place."""


class FirmOrders(NamedTuple):
    """Certain demand, each at its own time."""

    series: Ints
    time: Floats
    quantity: Floats


class Adjustments(NamedTuple):
    """What each kind of knowledge adds to the expected demand of a span."""

    selling_life: Floats
    override: Floats
    firm_orders: Floats


class Adjusted(DemandForecast):
    """Each series sells only from `first` to `last`, in periods. Times need not be whole.

    An override keeps the forecast's shape within its span, and its relative uncertainty.
    """

    def __init__(
        self,
        baseline: DemandForecast,
        life: tuple[Floats, Floats],
        overrides: Overrides,
        firm: FirmOrders,
    ) -> None:
        self._baseline, self._life, self._firm = baseline, life, firm
        self._overrides, self._series = overrides, len(baseline.cumulative)
        self._curves = Extrapolated(baseline).cumulative[overrides.series]
        self._from = read_curve(self._curves, overrides.start)
        self.replaced = read_curve(self._curves, overrides.end) - self._from
        """By override: the demand that was forecast for its span."""
        times = np.arange(baseline.cumulative.shape[1], dtype=float)
        self.cumulative = np.ascontiguousarray(self.mean(times[:, None]).T)
        self.dispersion = baseline.dispersion

    def mean(self, periods: ArrayLike) -> Floats:
        time = np.asarray(periods) + np.zeros(self._series)
        return self._baseline.mean(time) + np.sum(self.adjustments(0 * time, time), axis=0)

    def adjustments(self, start: Floats, end: Floats) -> Adjustments:
        since, until = (np.clip(time, *self._life) for time in (start, end))
        whole, alive = (
            self._baseline.mean(b) - self._baseline.mean(a)
            for a, b in ((start, end), (since, until))
        )
        firm = self._firm
        first, last = start[..., firm.series], end[..., firm.series]
        due = (first <= firm.time + _SAME) & (firm.time < last - _SAME)
        booked = self._by_series(firm.series, firm.quantity * due)
        return Adjustments(alive - whole, self._overridden(until) - self._overridden(since), booked)

    @remembered
    def between(self, start: Floats, end: Floats) -> Distribution:
        start, end = (time + np.zeros(self._series) for time in (start, end))
        usual, change = self._baseline.between(start, end), self.adjustments(start, end)
        changed = np.abs(change.selling_life) + np.abs(change.override) > _SAME
        if changed.any():
            mean = np.maximum(usual.mean() + change.selling_life + change.override, 0)
            rate = level_variance(usual, self.dispersion) * mean**2
            own = counts(mean, self.dispersion, rate + (OVERRIDE_ERROR * change.override) ** 2)
            usual = Mixture([~changed, changed], [usual, own])
        return shifted(usual, change.firm_orders) if change.firm_orders.any() else usual

    def _overridden(self, time: Floats) -> Floats:
        """What the overrides have added by each series' time."""
        spans = self._overrides
        reached = np.clip(time[..., spans.series], spans.start, spans.end)
        evenly = (reached - spans.start) / (spans.end - spans.start)
        shaped = (read_curve(self._curves, reached) - self._from) / np.maximum(self.replaced, _SAME)
        share = np.where(self.replaced > _SAME, shaped, evenly)
        added = (spans.quantity - self.replaced * ~spans.is_extra) * share
        return self._by_series(spans.series, added)

    def _by_series(self, series: Ints, amounts: Floats) -> Floats:
        totals = np.zeros((*amounts.shape[:-1], self._series))
        np.add.at(totals.T, series, amounts.T)
        return totals
