"""From a block's estimate to its levels and orders, line by line."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.history.classes import dormant
from restock.estimation.history.record import History
from restock.estimation.model import Estimate, Estimator, Model
from restock.flows.surveying.block import Block
from restock.policies.nightly.cycle import Cycle
from restock.policies.nightly.levels import Levels, set_levels
from restock.policies.nightly.projection import TOLERANCE, ScheduledReceipts
from restock.policies.nightly.stock_projection import Outcome, StockProjection, at_position
from restock.policies.ordering.packs import FINEST, Packing

Columns = dict[str, np.ndarray]
"""Columns for a block's lines, in units and days. NaN stands for null."""

# The columns that hold, for each line, some quantities that it may order and the outcome of each.
CURVES = ("grid", "grid_short", "grid_service", "grid_fill")

_CRUMB = 0.1  # standard deviations of demand


@dataclass(frozen=True)
class Stocked:
    """A block's demand and levels, which do not depend on its stock. They are in steps."""

    block: Block
    history: History
    estimator: Estimator
    estimate: Estimate
    cycle: Cycle
    levels: Levels

    @property
    def step(self) -> Floats:
        return self.history.panel.step

    @property
    def cap(self) -> Floats:
        """The highest position allowed, in units."""
        most = np.nan_to_num(self.block.numbers("max_stock"), nan=np.inf)
        return np.where(self.block.lines["active"].to_numpy(), most, 0)

    @property
    def capped(self) -> Levels:
        """The levels that can be typed into an ERP: `cap` holds for them too."""
        top = np.minimum(self.levels.order_up_to, self.cap / self.step)
        point = np.minimum(self.levels.reorder_point, np.ceil(top - TOLERANCE) - 1)
        return self.levels._replace(reorder_point=point, order_up_to=top)

    def packing(self, position: Floats) -> Packing:
        """The quantities allowed tonight from this position, in units."""
        return self.packing_of(slice(None), self.step, position)

    def packing_of(self, rows: Ints | slice, step: Floats, position: Floats) -> Packing:
        """The same for some lines, whose demand comes in multiples of `step`."""
        block = self.block
        pack, least = (block.numbers(name)[rows] for name in ("pack_size", "min_order"))
        whole = np.abs(step - np.rint(step)) < TOLERANCE * np.minimum(step, 1)
        loose = np.where(whole, 1, np.minimum(step, FINEST))
        allowed = (block.lines["order_day"] & block.lines["active"]).to_numpy()[rows]
        room = np.where(allowed, self.cap[rows] - position, 0)
        return Packing.of(np.where(pack > 0, pack, loose), least, room)

    def at_level(self) -> Outcome:
        """The service of `order_up_to`."""
        return at_position(self.cycle, self.capped, self.capped.order_up_to)


class Ordered(NamedTuple):
    """Quantities are in units."""

    projection: StockProjection
    packing: Packing
    need: Floats
    """What the policy would order, before packs and limits."""
    refill: Floats
    """The same after them."""
    due: np.ndarray
    """Whether the policy orders tonight."""

    @property
    def quantity(self) -> Floats:
        return np.where(self.due, self.refill, 0)


def estimator_for(block: Block, history: History, model: Model, horizon: float = 0) -> Estimator:
    """One that sees to the end of the longest window, and at least `horizon` days."""
    days = max(block.longest_window.max(), horizon)
    periods = np.ceil(days / block.timeline.calendar.days - TOLERANCE)
    return Estimator(history, model, block.window, int(periods))


def set_stock_levels(
    block: Block, history: History, estimator: Estimator, method: str | None = None
) -> Stocked:
    """By `method` if one is named, and else by each line's own."""
    asked = np.full(len(block.lines), method) if method else block.lines["method"].to_numpy()
    estimate = estimator.estimate(asked)
    terms = block.terms(history.panel.step)
    # A share of no demand means nothing, and would keep every dead item in stock.
    dead = ~np.isnan(terms.fill_rate) & dormant(history.panel)
    terms = terms._replace(
        service_level=np.where(dead, terms.fill_rate, terms.service_level),
        fill_rate=np.where(dead, np.nan, terms.fill_rate),
    )
    cycle = Cycle(estimate.forecast, terms)
    return Stocked(block, history, estimator, estimate, cycle, set_levels(cycle))


def place_orders(stocked: Stocked, stock: Floats, due: ScheduledReceipts) -> Ordered:
    """`stock` is on hand less backorders, in units."""
    block, step, terms = stocked.block, stocked.step, stocked.cycle.terms
    projection = StockProjection(stocked.cycle, stocked.levels, stock / step, due)
    packing = stocked.packing(projection.position * step)
    need, is_due = projection.refill()
    # Planning a night again must not add crumbs of sampling error to the order just placed.
    crumb = projection.projected & (need < _CRUMB * stocked.cycle.window.std())
    need = np.where(crumb & block.lines["just_ordered"].to_numpy(), 0, need)
    refill = packing.up(need * step)
    if (terms.by_cost & (np.abs(refill - need * step) > TOLERANCE * packing.pack)).any():
        cheaper = packing.cheaper(need * step, lambda units: projection.cost(units / step))
        if (passed_over := terms.by_cost & (cheaper == 0) & (refill > 0)).any():
            cheaper = np.where(
                passed_over & projection.pays_its_way(refill / step), refill, cheaper
            )
        refill = np.where(terms.by_cost, cheaper, refill)
    return Ordered(projection, packing, need * step, refill, is_due)
