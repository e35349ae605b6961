"""Whether safety stock belongs at the depot, at the retailers, or partly at each."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from restock.estimation.distributions import checks, labels
from restock.policies.locations.reserve import Overflow
from restock.policies.results import Numbers, Result, plain


@dataclass(frozen=True, repr=False)
class Placement(Result):
    """Total safety stock if the depot holds it and if the retailers do."""

    central_range: tuple[Numbers, Numbers]
    local: Numbers
    best: Any
    """Either "central" or "local"."""


@dataclass(frozen=True, repr=False)
class MixedPlacement(Result):
    """A level at each retailer and a reserve at the depot. `draws` and `cost` are per cycle."""

    level: int
    reserve: int
    total_stock: int
    safety_stock: float
    service_level: float
    draws: float
    cost: float


@labels.labelled()
def safety_stock_placement(
    retailers: ArrayLike, *, lot: ArrayLike, service_level: ArrayLike
) -> Placement:
    """Safety stock for N retailers with Poisson sales, who each take a lot x on average.

    If they order fixed lots when empty, the depot holds from z·x·√(N/6) to z·x·√(N/4). If they top
    up on fixed dates, they hold z·N·√x. `best` takes the middle of the range, N/5.

    >>> safety_stock_placement(20, lot=30, service_level=0.95).best
    'central'
    """
    count, size = checks.whole(retailers, "retailers", 1), checks.positive(lot, "lot")
    z = ndtri(checks.target(service_level, "service_level"))
    checks.common_shape(retailers=count, lot=size, service_level=z)
    ends = np.sort([z * size * np.sqrt(count / divisor) for divisor in (6, 4)], axis=0)
    best = np.where(z * (size - 5 * count) < 0, "central", "local")
    return Placement(
        (plain(ends[0]), plain(ends[1])),
        plain(z * count * np.sqrt(size)),
        best if best.ndim else str(best),
    )


@labels.labelled()
def mixed_placement(
    retailers: int,
    *,
    lot: float,
    service_level: float,
    draw_cost: float = 0,
    holding_cost: float = 1,
) -> MixedPlacement:
    """The level per retailer and the depot reserve at which a retailer's cycle meets the target.

    Retailers top up on the same fixed dates and sell `lot` a cycle on average. A sale beyond the
    level is drawn at once from the reserve, while that lasts. The cost is `holding_cost` for each
    unit of total stock plus `draw_cost` for each unit drawn; with free draws it is the least stock.

    >>> mixed_placement(5, lot=4, service_level=0.95).level
    0
    """
    count, size = (
        checks.count(retailers, "retailers", 1),
        checks.single(checks.positive(lot, "lot"), "lot"),
    )
    goal = checks.single(checks.target(service_level, "service_level"), "service_level")
    holding = checks.single(checks.positive(holding_cost, "holding_cost"), "holding_cost")
    drawing, overflow = checks.amount(draw_cost, "draw_cost"), Overflow(count, size, goal)

    def at(level: int) -> MixedPlacement:
        needed, shortfall = overflow.distributions(level)
        reserve = int(needed.ppf(goal))
        total = count * level + reserve
        draws = float(shortfall.shortage(0) - shortfall.shortage(reserve))
        cost = holding * total + drawing * draws
        reached = float(needed.cdf(reserve))
        return MixedPlacement(level, reserve, total, total - count * size, reached, draws, cost)

    return min(map(at, overflow.levels), key=lambda plan: plan.cost)
