"""The forecast of the cyclic method."""

from functools import cached_property

import numpy as np

from restock.estimation.cyclic.bookings import Bookings, booked_orders, without_booked
from restock.estimation.cyclic.rhythms import Rhythms
from restock.estimation.cyclic.schedule import OrderSchedule
from restock.estimation.cyclic.totals import Trade, TradeTotal
from restock.estimation.distributions.base import Distribution, Floats, Ints
from restock.estimation.distributions.counts import Counts
from restock.estimation.distributions.demand_forecast import DemandForecast, read_curve, remembered
from restock.estimation.distributions.mixture import Mixture, spliced


class Cyclic(DemandForecast):
    """`usual` forecasts every series. `rest` forecasts `rhythms.rest`, and the orders go on top."""

    def __init__(
        self,
        rhythms: Rhythms,
        usual: DemandForecast,
        rest: DemandForecast,
        window: Ints,
        bookings: Bookings | None = None,
    ) -> None:
        self._rhythms, self._usual, self._rest = rhythms, usual, rest
        self._window = window[rhythms.rows].astype(float)
        self._others = rhythms.rest.demand.sum(axis=1) > 0
        self._schedule = OrderSchedule(rhythms, usual.cumulative.shape[1] - 1)
        self._walk_in = np.where(self._others[:, None], rest.cumulative, 0)
        first = np.searchsorted(rhythms.owner, np.arange(len(rhythms.rows)))
        orders = self._expected = self._schedule.expected()
        self._booked = booked_orders(rhythms, orders, bookings) if bookings else None
        if self._booked is not None:
            ordinals = np.arange(self._booked.shape[1])
            reached = np.clip(orders[:, :, None] - ordinals, 0, 1)
            orders = orders - (reached * self._booked[:, None]).sum(axis=2)
        trade = np.add.reduceat(orders * rhythms.lots[0][:, None], first)
        self.cumulative = usual.cumulative.copy()
        self.cumulative[rhythms.rows] = self._walk_in + trade

    @remembered
    def between(self, start: Floats, end: Floats) -> Distribution:
        rows, series = self._rhythms.rows, len(self.cumulative)
        start, end = start + np.zeros(series), end + np.zeros(series)
        parts = [self._rest.between(start[rows], end[rows]), Counts(0 * rows, 0)]
        rest = Mixture([self._others, ~self._others], parts)
        own = TradeTotal(self._trade(start[rows], end[rows]), rest)
        return spliced(self._usual.between(start, end), rows, own, series)

    @cached_property
    def dispersion(self) -> Floats:  # type: ignore[override]
        """That of independent periods which would split the window's total as unevenly.

        A period's own variance ÷ mean would be far too much: an order that does not come today
        comes tomorrow.
        """
        rows, window = self._rhythms.rows, self._window
        whole = self._trade(0 * window, window)
        mean, variance = whole.mean(), whole.var()
        uneven, even = 1e-3 * variance, 1e-3 * mean + 1e-12
        for cut in np.outer([0.25, 0.5, 0.75], window):
            early, late = self._trade(0 * cut, cut), self._trade(cut, window)
            share = early.mean() / (mean + 1e-12)
            # Each part's variance beyond its share of the total's; the larger is the safe one.
            beyond = early.var() - share**2 * variance, late.var() - (1 - share) ** 2 * variance
            uneven += np.maximum(np.maximum(*beyond), 0)
            even += share * (1 - share) * mean
        walk_in = read_curve(self._walk_in, window)
        scatter = mean * uneven / even + np.where(self._others, walk_in * self._rest.dispersion, 0)
        dispersion = self._usual.dispersion.copy()
        dispersion[rows] = np.maximum(scatter / (mean + walk_in + 1e-12), 1e-3)
        return dispersion

    def _trade(self, start: Floats, end: Floats) -> Trade:
        if (reach := int(np.ceil(max(start.max(), end.max())))) > self._schedule.horizon:
            self._schedule = OrderSchedule(self._rhythms, reach)
        owner, (lot, variance, sample) = self._rhythms.owner, self._rhythms.lots
        at_least = self._schedule.at_least(start[owner], end[owner])
        if self._booked is not None:
            earlier = read_curve(self._expected, start[owner])
            at_least = without_booked(at_least, self._booked, earlier)
        # An error in the mean lot repeats itself in every order of the window.
        uncertainty = np.maximum(at_least.sum(axis=1), 1) / sample
        return Trade(owner, at_least, lot, variance * (1 + uncertainty))
