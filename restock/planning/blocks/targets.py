"""From a block's history to each line's demand forecast and target stock levels."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.history.record import History
from restock.estimation.judgement.adjusted import Adjusted
from restock.estimation.model import Estimate, Estimator, Model
from restock.planning.blocks import judgement
from restock.planning.blocks.block import Block, Columns
from restock.planning.blocks.demand_parts import with_season_ends
from restock.policies.nightly.cycle import Cycle
from restock.policies.nightly.levels import Levels, set_levels
from restock.policies.nightly.projection import TOLERANCE
from restock.policies.nightly.stock_projection import CycleService, at_position
from restock.policies.nightly.terms import Terms
from restock.policies.ordering.packs import FINEST, Packing


@dataclass(frozen=True)
class StockTargets:
    """A block's demand and levels, which do not depend on its stock. They count in steps."""

    block: Block
    history: History
    estimator: Estimator
    estimate: Estimate
    cycle: Cycle
    levels: Levels
    donors: Estimator | None
    donor_weight: Floats
    adjusted: Adjusted | None
    """The forecast of `estimate`, if the buyer's knowledge has changed it."""

    @property
    def step(self) -> Floats:
        """The units in each line's step: the largest quantity that divides all its demand."""
        return self.history.panel.step

    @property
    def max_position(self) -> Floats:
        """The highest inventory position allowed, in units."""
        most = np.nan_to_num(self.block.numbers("max_stock"), nan=np.inf)
        return np.where(self.block.lines["active"].to_numpy(), most, 0)

    @property
    def capped(self) -> Levels:
        """The levels within `max_position`, as they can be typed into an ERP."""
        top = np.minimum(self.levels.order_up_to, self.max_position / self.step)
        point = np.minimum(self.levels.reorder_point, np.ceil(top - TOLERANCE) - 1)
        return self.levels._replace(reorder_point=point, order_up_to=top)

    def with_lines(self, lines: pl.DataFrame) -> "StockTargets":
        """The same targets for lines that differ only in their stock or their order limits."""
        return replace(self, block=replace(self.block, lines=lines))

    def packing(self, position: Floats) -> Packing:
        """The quantities that each line may order tonight from this position, in units."""
        return self.packing_of(slice(None), self.step, position)

    def packing_of(self, rows: Ints | slice, step: Floats, position: Floats) -> Packing:
        """The quantities allowed on some lines, whose demand comes in multiples of `step`."""
        block = self.block
        pack, minimum = (block.numbers(name)[rows] for name in ("pack_size", "min_order"))
        whole = np.abs(step - np.rint(step)) < TOLERANCE * np.minimum(step, 1)
        loose = np.where(whole, 1, np.minimum(step, FINEST))
        allowed = (block.lines["can_order"] & block.lines["active"]).to_numpy()[rows]
        room = np.where(allowed, self.max_position[rows] - position, 0)
        return Packing.of(np.where(pack > 0, pack, loose), minimum, room)

    def adjustments(self, spans: Iterable[tuple[Floats, Floats, Floats]]) -> Columns:
        """The units that the buyer's knowledge adds over spans of (chance, start, end)."""
        total = np.zeros((3, len(self.step)))
        for chance, start, end in spans if self.adjusted else ():
            assert self.adjusted
            total += chance * np.array(self.adjusted.adjustments(start, end)) * self.step
        return {"outside_life": -total[0], "overridden": total[1], "firm_demand": total[2]}

    def at_level(self) -> CycleService:
        """The service of a position at the order-up-to level."""
        return at_position(self.cycle, self.capped, self.capped.order_up_to)


def estimator_for(block: Block, history: History, model: Model, horizon: float = 0) -> Estimator:
    """An estimator that sees to the end of the longest window, and at least `horizon` days."""
    days = max(block.longest_window.max(), horizon)
    periods = np.ceil(days / block.timeline.calendar.days - TOLERANCE)
    return Estimator(history, model, block.window, int(periods), judgement.bookings(block))


def set_targets(
    block: Block,
    history: History,
    estimator: Estimator,
    method: str | None = None,
    donors: Estimator | None = None,
    terms: Terms | None = None,
) -> StockTargets:
    """Forecast by `method` if one is named, else by each line's own, and set the levels.

    `terms` take the place of the lines' own lead times and targets.
    """
    requested = block.lines["requested_method"].to_numpy()
    estimate = estimator.estimate(np.full(len(requested), method) if method else requested)
    forecast, weight = judgement.borrowed(block, estimate.forecast, history, donors)
    adjusted = judgement.adjusted(block, forecast, history.panel.step)
    own_share = estimate.forecast_weight * (1 - weight)
    estimate = replace(estimate, forecast=adjusted or forecast, forecast_weight=own_share)
    cycle = Cycle(estimate.forecast, terms or _terms(block, history, estimator, estimate))
    return StockTargets(
        block, history, estimator, estimate, cycle, set_levels(cycle), donors, weight, adjusted
    )


def _terms(block: Block, history: History, estimator: Estimator, estimate: Estimate) -> Terms:
    terms = block.terms(history.panel.step)
    # A share of no demand means nothing, and would keep every dead item in stock.
    by_fill = ~np.isnan(terms.fill_rate)
    dead = by_fill & estimator.description.dormant if by_fill.any() else by_fill
    terms = terms._replace(
        service_level=np.where(dead, terms.fill_rate, terms.service_level),
        fill_rate=np.where(dead, np.nan, terms.fill_rate),
    )
    return with_season_ends(terms, estimator, estimate)
