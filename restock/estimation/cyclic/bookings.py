"""Orders that trade customers have already placed, which take the place of forecast ones."""

from typing import NamedTuple

import numpy as np

from restock.estimation.cyclic.rhythms import Rhythms
from restock.estimation.distributions.base import Flags, Floats, Ints


class Bookings(NamedTuple):
    """Named customers' firm orders. `time` is in periods from the start of the window."""

    series: Ints
    customer: Ints
    time: Floats


def booked_orders(rhythms: Rhythms, expected: Floats, bookings: Bookings) -> Flags:
    """Account by its first, second... coming order: whether a booking stands for it.

    `expected` is each account's running count of orders. A booking stands for the order that the
    rhythm puts nearest to it.
    """
    last, horizon = rhythms.last, expected.shape[1] - 1
    booking, account = np.nonzero(
        (bookings.series[:, None] == last.series) & (bookings.customer[:, None] == last.customer)
    )
    half_cycle = rhythms.gaps.cycle[account] / 2
    nearest = np.rint(np.minimum(bookings.time[booking] + half_cycle, horizon)).astype(int)
    ordinal = np.maximum(np.rint(expected[account, nearest]).astype(int) - 1, 0)
    within = bookings.time[booking] < horizon
    booked = np.zeros((len(expected), ordinal.max(initial=0) + 1), bool)
    booked[account[within], ordinal[within]] = True
    return booked


def without_booked(at_least: Floats, booked: Flags, earlier: Floats) -> Floats:
    """Account by k, the chance of more than k orders in a span, less the booked ones.

    `earlier` is the number of orders that are expected before the span.
    """
    ordinal = np.rint(earlier).astype(int)[:, None] + np.arange(at_least.shape[1])
    padded = np.pad(booked, ((0, 0), (0, 1)))
    dropped = np.take_along_axis(padded, np.minimum(ordinal, booked.shape[1]), axis=1)
    return -np.sort(-at_least * ~dropped, axis=1)
