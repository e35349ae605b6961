"""A block's orders, with its depots and the moves between its locations."""

from dataclasses import dataclass

import numpy as np

from restock.estimation.distributions.base import Floats
from restock.planning.blocks.block import Columns
from restock.planning.blocks.proposals import OrderProposal, propose_orders
from restock.planning.blocks.targets import StockTargets
from restock.planning.network import rebalancing
from restock.planning.network.depot_lines import with_depots
from restock.planning.network.depots import Dispatch, dispatch
from restock.policies.network.chain import Chain
from restock.policies.network.sharing import Moves
from restock.policies.nightly.projection import ScheduledReceipts

_NO_MOVES = Moves(np.zeros(0, int), np.zeros(0, int), np.zeros(0))


@dataclass(frozen=True)
class BlockOrders:
    """At a depot, `targets` and `proposal` are about its own customers; `dispatch` has the rest."""

    targets: StockTargets
    proposal: OrderProposal | None
    """None where no line has a stock figure."""
    chain: Chain | None = None
    dispatch: Dispatch | None = None
    moves: Moves = _NO_MOVES
    """Between shops."""

    @property
    def rationed(self) -> Floats:
        """By line: the units that it asked of its depot in vain."""
        if not (self.chain and self.dispatch):
            return np.zeros(len(self.targets.step))
        return (self.dispatch.claims.wanted - self.dispatch.sent)[self.chain.tree.node]

    @property
    def refills(self) -> Moves:
        """What depots ship tonight."""
        if not (self.chain and self.dispatch):
            return _NO_MOVES
        source, sent = self.chain.tree.source, self.dispatch.sent[self.chain.tree.node]
        rows = np.flatnonzero((source >= 0) & (sent > 0))
        return Moves(source[rows], rows, sent[rows])

    def with_network(self, columns: Columns) -> Columns:
        """The lines' columns, with what the network adds to them and changes in them."""
        block, refills, moves = self.targets.block, self.refills, self.moves
        columns = columns | {"ready_days": block.numbers("lead_time_days")}
        columns["rationed"] = self.rationed
        for name, rows, quantity in (
            ("sent_out", refills.source, refills.quantity),
            ("moved_out", moves.source, moves.quantity),
            ("moved_in", moves.target, moves.quantity),
        ):
            columns[name] = np.bincount(rows, quantity, len(block.lines)).astype(float)
        if not self.chain:
            return columns
        columns = with_depots(columns, self.targets, self.chain, self.dispatch)
        columns["order_quantity"] += columns["moved_in"] * (self.chain.tree.source >= 0)
        return columns


def decide_orders(
    targets: StockTargets, chain: Chain | None, receipts: ScheduledReceipts, rebalance: bool = False
) -> BlockOrders:
    """Order from the stock that the lines show and these open orders.

    With `rebalance`, shops first take others' excess, and then what others can spare of what the
    depot could not send.
    """
    block = targets.block
    if not block.counted.any() and not targets.cycle.terms.perishable.any():
        return BlockOrders(targets, None, chain)
    stock = np.nan_to_num(block.numbers("on_hand") - block.numbers("backorders"))

    def after(moves: Moves) -> BlockOrders:
        left = rebalancing.after(moves, targets, stock, receipts)
        if chain is None:
            return BlockOrders(targets, propose_orders(targets, *left), moves=moves)
        proposal, dispatched = dispatch(targets, chain, *left)
        return BlockOrders(targets, proposal, chain, dispatched, moves)

    found = after(_NO_MOVES)
    for in_need in (False, True) if rebalance else ():
        assert found.proposal
        left = stock - np.bincount(found.moves.source, found.moves.quantity, len(stock))
        unmet = found.rationed if in_need else None
        more = rebalancing.moves_between(targets, found.proposal, left, unmet)
        if len(more.quantity):
            found = after(Moves(*(np.r_[pair] for pair in zip(found.moves, more, strict=True))))
    return found
