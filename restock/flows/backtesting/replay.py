"""A whole policy on past sales, with stock and open orders carried from review to review."""

import numpy as np

from restock.estimation.distributions.base import Floats
from restock.flows.backtesting.origins import Origin, Past
from restock.flows.planning.decision import Stocked, place_orders
from restock.policies.nightly.projection import TOLERANCE, ScheduledReceipts


class Replay:
    """`rule` is "nightly" for the recommended quantity, or "levels" for plain min/max.

    It covers the lines that keep, and are reviewed as often as most are. Each starts at its
    order-up-to level, and is scored once that opening stock has had a window to run down.
    """

    def __init__(self, past: Past, method: str, rule: str) -> None:
        self.past, self.method, self.rule = past, method, rule
        panel, days = past.panel, past.night.timeline.calendar.days
        in_step = np.rint(past.lines["review"].to_numpy() / days) == past.spacing
        self._included = in_step & (past.lines["policy"] != "newsvendor").to_numpy()
        self._lost = past.lines["lost"].to_numpy()
        self._demand = panel.demand * panel.step[:, None]
        self._stock, self._opened = np.zeros(len(panel)), np.full(len(panel), np.inf)
        longest = int(past.lines["lead_days"].to_numpy().max() / days)
        self._arrivals = np.zeros((len(panel), panel.periods + longest + 2))
        self._held, self._short = np.zeros((2, *self._demand.shape))
        self._now = past.starts[0]
        self._orders: list[tuple[np.ndarray, ...]] = []

    def review(self, origin: Origin) -> None:
        self._run_until(origin.start)
        stocked, rows = origin.stocked[self.method], origin.rows
        new = np.isinf(self._opened[rows])
        self._opened[rows[new]] = origin.start
        self._stock[rows[new]] = (stocked.capped.order_up_to * stocked.step)[new]
        pipeline = self._arrivals[rows, origin.start :]
        series, wait = np.nonzero(pipeline)
        sure = np.ones((len(series), 1))
        due = ScheduledReceipts(
            series,
            pipeline[series, wait] / stocked.step[series],
            wait[:, None] * sure,
            sure,
            sure[:, 0] > 0,
        )
        rule = _nightly if self.rule == "nightly" else _by_levels
        quantity, promised = rule(stocked, self._stock[rows], due)
        lands = np.minimum(origin.start + origin.lead, self._arrivals.shape[1] - 1)
        self._arrivals[rows, lands] += quantity
        settled = origin.start >= self._opened[rows] + origin.lead + self.past.spacing
        scored = self._included[rows] & settled
        self._orders.append(tuple(x[scored] for x in (rows, lands, promised, quantity > 0)))

    def figures(self) -> dict[str, object] | None:
        """A row of `policy_replays`, if any cycle could be scored."""
        past = self.past
        self._run_until(past.panel.periods)
        rows, lands, promised, placed = map(np.concatenate, zip(*self._orders, strict=True))
        if not len(rows):
            return None
        demand = past.panel.take(rows).realised(lands, np.full(len(rows), past.spacing))
        known = np.isfinite(demand)
        if not known.any():
            return None
        rows, lands, demand = rows[known], lands[known], demand[known]
        promised, placed = promised[known], placed[known]
        cells = rows[:, None], lands[:, None] + np.arange(past.spacing)
        held, short = self._held[cells], self._short[cells].sum(axis=1)
        holding, shortage, fee = (
            past.lines[name].to_numpy()[rows] for name in ("holding", "shortage", "order_cost")
        )
        holding = holding * past.night.timeline.calendar.days * np.maximum(held, 0).sum(axis=1)
        cost = float((holding + shortage * short + fee * placed).mean())
        return {
            "method": self.method,
            "rule": self.rule,
            "cycles": len(rows),
            "promised": float(promised.mean()),
            "achieved": float(((short < TOLERANCE) & (held[:, -1] > -TOLERANCE)).mean()),
            "fill_rate": float(1 - short.sum() / max(demand.sum(), TOLERANCE)),
            "stock": float(np.maximum(held, 0).mean()),
            "orders": float(placed.mean()),
            "cost": cost,
        }

    def _run_until(self, end: int) -> None:
        for period in range(self._now, end):
            shelf, demand = self._stock + self._arrivals[:, period], self._demand[:, period]
            self._short[:, period] = np.maximum(demand - np.maximum(shelf, 0), 0)
            self._stock = np.where(self._lost, np.maximum(shelf - demand, 0), shelf - demand)
            self._held[:, period] = self._stock
        self._now = end


def _nightly(stocked: Stocked, stock: Floats, due: ScheduledReceipts) -> tuple[Floats, Floats]:
    """The order, and the service level that it promises."""
    ordered = place_orders(stocked, stock, due)
    return ordered.quantity, ordered.projection.outcome(
        ordered.quantity / stocked.step
    ).service_level


def _by_levels(stocked: Stocked, stock: Floats, due: ScheduledReceipts) -> tuple[Floats, Floats]:
    levels, step = stocked.levels, stocked.step
    position = stock / step + due.total(len(stock))
    need = np.where(
        np.floor(position + TOLERANCE) <= levels.reorder_point, levels.order_up_to - position, 0
    )
    quantity = stocked.packing(position * step).up(need * step)
    return quantity, stocked.cycle.window.cdf(np.floor(position + quantity / step + TOLERANCE))
