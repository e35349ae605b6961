"""Share a short depot's stock out, and match one shop's surplus with another's need."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.groups import Groups
from restock.policies.network.curves import Curves, Figure
from restock.policies.network.tree import Ints
from restock.policies.ordering.packs import TOLERANCE, Packing

_HALVINGS = 36
_REFILLS = 4


class Claims(NamedTuple):
    """What each node asks of its depot, in units."""

    wanted: Floats
    position: Floats
    step: Floats
    packing: Packing
    curves: Curves

    def take(self, rows: Ints) -> "Claims":
        wanted, position, step = (x[rows] for x in (self.wanted, self.position, self.step))
        return Claims(wanted, position, step, self.packing.take(rows), self.curves.take(rows))


class Moves(NamedTuple):
    source: Ints
    target: Ints
    quantity: Floats


def share_out(claims: Claims, depot: Ints, held: Floats) -> Floats:
    """What each claim gets of what its `depot` (-1 for none) has `held`.

    Every pack goes where it is most likely to be needed, weighted by the shop's target.
    """
    asking = (depot >= 0) & (claims.wanted > 0)
    asked = np.bincount(depot[asking], claims.wanted[asking], len(held))
    rows = np.flatnonzero(asking & (asked > held + 1e-9)[depot])
    sent = claims.wanted.copy()
    if len(rows):
        groups = Groups.by(depot[rows], np.ones(len(rows), bool))
        sent[rows] = _ration(claims.take(rows), groups, groups.max(held[depot[rows]]))
    return sent


def match(group: Ints, spare: Floats, need: Floats, urgency: Floats, pack: Floats) -> Moves:
    """Within each group (-1 for none), the largest surpluses go to the most urgent needs.

    A move is in whole packs of its target.
    """
    givers, takers = (np.flatnonzero((group >= 0) & (amount > 0)) for amount in (spare, need))
    givers = givers[np.lexsort((-spare[givers], group[givers]))]
    takers = takers[np.lexsort((-urgency[takers], group[takers]))]
    size = group.max() + 1
    offered, asked = (
        np.bincount(group[rows], amount[rows], size)
        for rows, amount in ((givers, spare), (takers, need))
    )
    # Both are laid along one line, each group on its own stretch; overlaps are the moves.
    room = np.minimum(offered, asked)
    origin = np.cumsum(room) - room
    gives, takes = (
        origin[group[rows]] + np.minimum(_running(amount[rows], group[rows]), room[group[rows]])
        for rows, amount in ((givers, spare), (takers, need))
    )
    gives, takes = gives.round(6), takes.round(6)
    cuts = np.unique(np.r_[0, gives, takes])
    source, target = (
        rows[np.searchsorted(ends, cuts[1:])] for rows, ends in ((givers, gives), (takers, takes))
    )
    quantity = Packing.of(pack[target]).down(np.diff(cuts))
    return Moves(source[quantity > 0], target[quantity > 0], quantity[quantity > 0])


def _ration(claims: Claims, groups: Groups, held: Floats) -> Floats:
    curves, packing = claims.curves, claims.packing
    greatest = curves.figures[Figure.BENEFIT, :, 0]
    # A pack is worth what its middle unit is.
    offset = (packing.pack + claims.step) / 2 - claims.position

    def worth_sending(least: Floats) -> Floats:
        reach = curves.stock_for(Figure.BENEFIT, least[groups.of]) + offset
        return packing.down(np.clip(reach, 0, claims.wanted)) * (least[groups.of] <= greatest)

    low, high = np.zeros(len(groups)), groups.max(greatest) + 1
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        fits = groups.sum(worth_sending(middle)) <= held + 1e-9
        low, high = np.where(fits, low, middle), np.where(fits, middle, high)
    sent = worth_sending(high)
    for goal in (worth_sending(low), *[claims.wanted] * _REFILLS):
        left = (held - groups.sum(sent))[groups.of]
        fits = np.where(sent > 0, packing.pack, packing.minimum) <= left + TOLERANCE * packing.pack
        offer = np.maximum(goal - sent, 0) * fits
        order = np.lexsort((-curves.at(Figure.BENEFIT, claims.position + sent), groups.of))
        left[order] -= _running(offer[order], groups.of[order]) - offer[order]
        sent = packing.down(sent + np.clip(left, 0, offer))
    return sent


def _running(amount: Floats, group: Ints) -> Floats:
    """The running total within each run of a sorted `group`."""
    total = np.cumsum(amount)
    return total - (total - amount)[np.searchsorted(group, group)]
