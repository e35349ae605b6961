"""The cheapest rule of each kind."""

from dataclasses import dataclass
from functools import cache
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from restock.estimation.distributions import checks, labels
from restock.estimation.distributions.adapter import DistributionLike
from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.search import least_integer
from restock.estimation.distributions.table import Tabulated
from restock.policies.periodic import renewal
from restock.policies.periodic.evaluation import Evaluation, evaluate, fixed_lead_time, whole_demand
from restock.policies.periodic.occupancy import over, over_any
from restock.policies.periodic.rules import BaseStock, FixedQuantity, MinMax, Policy
from restock.policies.periodic.terms import Costs, Unmet, is_lost
from restock.policies.results import Result

Rule = TypeVar("Rule", bound=Policy)


@dataclass(frozen=True, repr=False)
class BestPolicy(Result, Generic[Rule]):
    """A rule, its long-run cost per period, and its other figures."""

    policy: Rule
    cost: float
    evaluation: Evaluation


@labels.labelled(demand=labels.distribution)
def best_min_max(
    demand: DistributionLike,
    *,
    order_cost: float,
    holding_cost: float,
    shortage_cost: float,
    lead_time: int = 0,
    review: int = 1,
) -> BestPolicy[MinMax]:
    """The cheapest (s, S) rule with backorders, by Zheng and Federgruen's search.

    >>> from scipy.stats import poisson
    >>> best_min_max(poisson(10), order_cost=64, holding_cost=1, shortage_cost=9).policy
    MinMax(reorder_point=6, order_up_to=40, review=1)
    """
    problem = _problem(demand, lead_time, review, holding_cost, shortage_cost, order_cost)
    if not problem.demand.mean():
        return problem.result(MinMax(-1, 0, review))
    step, between = problem.step(), problem.between()
    mean, bound = problem.window.mean(), problem.cost_bound()
    positions = problem.positions(mean - bound / shortage_cost, mean + bound / holding_cost)
    masses = between.pmf(np.arange(positions.size) * step)
    places = renewal.zheng_federgruen(problem.cost_at(positions), masses, order_cost / review)
    return problem.result(MinMax(int(positions[places[0]]), int(positions[places[1]]), review))


@labels.labelled(demand=labels.distribution)
def best_fixed_quantity(
    demand: DistributionLike,
    *,
    order_cost: float,
    holding_cost: float,
    shortage_cost: float,
    lead_time: int = 0,
    review: int = 1,
) -> BestPolicy[FixedQuantity]:
    """The cheapest reorder point and lot with backorders.

    >>> from scipy.stats import poisson
    >>> best_fixed_quantity(poisson(5), order_cost=40, holding_cost=1, shortage_cost=9).policy
    FixedQuantity(reorder_point=2, quantity=23, review=1)
    """
    problem = _problem(demand, lead_time, review, holding_cost, shortage_cost, order_cost)
    step, between = problem.step(), problem.between()
    # A lot's positions average at most the bound, so its outermost cost at most twice that.
    mean, bound = problem.window.mean(), 2 * problem.cost_bound()
    positions = problem.positions(mean - bound / shortage_cost, mean + bound / holding_cost)
    costs = problem.cost_at(positions)
    # Position is uniform over a lot, so the best place for each lot is its cheapest positions.
    dip = int(np.argmin(costs))
    cheapest = np.lexsort((np.abs(np.arange(costs.size) - dip), np.round(costs / bound, 11)))
    counts = np.arange(1, costs.size + 1)
    orders = (between.mean() - between.shortage(counts * step)) / (counts * step * review)
    averages = order_cost * orders + np.cumsum(costs[cheapest]) / counts
    count = int(np.argmax(averages <= averages.min() * (1 + 1e-12))) + 1
    point = int(positions[cheapest[:count]].min()) - step
    return problem.result(FixedQuantity(point, count * step, review))


@labels.labelled(demand=labels.distribution)
def best_base_stock(
    demand: DistributionLike,
    *,
    holding_cost: float,
    shortage_cost: float,
    lead_time: int = 0,
    review: int = 1,
    order_cost: float = 0,
    unmet: Unmet = "backorder",
) -> BestPolicy[BaseStock]:
    """The cheapest level to order up to at every review.

    >>> from scipy.stats import poisson
    >>> best_base_stock(poisson(5), lead_time=2, holding_cost=1, shortage_cost=9).policy
    BaseStock(level=20, review=1)
    """
    problem = _problem(demand, lead_time, review, holding_cost, shortage_cost, order_cost)
    if not is_lost(unmet):
        level = problem.window.ppf(shortage_cost / (shortage_cost + holding_cost))
        return problem.result(BaseStock(int(level), review))
    step, cover = problem.step(), problem.lead_time + review

    @cache
    def at(steps: int) -> BestPolicy[BaseStock]:
        return problem.result(BaseStock(steps * step, review), "lost")

    def convex_part(steps: int) -> float:
        return at(steps).cost - order_cost * at(steps).evaluation.order_rate

    def rising(steps: Floats) -> np.bool_:
        return np.bool_(
            steps >= 0 and convex_part(int(steps) + 1) >= convex_part(int(steps)) - 1e-10
        )

    ratio = shortage_cost / (shortage_cost + holding_cost * (cover + review) / 2)
    dip = best = int(least_integer(rising, over(problem.demand, cover).ppf(ratio) / step, 1))
    # A lower level runs empty more and so orders less often, which may repay its shortages.
    for steps in range(dip - 1, -1, -1):
        if convex_part(steps) >= at(best).cost:
            break
        best = min(best, steps, key=lambda level: at(level).cost)
    return at(best)


class _Problem(NamedTuple):
    demand: Tabulated
    lead_time: int
    review: int
    costs: Costs
    window: Tabulated
    """Demand from a review to the close of a period that its order answers for."""

    def between(self) -> Tabulated:
        return over(self.demand, self.review)

    def step(self) -> int:
        """Demand in cases of six is best met from levels that are whole cases."""
        return int(np.gcd.reduce(self.demand.values.astype(np.int64))) or 1

    def cost_at(self, positions: Floats) -> Floats:
        short = self.window.shortage(positions)
        return self.costs.holding * self.window.leftover(positions) + self.costs.shortage * short

    def cost_bound(self) -> float:
        """No less than the best fixed quantity costs, and so the best min-max too."""
        holding, shortage, order = self.costs
        least = float(self.cost_at(self.window.ppf(shortage / (shortage + holding))))
        slope = holding * shortage / (holding + shortage)
        cycling = np.sqrt(2 * order * self.demand.mean() * slope) + 2 * slope * self.step()
        return least + min(cycling, order / self.review + slope)

    def positions(self, low: float, high: float) -> Floats:
        step = self.step()
        renewal.check_width((high - low) / step, "The search for these costs and demand")
        return np.arange(np.floor(low / step) - 2, np.ceil(high / step) + 3) * step

    def result(self, policy: Rule, unmet: Unmet = "backorder") -> BestPolicy[Rule]:
        figures = evaluate(
            policy,
            self.demand,
            lead_time=self.lead_time,
            holding_cost=self.costs.holding,
            shortage_cost=self.costs.shortage,
            order_cost=self.costs.order,
            unmet=unmet,
        )
        return BestPolicy(policy, figures.cost, figures)


def _problem(
    demand: DistributionLike,
    lead_time: int,
    review: int,
    holding: float,
    shortage: float,
    order: float,
) -> _Problem:
    distribution, delay = whole_demand(demand), fixed_lead_time(lead_time)
    every, costs = checks.count(review, "review", 1), Costs.checked(holding, shortage, order)
    checks.positive(holding, "holding_cost")
    checks.positive(shortage, "shortage_cost")
    return _Problem(
        distribution,
        delay,
        every,
        costs,
        over_any(distribution, range(delay + 1, delay + every + 1)),
    )
