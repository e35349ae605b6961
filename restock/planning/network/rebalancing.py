"""Moves between shops, for `--rebalance`."""

import numpy as np
import polars as pl

from restock.estimation.distributions.base import Floats
from restock.planning.blocks.proposals import OrderProposal
from restock.planning.blocks.targets import StockTargets
from restock.policies.network.sharing import Moves, match
from restock.policies.nightly.projection import ScheduledReceipts
from restock.policies.ordering.packs import Packing

EXCESS_DAYS = 28.0  # of sales beyond the level: a shop gives this up before anyone else supplies


def moves_between(
    targets: StockTargets, proposal: OrderProposal, stock: Floats, unmet: Floats | None = None
) -> Moves:
    """Between locations with the same source, or with none.

    Stock in excess meets any need. For what a depot left `unmet`, a shop keeps only its level and
    one more review's sales.
    """
    lines, step, cycle = targets.block.lines, targets.step, targets.cycle
    peers = (pl.col("supplied_lines") == 0) & pl.col("on_hand").is_not_null()
    number = pl.struct("item_id", pl.col("source_id").fill_null(-1)).rank("dense").cast(pl.Int64)
    group = lines.select(pl.when(peers).then(number).otherwise(-1)).to_series().to_numpy()
    periods = cycle.terms.review
    if unmet is None:
        periods = np.maximum(periods, EXCESS_DAYS / targets.block.timeline.calendar.days)
        packs = Packing.of(proposal.packing.pack, 0, proposal.packing.maximum)
        unmet = packs.up(proposal.net_requirement * proposal.triggered)
    keep = targets.capped.order_up_to + cycle.rate * periods * lines["active"].to_numpy()
    spare = np.minimum(stock, np.floor(proposal.projection.position - keep) * step)
    group = np.where(cycle.terms.perishable, -1, group)
    urgency = 1 - proposal.projection.outcome(proposal.quantity / step).service_level
    urgency += proposal.projection.early_risk
    return match(group, spare * (unmet <= 0), unmet, urgency, proposal.packing.pack)


def after(
    moves: Moves, targets: StockTargets, stock: Floats, due: ScheduledReceipts
) -> tuple[Floats, ScheduledReceipts]:
    """The stock and open orders once the moves have left. One takes as long as an order."""
    if not len(moves.quantity):
        return stock, due
    rows, sure = moves.target, np.eye(1, due.times.shape[1])
    times = targets.cycle.terms.lead_time[rows, None] * sure
    quantity = moves.quantity / targets.step[rows]
    extra = ScheduledReceipts(rows, quantity, times, sure + 0 * times, np.ones(len(rows), bool))
    order = np.argsort(np.r_[due.series, rows], kind="stable")
    joined = (np.concatenate(pair)[order] for pair in zip(due, extra, strict=True))
    return stock - np.bincount(moves.source, moves.quantity, len(stock)), ScheduledReceipts(*joined)
