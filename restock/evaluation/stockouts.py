"""Past windows in which the shelf ran out, whose demand has to be estimated to be scored."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from restock.estimation.censoring.restoring import restore_panel
from restock.estimation.censoring.summary import shares_of_time
from restock.estimation.distributions.base import Flags, Floats, Ints
from restock.estimation.history.panel import Panel

_NEXT_TO_NONE = 1e-6


class WindowStock(NamedTuple):
    """By window."""

    ran_out: Flags
    in_stock_share: Floats
    lost: Floats
    """A draw of the demand that found no stock, in steps."""


def completed(panel: Panel, longest: float) -> Panel:
    """The panel with a draw of the lost demand in every period that lacked stock.

    More than `longest` periods into a stock-out, the demand stays unknown.
    """
    panel = restore_panel(panel)
    if panel.in_stock is None or panel.restored is None:
        return panel
    empty, time = panel.in_stock == 0, np.arange(panel.periods)
    near = empty & (time - np.maximum.accumulate(np.where(panel.seen, time, -1), axis=1) <= longest)
    in_stock = np.where(near, _NEXT_TO_NONE, np.where(empty, 1, panel.in_stock)).astype(np.float32)
    demand = panel.demand + panel.restored.drawn * near
    return replace(panel, demand=demand, seen=panel.seen | near, in_stock=in_stock)


def window_stock(panel: Panel, start: int | Ints, length: Ints) -> WindowStock:
    """How the shelf of each series of a `completed` panel stood over its window."""
    if panel.restored is None:
        return WindowStock(np.zeros(len(panel), bool), np.ones(len(panel)), np.zeros(len(panel)))
    time, start = np.arange(panel.periods), np.reshape(start, (-1, 1))
    inside = panel.seen & (time >= start) & (time < start + length[:, None])
    periods, short = inside.sum(axis=1), ((1 - shares_of_time(panel)) * inside).sum(axis=1)
    return WindowStock(
        np.count_nonzero(panel.ran_out & inside, axis=1) > 0,
        (1 - short / np.maximum(periods, 1)).round(5),
        (panel.restored.drawn * inside).sum(axis=1),
    )
