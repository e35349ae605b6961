"""How much longer an open order will take."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from restock.estimation.distributions.base import Flags, Ints
from restock.estimation.lead_times.nodes import NODES, Floats, Nodes, compress, from_mean_sd
from restock.estimation.lead_times.record import Basis, LeadTimes

UNSEEN_DELAY = 0.02  # the share of orders delayed in a way that no record shows
LINES_AT_ONCE = 20_000


class Remaining(NamedTuple):
    """Days from today until each order lands, if it does, and the chance that it ever does."""

    days: Floats
    probability: Floats
    arrives: Floats
    overdue: Flags


def remaining(
    record: LeadTimes,
    *,
    supplier: ArrayLike,
    item: ArrayLike,
    age: ArrayLike,
    due_in: ArrayLike,
    default: ArrayLike,
) -> Remaining:
    """The wait left for orders placed `age` days before today and expected `due_in` days after.

    Either may be NaN. A date still ahead is believed. Without one, or once it has passed, the
    order follows the deliveries on record that took longer than it has so far. Beyond the
    record, the later it is, the longer the wait and the less it is counted on. `default` is the
    lead time in days where nothing was learnt.
    """
    row, basis = record.locate(supplier, item)
    age, due_in, default = (
        np.broadcast_to(np.asarray(values, float), row.shape) for values in (age, due_in, default)
    )
    days = np.repeat(due_in[:, None], NODES, axis=1)
    probability = np.zeros(days.shape)
    probability[:, 0] = 1
    result = Remaining(days, probability, np.ones(len(row)), np.zeros(len(row), bool))
    unsure = np.flatnonzero(~(due_in > 0))
    for start in range(0, len(unsure), LINES_AT_ONCE):
        at = unsure[start : start + LINES_AT_ONCE]
        distribution = _lead_time(record, row[at], basis[at], default[at])
        for column, values in zip(result, _wait(distribution, age[at], due_in[at]), strict=True):
            column[at] = values
    return result


def _lead_time(record: LeadTimes, row: Ints, basis: Ints, default: Floats) -> Nodes:
    distribution = record.rows(row)
    return distribution._replace(
        days=np.where((basis == Basis.NONE)[:, None], default[:, None], distribution.days)
    )


def _wait(distribution: Nodes, age: Floats, due_in: Floats) -> Remaining:
    usual, slow = distribution.quantile(0.5), distribution.quantile(0.9)
    dated = ~np.isnan(due_in)
    # With no date at all, an order is halfway there on average.
    age = np.where(np.isnan(age), np.where(dated, usual - due_in, usual / 2), age)
    late = np.where(dated, -due_in, np.maximum(age - slow, 0))
    overdue = dated | (age >= slow) & (age > 0)

    left = distribution.days - age[:, None]
    ahead = np.where(left > 0, distribution.probability, 0)
    unseen = from_mean_sd(1, 1)
    delay = 1 + unseen.days * (usual / 4 + late / 2)[:, None]
    weight = np.where(overdue | (ahead.sum(axis=1) == 0), UNSEEN_DELAY, 0)[:, None]
    days = np.hstack([np.maximum(left, 0), delay])
    by_day = days.argsort(axis=1, kind="stable")
    mass = np.hstack([ahead, weight * unseen.probability])
    wait = compress(Nodes(*(np.take_along_axis(part, by_day, 1) for part in (days, mass))))
    # Half counted on when late by a month more than two slow deliveries.
    arrives = 1 / (1 + (late / (2 * slow + 30)) ** 4)
    return Remaining(*wait, arrives, overdue)
