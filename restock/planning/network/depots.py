"""Tonight's orders of a block whose locations supply one another."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from restock.estimation.correlation import error_correlation
from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.groups import Groups
from restock.estimation.forecast.seasons import Seasons
from restock.planning.blocks.block import Block
from restock.planning.blocks.proposals import OrderProposal, propose_orders
from restock.planning.blocks.targets import StockTargets
from restock.planning.inputs.routes import supply_tree
from restock.policies.network import ordering
from restock.policies.network.chain import Chain, Depots
from restock.policies.network.ordering import DepotStockProjection
from restock.policies.network.sharing import Claims, share_out
from restock.policies.nightly.expiry import Lots, unsold
from restock.policies.nightly.projection import ScheduledReceipts


class Dispatch(NamedTuple):
    """By node of the tree, in units. A depot's position is that of its whole echelon."""

    claims: Claims
    net_requirement: Floats
    lot_quantity: Floats
    triggered: np.ndarray
    sent: Floats
    """What is bought, or what is really shipped of what was wanted."""
    projections: list[DepotStockProjection]
    expiring: Floats
    """By line: the stock of a depot that will expire before tonight's order is drawn on."""


def reach(block: Block) -> float:
    """The days from a top depot's order to the end of the last cycle that it supplies."""
    if not block.has_depots:
        return 0
    tree = supply_tree(block.lines)
    days = block.longest_window[tree.row]
    for tier in tree.tiers:
        wait = tier.children.max(block.numbers("review_days")[tree.row])
        days[tier.nodes] += wait + tier.children.max(days)
    return float(days.max())


def link(targets: StockTargets, seasons: Seasons) -> tuple[StockTargets, Chain | None]:
    """Raise the shops' levels to allow for a short depot, and set the depots' echelon levels."""
    block, step = targets.block, targets.step
    if not block.has_depots:
        return targets, None
    sd = targets.cycle.window.std() * step

    def correlation(groups: Groups, window: Floats) -> Floats:
        # Shops that seem to move against each other are not counted on to go on doing so.
        return error_correlation(targets.history.panel, seasons, groups.of, sd, window).clip(0)

    pack = np.fmax(np.fmax(block.numbers("pack_size"), block.numbers("min_order")), 0)
    tree, active = supply_tree(block.lines), block.lines["active"].to_numpy()
    chain = Chain(tree, targets.cycle, targets.levels, step, pack, active, correlation)
    return replace(targets, cycle=chain.cycle, levels=chain.levels), chain


def dispatch(
    targets: StockTargets, chain: Chain, stock: Floats, due: ScheduledReceipts
) -> tuple[OrderProposal, Dispatch]:
    """From the shops up, what each location wants; then what each depot can send."""
    tree = chain.tree
    counted = targets.block.counted[tree.row]
    proposal = _outlet_orders(targets, tree.is_depot, stock, due)
    need, refill = proposal.net_requirement[tree.row], proposal.lot_quantity[tree.row]
    is_due, packing = proposal.triggered[tree.row], proposal.packing.take(tree.row)
    level = chain.echelons.level
    position = proposal.projection.position * targets.step
    lacking = targets.levels.order_up_to * targets.step - proposal.net_requirement
    position = np.where(proposal.triggered & (proposal.net_requirement > 0), lacking, position)[
        tree.row
    ]
    # Where no stock is counted, a location is taken to be at its level but for one cycle's sales.
    position = np.where(counted, position, level - chain.stage.usual)
    wanted = np.where(counted, refill * is_due, chain.stage.usual)
    arriving, projections = due.total(tree.lines) * targets.step, []
    held = np.where(counted, np.maximum(stock, 0)[tree.row], np.inf)
    lots, expiring = targets.block.stock_lots(targets.step), np.zeros(tree.lines)
    for number, depots in enumerate(chain.depots):
        nodes, rows = depots.tier.nodes, depots.tier.rows
        ours, waste = depot_waste(depots, lots, targets.step)
        soon = lots.time[ours] < depots.when.mean_last[np.searchsorted(rows, lots.series[ours])]
        expiring += np.rint(np.bincount(lots.series[ours], waste * soon, tree.lines))
        below = ordering.counted_stock(chain, depots, position, wanted)
        projections.append(
            ordering.projection(chain, number, (stock - expiring)[rows] + below, due)
        )
        position[nodes], need[nodes], is_due[nodes] = ordering.refill(
            chain, depots, projections[-1]
        )
        leaving = np.minimum(depots.tier.children.sum(wanted) - wanted[rows], held[nodes])
        after = (stock + arriving)[rows] - leaving
        allowed = targets.packing_of(rows, depots.forecast.step, after)
        for column, values in zip(packing, allowed, strict=True):
            column[nodes] = values
        refill[nodes] = allowed.up(need[nodes])
        usual = chain.stage.usual[nodes]
        wanted[nodes] = np.where(counted[nodes], refill[nodes] * is_due[nodes], usual)
        position[nodes] = np.where(counted[nodes], position[nodes], level[nodes] - usual)
    claims = Claims(wanted * counted, position, chain.stage.step, packing, chain.echelons.curves)
    sent = share_out(claims, tree.parent, held)
    shipped = np.where(
        proposal.triggered & (tree.source >= 0), sent[: tree.lines], proposal.lot_quantity
    )
    return proposal._replace(lot_quantity=shipped), Dispatch(
        claims, need, refill, is_due, sent, projections, expiring
    )


def depot_waste(depots: Depots, lots: Lots, step: Floats) -> tuple[np.ndarray, Floats]:
    """Which of a block's lots lie at these depots, and the units of each that will expire."""
    ours = np.isin(lots.series, depots.tier.rows)
    rows, unit = lots.series[ours], depots.forecast.step
    depot = np.searchsorted(depots.tier.rows, rows)
    pooled = Lots(depot, lots.quantity[ours] * step[rows] / unit[depot], lots.time[ours])
    return ours, unsold(depots.forecast, pooled) * unit[depot]


def _outlet_orders(
    targets: StockTargets, depot: np.ndarray, stock: Floats, due: ScheduledReceipts
) -> OrderProposal:
    """A depot's own customers lay claim to its shelf as a shop does, but in any quantity."""
    free = pl.Series(depot)
    lines = targets.block.lines.with_columns(
        pl.when(~free).then(pl.col("pack_size", "min_order", "max_stock")),
        can_order=pl.col("can_order") | free,
    )
    later = due._replace(in_sequence=due.in_sequence & ~depot[due.series])
    return propose_orders(targets.with_lines(lines), np.where(depot, 0, stock), later)
