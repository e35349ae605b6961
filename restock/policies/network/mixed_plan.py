"""The mixed plan: shops hold less, and draw what they lack at once from a reserve at the depot."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.counts import Counts
from restock.estimation.distributions.groups import Groups
from restock.policies.network.curves import Curves, Figure
from restock.policies.nightly.projection import TOLERANCE

# How many times more often than its target allows a shop runs out, and has to draw.
_RISKS = (1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 10.0, 1e9)
_UNPRICED_RISK = 4.0


class Mixed(NamedTuple):
    """In units."""

    level: Floats
    """By shop."""
    draws: Floats
    """By shop: the expected units drawn in a cycle."""
    reserve: Floats
    """By depot."""
    alone: Floats
    """By shop: the level that it needs without a reserve."""


def mixed_plan(
    shops: Curves,
    groups: Groups,
    *,
    step: Floats,
    demand: Floats,
    correlation: Floats,
    holding: Floats,
    reserve_holding: Floats,
    draw_cost: Floats,
) -> Mixed:
    """The cheapest levels and reserve with which every shop still meets its target.

    `holding` is per unit and cycle, and `draw_cost` per shop and cycle with a draw. Where a cost
    is NaN, shops draw four times as often as they may run out, if that saves stock.
    """
    plans, costs = [], []
    priced = np.isfinite(groups.sum(holding + draw_cost) + reserve_holding)
    for risk in _RISKS:
        level, draws, reserve, drawing = _at_risk(shops, groups, risk, step, demand, correlation)
        drawing = drawing * (reserve > 0)[groups.of]
        cost = groups.sum(holding * level + draw_cost * drawing) + reserve_holding * reserve
        units = groups.sum(level) + reserve if risk in (1, _UNPRICED_RISK) else np.inf
        plans.append((level, draws, reserve))
        costs.append(np.where(priced, cost, units))
    best = np.argmin(costs, axis=0)
    level, draws, reserve = map(np.array, zip(*plans, strict=True))
    own = best[groups.of], np.arange(len(step))
    return Mixed(level[own], draws[own], reserve[best, np.arange(len(best))], level[0])


def _at_risk(
    shops: Curves, groups: Groups, risk: float, step: Floats, demand: Floats, correlation: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Levels, draws, reserves and each shop's chance of drawing.

    A shop counts as failed if it runs out and the reserve cannot cover all the shops that do.
    """
    least = shops.stock_for(Figure.RISK, np.full(len(step), risk))
    level = np.ceil(least / step - TOLERANCE).clip(0) * step
    own, missed, short = (shops.at(figure, level) for figure in list(Figure)[Figure.RISK :])
    drawing = missed / np.maximum(demand, 1e-12)
    # E(D − s)⁺² is twice the area under the shortage curve beyond s.
    points = np.maximum(shops.stock, level[:, None])
    heights = shops.at(Figure.SHORT, points)
    square = (np.diff(points) * (heights[:, 1:] + heights[:, :-1])).sum(axis=1)
    size, size_square = (moment / np.maximum(drawing, 1e-12) for moment in (short, square))
    # Overflows are less alike than demands. But one shop's says that the others' are likelier.
    alike, sd = correlation.clip(0) ** 1.5, np.sqrt(np.maximum(square - short**2, 0))
    worst = groups.largest(size * (own > 1))
    rest = np.ones(len(step))
    rest[worst] = 0
    surprise = alike * (size - short)[worst] / np.maximum(sd[worst], 1e-12)
    mean = size[worst] + groups.sum(short * rest) + surprise * groups.sum(sd * rest)
    own_sd = np.sqrt(np.maximum(size_square - size**2, 0))
    lifted = sd * (1 + groups.spread(alike) * (own_sd / np.maximum(sd, 1e-12) - 1).clip(0))
    variance = groups.variance(np.where(rest > 0, lifted, own_sd), alike)
    unit, covered = groups.common_step(step), 1 - 1 / np.maximum(groups.max(own), 1)
    beyond_first = Counts(np.maximum(mean / unit - 1, 0), variance / unit**2)
    reserve = 1 + beyond_first.whole_quantile(covered.clip(1e-9))
    return level, short, np.where(covered > TOLERANCE, reserve * unit, 0), drawing
