"""A block's levels and orders, with its depots and the moves between its locations."""

from dataclasses import dataclass

import numpy as np

from restock.estimation.distributions.base import Floats
from restock.estimation.forecast.seasons import Seasons
from restock.flows.network import rebalancing
from restock.flows.network.depot_lines import with_depots
from restock.flows.network.depots import Dispatch, dispatch, link
from restock.flows.planning.decision import Columns, Ordered, Stocked, place_orders
from restock.policies.network.chain import Chain
from restock.policies.network.sharing import Moves
from restock.policies.nightly.projection import ScheduledReceipts

_NO_MOVES = Moves(np.zeros(0, int), np.zeros(0, int), np.zeros(0))


@dataclass(frozen=True)
class Supplied:
    """At a depot, `stocked` and `ordered` are about its own customers; `columns` has the rest."""

    stocked: Stocked
    ordered: Ordered | None
    chain: Chain | None = None
    tonight: Dispatch | None = None
    moves: Moves = _NO_MOVES
    """Between shops."""

    @property
    def unmet(self) -> Floats:
        """By line: what it asked of its depot in vain."""
        if not (self.chain and self.tonight):
            return np.zeros(len(self.stocked.step))
        return (self.tonight.claims.wanted - self.tonight.sent)[self.chain.tree.node]

    @property
    def refills(self) -> Moves:
        if not (self.chain and self.tonight):
            return _NO_MOVES
        source, sent = self.chain.tree.source, self.tonight.sent[self.chain.tree.node]
        rows = np.flatnonzero((source >= 0) & (sent > 0))
        return Moves(source[rows], rows, sent[rows])

    def columns(self, columns: Columns) -> Columns:
        """The lines' columns, with what the network adds to them and changes in them."""
        block, refills, moves = self.stocked.block, self.refills, self.moves
        columns = columns | {"ready_days": block.numbers("lead_time_days"), "unmet": self.unmet}
        for name, rows, quantity in (
            ("sent_out", refills.source, refills.quantity),
            ("moved_out", moves.source, moves.quantity),
            ("moved_in", moves.target, moves.quantity),
        ):
            columns[name] = np.bincount(rows, quantity, len(block.lines)).astype(float)
        if not self.chain:
            return columns
        columns = with_depots(columns, self.stocked, self.chain, self.tonight)
        columns["order_quantity"] += columns["moved_in"] * (self.chain.tree.source >= 0)
        return columns


def supply(stocked: Stocked, seasons: Seasons, rebalance: bool = False) -> Supplied:
    """Order from the stock and the open orders that the block has."""
    block, chain = stocked.block, None
    if block.has_depots:
        stocked, chain = link(stocked, seasons)
    if block.lines["on_hand"].is_null().all() and not stocked.cycle.terms.perishable.any():
        return Supplied(stocked, None, chain)
    stock = np.nan_to_num(block.numbers("on_hand") - block.numbers("backorders"))
    return order(stocked, chain, stock, block.open_orders(stocked.step), rebalance)


def order(
    stocked: Stocked,
    chain: Chain | None,
    stock: Floats,
    due: ScheduledReceipts,
    rebalance: bool = False,
) -> Supplied:
    """`stock` is on hand less backorders, in units."""

    def decide(moves: Moves) -> Supplied:
        left = (
            rebalancing.after(moves, stocked, stock, due) if len(moves.quantity) else (stock, due)
        )
        if chain is None:
            return Supplied(stocked, place_orders(stocked, *left), moves=moves)
        ordered, tonight = dispatch(stocked, chain, *left)
        return Supplied(stocked, ordered, chain, tonight, moves)

    found = decide(_NO_MOVES)
    for in_need in (False, True) if rebalance else ():
        assert found.ordered
        left = stock - np.bincount(found.moves.source, found.moves.quantity, len(stock))
        unmet = found.unmet if in_need else None
        more = rebalancing.moves_between(stocked, found.ordered, left, unmet)
        if len(more.quantity):
            found = decide(Moves(*(np.r_[pair] for pair in zip(found.moves, more, strict=True))))
    return found
