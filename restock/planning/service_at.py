"""The service that a line would get from an order other than the advised one."""

import numpy as np

from restock.planning.blocks.solving import BlockSolution


def service_level_at(solution: BlockSolution, row: int, quantity: float) -> float | None:
    """The chance of no shortage in the cycle after `quantity` lands, with other lines as advised.

    None for a line with no stock figure.
    """
    orders, advised = solution.orders, solution.lines["order_quantity"][row]
    if orders.proposal is None or advised is None:
        return None

    def instead(units: np.ndarray, place: int) -> np.ndarray:
        # What other shops send is part of the advised quantity, but is already in the projection.
        changed = units.copy()
        changed[place] = max(units[place] + quantity - advised, 0)
        return changed

    if orders.chain and orders.dispatch:
        for depots, ahead in zip(orders.chain.depots, orders.dispatch.projections, strict=True):
            for place in np.flatnonzero(depots.tier.rows == row).tolist():
                sent = instead(orders.dispatch.sent[depots.tier.nodes], place)
                return float(ahead.outcome(sent).service_level[place])
    steps = instead(orders.proposal.quantity, row) / orders.targets.step
    return float(orders.proposal.projection.outcome(steps).service_level[row])
