"""What each line would order by itself, given its targets, its stock and its open orders."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Flags, Floats
from restock.planning.blocks.targets import StockTargets
from restock.policies.nightly.projection import TOLERANCE, ScheduledReceipts
from restock.policies.nightly.stock_projection import StockProjection
from restock.policies.ordering.packs import Packing

# In standard deviations of demand. Planning a night again changes a projected need by up to this
# much through sampling error alone, which must not be added to the order just placed.
_SAMPLING_ERROR = 0.1


class OrderProposal(NamedTuple):
    """Quantities are in units."""

    projection: StockProjection
    packing: Packing
    net_requirement: Floats
    """What the policy would order, before packs and limits."""
    lot_quantity: Floats
    """What it would order after packs and limits."""
    triggered: Flags
    """Whether the policy orders tonight."""

    @property
    def quantity(self) -> Floats:
        return np.where(self.triggered, self.lot_quantity, 0)


def propose_orders(
    targets: StockTargets, net_stock: Floats, receipts: ScheduledReceipts
) -> OrderProposal:
    """`net_stock` is on hand less backorders, in units."""
    step, by_cost = targets.step, targets.cycle.terms.by_cost
    lots = targets.block.stock_lots(step)
    projection = StockProjection(targets.cycle, targets.levels, net_stock / step, receipts, lots)
    packing = targets.packing(projection.position * step)
    need, triggered = projection.refill()
    negligible = projection.projected & (need < _SAMPLING_ERROR * targets.cycle.window.std())
    need = np.where(negligible & targets.block.lines["just_ordered"].to_numpy(), 0, need) * step
    lot = packing.up(need)
    if (by_cost & (np.abs(lot - need) > TOLERANCE * packing.pack)).any():
        cheaper = packing.cheaper(need, lambda units: projection.cost(units / step))
        if (passed_over := by_cost & (cheaper == 0) & (lot > 0)).any():
            cheaper = np.where(passed_over & projection.pays_its_way(lot / step), lot, cheaper)
        lot = np.where(by_cost, cheaper, lot)
    return OrderProposal(projection, packing, need, lot, triggered)
