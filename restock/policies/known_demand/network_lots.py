"""Lot sizes for several stages at once, as a mixed-integer programme."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from restock.errors import InputError, RestockError
from restock.estimation.distributions import checks, labels
from restock.estimation.distributions.base import Floats
from restock.policies.known_demand.stages import Arcs, Stages
from restock.policies.results import Result

MOST_DECISIONS = 1_500
_CUT_PERIODS = 8


@dataclass(frozen=True, repr=False)
class NetworkPlan(Result):
    """Orders and closing stock by stage and period."""

    cost: float
    orders: dict[Any, list[float]]
    on_hand: dict[Any, list[float]]
    optimal: bool
    """False when the plan was not proved cheapest; no plan then costs less than `lower_bound`."""
    lower_bound: float


@labels.labelled(
    demand=labels.by_stage,
    order_costs=labels.by_stage,
    holding_costs=labels.by_stage,
    unit_costs=labels.by_stage,
    initial_stock=labels.by_stage,
)
def network_lot_sizes(
    demand: Mapping[Any, ArrayLike],
    *,
    order_costs: Mapping[Any, ArrayLike],
    holding_costs: Mapping[Any, ArrayLike],
    arcs: Arcs = (),
    unit_costs: Mapping[Any, ArrayLike] | None = None,
    initial_stock: Mapping[Any, float] | None = None,
    time_limit: float = 60,
) -> NetworkPlan:
    """The cheapest orders at every stage that meet known demand on time.

    An arc is (supplier, customer): a unit ordered by a stage uses one unit from each of its
    suppliers, in the same period. Each stage's cost is a number or a list by period.
    `time_limit` is in seconds.

    >>> network_lot_sizes(
    ...     {"shop": [10, 40]}, order_costs={"depot": 120, "shop": 30},
    ...     holding_costs={"depot": 1, "shop": 2}, arcs=[("depot", "shop")],
    ... ).orders
    {'depot': [50.0, 0.0], 'shop': [10.0, 40.0]}
    """
    stages = Stages(order_costs, arcs, "order_costs")
    periods = _periods(demand, len(stages.names))

    def grid(given: Any, name: str, missing: float | None = None) -> Floats:
        rows = stages.read(given, name, missing=missing)
        return np.array([checks.each(checks.non_negative(x, name), periods, name) for x in rows])

    wanted = grid(demand, "demand", 0)
    opening = stages.amounts(initial_stock or {}, "initial_stock", missing=0)
    scale = wanted.mean() or 1.0  # the solver's tolerances suit quantities near 1
    costs = np.array(
        [
            grid(unit_costs or {}, "unit_costs", 0) * scale,
            grid(holding_costs, "holding_costs") * scale,
            grid(order_costs, "order_costs"),
        ]
    )
    seconds = checks.single(checks.positive(time_limit, "time_limit"), "time_limit")
    plan, bound = _solve(stages, wanted / scale, opening / scale, costs, seconds)
    cost = float(np.sum(plan * costs))
    orders, stock = (np.round(x * scale, 9 - int(np.log10(scale))) + 0.0 for x in plan[:2])
    optimal = cost <= bound + 1e-6 * max(cost, 1)
    return NetworkPlan(
        cost, stages.label(orders), stages.label(stock), optimal, cost if optimal else bound
    )


def _periods(demand: Mapping[Any, ArrayLike], stages: int) -> int:
    if not isinstance(demand, Mapping) or not demand:
        raise InputError("demand names no stage.", "Pass a mapping from stage to a list by period.")
    periods = max(checks.listed(checks.finite(x, "demand"), "demand").size for x in demand.values())
    if stages * periods > MOST_DECISIONS:
        raise InputError(
            f"demand has {periods:,} periods at {stages:,} stages; the limit for their product is "
            f"{MOST_DECISIONS:,}.",
            "Shorten the horizon, or use power_of_two, or lot_sizes stage by stage.",
        )
    return periods


def _solve(
    stages: Stages, demand: Floats, opening: Floats, costs: Floats, seconds: float
) -> tuple[Floats, float]:
    """Orders, stock and set-ups by stage and period, and a bound on the least cost."""
    cells, weight = demand.size, costs[2].mean() or costs.max() or 1.0
    objective, balance = costs.ravel() / weight, _balance(stages, demand, opening)
    largest = sparse.diags(_largest_orders(stages, demand, opening).ravel())
    set_up = sparse.hstack([sparse.identity(cells), sparse.csr_array((cells, cells)), -largest])
    found = milp(
        objective,
        constraints=[balance, LinearConstraint(set_up, ub=0), _cuts(stages, demand, opening)],
        integrality=np.repeat([0, 0, 1], cells),
        bounds=Bounds(0, np.repeat([np.inf, np.inf, 1], cells)),
        options={"time_limit": seconds, "mip_rel_gap": 1e-9},
    )
    if found.x is None:
        raise RestockError(f"No plan was found: {found.message}", "Raise time_limit.")
    # A set-up that is almost zero lets a sliver through; settle the quantities without slivers.
    allowed = np.where(found.x[-cells:] > 0.5, np.inf, 0)
    settled = milp(
        objective,
        constraints=balance,
        bounds=Bounds(0, np.concatenate([allowed, np.repeat([np.inf, 0], cells)])),
    )
    plan = np.maximum(found.x if settled.x is None else settled.x, 0).reshape(costs.shape)
    plan[2] = plan[0] > 1e-10
    return plan, max(float(found.mip_dual_bound * weight), 0.0)


def _balance(stages: Stages, demand: Floats, opening: Floats) -> LinearConstraint:
    count, periods = demand.shape
    made = np.eye(count)
    for arc in stages.arcs:
        made[arc] = -1
    carried = sparse.kron(sparse.identity(count), np.eye(periods, k=-1) - np.eye(periods))
    blocks = [sparse.kron(made, sparse.identity(periods)), carried, sparse.csr_array(carried.shape)]
    needed = demand.copy()
    needed[:, 0] -= opening
    return LinearConstraint(sparse.hstack(blocks), needed.ravel(), needed.ravel())


def _largest_orders(stages: Stages, demand: Floats, opening: Floats) -> Floats:
    """All remaining demand, plus opening stock upstream, which may be cheaper to hold here."""
    upstream = (stages.with_downstream(np.eye(opening.size)) > 0).T @ opening - opening
    remaining = np.cumsum(demand[:, ::-1], axis=1)[:, ::-1]
    return stages.with_downstream(remaining + upstream[:, None])


def _cuts(stages: Stages, demand: Floats, opening: Floats) -> LinearConstraint:
    """Echelon stock must cover demand until the next order. Redundant, but it prunes the search."""
    count, periods = demand.shape
    paths, flow = stages.with_downstream(np.eye(count)), stages.with_downstream(demand)
    spans = [(t, end) for t in range(periods) for end in range(t + 1, periods + 1)[:_CUT_PERIODS]]
    rows = sparse.lil_array((count * len(spans), 3 * demand.size))
    floors: list[float] = []
    for stage in range(count):
        after = np.flatnonzero(paths[stage])
        for start, end in spans:
            row, needs = len(floors), np.cumsum(flow[stage, start:end][::-1])[::-1]
            rows[row, 2 * demand.size + stage * periods + np.arange(start, end)] = needs
            if start:
                rows[row, demand.size + after * periods + start - 1] = paths[stage, after]
            floors.append(needs[0] - (0 if start else paths[stage] @ opening))
    return LinearConstraint(rows.tocsr(), lb=floors)
