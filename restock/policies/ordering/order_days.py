"""Suppliers who take orders only on some days of the week."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from restock.policies.ordering.packs import Array

# Days to wait for an order day, by set of order days and weekday. No day at all means any day.
_WAIT = np.array(
    [
        [next((n for n in range(7) if days >> (weekday + n) % 7 & 1), 0) for weekday in range(7)]
        for days in range(128)
    ]
)


class Chance(NamedTuple):
    """`wait` days pass before the order can go, and `review` more before the one after it."""

    due: Array
    wait: Array
    review: Array


def day_set(weekdays: Iterable[int]) -> int:
    """Weekdays, Monday being 0, as one number. 0 is a supplier who takes orders on any day."""
    return sum(1 << weekday for weekday in set(weekdays))


def next_chance(
    days: ArrayLike, *, weekday: int, review: ArrayLike, between_runs: float = 1
) -> Chance:
    """When each line can be ordered, for an order dated on `weekday`.

    An order is `due` unless a later run still comes in time for the order day.

    >>> chance = next_chance([day_set([0, 3])], weekday=3, review=1)
    >>> chance.due.tolist(), chance.review.tolist()
    ([True], [4.0])
    """
    days, review = np.asarray(days, int), np.asarray(review, float)
    wait = _WAIT[days, weekday]
    earliest = np.maximum(np.ceil(review - 1e-9), 1).astype(int)
    following = earliest + _WAIT[days, (weekday + wait + earliest) % 7]
    return Chance(wait < between_runs, wait, np.where(days > 0, following, review))
