"""One of several distributions, chosen at random."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from restock.estimation.distributions.base import Distribution, Floats, Ints
from restock.estimation.distributions.counts import Counts
from restock.estimation.distributions.student import Student


class Component(NamedTuple):
    """With probability `weight`, the series `rows` of a mixture follow `distribution` + `shift`.

    `rows` of None are all of them.
    """

    weight: Floats
    distribution: Distribution
    shift: Floats | float = 0.0
    rows: Ints | None = None


class Mixture(Distribution):
    """Component k with probability `weights[k]`, which has a value for each series or for all.

    A window's demand mixes lead times, methods and surprises, in as many as a hundred components of
    which most series use few. So mixtures of mixtures are flattened, and each family of
    distributions is evaluated in one call, on those entries alone that have any weight.
    """

    def __init__(self, weights: Sequence[ArrayLike], components: Sequence[Distribution]) -> None:
        pairs = zip(weights, components, strict=True)
        self._components = [Component(np.asarray(weight, float), part) for weight, part in pairs]

    @classmethod
    def of(cls, components: Sequence[Component]) -> "Mixture":
        """The first component covers all series."""
        mixture = cls([], [])
        mixture._components = list(components)
        return mixture

    @cached_property
    def discrete(self) -> bool:  # type: ignore[override]
        return all(part.distribution.discrete for part in self._components)

    def mean(self) -> Any:
        return self._moments[0]

    def var(self) -> Any:
        return self._moments[1]

    def cdf(self, x: ArrayLike) -> Any:
        return np.minimum(self._average("cdf", x), 1)

    def shortage(self, x: ArrayLike) -> Any:
        return self._average("shortage", x)

    @cached_property
    def _series(self) -> int:
        first = self._components[0].distribution
        return first._series if isinstance(first, Mixture) else np.size(first.mean())

    @cached_property
    def _moments(self) -> tuple[Any, Any]:
        rows, weight, means, variances = map(np.concatenate, zip(*self._entries(), strict=True))
        mean = np.bincount(rows, weight * means, self._series)
        return mean, np.bincount(
            rows, weight * (variances + (means - mean[rows]) ** 2), self._series
        )

    def _entries(self) -> Iterator[tuple[Ints, Floats, Floats, Floats]]:
        """The series, weight, mean and variance of each component's entries that have weight."""
        for weight, part, shift, rows in self._components:
            mean = part.mean() + shift
            weight = weight + np.zeros(len(mean))
            used = np.flatnonzero(weight)
            yield used if rows is None else rows[used], weight[used], mean[used], part.var()[used]

    def _average(self, figure: str, x: ArrayLike) -> Floats:
        x = np.asarray(x) + np.zeros(self._series)
        total, first = np.zeros(x.size), np.arange(0, x.size, self._series)[:, None]
        table = x.reshape(-1, self._series)
        for weight, part, shift, rows in self._families:
            values = getattr(part, figure)(table[:, rows] - shift)
            values = np.where(weight > 0, values, 0) * weight
            total += np.bincount((first + rows).ravel(), values.ravel(), x.size)
        return total.reshape(x.shape)

    def _leaves(self) -> Iterator[Component]:
        """The components that are no mixtures, each with its `rows` and a weight for each."""
        for weight, part, shift, rows in self._components:
            if not weight.any():
                continue
            rows = np.arange(self._series) if rows is None else rows
            weight, shift = weight + np.zeros(len(rows)), shift + np.zeros(len(rows))
            if not isinstance(part, Mixture):
                yield Component(weight, part, shift, rows)
                continue
            for inner, leaf, moved, at in part._leaves():
                yield Component(weight[at] * inner, leaf, shift[at] + moved, rows[at])

    @cached_property
    def _families(self) -> list[Component]:
        """The leaves, with all the counts joined into one, and all the Students into another."""
        others, families = [], defaultdict(list)
        for leaf in self._leaves():
            if isinstance(part := leaf.distribution, Counts | Student):
                columns, used = (
                    (leaf.weight, leaf.shift, leaf.rows, *part.arguments),
                    leaf.weight > 0,
                )
                families[type(part)].append([np.asarray(column)[used] for column in columns])
            else:
                others.append(leaf)
        for family, members in families.items():
            weight, shift, rows, *arguments = map(np.concatenate, zip(*members, strict=True))
            others.append(Component(weight, family(*arguments), shift, rows))
        return others


def shifted(distribution: Distribution, certain: Floats) -> Mixture:
    """A distribution plus a certain whole amount."""
    return Mixture.of([Component(np.ones(1), distribution, certain)])


def spliced(usual: Distribution, rows: Ints, own: Distribution, series: int) -> Mixture:
    """`usual` for all series but `rows`, which have a distribution of their own."""
    others = np.ones(series)
    others[rows] = 0
    return Mixture.of([Component(others, usual), Component(np.ones(1), own, rows=rows)])
