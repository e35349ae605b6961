"""Demand built up from its parts: customers, purchases, trade lots and periods."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from restock.errors import InputError
from restock.estimation.distributions import checks, labels
from restock.estimation.distributions.adapter import DistributionLike, as_counts, as_demand
from restock.estimation.distributions.base import Distribution
from restock.estimation.distributions.convolution import Term, exact_sum, normal_sum
from restock.estimation.distributions.frozen import Frozen
from restock.estimation.distributions.student import Student
from restock.estimation.distributions.table import Tabulated

Rule = Literal["exact", "normal"]


@labels.labelled(purchase=labels.distribution_or_list, customers=labels.distribution)
def customer_total(
    purchase: DistributionLike | Sequence[DistributionLike],
    *,
    customers: DistributionLike | None = None,
    rule: Rule = "exact",
) -> Distribution:
    """The total of independent purchases by a number of `customers`, which may be random.

    A list gives each customer their own distribution, and needs no `customers`.

    >>> print(customer_total({1: 0.5, 2: 0.5}, customers=2).cdf(3))
    0.75
    """
    if not _is_list(purchase):
        if customers is None:
            raise InputError("customers was not given.", "Pass a number or a distribution.")
        term = Term(as_demand(purchase, "purchase"), _count(customers, "customers", rule))
        return _total([term], rule, "purchase")
    distributions = _distributions(purchase, "purchase")
    if customers is not None and np.any(customers != len(distributions)):
        raise InputError(
            f"purchase lists {len(distributions)} customers, but customers is {customers}.",
            "With a list, leave customers out.",
        )
    return _total(
        [Term(distribution, Tabulated([1], [1])) for distribution in distributions],
        rule,
        "purchase",
    )


@labels.labelled(demand=labels.distribution, lead_time=labels.distribution)
def lead_time_demand(
    demand: DistributionLike, *, lead_time: DistributionLike, rule: Rule = "exact"
) -> Distribution:
    """The total of `lead_time` independent periods of `demand`; the lead time may be random.

    >>> print(lead_time_demand({0: 0.5, 2: 0.5}, lead_time={1: 0.5, 3: 0.5}).ppf(0.9))
    4.0
    """
    term = Term(as_demand(demand, "demand"), _count(lead_time, "lead_time", rule))
    return _total([term], rule, "demand")


@labels.labelled(lots=labels.distribution_or_list)
def cyclic_demand(
    lots: Sequence[DistributionLike] | ArrayLike,
    *,
    cycles: ArrayLike,
    horizon: float,
    rule: Rule = "exact",
) -> Distribution:
    """Demand over `horizon` from customers who each take a lot every cycle, at unknown phases.

    A lot may be a distribution, drawn afresh for each order.

    >>> cyclic_demand([10, 10], cycles=28, horizon=14)
    Distribution(mean=10., sd=7.0711)
    """
    distributions = _distributions(lots if _is_list(lots) else [lots], "lots")
    turns = checks.amount(horizon, "horizon") / checks.each(
        checks.positive(cycles, "cycles"), len(distributions), "cycles"
    )
    sure, chances = np.divmod(np.round(turns, 12), 1)  # 0.3 / 0.1 is three whole cycles
    terms = [
        Term(distribution, Tabulated([n, n + 1], [1 - chance, chance]))
        for distribution, n, chance in zip(distributions, sure, chances, strict=True)
    ]
    return _total(terms, rule, "lots")


@labels.labelled(customers=labels.distribution_or_list)
def buyers(
    customers: ArrayLike | DistributionLike,
    *,
    probability: ArrayLike,
    rule: Literal["exact", "poisson", "normal"] = "exact",
) -> Distribution:
    """How many of `customers` come, each independently with `probability`.

    It is exactly binomial. The Poisson rule is fair up to a probability of 0.1, and the normal
    from 50 customers when the probability is not extreme.

    >>> print(buyers(10, probability=0.3).ppf(0.95))
    5.0
    """
    from scipy import stats

    checks.choice(rule, "rule", ("exact", "poisson", "normal"))
    chance = checks.share(probability, "probability")
    if isinstance(customers, Mapping) or hasattr(customers, "cdf"):
        each = checks.single(chance, "probability")
        one = (
            Frozen(stats.poisson(each))
            if rule == "poisson"
            else Tabulated([0, 1], [1 - each, each])
        )
        terms = [Term(one, as_counts(customers, "customers"))]
        return normal_sum(terms) if rule == "normal" else exact_sum(terms, "customers")
    count = checks.whole(customers, "customers")
    checks.common_shape(customers=count, probability=chance)
    if rule == "normal":
        return Student(count * chance, np.sqrt(count * chance * (1 - chance)), np.inf)
    return Frozen(stats.binom(count, chance) if rule == "exact" else stats.poisson(count * chance))


def _is_list(given: Any) -> bool:
    return hasattr(given, "__len__") and not isinstance(given, Mapping | str)


def _distributions(given: Any, name: str) -> list[Distribution]:
    if not len(given):
        raise InputError(f"{name} is empty.", "List at least one customer.")
    return [as_demand(distribution, name) for distribution in given]


def _count(given: DistributionLike, name: str, rule: Rule) -> Distribution:
    if rule == "normal":
        return as_demand(given, name)
    return as_counts(given, name, 'Use whole numbers, or pass rule="normal".')


def _total(terms: list[Term], rule: Rule, name: str) -> Distribution:
    checks.choice(rule, "rule", ("exact", "normal"))
    if rule == "normal":
        return normal_sum(terms)
    for term in terms:
        checks.single(np.asarray(term.draw.mean() + term.draw.var()), name)
    return exact_sum(terms, name)
