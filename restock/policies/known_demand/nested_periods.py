"""Power-of-two reorder periods for the stages of a tree."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from restock.errors import InputError
from restock.estimation.distributions import checks, labels
from restock.estimation.distributions.base import Floats
from restock.policies.known_demand.ideal_periods import ideal_periods, rounded_periods
from restock.policies.known_demand.stages import Arcs, Stages
from restock.policies.results import Result


@dataclass(frozen=True, repr=False)
class ReorderPeriods(Result):
    """A nested plan: each stage orders whenever its suppliers do. Costs are per unit of time."""

    periods: dict[Any, float]
    quantities: dict[Any, float]
    cost: float
    lower_bound: float
    """The cost of `ideal_periods`, which no nested plan beats."""
    ideal_periods: dict[Any, float]
    nested_is_best: bool
    """False when a stage serves several outlets: a plan that is not nested may cost far less."""


@labels.labelled(order_costs=labels.by_stage, holding_costs=labels.by_stage, rates=labels.by_stage)
def power_of_two(
    *,
    order_costs: Mapping[Any, float],
    holding_costs: Mapping[Any, float],
    rates: Mapping[Any, float],
    arcs: Arcs = (),
    base_period: float = 1,
) -> ReorderPeriods:
    """Reorder periods of `base_period` times a power of two, within 6.1% of the best nested plan.

    An arc is (supplier, customer). `rates` is outside demand, zero for a stage left out. A period
    of 0 is a steady flow, where ordering is free; an infinite one means that holding is.

    >>> power_of_two(
    ...     order_costs={"depot": 200, "shop": 10}, holding_costs={"depot": 1, "shop": 3},
    ...     rates={"shop": 10}, arcs=[("depot", "shop")],
    ... ).periods
    {'depot': 8.0, 'shop': 1.0}
    """
    stages = Stages(order_costs, arcs, "order_costs")
    base = checks.single(checks.positive(base_period, "base_period"), "base_period")
    fixed, own = (
        stages.amounts(order_costs, "order_costs"),
        stages.amounts(rates, "rates", missing=0),
    )
    flow = stages.with_downstream(own)
    slope = flow * _echelon_holding(stages, stages.amounts(holding_costs, "holding_costs")) / 2
    parent = stages.parents()
    is_supplied = [above in own for above, own in zip(parent, stages.suppliers, strict=True)]
    ideal = ideal_periods(parent, np.array(is_supplied), fixed, slope)
    rounded = rounded_periods(ideal, np.asarray(base))

    def cost(periods: Floats) -> float:
        paid = (periods > 0) & np.isfinite(periods)
        return float(np.sum(fixed[paid] / periods[paid] + slope[paid] * periods[paid]))

    nested = all(
        len(served) + (rate > 0) <= 1 for served, rate in zip(stages.customers, own, strict=True)
    )
    return ReorderPeriods(
        periods=stages.label(rounded),
        quantities=stages.label(flow * np.where(flow > 0, rounded, 0)),
        cost=cost(rounded),
        lower_bound=cost(ideal),
        ideal_periods=stages.label(ideal),
        nested_is_best=nested,
    )


def _echelon_holding(stages: Stages, holding: Floats) -> Floats:
    added = holding - [holding[suppliers].sum() for suppliers in stages.suppliers]
    if (below := np.flatnonzero(added < -1e-12 * holding)).size:
        raise InputError(
            f"holding_costs of {stages.names[below[0]]!r} is below that of its suppliers together.",
            "A unit must cost at least as much to hold as what it is made from.",
        )
    return np.where(added > 1e-12 * holding, added, 0)
