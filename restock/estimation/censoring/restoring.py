"""From a history of sales to one of demand, which every method can then take at its word."""

from dataclasses import replace

import numpy as np

from restock.estimation.censoring.lost_demand import Observed, lost_demand
from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.distributions.counts import Counts
from restock.estimation.history.panel import Panel, Restored
from restock.estimation.history.record import History

_FURTHEST = 0.002  # no draw lies further out than this chance, lest it pass for a real outlier


def restore(history: History, pattern: np.ndarray | None = None) -> History:
    """The history with `restore_panel` of its panel; the same one if nothing ever ran out."""
    if history.panel.in_stock is None:
        return history
    return replace(history, panel=restore_panel(history.panel, pattern))


def restore_panel(panel: Panel, pattern: np.ndarray | None = None) -> Panel:
    """Add to each period that ran out a draw of the demand that it lost (stochastic imputation).

    The expected loss would give the right mean, but too little dispersion. Periods that had no
    stock at all stay unseen. `pattern`, series by period, holds the known factors on the rate, such
    as those of promotions and holidays.
    """
    if panel.in_stock is None:
        return panel
    rows = np.flatnonzero(panel.ran_out.any(axis=1))
    in_stock, panel = panel.in_stock[rows], panel.as_sold()
    sold = panel.demand[rows]
    exposure = (panel.seen[rows] | (in_stock == 0)).astype(np.float32)
    if pattern is not None:
        exposure *= pattern[rows]
    lost = lost_demand(Observed(sold, in_stock, exposure), panel.calendar)
    expected, drawn = np.zeros((2, *panel.demand.shape), np.float32)
    restored = Restored(expected, drawn, np.zeros(len(panel)))
    restored.expected[rows], restored.level_variance[rows] = lost.mean, lost.level_variance
    row, period = cells = np.divmod(np.flatnonzero(lost.mean > 0), panel.periods)
    so_far = np.cumsum(sold, axis=1, dtype=float)[cells]
    launch = panel.calendar.start((sold > 0).argmax(axis=1))[row]
    luck = _uniform(so_far.astype(np.int64), launch, panel.calendar.start(period))
    draws = Counts(lost.mean[cells], lost.variance[cells])
    restored.drawn[rows[row], period] = draws.ppf(np.clip(luck, _FURTHEST, 1 - _FURTHEST))
    return replace(panel, demand=panel.demand + restored.drawn * panel.seen, restored=restored)


def _uniform(*keys: Ints) -> Floats:
    """Numbers between 0 and 1 that depend on the keys alone, by the SplitMix64 mixer.

    Keyed on a series' own past, a period's draw is the same every night and in every block.
    """
    state = np.zeros(len(keys[0]), np.uint64)
    for key in keys:
        state += key.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            state = (state ^ (state >> np.uint64(shift))) * np.uint64(factor)
    return state / 2.0**64
