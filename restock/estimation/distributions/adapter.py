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
from restock.estimation.distributions.table import Tabulated, tabulate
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
        return Tabulated([checks.finite(given, name)], [1])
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
    """The distribution of a quantity that is not negative. A normal's lower tail is tolerated."""
    distribution = as_distribution(given, name)
    checks.non_negative(
        distribution.values if isinstance(distribution, Tabulated) else distribution.mean(), name
    )
    return distribution


def as_one_demand(given: Any, name: str) -> Distribution:
    """The same, for a model that does not broadcast."""
    distribution = as_demand(given, name)
    checks.single(np.asarray(distribution.mean() + distribution.var()), name)
    return distribution


def as_counts(given: Any, name: str, remedy: str = "Count it in whole units.") -> Tabulated:
    """One distribution on 0, 1, 2 and so on."""
    distribution = as_one_demand(given, name)
    if not distribution.discrete:
        raise InputError(f"{name} takes values that are not whole numbers.", remedy)
    table = tabulate(distribution, name)
    checks.non_negative(table.values, name)
    return table


def _from_mapping(given: Mapping[Any, float], name: str) -> Tabulated:
    values = checks.finite([value for value, _ in given.items()], name)
    probabilities = checks.non_negative([p for _, p in given.items()], f"A probability in {name}")
    if abs(probabilities.sum() - 1) > 1e-8:
        raise InputError(
            f"The probabilities of {name} sum to {probabilities.sum():.10g}.", "They must sum to 1."
        )
    return Tabulated(values, probabilities)


def _from_scipy(frozen: Any, name: str) -> Distribution:
    _, loc, scale = parameters(frozen)
    if hasattr(frozen.dist, "xk"):
        return Tabulated(frozen.dist.xk + loc, frozen.dist.pk)
    if frozen.dist.name == "norm":
        deviation = checks.non_negative(scale, f"The deviation of {name}")
        return Student(checks.finite(loc, name), deviation, np.inf)
    return _with_finite_mean(Frozen(frozen), name)


def _from_variable(variable: Any, name: str) -> Distribution:
    distribution = _with_finite_mean(Variable(variable), name)
    is_normal = type(variable).__name__ in ("Normal", "StandardNormal")
    return Student(distribution.mean(), distribution.std()) if is_normal else distribution


def _with_finite_mean(distribution: Distribution, name: str) -> Distribution:
    if not np.all(np.isfinite(distribution.mean())):
        raise InputError(f"{name} has no finite mean.", "Check the distribution's parameters.")
    return distribution
