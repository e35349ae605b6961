"""The calendar of a supplier who is sometimes closed. Days are counted from 1970-01-01."""

from collections.abc import Sequence

import numpy as np

from restock.policies.ordering.packs import Array


class WorkingDays:
    """Closed from each `first` to its `last`, both included. Closures may overlap.

    >>> days = WorkingDays(np.array([10]), np.array([19]))
    >>> days.next_order_day(np.array([9, 12])).tolist()
    [9.0, 20.0]
    >>> days.after(np.array([5, 8]), np.array([[5], [5]])).tolist()
    [[10.0], [23.0]]
    """

    def __init__(self, first: Array, last: Array, order_days: Sequence[int] = ()) -> None:
        spans = [np.arange(a, b + 1) for a, b in zip(first, last, strict=True)]
        self._closed = np.unique(np.concatenate(spans))
        weekmask = [day in order_days or not order_days for day in range(7)]
        self._ordering = np.busdaycalendar(weekmask, self._closed.astype("datetime64[D]"))

    def closed_between(self, start: Array, end: Array) -> Array:
        """The closed days from `start` up to, but not including, `end`."""
        return np.searchsorted(self._closed, end) - np.searchsorted(self._closed, start)

    def next_order_day(self, time: Array) -> Array:
        """Each time itself if an order can go then, or else the start of the next such day."""
        day = np.floor(time).astype(int).astype("datetime64[D]")
        rolled = np.busday_offset(day, 0, roll="forward", busdaycal=self._ordering)
        return np.maximum(rolled.astype(float), time)

    def after(self, start: Array, working: Array) -> Array:
        """By row and column: when that many working days have passed since the row's `start`."""
        # How many working days come before each closed day, on a clock that stops when closed.
        stops = self._closed - np.arange(len(self._closed))
        clock = (start - np.searchsorted(self._closed, start))[:, None] + working
        return np.maximum(clock + np.searchsorted(stops, clock), start[:, None]).astype(float)
