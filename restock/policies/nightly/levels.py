"""Reorder points and order-up-to levels."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import TIE, Flags, Floats, Ints
from restock.estimation.distributions.search import least_integer
from restock.policies.known_demand.economic_lot import eoq
from restock.policies.nightly.cycle import Cycle
from restock.policies.nightly.terms import PolicyKind, Terms

_SUREST = 1 - 1e-7
# A fill rate buys nothing that is needed less often than this share of the shortfall it allows.
_REMOTE = 1e-3


class Levels(NamedTuple):
    """Order when position is at or under `reorder_point`, up to `order_up_to`."""

    reorder_point: Floats
    order_up_to: Floats
    base: Floats
    """The least position that meets the target and keeps the display stocked, lots aside."""
    lot: Floats
    policy: Ints
    """Never `PolicyKind.AUTO`."""
    target: Floats
    """The service level aimed at, be it given or set by costs. NaN under a fill rate."""
    display: Floats
    """The part of `base` that is there for display alone."""


def critical_ratio(terms: Terms, periods: Floats) -> Floats:
    """The service level at which a step more costs what it saves, over a cycle of `periods`."""
    overage = terms.overage * np.where(terms.perishable, 1, periods)
    with np.errstate(invalid="ignore"):
        ratio = np.where(terms.underage > 0, terms.underage / (terms.underage + overage), 0)
    return np.minimum(ratio, _SUREST)


def set_levels(cycle: Cycle) -> Levels:
    terms = cycle.terms
    lot, policy = _lots(cycle)
    continuous = terms.review == 0
    periods = np.where(continuous, lot / np.maximum(cycle.rate, 1e-300), terms.review)
    goal = np.where(terms.by_cost, critical_ratio(terms, periods), terms.service_level)
    base = _covering(cycle, goal)
    if not np.isnan(terms.fill_rate).all():
        base = np.where(np.isnan(terms.fill_rate), base, _filling(cycle, lot))
    if (spoils := terms.waste_ratio > 0).any():
        base = np.where(spoils, _worth_the_waste(cycle, goal), base)
    on_display = np.ceil(terms.min_stock - TIE) + np.rint(cycle.window.mean())
    display = np.maximum(on_display - base, 0) * (terms.min_stock > 0)
    base = base + display
    # Reviews see the position only now and then, so the point must cover the whole window.
    point = np.where(continuous, base, base - 1)
    averaged = terms.by_cost & (lot > 1) & ~continuous & ~spoils & (display == 0)
    if averaged.any():
        point = np.where(averaged, _cheapest_point(cycle, lot, goal, policy), point)
    idle = cycle.rate <= 0
    point, lot = np.where(idle, base - 1, point), np.where(idle, 1, lot)
    return Levels(point, point + lot, base, lot, policy, goal, display)


def lot_short(cycle: Cycle, point: Floats, lot: Floats) -> Floats:
    """The expected units short with each lot, under continuous review."""
    return np.maximum(cycle.window.shortage(point) - cycle.window.shortage(point + lot), 0)


def _lots(cycle: Cycle) -> tuple[Floats, Ints]:
    """The economic lot where costs give one, else a review's demand for a policy that needs one."""
    terms = cycle.terms
    priced = (terms.order_cost > 0) & (terms.overage > 0)
    economic = eoq(
        cycle.rate,
        order_cost=np.where(priced, terms.order_cost, 0),
        holding_cost=np.where(priced, terms.overage, 1),
    ).quantity
    automatic = np.where(priced, PolicyKind.MIN_MAX, PolicyKind.ORDER_UP_TO)
    policy = np.where(terms.policy == PolicyKind.AUTO, automatic, terms.policy)
    lot = np.where(priced, economic, cycle.rate * np.maximum(terms.review, 1))
    # Beyond this, the end of a lot would expire before it is reached.
    lot = np.minimum(lot, np.maximum(cycle.rate, 1e-300) * (terms.shelf_life - terms.review) / 2)
    in_lots = (policy == PolicyKind.MIN_MAX) | (policy == PolicyKind.FIXED_QUANTITY)
    return np.where(in_lots, np.maximum(np.rint(lot), 1), 1), policy


def _covering(cycle: Cycle, goal: Floats) -> Floats:
    """The quantile that `service_stock` and `newsvendor` take, in whole steps."""
    level = cycle.window.whole_quantile(np.where(goal > 0, goal, 0.5))
    return np.where(goal > 0, np.maximum(level, 0), 0.0)


def _worth_the_waste(cycle: Cycle, ratio: Floats) -> Floats:
    """The position at which a step more saves in shortage what it costs in holding and waste."""

    def enough(level: Floats) -> Flags:
        wasted = cycle.terms.waste_ratio * cycle.lifetime.window.cdf(level)
        return (level >= 0) & ~(cycle.window.cdf(level) + wasted < ratio - TIE)

    return least_integer(enough, cycle.window.mean(), cycle.window.std())


def _filling(cycle: Cycle, lot: Floats) -> Floats:
    continuous = cycle.terms.review == 0
    allowed = (1 - cycle.terms.fill_rate + TIE) * np.where(continuous, lot, cycle.demand)

    def enough(level: Floats) -> Flags:
        short = cycle.short(level)
        if continuous.any():
            short = np.where(continuous, lot_short(cycle, level, lot), short)
        return (level >= 0) & ~(short > allowed)

    level = least_integer(enough, cycle.window.mean(), cycle.window.std())
    return np.minimum(level, _covering(cycle, 1 - (1 - cycle.terms.fill_rate) * _REMOTE))


def _cheapest_point(cycle: Cycle, lot: Floats, ratio: Floats, policy: Ints) -> Floats:
    """The point at which the positions that reviews leave meet the critical ratio on average.

    Fixed lots leave them evenly between the two levels. Ordering up to a level leaves one review
    of each order's at the top, and there are about lot ÷ demand + (1 + cv²) / 2 such reviews.
    """
    window, demand = cycle.window, np.maximum(cycle.demand, 1e-9)
    reviews = np.maximum((lot - 0.5 + cycle.forecast.dispersion / 2) / demand + 0.5, 1)
    top = np.where(policy == PolicyKind.FIXED_QUANTITY, 0, 1 / reviews)
    width = np.where(top > 0, np.maximum(lot - np.maximum(demand / 2, 1), 1), lot)

    def enough(point: Floats) -> Flags:
        spread = 1 - lot_short(cycle, point + 1, width) / width
        return (point >= -1) & ~(top * window.cdf(point + lot) + (1 - top) * spread < ratio - TIE)

    return least_integer(enough, window.mean(), window.std())
