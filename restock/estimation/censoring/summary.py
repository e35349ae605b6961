"""What stock-outs cost each series, and which series they leave too little known of."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Flags, Floats, Ints
from restock.estimation.history.panel import Panel

_RECENT_PERIODS = {"day": 28, "week": 8, "month": 4}
_NEARLY_ALL = 0.75
_SURPRISING = 1e-3  # the chance under which a silence is not put down to luck
_SHORTEST_SILENCE_DAYS = 7  # anything less is an ordinary stock-out
_LONGEST_SILENCE_DAYS = 365  # after this, an item that was not reordered is taken to be withdrawn
_LIFE_DAYS = 91  # before a silence, over which the item's usual frequency of sales is taken
_FEWEST_PERIODS = 6
_SAME_SILENCE = 0.8  # of this year's, since a season may have ended a little later last year


class Losses(NamedTuple):
    """By series, over the last year. Quantities are in units."""

    periods: Floats
    """Those since its first sale in which its location traded."""
    in_stock_share: Floats
    sold: Floats
    lost: Floats


def losses(panel: Panel) -> Losses:
    """Of a restored panel, or of one that never ran out."""
    year = slice(-panel.calendar.per_year, None)
    sold, seen = panel.as_sold().demand[:, year], panel.seen[:, year]
    in_stock = seen.sum(axis=1, dtype=float)
    periods, lost = in_stock, 0 * in_stock
    if panel.in_stock is not None and panel.restored is not None:
        expected = panel.restored.expected[:, year]
        periods = (seen | (panel.in_stock[:, year] == 0)).sum(axis=1, dtype=float)
        in_stock = np.einsum("ij,ij->i", shares_of_time(panel, year), seen).astype(float)
        lost = expected.sum(axis=1, dtype=float)
    share = np.where(periods > 0, in_stock / np.maximum(periods, 1), np.nan)
    return Losses(periods, share, sold.sum(axis=1, dtype=float) * panel.step, lost * panel.step)


def shares_of_time(panel: Panel, periods: slice = slice(None)) -> np.ndarray:
    """`in_stock` of a restored panel, with the share of demand served where the time is unknown."""
    if panel.in_stock is None or panel.restored is None:
        return np.ones(panel.seen[:, periods].shape, np.float32)
    shares = panel.in_stock[:, periods].copy()
    untimed = np.isnan(shares)
    sold, lost = (x[:, periods][untimed] for x in (panel.as_sold().demand, panel.restored.expected))
    shares[untimed] = sold / np.maximum(sold + lost, 1e-9)
    return shares


def nearly_always_out(panel: Panel) -> Flags:
    """The series that ran out in nearly every recent period, and did sell in the last year."""
    if panel.in_stock is None:
        return np.zeros(len(panel), bool)
    recent = slice(-_RECENT_PERIODS[panel.calendar.period], None)
    out = panel.in_stock[:, recent] != 1
    periods = (out | panel.seen[:, recent]).sum(axis=1)
    alive = panel.demand[:, -panel.calendar.per_year :].any(axis=1)
    return alive & (out.sum(axis=1) >= np.maximum(_NEARLY_ALL * periods, 2))


def fell_silent(panel: Panel, asked: Flags) -> Flags:
    """The `asked` series that stopped selling more abruptly than their rate or season explains."""
    silent, calendar = np.zeros(len(panel), bool), panel.calendar
    rows = np.flatnonzero(asked)
    selling, age = panel.demand[rows, ::-1] > 0, np.arange(panel.periods)
    since = selling.argmax(axis=1)[:, None]
    traded = panel.trading.traded[panel.series.location[rows], : panel.periods][:, ::-1]
    silence = (traded & (age < since)).sum(axis=1)
    life = (age > since) & (age <= since + max(_LIFE_DAYS / calendar.days, _FEWEST_PERIODS))
    sales, periods = ((life & table).sum(axis=1) for table in (selling, panel.seen[rows, ::-1]))
    days = since[:, 0] * calendar.days
    is_abrupt = (1 - sales / (periods + 1)) ** silence < _SURPRISING
    silent[rows] = is_abrupt & ~_is_yearly(selling, since, calendar.per_year)
    silent[rows] &= (days >= _SHORTEST_SILENCE_DAYS) & (days <= _LONGEST_SILENCE_DAYS)
    return silent


def _is_yearly(selling: Flags, since: Ints, year: int) -> Flags:
    """Whether a series that sold earlier fell as silent a year before. Columns go back in time."""
    age = np.arange(selling.shape[1]) - year
    then = (selling & (age >= 0) & (age < since * _SAME_SILENCE)).any(axis=1)
    return np.asarray(~then & (selling & (age >= since * _SAME_SILENCE)).any(axis=1))
