"""Spend a limited sum on the packs that prevent the most shortage for their price."""

from typing import NamedTuple

import numpy as np

from restock.policies.ordering.lines import Lines, reaches, sum_before
from restock.policies.ordering.packs import Array


class Rationed(NamedTuple):
    """The quantities bought, and what was given up.

    Pairs are (without the budget, with it). Service is the mean over the lines that wanted an
    order. Lines without a unit cost cannot be weighed: they are kept, and counted in `unpriced`.
    """

    quantity: Array
    value: tuple[float, float]
    service_level: tuple[float, float]
    fill_rate: tuple[float, float]
    extra_short: float
    lines_cut: int
    unpriced: int


class _Steps(NamedTuple):
    """Stretches of a line's curve, best first. `gain` is the return on a unit of money."""

    line: Array
    low: Array
    high: Array
    gain: Array

    def take(self, rows: Array) -> "_Steps":
        return _Steps(*(column[rows] for column in self))


def within_budget(lines: Lines, wanted: Array, *, shortage_value: Array, budget: float) -> Rationed:
    """Cut `wanted` down to `budget`, keeping to packs, minimum orders and minimum values.

    `shortage_value` is what one unit short costs. Where it is NaN the unit cost stands in.
    """
    cost = np.nan_to_num(lines.unit_cost)
    quantity = wanted.astype(float)
    money = budget * (1 + 1e-13)
    if cost @ wanted > money:
        steps = _steps(lines, wanted, np.where(np.isnan(shortage_value), cost, shortage_value))
        quantity = np.where(cost > 0, _buy(lines, steps, money), wanted)
        # A free or unpriced line cannot go alone to a supplier who has a minimum.
        quantity[_bound(lines, wanted) & (lines.order_value(quantity) == 0)] = 0
    before, after, asked = lines.curves.at(wanted), lines.curves.at(quantity), wanted > 0

    def means(first: Array, second: Array) -> tuple[float, float]:
        count = max(int(asked.sum()), 1)
        return float(first[asked].sum() / count), float(second[asked].sum() / count)

    return Rationed(
        quantity,
        value=(float(cost @ wanted), float(cost @ quantity)),
        service_level=means(before.service_level, after.service_level),
        fill_rate=means(before.fill_rate, after.fill_rate),
        extra_short=float((after.short - before.short).sum()),
        lines_cut=int((quantity < wanted).sum()),
        unpriced=int((np.isnan(lines.unit_cost) & (quantity > 0)).sum()),
    )


def _bound(lines: Lines, wanted: Array) -> Array:
    """The lines of purchase orders that meet a minimum value, and must go on meeting it."""
    return (lines.minimum_value > 0) & reaches(lines.order_value(wanted), lines.minimum_value)


def _steps(lines: Lines, wanted: Array, shortage_value: Array) -> _Steps:
    rows = np.flatnonzero((wanted > 0) & (lines.unit_cost > 0))
    top = wanted[rows, None]
    points = np.hstack([lines.curves.quantity[rows], top])
    width = np.diff(points)
    saved = -np.diff(lines.curves.short[rows], append=lines.curves.short[rows, -1:])
    slope = np.divide(saved, width, out=np.full(width.shape, np.inf), where=width > 0)
    # A line's later packs never outrank its earlier ones, whatever the noise in its curve.
    slope = np.minimum.accumulate(slope, axis=1).clip(0, 1e12)
    gain = slope * (np.maximum(shortage_value[rows], 0) / lines.unit_cost[rows])[:, None]
    low, high = np.minimum(points[:, :-1], top), np.minimum(points[:, 1:], top)
    row, place = np.nonzero(high > low)
    steps = _Steps(rows[row], low[row, place], high[row, place], gain[row, place].round(9))
    return steps.take(np.lexsort((place, -steps.gain)))


def _openings(lines: Lines, steps: _Steps, order: Array, minimum: Array) -> tuple[Array, Array]:
    """Each line's part of the best purchase that reaches its order's minimum, and its return."""
    steps = steps.take(np.argsort(order[steps.line], kind="stable"))
    cost = lines.unit_cost[steps.line]
    spent = sum_before(order[steps.line], cost * (steps.high - steps.low))
    needed = ~reaches(spent, minimum[steps.line])
    enough = steps.low + (minimum[steps.line] - spent) / cost
    reach = np.minimum(lines.packing.take(steps.line).up(enough), steps.high)
    quantity = np.zeros(len(order))
    np.maximum.at(quantity, steps.line[needed], reach[needed])
    earned = (steps.gain * cost * (reach - steps.low))[needed]
    return quantity, np.bincount(steps.line[needed], earned, len(order))


def _buy(lines: Lines, steps: _Steps, money: float) -> Array:
    """Go down the ranking, passing over what no longer fits.

    A purchase order's opening, which meets its minimum value, is ranked as one indivisible step.
    """
    count, cost = len(lines.order), np.nan_to_num(lines.unit_cost)
    own = np.where(lines.order < 0, -1 - np.arange(count), lines.order)
    order = np.unique(own, return_inverse=True)[1]
    wanted = np.zeros(count)
    np.maximum.at(wanted, steps.line, steps.high)
    minimum = np.where(_bound(lines, wanted), lines.minimum_value, 0)
    quantity, earned = _openings(lines, steps, order, minimum)
    opening = np.bincount(order, cost * quantity)
    opening_gain = np.bincount(order, earned) / np.maximum(opening, 1e-300) + 1e-9
    steps = steps._replace(low=np.maximum(steps.low, quantity[steps.line]))
    steps = steps.take(steps.high > steps.low)
    opened = opening == 0

    while True:
        packing = lines.packing
        next_pack = cost * np.where(quantity > 0, packing.pack, packing.minimum)
        possible = opened | (opening <= money)
        steps = steps.take(((next_pack <= money) & possible[order])[steps.line])
        closed = np.flatnonzero(possible & ~opened)
        price = np.r_[opening[closed], cost[steps.line] * (steps.high - steps.low)]
        if not len(price):
            return np.where(opened[order], quantity, 0.0)
        ranked = np.argsort(-np.r_[opening_gain[closed], steps.gain], kind="stable")
        fits = int(np.searchsorted(price[ranked].cumsum(), money, side="right"))
        taken = np.zeros(len(price), bool)
        taken[ranked[:fits]] = True
        money -= price[taken].sum()
        opened[closed[taken[: len(closed)]]] = True
        done = taken[len(closed) :]
        np.maximum.at(quantity, steps.line[done], steps.high[done])
        if fits < len(price) and ranked[fits] >= len(closed):
            line = steps.line[ranked[fits] - len(closed)]
            part = packing.take(line).down(quantity[line] + money / cost[line])
            if quantity[line] < part and (part - quantity[line]) * cost[line] <= money + 1e-9:
                money -= (part - quantity[line]) * cost[line]
                quantity[line] = part
            done |= steps.line == line
        steps = steps.take(~done)
