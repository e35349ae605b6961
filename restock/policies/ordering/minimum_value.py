"""A supplier's minimum order value: top the order up, or hold it back."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from restock.policies.ordering.lines import Lines, order_total, reaches, sum_before
from restock.policies.ordering.packs import Array

LITTLE_HARM = 0.02  # the service level that a line may lose by waiting for the next review
FURTHEST = 365.0  # days: no top-up buys what is not needed within this


class Verdict(IntEnum):
    """What became of a purchase order."""

    UNCHANGED = 0
    TOPPED_UP = 1
    HELD_BACK = 2  # waiting does little harm
    OUT_OF_REACH = 3  # held back, as caps or a year's demand leave it under the minimum
    UNPRICED = 4  # left as it is, as a line has no unit cost


class MinimumsMet(NamedTuple):
    """By line: its quantity, and its purchase order's `Verdict`."""

    quantity: Array
    verdict: Array


def meet_minimums(lines: Lines, quantity: Array, *, headroom: Array, per_day: Array) -> MinimumsMet:
    """Leave every purchase order either empty or worth its minimum.

    `headroom` is position less reorder point, before tonight's `quantity`. A top-up goes to the
    lines that would be ordered soonest anyway.
    """
    value = lines.order_value(quantity)
    under = (lines.order_total(quantity) > 0) & ~reaches(value, lines.minimum_value)
    unpriced = lines.order_total(np.isnan(lines.unit_cost) & (quantity > 0)) > 0
    loss = lines.curves.at(quantity).service_level - lines.curves.service_level[:, 0]
    harmless = lines.order_total(loss > LITTLE_HARM) == 0

    rows = np.flatnonzero(under & ~unpriced & ~harmless)
    topped = quantity.astype(float)
    if len(rows):
        topped[rows] = _top_up(lines, rows, quantity[rows], headroom[rows], per_day[rows])
    verdict = np.select(
        [~under, unpriced, harmless, reaches(lines.order_value(topped), lines.minimum_value)],
        [Verdict.UNCHANGED, Verdict.UNPRICED, Verdict.HELD_BACK, Verdict.TOPPED_UP],
        Verdict.OUT_OF_REACH,
    )
    held = np.isin(verdict, [Verdict.HELD_BACK, Verdict.OUT_OF_REACH])
    return MinimumsMet(np.where(held, 0.0, topped), verdict)


def _top_up(lines: Lines, rows: Array, quantity: Array, headroom: Array, per_day: Array) -> Array:
    """Look further and further ahead, until what is needed by then is worth the minimum."""
    order, packing, minimum = lines.order[rows], lines.packing.take(rows), lines.minimum_value[rows]
    order = np.where(order < 0, order.max() + 1 + np.arange(len(rows)), order)
    cost = np.nan_to_num(lines.unit_cost[rows])
    useful = (cost > 0) & (per_day > 0) & np.isfinite(headroom)

    def needed_within(days: Array) -> Array:
        need = packing.up(np.where(useful, per_day * days - headroom, 0))
        return np.maximum(need, quantity)

    # The search starts in the past, for lines already under their point that were rounded down.
    near, far = np.full(len(rows), -1e6), np.full(len(rows), FURTHEST)
    for _ in range(50):
        middle = (near + far) / 2
        enough = reaches(order_total(order, cost * needed_within(middle)), minimum)
        near, far = np.where(enough, near, middle), np.where(enough, middle, far)

    # Several lines may fall due at the same moment: take only as many as it needs.
    less, more = needed_within(near), needed_within(far)
    extra = cost * (more - less)
    ranked = np.lexsort((extra, order))
    before = np.empty(len(rows))
    before[ranked] = sum_before(order[ranked], extra[ranked])
    return np.where(reaches(order_total(order, cost * less) + before, minimum), less, more)
