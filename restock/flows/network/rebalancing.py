"""Moves between shops, for `--rebalance`."""

import numpy as np
import polars as pl

from restock.estimation.distributions.base import Floats
from restock.flows.planning.decision import Ordered, Stocked
from restock.policies.network.sharing import Moves, match
from restock.policies.nightly.projection import ScheduledReceipts
from restock.policies.ordering.packs import Packing

EXCESS_DAYS = 28.0  # of sales beyond the level: a shop gives this up before anyone else supplies


def moves_between(
    stocked: Stocked, ordered: Ordered, stock: Floats, unmet: Floats | None = None
) -> Moves:
    """Between locations with the same source, or with none.

    Stock in excess meets any need. For what a depot left `unmet`, a shop keeps only its level and
    one more review's sales.
    """
    lines, step, cycle = stocked.block.lines, stocked.step, stocked.cycle
    peers = (pl.col("supplies") == 0) & pl.col("on_hand").is_not_null()
    number = pl.struct("item_id", pl.col("source_id").fill_null(-1)).rank("dense").cast(pl.Int64)
    group = lines.select(pl.when(peers).then(number).otherwise(-1)).to_series().to_numpy()
    periods = cycle.terms.review
    if unmet is None:
        periods = np.maximum(periods, EXCESS_DAYS / stocked.block.timeline.calendar.days)
        packs = Packing.of(ordered.packing.pack, 0, ordered.packing.most)
        unmet = packs.up(ordered.need * ordered.due)
    keep = stocked.capped.order_up_to + cycle.rate * periods * lines["active"].to_numpy()
    spare = np.minimum(stock, np.floor(ordered.projection.position - keep) * step)
    group = np.where(cycle.terms.perishable, -1, group)
    urgency = 1 - ordered.projection.outcome(ordered.quantity / step).service_level
    urgency += ordered.projection.early_risk
    return match(group, spare * (unmet <= 0), unmet, urgency, ordered.packing.pack)


def after(
    moves: Moves, stocked: Stocked, stock: Floats, due: ScheduledReceipts
) -> tuple[Floats, ScheduledReceipts]:
    """The stock and open orders once the moves have left. One takes as long as an order."""
    rows, sure = moves.target, np.eye(1, due.times.shape[1])
    times = stocked.cycle.terms.lead_time[rows, None] * sure
    quantity = moves.quantity / stocked.step[rows]
    extra = ScheduledReceipts(rows, quantity, times, sure + 0 * times, np.ones(len(rows), bool))
    order = np.argsort(np.r_[due.series, rows], kind="stable")
    joined = (np.concatenate(pair)[order] for pair in zip(due, extra, strict=True))
    return stock - np.bincount(moves.source, moves.quantity, len(stock)), ScheduledReceipts(*joined)
