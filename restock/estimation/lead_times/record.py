"""What was learnt about lead times, and how to look it up."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from restock.estimation.distributions.base import Flags, Ints
from restock.estimation.lead_times.curves import GROUPS_AT_ONCE
from restock.estimation.lead_times.nodes import Floats, Nodes, compress


class Basis(IntEnum):
    """Whose record a distribution rests on."""

    NONE = 0
    POOL = 1
    SUPPLIER = 2
    ITEM = 3


class LeadTimeSummary(NamedTuple):
    """The columns of the `lead_times` view. Supplier -1 holds orders that name none."""

    supplier_id: Ints
    deliveries: Ints
    open_lines: Ints
    mean_days: Floats
    median_days: Floats
    p90_days: Floats


class LeadTimeEstimates(NamedTuple):
    """A distribution for each line asked about. Where `basis` is NONE it means nothing."""

    days: Floats
    probability: Floats
    basis: Ints

    @property
    def learnt(self) -> Flags:
        return self.basis > Basis.NONE


def pair_key(supplier: ArrayLike, item: ArrayLike) -> Ints:
    return (np.asarray(supplier, np.int64) + 1) * 2**32 + np.asarray(item, np.int64)


def find(keys: Ints, wanted: Ints) -> Ints:
    """The place of each wanted value among sorted keys, or -1."""
    if not len(keys):
        return np.full(np.shape(wanted), -1)
    place = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    return np.where(keys[place] == wanted, place, -1)


@dataclass(frozen=True)
class LeadTimes:
    """Distributions by row of `curves`: the pool, then each supplier, then each refined pair."""

    curves: Nodes
    suppliers: Ints
    pairs: Ints
    items: Ints
    latest_supplier: Ints
    deliveries: Ints
    open_lines: Ints
    unusable: int  # lines received before they were ordered, or years after
    abandoned: int  # open lines too old to tell anything about lead times

    def usual_supplier(self, item: ArrayLike) -> Ints:
        """The supplier named on each item's latest order, or -1."""
        return np.r_[self.latest_supplier, -1][find(self.items, np.asarray(item))]

    def locate(self, supplier: ArrayLike, item: ArrayLike) -> tuple[Ints, Ints]:
        """The row of `curves` that speaks best for each line, and its `Basis`."""
        named = np.where(np.asarray(supplier) < 0, self.usual_supplier(item), supplier)
        # Orders that name no supplier still tell about their items.
        known = np.where(find(self.suppliers, named) < 0, -1, named)
        own, pair = find(self.suppliers, named), find(self.pairs, pair_key(known, item))
        found = [pair >= 0, own >= 0]
        row = np.select(found, [1 + len(self.suppliers) + pair, 1 + own], 0)
        otherwise = Basis.POOL if self.deliveries.any() else Basis.NONE
        return row, np.select(found, [Basis.ITEM, Basis.SUPPLIER], otherwise)

    def rows(self, row: Ints) -> Nodes:
        return Nodes(self.curves.days[row].astype(float), self.curves.probability[row])

    def distribution(self, supplier: ArrayLike, item: ArrayLike) -> LeadTimeEstimates:
        """The lead time of a new order for each supplier (-1: the item's usual one) and item."""
        row, basis = self.locate(supplier, item)
        distinct, back = np.unique(row, return_inverse=True)
        blocks = np.array_split(distinct, len(distinct) // GROUPS_AT_ONCE + 1)
        nodes = [compress(self.rows(block)) for block in blocks]
        days, probability = (np.concatenate(parts)[back] for parts in zip(*nodes, strict=True))
        return LeadTimeEstimates(days, probability, basis)

    def summary(self) -> LeadTimeSummary:
        distribution = self.rows(1 + np.arange(len(self.suppliers)))
        figures = distribution.mean(), distribution.quantile(0.5), distribution.quantile(0.9)
        mean, median, p90 = (figure.round(1) for figure in figures)
        return LeadTimeSummary(self.suppliers, self.deliveries, self.open_lines, mean, median, p90)
