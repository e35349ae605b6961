"""The stock that a maker needs between steady production and customers' cyclic lots."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from restock.estimation.distributions import checks, labels
from restock.estimation.distributions.base import Distribution, Floats
from restock.estimation.distributions.student import Student
from restock.policies.locations.deviation import CommonCycle, unrelated_cycles
from restock.policies.results import Result


@dataclass(frozen=True, repr=False)
class CyclicStock(Result):
    """Averages over time. The ranges come from normals of variance Σx²/6 and Σx²/4."""

    stock: float
    stockout_probability: float
    backlog: float
    on_hand: float
    room: float
    """The space that holds the pile when orders come late."""
    normal_stockout_range: tuple[float, float]
    normal_backlog_range: tuple[float, float]
    cost: float | None


@labels.labelled()
def cyclic_stock(
    lots: ArrayLike,
    *,
    stock: float | None = None,
    service_level: float | None = None,
    holding_cost: float | None = None,
    backorder_cost: float | None = None,
    overflow_probability: float | None = None,
    cycles: Literal["common", "unrelated"] = "common",
    rule: Literal["exact", "normal"] = "exact",
) -> CyclicStock:
    """The risk and size of a backlog, when each customer takes their lot once a cycle.

    Give the safety `stock`, or a `service_level` (the share of time with no backlog), or else
    the two costs, per unit and unit of time, choose it. `room` overflows for
    `overflow_probability` of the time; by default as often as there is a backlog.

    >>> round(cyclic_stock([3, 5, 8, 8, 12, 20], stock=15).stockout_probability, 4)
    0.0855
    """
    sizes = checks.listed(checks.positive(lots, "lots"), "lots")
    over = under = None
    if holding_cost is not None or backorder_cost is not None:
        over = checks.single(checks.positive(holding_cost, "holding_cost"), "holding_cost")
        under = checks.single(checks.positive(backorder_cost, "backorder_cost"), "backorder_cost")
    if under is None or stock is not None or service_level is not None:
        checks.exactly_one(stock=stock, service_level=service_level)
    distribution = _deviation(sizes, cycles, rule)

    def level(share: float | None, name: str) -> float:
        return float(distribution.ppf(checks.single(checks.target(share, name), name)))

    if stock is not None:
        held = checks.single(checks.finite(stock, "stock"), "stock")
    elif service_level is None and over and under:
        held = float(distribution.ppf(under / (over + under)))
    else:
        held = level(service_level, "service_level")
    # The deviation is symmetric: orders lag production as they lead it.
    pile = (
        held
        if overflow_probability is None
        else -level(overflow_probability, "overflow_probability")
    )
    backlog, quick = (
        float(distribution.shortage(held)),
        Student(0, np.sqrt(sizes @ sizes / np.array([6, 4]))),
    )
    on_hand = max(held + backlog, 0.0)
    return CyclicStock(
        stock=held,
        stockout_probability=1 - float(distribution.cdf(held)),
        backlog=backlog,
        on_hand=on_hand,
        room=max(held + pile, 0.0),
        normal_stockout_range=tuple(np.sort(quick.cdf(-held)).tolist()),
        normal_backlog_range=tuple(quick.shortage(held).tolist()),
        cost=over * on_hand + under * backlog if over and under else None,
    )


def _deviation(lots: Floats, cycles: str, rule: str) -> Distribution:
    checks.choice(cycles, "cycles", ("common", "unrelated"))
    checks.choice(rule, "rule", ("exact", "normal"))
    if rule == "normal":
        return Student(0, np.sqrt(lots @ lots / 6))
    return CommonCycle(lots) if cycles == "common" else unrelated_cycles(lots)
