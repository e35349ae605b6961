"""The demand and stock that each line answers for: its own, or at a depot all that it supplies."""

from dataclasses import dataclass

import numpy as np

from restock.estimation.distributions.base import Distribution, Flags, Floats, Ints
from restock.estimation.distributions.demand_forecast import DemandForecast
from restock.estimation.distributions.groups import Groups
from restock.estimation.history.panel import since_first
from restock.estimation.history.record import History
from restock.planning.network.depot_lines import depot_window
from restock.planning.network.orders import BlockOrders


@dataclass(frozen=True)
class DemandScope:
    """Some rows of a block. `forecast` and `window` count in `step`."""

    rows: Ints
    members: Groups
    forecast: DemandForecast
    window: Distribution
    step: Floats

    def sales(self, history: History) -> tuple[Floats, Flags]:
        """By row and period: the units sold, and whether any member was out of stock or unknown.

        Sales are net of returns. Unlike demand, they leave out what stock-outs lost.
        """
        panel = history.panel
        units = history.sales.totals(panel.calendar, panel.seen.shape)
        launched = since_first(units > 0)
        unknown = launched & ~panel.seen & panel.trading.traded[panel.series.location]
        return self.members.sum(units), self.members.max(unknown | panel.ran_out)


def scopes(orders: BlockOrders) -> list[DemandScope]:
    """Every line by itself, then each tier of depots. A later scope replaces an earlier one."""
    targets, chain = orders.targets, orders.chain
    rows, cycle = np.arange(len(targets.step)), targets.cycle
    found = [DemandScope(rows, Groups(rows), cycle.forecast, cycle.window, targets.step)]
    if chain:
        for depots in chain.depots:
            tier, forecast, window = depots.tier, depots.forecast, depot_window(chain, depots)
            found.append(DemandScope(tier.rows, tier.outlets, forecast, window, forecast.step))
    return found


def scope_of(row: int, orders: BlockOrders) -> tuple[DemandScope, int]:
    """The scope of one row, and its place there."""
    scope = next(scope for scope in reversed(scopes(orders)) if row in scope.rows)
    return scope, int(np.flatnonzero(scope.rows == row)[0])
