"""When the customers with a rhythm will order, given how long each has been silent."""

import numpy as np

from restock.estimation.cyclic import renewal
from restock.estimation.cyclic.rhythms import WEEKEND, Rhythms, unobserved
from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.demand_forecast import running_total

_GONE = 0.9
_LATE = 2.5  # standard deviations


class OrderSchedule:
    """By account, for `horizon` periods. What is due on a closed day comes on the next open one."""

    def __init__(self, rhythms: Rhythms, horizon: int) -> None:
        panel, owner = rhythms.panel, rhythms.owner
        self.horizon, self._rhythms = horizon, rhythms
        start = panel.periods + panel.gap
        waiting = min(WEEKEND if panel.calendar.period == "day" else 0, start - 1)
        periods = np.arange(start - waiting, start + horizon)
        opens = panel.trading.opens(periods)[panel.series.location[rhythms.rows]]
        served = np.column_stack([np.full(len(opens), periods[0]), (periods + 1) * opens])
        served = np.maximum.accumulate(served, axis=1)[:, waiting:]
        self._now = np.maximum(served[owner, 0], rhythms.last.period + 1)
        # Account by time: the periods from `_now` whose orders have come by then.
        self._edges = np.maximum(served[owner] - self._now[:, None], 0)
        self._hidden = unobserved(panel, rhythms.rows)
        self._tables = np.zeros((len(owner), 3, waiting + horizon))
        gone, last = np.zeros(len(owner)), rhythms.last.period
        accounts = np.column_stack(rhythms.gaps)
        renewal.look_ahead(accounts, last, self._now, self._hidden, owner, self._tables, gone)
        self.left = (gone > _GONE) & (self._now - last > 2 * rhythms.gaps.cycle)
        self._tables[self.left] = 0

    def expected(self) -> Floats:
        """Account by time 0, 1, 2...: the orders expected so far."""
        return np.take_along_axis(running_total(self._tables[:, renewal.ANY]), self._edges, axis=1)

    def at_least(self, start: Floats, end: Floats) -> Floats:
        """Account by k: the chance of more than k orders from its `start` to its `end`.

        Where a time cuts a period, each customer orders at a moment of it that is drawn at random.
        """
        accounts, end = np.arange(len(start)), np.maximum(start, end)
        span = np.ceil((end - start).max()) + self._tables.shape[2] - self.horizon
        likely = 1.5 * ((end - start + WEEKEND) / self._rhythms.gaps.cycle).max() + 6
        chances = np.zeros((len(start), int(max(min(span + 1, likely), 1))))
        cuts = np.sort([0 * start, start % 1, end % 1, 0 * start + 1], axis=0)
        for moment, weight in zip(cuts[:-1], np.diff(cuts, axis=0), strict=True):
            if weight.any():
                whole = (np.floor(time).astype(int) + (time % 1 > moment) for time in (start, end))
                low, high = (self._edges[accounts, time] for time in whole)
                renewal.count_orders(self._tables, low, high, weight, chances)
        return np.minimum(chances[:, : max(chances.any(axis=0).sum(), 1)], 1)

    def beats(self) -> tuple[Floats, np.ndarray]:
        """The period of each account's first beat that could be seen, and whether it was missed."""
        rhythms = self._rhythms
        cycle, beat = rhythms.gaps.cycle, rhythms.last.period + rhythms.gaps.cycle
        while True:
            period = np.rint(beat).astype(int)
            past = period < self._now
            unseen = past & self._hidden[rhythms.owner, period * past]
            if not unseen.any():
                return beat, self._now - 0.5 > beat + _LATE * rhythms.gaps.sd
            beat = beat + cycle * unseen
