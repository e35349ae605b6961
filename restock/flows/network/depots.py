"""Tonight's orders of a block whose locations supply one another."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from restock.estimation.correlation import error_correlation
from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.groups import Groups
from restock.estimation.forecast.seasons import Seasons
from restock.flows.planning.decision import Ordered, Stocked, place_orders
from restock.flows.surveying.block import Block
from restock.flows.surveying.routes import supply_tree
from restock.policies.network import ordering
from restock.policies.network.chain import Chain
from restock.policies.network.ordering import DepotStockProjection
from restock.policies.network.sharing import Claims, share_out
from restock.policies.nightly.projection import ScheduledReceipts
from restock.policies.ordering.packs import Packing


class Dispatch(NamedTuple):
    """By node of the tree, in units. A depot's position is that of its whole echelon."""

    claims: Claims
    need: Floats
    refill: Floats
    due: np.ndarray
    sent: Floats
    """What is bought, or what is really shipped of what was wanted."""
    projections: list[DepotStockProjection]


def reach(block: Block) -> float:
    """The days from a top depot's order to the end of the last cycle that it supplies."""
    if not block.has_depots:
        return 0
    tree = supply_tree(block.lines)
    days = block.longest_window[tree.row]
    for tier in tree.tiers:
        wait = tier.children.max(block.numbers("review")[tree.row])
        days[tier.nodes] += wait + tier.children.max(days)
    return float(days.max())


def link(stocked: Stocked, seasons: Seasons) -> tuple[Stocked, Chain]:
    """The block with the levels of its outlets, and the chain that they belong to."""
    block, step = stocked.block, stocked.step
    sd = stocked.cycle.window.std() * step

    def correlation(groups: Groups, window: Floats) -> Floats:
        # Shops that seem to move against each other are not counted on to go on doing so.
        return error_correlation(stocked.history.panel, seasons, groups.of, sd, window).clip(0)

    pack = np.fmax(np.fmax(block.numbers("pack_size"), block.numbers("min_order")), 0)
    tree, active = supply_tree(block.lines), block.lines["active"].to_numpy()
    chain = Chain(tree, stocked.cycle, stocked.levels, step, pack, active, correlation)
    return replace(stocked, cycle=chain.cycle, levels=chain.levels), chain


def dispatch(
    stocked: Stocked, chain: Chain, stock: Floats, due: ScheduledReceipts
) -> tuple[Ordered, Dispatch]:
    """From the shops up, what each location wants; then what each depot can send."""
    tree, lines = chain.tree, stocked.block.lines
    counted = lines["on_hand"].is_not_null().to_numpy()[tree.row]
    ordered = _outlet_orders(stocked, tree.is_depot, stock, due)
    need, refill, is_due, *limits = (
        column[tree.row] for column in (ordered.need, ordered.refill, ordered.due, *ordered.packing)
    )
    packing, level = Packing(*limits), chain.echelons.level
    position = ordered.projection.position * stocked.step
    lacking = stocked.levels.order_up_to * stocked.step - ordered.need
    position = np.where(ordered.due & (ordered.need > 0), lacking, position)[tree.row]
    # Where no stock is counted, a location is taken to be at its level but for one cycle's sales.
    position = np.where(counted, position, level - chain.stage.usual)
    wanted = np.where(counted, refill * is_due, chain.stage.usual)
    arriving, projections = due.total(tree.lines) * stocked.step, []
    held = np.where(counted, np.maximum(stock, 0)[tree.row], np.inf)
    for number, depots in enumerate(chain.depots):
        nodes, rows = depots.tier.nodes, depots.tier.rows
        below = ordering.counted_stock(chain, depots, position, wanted)
        projections.append(ordering.projection(chain, number, stock[rows] + below, due))
        position[nodes], need[nodes], is_due[nodes] = ordering.refill(
            chain, depots, projections[-1]
        )
        leaving = np.minimum(depots.tier.children.sum(wanted) - wanted[rows], held[nodes])
        own = stocked.packing_of(rows, depots.forecast.step, (stock + arriving)[rows] - leaving)
        for column, values in zip(packing, own, strict=True):
            column[nodes] = values
        refill[nodes] = own.up(need[nodes])
        usual = chain.stage.usual[nodes]
        wanted[nodes] = np.where(counted[nodes], refill[nodes] * is_due[nodes], usual)
        position[nodes] = np.where(counted[nodes], position[nodes], level[nodes] - usual)
    claims = Claims(wanted * counted, position, chain.stage.step, packing, chain.echelons.curves)
    sent = share_out(claims, tree.parent, held)
    shipped = np.where(ordered.due & (tree.source >= 0), sent[: tree.lines], ordered.refill)
    return ordered._replace(refill=shipped), Dispatch(
        claims, need, refill, is_due, sent, projections
    )


def _outlet_orders(
    stocked: Stocked, depot: np.ndarray, stock: Floats, due: ScheduledReceipts
) -> Ordered:
    """A depot's own customers lay claim to its shelf as a shop does, but in any quantity."""
    free = pl.Series(depot)
    lines = stocked.block.lines.with_columns(
        pl.when(~free).then(pl.col("pack_size", "min_order", "max_stock")),
        order_day=pl.col("order_day") | free,
    )
    unbound = replace(stocked, block=replace(stocked.block, lines=lines))
    later = due._replace(in_sequence=due.in_sequence & ~depot[due.series])
    return place_orders(unbound, np.where(depot, 0, stock), later)
