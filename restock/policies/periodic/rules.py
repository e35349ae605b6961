"""Reorder rules. Each looks at the position every `review` periods, starting with the first."""

from dataclasses import dataclass, fields
from typing import Any, ClassVar, TypeAlias

import numpy as np

from restock.errors import InputError
from restock.estimation.distributions import checks
from restock.estimation.distributions.base import Floats
from restock.policies.results import Result

Level: TypeAlias = Any
"""A number. In simulation it may be a list by period, which repeats when it runs out."""

UP_TO, LOTS, CONSTANT = range(3)
_TOLERANCE = 1e-9


def order_size(kind: int, point: float, size: float, position: float) -> float:
    """The order under any rule. Plain arithmetic, so that the simulator can compile it."""
    if kind == CONSTANT:
        return size
    tolerance = _TOLERANCE + 1e-13 * abs(point)
    if position > point + tolerance:
        return 0.0
    if kind == LOTS:
        return size * ((point + tolerance - position) // size + 1)
    return size - position if size - position > tolerance else 0.0


class Policy(Result):
    """What all rules share."""

    _kind: ClassVar[int]
    review: int

    def _levels(self) -> tuple[Floats, Floats]:
        """The reorder point, and the level or quantity that sets an order's size."""
        given = [np.asarray(getattr(self, field.name), dtype=float) for field in fields(self)[:-1]]
        point, size = np.broadcast_arrays(given[0], given[-1])
        return point, size

    def _ceiling(self) -> Floats:
        """The highest position that an order leads to; 0 for a rule that has none."""
        point, size = self._levels()
        return size if self._kind == UP_TO else (point + size) * (self._kind == LOTS)

    def __post_init__(self) -> None:
        object.__setattr__(self, "review", checks.count(self.review, "review", least=1))
        given = {field.name: getattr(self, field.name) for field in fields(self)[:-1]}
        for name, value in given.items():
            if (numbers := checks.finite(value, name)).ndim:
                object.__setattr__(self, name, tuple(checks.listed(numbers, name).tolist()))
        checks.common_shape(**given)


@dataclass(frozen=True, repr=False)
class BaseStock(Policy):
    """Order up to `level` at every review."""

    level: Level
    review: int = 1
    _kind = UP_TO


@dataclass(frozen=True, repr=False)
class MinMax(Policy):
    """At or below `reorder_point`, order up to `order_up_to`: the (s, S) rule."""

    reorder_point: Level
    order_up_to: Level
    review: int = 1
    _kind = UP_TO

    def __post_init__(self) -> None:
        super().__post_init__()
        point, top = self._levels()
        checks.require(point, point <= top, "reorder_point", "no higher than order_up_to")


@dataclass(frozen=True, repr=False)
class FixedQuantity(Policy):
    """At or below `reorder_point`, order as many lots of `quantity` as lift position above it."""

    reorder_point: Level
    quantity: Level
    review: int = 1
    _kind = LOTS

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.positive(self.quantity, "quantity")


@dataclass(frozen=True, repr=False)
class ConstantOrder(Policy):
    """Order `quantity` at every review, whatever the stock."""

    quantity: Level
    review: int = 1
    _kind = CONSTANT

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.non_negative(self.quantity, "quantity")


def as_policy(given: Any) -> Policy:
    if not isinstance(given, Policy):
        raise InputError(
            f"policy is a {type(given).__name__}.",
            "Pass a BaseStock, MinMax, FixedQuantity or ConstantOrder.",
        )
    return given


def whole_levels(policy: Policy) -> tuple[int, int]:
    """The levels of a rule that exact evaluation can take. An order is at least one unit."""
    point, size = policy._levels()
    if point.ndim or point % 1 or size % 1:
        raise InputError(
            f"policy {policy} has levels that vary by period or are not whole numbers.",
            "Use simulate.",
        )
    return int(min(point, size - 1) if policy._kind == UP_TO else point), int(size)
