"""What each amount of stock achieves at a shop, and at a depot's shops together."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.special import ndtr, ndtri

from restock.estimation.distributions.base import Distribution, Floats
from restock.estimation.distributions.counts import Counts
from restock.estimation.distributions.groups import Groups
from restock.estimation.distributions.search import IDLE, cdf_table
from restock.policies.nightly.cycle import Cycle

# Standard deviations from the mean, closest together where targets lie.
_OFFSETS = 1.5 + 1.5 * np.sinh(np.linspace(-1.8, 2.1, 22))
_IN_BODY = np.clip(1 - (_OFFSETS - 2.5) / 5, 0, 1) * np.clip(_OFFSETS + 2.9, 0, 1)
_KNOTS = 26
_TIE_BREAK = 1e-3
_NEGLIGIBLE = 1e-7


class Figure(IntEnum):
    BENEFIT = 0
    """Of one unit more: the chance that it is needed ÷ the chance that the target allows."""
    RISK = 1
    """Shortage ÷ the shortage that the target allows, at the worst shop."""
    MISSED = 2
    """The chance of a shortage, times the cycle's demand."""
    SHORT = 3


class Curves(NamedTuple):
    """Row by rising stock, in units. Figures run straight between the points and flat beyond."""

    stock: Floats
    figures: Floats

    def take(self, rows: np.ndarray) -> "Curves":
        return Curves(self.stock[rows], self.figures[:, rows])

    def at(self, figure: int, stock: Floats) -> Floats:
        """`stock` has one value, or a row of them, for each row."""
        return _read_rows(self.stock, self.figures[figure], stock)

    def stock_for(self, figure: int, value: Floats) -> Floats:
        """The least stock at which a figure has fallen to `value`."""
        return _read_rows(-self.figures[figure], self.stock, -value)


def body_share(distribution: Distribution, level: Floats) -> Floats:
    """How far above the mean a high `level` lies, as a share of what the variance alone suggests.

    It is well under 1 where a rare surprise makes up most of the variance.
    """
    mean, chance = distribution.mean(), distribution.cdf(level)
    suggested = Counts(mean, distribution.var()).whole_quantile(np.clip(chance, 0.5, 0.9999))
    share = np.abs(level + 1 - mean) / np.maximum(suggested + 1 - mean, 1e-9)
    return np.where((chance > 0.75) & (suggested > level), np.clip(share, 0.05, 1), 1.0)


def stock_grid(mean: Floats, sd: Floats, lowest: Floats, body: Floats | float = 1.0) -> Floats:
    """Rising whole numbers; for a slow seller, all of the first few."""
    offsets = _OFFSETS * np.reshape(body, (-1, 1)) ** _IN_BODY
    points = np.column_stack([lowest, 0 * mean, np.rint(mean[:, None] + sd[:, None] * offsets)])
    count = np.arange(points.shape[1])
    return np.maximum.accumulate(points - count, axis=1) + count


class Outlets(NamedTuple):
    """`goal` is each series' service level or fill rate. One that is not `live` needs nothing."""

    cycle: Cycle
    goal: Floats
    step: Floats
    live: np.ndarray

    def curves(self, body: Floats) -> Curves:
        window, terms = self.cycle.window, self.cycle.terms
        lowest = np.where(terms.lost | ~self.live, 0.0, -1.0)
        grid = stock_grid(window.mean(), window.std(), lowest, body)
        exact = not np.isnan(terms.fill_rate).all()
        figures = self._figures(grid, *_tabulate(self.cycle, grid, self.live, exact))
        return Curves(grid * self.step[:, None], np.minimum.accumulate(figures, axis=2))

    def through(self, curves: Curves, level: Floats) -> Curves:
        """The curves with a point moved to each level, in steps, so that they are exact there."""
        stock, figures, rows = curves.stock.copy(), curves.figures.copy(), np.arange(len(level))
        point = (stock[:, :-1] < ((level - 0.5) * self.step)[:, None]).sum(axis=1)
        miss, short = 1 - self.cycle.window.cdf(level), self.cycle.short(level)
        stock[rows, point] = level * self.step
        exact = self._figures(level[:, None], miss[:, None], short[:, None])
        figures[:, rows, point] = exact[:, :, 0]
        return Curves(stock, np.minimum.accumulate(figures, axis=2))

    def _figures(self, grid: Floats, miss: Floats, short: Floats) -> Floats:
        demand, allowed = self.cycle.demand[:, None], 1 - self.goal[:, None]
        by_fill, units = ~np.isnan(self.cycle.terms.fill_rate)[:, None], self.step[:, None]
        failing = np.where(by_fill, short / np.maximum(demand, 1e-12), miss)
        # Shops that are all sure to sell the next unit share in proportion to their size.
        unmet = np.maximum(1 - grid / (self.cycle.window.mean()[:, None] + 1), 0)
        benefit = miss * (1 + _TIE_BREAK * unmet) / allowed
        figures = [benefit, failing / allowed, miss * demand * units, short * units]
        return np.stack(figures) * self.live[:, None]


def shared(curves: Curves, levels: Floats, ceiling: Floats, groups: Groups) -> Curves:
    """Each group's figures by its total stock, when each unit is where its benefit is greatest.

    No member gets more than its level, at which its risk is known to be at most `ceiling`.
    """
    members, rows = curves.take(groups.rows), groups.rows
    within = Groups(groups.of[rows])
    top = np.maximum(within.max(members.figures[Figure.BENEFIT, :, 0]), 1)[:, None]
    z = 2.8 + (ndtri(0.05 / top) - 2.8) * np.linspace(0, 1, _KNOTS)
    benefit = np.hstack([top, top * ndtr(z), 0 * top])
    stock = np.minimum(members.stock_for(Figure.BENEFIT, benefit[within.of]), levels[rows, None])
    stock[:, -1] = levels[rows]
    figures = [members.at(figure, stock) for figure in range(len(curves.figures))]
    full = stock >= levels[rows, None]
    np.minimum(figures[Figure.RISK], ceiling[rows, None], out=figures[Figure.RISK], where=full)
    merged = [
        *map(within.max, figures[: Figure.MISSED]),
        *map(within.sum, figures[Figure.MISSED :]),
    ]
    return Curves(within.sum(stock), np.stack(merged))


def _tabulate(cycle: Cycle, grid: Floats, live: np.ndarray, exact: bool) -> tuple[Floats, Floats]:
    """The chance of a shortage, and the units short, which may come from summing those chances."""
    miss = 1 - cdf_table(cycle.window.cdf, grid, live, _NEGLIGIBLE)
    if exact:
        reached = np.column_stack([live, miss[:, :-1] > 0])
        return miss, cycle.short(np.where(reached, grid, IDLE).T).T * reached
    short, going = np.zeros(grid.shape), miss[:, -1] > 0
    between = (np.diff(grid) * (miss[:, :-1] + miss[:, 1:]) - np.diff(miss)) / 2
    short[:, :-1] = between[:, ::-1].cumsum(axis=1)[:, ::-1]
    short += (cycle.window.shortage(np.where(going, grid[:, -1], IDLE)) * going)[:, None]
    earlier = np.maximum(cycle.before.mean()[:, None] - grid, 0)
    return miss, np.clip(short - earlier, 0, cycle.demand[:, None])


def _read_rows(x: Floats, y: Floats, at: Floats) -> Floats:
    tables = (np.ascontiguousarray(table, float) for table in (x, y, at.reshape(len(x), -1)))
    return _interpolate(*tables).reshape(at.shape)


@njit(cache=True, nogil=True, error_model="numpy")
def _interpolate(x: Floats, y: Floats, at: Floats) -> Floats:
    out, points = np.empty(at.shape), x.shape[1]
    for row in range(len(x)):
        right = 0
        for column in range(at.shape[1]):
            here = at[row, column]
            while right > 0 and x[row, right - 1] >= here:
                right -= 1
            while right < points and x[row, right] < here:
                right += 1
            if right == 0 or right == points:
                out[row, column] = y[row, min(right, points - 1)]
            else:
                share = (x[row, right] - here) / (x[row, right] - x[row, right - 1])
                out[row, column] = y[row, right] + share * (y[row, right - 1] - y[row, right])
    return out
