"""Accept a distribution in any of the forms that users write."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, Protocol, TypeAlias

import numpy as np

from restock.errors import InputError
from restock.estimation.distributions import checks, labels
from restock.estimation.distributions.base import Distribution
from restock.estimation.distributions.frozen import Frozen, parameters
from restock.estimation.distributions.student import Student
from restock.estimation.distributions.table import Table, tabulate
from restock.estimation.distributions.variable import Variable


class SciPyFrozen(Protocol):
    """Such as `scipy.stats.poisson(5)`."""

    dist: Any


class SciPyVariable(Protocol):
    """Such as `scipy.stats.Normal(mu=20, sigma=4)`."""

    def iccdf(self, p: Any, /) -> Any: ...


DistributionLike: TypeAlias = (
    Distribution | SciPyFrozen | SciPyVariable | Mapping[Any, float] | float
)


def as_distribution(given: Any, name: str) -> Distribution:
    """A SciPy distribution, a {value: probability} mapping or a sure number, as our type."""
    if isinstance(given, Distribution):
        return given
    if isinstance(given, Mapping) or labels.holds_probabilities(given):
        return _from_mapping(given, name)
    if isinstance(given, Real):
        return Table([checks.finite(given, name)], [1])
    if getattr(given, "numargs", None) == 0:  # rv_discrete(values=...) and rv_histogram
        given = given.freeze()
    if hasattr(given, "dist") and hasattr(given, "kwds"):
        return _from_scipy(given, name)
    if hasattr(given, "iccdf") and not isinstance(given, type):
        return _from_variable(given, name)
    raise InputError(
        f"{name} is a {type(given).__name__}, not a distribution.",
        "Pass a frozen SciPy distribution such as scipy.stats.poisson(5), "
        "a {value: probability} mapping, a Series's value_counts(normalize=True), "
        "or a result of restock.estimation.",
    )


def as_demand(given: Any, name: str) -> Distribution:
    """The law of a quantity that is not negative. A normal's lower tail is tolerated."""
    law = as_distribution(given, name)
    checks.non_negative(law.values if isinstance(law, Table) else law.mean(), name)
    return law


def as_one_demand(given: Any, name: str) -> Distribution:
    """The same, for a model that does not broadcast."""
    law = as_demand(given, name)
    checks.single(np.asarray(law.mean() + law.var()), name)
    return law


def as_counts(given: Any, name: str, remedy: str = "Count it in whole units.") -> Table:
    """One law on 0, 1, 2 and so on."""
    law = as_one_demand(given, name)
    if not law.discrete:
        raise InputError(f"{name} takes values that are not whole numbers.", remedy)
    table = tabulate(law, name)
    checks.non_negative(table.values, name)
    return table


def _from_mapping(given: Mapping[Any, float], name: str) -> Table:
    values = checks.finite([value for value, _ in given.items()], name)
    probabilities = checks.non_negative([p for _, p in given.items()], f"A probability in {name}")
    if abs(probabilities.sum() - 1) > 1e-8:
        raise InputError(
            f"The probabilities of {name} sum to {probabilities.sum():.10g}.", "They must sum to 1."
        )
    return Table(values, probabilities)


def _from_scipy(frozen: Any, name: str) -> Distribution:
    _, loc, scale = parameters(frozen)
    if hasattr(frozen.dist, "xk"):
        return Table(frozen.dist.xk + loc, frozen.dist.pk)
    if frozen.dist.name == "norm":
        deviation = checks.non_negative(scale, f"The deviation of {name}")
        return Student(checks.finite(loc, name), deviation, np.inf)
    return _with_finite_mean(Frozen(frozen), name)


def _from_variable(variable: Any, name: str) -> Distribution:
    law = _with_finite_mean(Variable(variable), name)
    is_normal = type(variable).__name__ in ("Normal", "StandardNormal")
    return Student(law.mean(), law.std()) if is_normal else law


def _with_finite_mean(law: Distribution, name: str) -> Distribution:
    if not np.all(np.isfinite(law.mean())):
        raise InputError(f"{name} has no finite mean.", "Check the distribution's parameters.")
    return law
