"""A whole policy on past sales, with stock and open orders carried from review to review."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from restock.estimation.distributions.base import Floats, Ints
from restock.evaluation.origins import BacktestSample, ForecastOrigin
from restock.planning.blocks.order_lines import order_lines
from restock.planning.blocks.targets import StockTargets
from restock.planning.inputs.routes import supply_tree
from restock.planning.network.orders import BlockOrders, decide_orders
from restock.planning.notices import Notices
from restock.planning.order_constraints import apply_constraints, has_constraints
from restock.planning.tables import KEY
from restock.policies.network.chain import Chain
from restock.policies.nightly.projection import TOLERANCE, ScheduledReceipts


class _Decision(NamedTuple):
    """By line, in units."""

    arriving: Floats
    leaving: Floats
    promised: Floats


class Replay:
    """`rule` is "nightly" for the engine's orders, or "levels" for plain min/max on its levels.

    "nightly" has everything that a run has: depots, supplier minimums and the budget. Each line
    starts at its order-up-to level, and is scored once that opening stock has had time to run
    down. Lines count if they keep, and are reviewed as often as most are. A depot's stock and
    costs count toward its shops' cycles. Goods with a shelf life are sold oldest first, and expire.
    """

    def __init__(self, sample: BacktestSample, method: str, rule: str) -> None:
        self.sample, self.method, self.rule = sample, method, rule
        panel, lines, days = sample.panel, sample.lines, sample.inputs.timeline.calendar.days
        self._review = np.rint(lines["review_days"].to_numpy() / days).astype(int)
        self._demand = panel.demand * panel.step[:, None]
        self._serves = (lines["supplied_lines"] == 0).to_numpy() | self._demand.any(axis=1)
        keeps = (lines["requested_policy"] != "newsvendor").to_numpy()
        self._scored = keeps & ((self._review == sample.spacing) | ~self._serves)
        # A depot that should order more often than the origins come would let its shops down.
        hurried = self._review < sample.spacing
        self._scored &= _along_the_chain(lines, hurried) == 0
        self._run_in = _along_the_chain(lines, lines["lead_time_days"].to_numpy() / days)
        self._life = np.ceil(lines["shelf_life"].fill_null(np.inf).to_numpy() / days - TOLERANCE)
        self._lost = lines["lost_sales"].to_numpy()
        self._stock, self._opened = np.zeros(len(panel)), np.full(len(panel), np.inf)
        self._opening = np.zeros(len(panel))
        longest = int(lines["lead_days"].to_numpy().max() / days)
        self._arrivals = np.zeros((len(panel), panel.periods + longest + 2))
        self._held, self._short, self._wasted = np.zeros((3, *self._demand.shape))
        self._now = sample.starts[0]
        self._cycles: list[tuple[np.ndarray, ...]] = []

    def review(self, origin: ForecastOrigin) -> None:
        """Sell up to this origin, and order."""
        self._run_until(origin.start)
        (targets, chain), rows, spacing = (
            origin.linked[self.method],
            origin.rows,
            self.sample.spacing,
        )
        new, review = np.isinf(self._opened[rows]), self._review[rows]
        if new.any():
            self._opened[rows[new]] = origin.start
            self._stock[rows[new]] = _levels(targets, chain)["order_up_to"].to_numpy()[new]
            self._opening[rows[new]] = self._stock[rows[new]]
        stock, receipts = self._stock[rows], self._receipts(rows, origin.start, targets.step)
        lines = targets.block.lines.with_columns(
            on_hand=np.maximum(stock, 0),
            backorders=np.maximum(-stock, 0),
            can_order=(origin.start - self._opened[rows]) % review < spacing,
            expired=0.0,
            just_ordered=False,
        )
        decide = self._by_the_engine if self.rule == "nightly" else _by_levels
        block = replace(targets.block, lines=lines, lots=self._lots(lines, rows))
        arriving, leaving, promised = decide(replace(targets, block=block), chain, receipts)
        lands = np.minimum(origin.start + origin.lead, self._arrivals.shape[1] - 1)
        self._arrivals[rows, lands] += arriving
        self._stock[rows] -= leaving
        settled = origin.start >= self._opened[rows] + self._run_in[rows] + spacing
        scored = self._scored[rows] & settled
        self._cycles.append(tuple(x[scored] for x in (rows, lands, promised, arriving > 0)))

    def figures(self) -> dict[str, object] | None:
        """A row of `policy_replays`, if any cycle could be scored."""
        sample = self.sample
        self._run_until(sample.panel.periods)
        rows, lands, promised, placed = map(np.concatenate, zip(*self._cycles, strict=True))
        if not len(rows):
            return None
        demand = sample.panel.take(rows).realised(lands, np.full(len(rows), sample.spacing))
        over = lands + sample.spacing <= sample.panel.periods
        known = np.where(self._serves[rows], np.isfinite(demand), over)
        rows, lands, demand = rows[known], lands[known], np.nan_to_num(demand[known])
        promised, placed = promised[known], placed[known]
        serves = self._serves[rows]
        if not (cycles := int(serves.sum())):
            return None
        cells = rows[:, None], lands[:, None] + np.arange(sample.spacing)
        held, short = self._held[cells], self._short[cells].sum(axis=1)
        wasted = self._wasted[cells].sum(axis=1)
        holding, shortage, fee, loss = (
            sample.lines[name].to_numpy()[rows]
            for name in ("holding_cost", "shortage_cost", "order_cost", "waste_cost")
        )
        holding = holding * sample.inputs.timeline.calendar.days * np.maximum(held, 0).sum(axis=1)
        return {
            "method": self.method,
            "rule": self.rule,
            "cycles": cycles,
            "promised": float(promised[serves].mean()),
            "achieved": float(((short < TOLERANCE) & (held[:, -1] > -TOLERANCE))[serves].mean()),
            "fill_rate": float(1 - short.sum() / max(demand.sum(), TOLERANCE)),
            "stock": float(np.maximum(held, 0).mean(axis=1).sum() / cycles),
            "orders": float(placed.mean()),
            "cost": float(
                (holding + shortage * short + fee * placed + loss * wasted).sum() / cycles
            ),
            "waste": float(wasted.sum() / cycles),
        }

    def _by_the_engine(
        self, targets: StockTargets, chain: Chain | None, receipts: ScheduledReceipts
    ) -> _Decision:
        """A sample of the lines gets its share of the budget and of each minimum order value."""
        inputs, lines = self.sample.inputs, targets.block.lines
        budget = inputs.settings.budget
        budget = budget and budget * len(self.sample.lines) / len(inputs.lines)
        orders = decide_orders(targets, chain, receipts, bool(inputs.settings.rebalance))
        lines, _ = order_lines(orders, with_curves=has_constraints(lines, budget))
        sizes = dict(inputs.lines["purchase_order"].value_counts().rows())
        share = pl.len().over("purchase_order") / pl.col("purchase_order").replace_strict(
            sizes, default=pl.len().over("purchase_order")
        )
        lines = lines.with_columns(pl.col("min_order_value") * share)
        lines, _ = apply_constraints(lines, budget, Notices())
        decision = lines.select(
            arriving=pl.col("order_quantity") + pl.col("moved_in") * (pl.col("supply") == "buy"),
            leaving=pl.col("sent_out") + pl.col("moved_out"),
            promised="service_level",
        )
        return _Decision(*decision.to_numpy().T)

    def _receipts(self, rows: Ints, start: int, step: Floats) -> ScheduledReceipts:
        pipeline = self._arrivals[rows, start:]
        series, wait = np.nonzero(pipeline)
        sure, quantity = np.ones((len(series), 1)), pipeline[series, wait] / step[series]
        return ScheduledReceipts(series, quantity, wait[:, None] * sure, sure, sure[:, 0] > 0)

    def _unexpired(self, rows: Ints, now: int) -> tuple[Floats, Floats]:
        """Line by earlier period: what came then and has not expired, and the periods it has left.

        The oldest is sold first, so the shelf holds no more than these, and of them the newest.
        """
        periods = np.arange(self.sample.starts[0], now + 1)
        landed = self._arrivals[rows[:, None], periods] * (periods < now)
        opening = self._opening[rows, None] * (periods == self._opened[rows, None])
        left = periods + self._life[rows, None] - now
        return (landed + opening) * (left > 0), left

    def _lots(self, lines: pl.DataFrame, rows: Ints) -> pl.DataFrame:
        """The lots that the engine is told of. Opening stock is fresh."""
        ageing = np.flatnonzero(np.isfinite(self._life[rows]))
        came, left = self._unexpired(rows[ageing], self._now)
        newer = came[:, ::-1].cumsum(axis=1)[:, ::-1] - came
        held = np.clip(self._stock[rows[ageing], None] - newer, 0, came)
        line, age = np.nonzero(held > TOLERANCE)
        days = left[line, age] * self.sample.inputs.timeline.calendar.days
        return lines.select(KEY)[ageing[line]].with_columns(quantity=held[line, age], days=days)

    def _run_until(self, end: int) -> None:
        for period in range(self._now, end):
            shelf, demand = self._stock + self._arrivals[:, period], self._demand[:, period]
            self._short[:, period] = np.maximum(demand - np.maximum(shelf, 0), 0)
            self._stock = np.where(self._lost, np.maximum(shelf - demand, 0), shelf - demand)
            if len(ageing := np.flatnonzero(np.isfinite(self._life))):
                fresh = self._unexpired(ageing, period + 1)[0].sum(axis=1)
                self._wasted[ageing, period] = np.maximum(self._stock[ageing] - fresh, 0)
                self._stock -= self._wasted[:, period]
            self._held[:, period] = self._stock
        self._now = end


def _levels(targets: StockTargets, chain: Chain | None) -> pl.DataFrame:
    """The order lines of a run that has no stock figures."""
    unstocked = targets.with_lines(targets.block.lines.with_columns(on_hand=None))
    return order_lines(BlockOrders(unstocked, None, chain))[0]


def _by_levels(
    targets: StockTargets, chain: Chain | None, receipts: ScheduledReceipts
) -> _Decision:
    """What an ERP does with the exported levels. A short depot fills all its shops by one share."""
    block, step, levels = targets.block, targets.step, _levels(targets, chain)
    position = block.numbers("on_hand") - block.numbers("backorders")
    position = position + receipts.total(len(step)) * step
    point, top, unit = levels.select("reorder_point", "order_up_to", "step").to_numpy().T
    low = np.floor(position / unit + TOLERANCE) <= point / unit + TOLERANCE
    quantity = targets.packing(position).up(np.where(low, top - position, 0))
    leaving = np.zeros(len(step))
    if chain:
        source, shops = chain.tree.source, chain.tree.source >= 0
        asked = np.bincount(source[shops], quantity[shops], len(step))
        leaving = np.minimum(asked, block.numbers("on_hand"))
        quantity[shops] *= (leaving / np.maximum(asked, TOLERANCE))[source[shops]]
    promised = targets.cycle.window.cdf(np.floor((position + quantity) / step + TOLERANCE))
    return _Decision(quantity, leaving, promised)


def _along_the_chain(lines: pl.DataFrame, values: np.ndarray) -> Floats:
    """Each line's value, plus those of the depots above it."""
    source, total = supply_tree(lines).source, values.astype(float)
    above = source
    while (above >= 0).any():
        total = total + np.where(above >= 0, values[above], 0)
        above = np.where(above >= 0, source[above], -1)
    return total
