"""The arguments that evaluation, simulation and optimisation share."""

from typing import Literal, NamedTuple, Self

from restock.estimation.distributions import checks
from restock.policies.periodic.rules import CONSTANT, Policy

Unmet = Literal["backorder", "lost"]


class Costs(NamedTuple):
    holding: float
    shortage: float
    order: float

    @classmethod
    def checked(cls, holding: float, shortage: float, order: float) -> Self:
        return cls(
            checks.amount(holding, "holding_cost"),
            checks.amount(shortage, "shortage_cost"),
            checks.amount(order, "order_cost"),
        )


def is_lost(unmet: Unmet) -> bool:
    checks.choice(unmet, "unmet", ("backorder", "lost"))
    return unmet == "lost"


def opening_stock(policy: Policy, given: float | None, lost: bool) -> float:
    """Net stock before the first period. It is negative only where customers wait."""
    if given is None:
        ceiling = float(policy._ceiling().flat[0])
        return max(ceiling, 0) if lost else ceiling
    check = checks.non_negative if lost else checks.finite
    return checks.single(check(given, "initial_stock"), "initial_stock")


def has_long_run(policy: Policy, mean_demand: float, lost: bool) -> bool:
    if policy._kind != CONSTANT:
        return True
    supply = policy._levels()[1].mean() / policy.review
    return lost and (supply < mean_demand * (1 - 1e-9) or supply == 0)
