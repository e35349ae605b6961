"""The service that any order tonight would give, and the order that the policy asks for."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import TIE, Flags, Floats
from restock.estimation.distributions.search import least_integer
from restock.policies.nightly.cycle import Cycle
from restock.policies.nightly.expiry import Lots
from restock.policies.nightly.levels import Levels, critical_ratio, lot_short
from restock.policies.nightly.lost_sales import best_service
from restock.policies.nightly.projection import (
    TOLERANCE,
    ScheduledReceipts,
    ServiceTable,
    ageing,
    project,
)
from restock.policies.nightly.terms import PolicyKind
from restock.policies.one_period.service import share_served

_ORDERS_AT_ONCE = 10_000


class CycleService(NamedTuple):
    """Of the cycle after tonight's order lands."""

    short: Floats
    service_level: Floats
    fill_rate: Floats


def at_position(cycle: Cycle, levels: Levels, position: Floats) -> CycleService:
    """Exact under backorders when all that is on order lands in time; else on the safe side."""
    return _over_the_whole_cycle(cycle, _while_fresh(cycle, levels, position))


def _over_the_whole_cycle(cycle: Cycle, fresh: CycleService) -> CycleService:
    """Where goods expire before the next delivery, the demand in between goes unserved."""
    if not np.any(bare := np.asarray(cycle.terms.bare) > 0):
        return fresh
    unserved = cycle.after_expiry.mean() * bare
    service = fresh.service_level * np.where(bare, cycle.after_expiry.cdf(0), 1)
    fill = share_served(fresh.short + unserved, cycle.demand + unserved)
    return CycleService(fresh.short + unserved, service, np.where(bare, fill, fresh.fill_rate))


def _while_fresh(cycle: Cycle, levels: Levels, position: Floats) -> CycleService:
    continuous = cycle.terms.review == 0
    level = np.where(continuous, np.minimum(position, levels.reorder_point), position)
    short, demand = cycle.short(level), cycle.demand
    if continuous.any():
        short = np.where(continuous, lot_short(cycle, level, levels.lot), short)
        demand = np.where(continuous, levels.lot * (cycle.rate > 0), demand)
    served = cycle.window.cdf(np.floor(np.where(cycle.rate > 0, level, position) + TOLERANCE))
    return CycleService(short, served, share_served(short, demand))


class StockProjection:
    """What tonight's order can achieve. `stock` is on hand less backorders.

    A series is `projected` where its position alone would mislead: sales are lost before the order
    lands, an open order may land after it, or stock may expire. Its shelf is then followed through
    many futures.
    """

    def __init__(
        self,
        cycle: Cycle,
        levels: Levels,
        stock: Floats,
        due: ScheduledReceipts,
        lots: Lots | None = None,
    ) -> None:
        self.cycle, self.levels, self._lots = cycle, levels, lots or Lots.none()
        terms, series = cycle.terms, len(stock)
        soonest = np.where(terms.lead_chances > 0, terms.lead_times, np.inf).min(axis=1)
        in_time = due.in_sequence[:, None] | (due.times <= soonest[due.series, None])
        punctual = (due.chances * in_time).sum(axis=1)
        self._timely = due.total(series, punctual < 1 - 1e-3) == 0
        self._timely &= ~ageing(cycle, self._lots)
        kept = stock + due.total(series)
        self.position = np.where(terms.perishable, _usable_perishables(cycle, stock, due), kept)
        # Continuous review has no cycle to follow, so it simply leaves out what will come late.
        self._usable = self.position - due.total(series, punctual < 0.5) * (terms.review == 0)
        self._gap = np.maximum(levels.base - self._usable, 0)
        followed = ~terms.perishable & (terms.review > 0)
        self.projected = followed & (~self._timely | terms.lost & (terms.lead_time > 0))
        self.projected |= followed & (terms.waste_ratio > 0)
        followed &= self.projected | (due.total(series) > 0)
        stock, due, owed = _after_debts(stock, due, terms.lost)
        self._shelf = stock, due, self._lots
        self._table = project(cycle, *self._shelf, followed) if followed.any() else None
        # What is left over from whole steps counts as ordered, unless it will have expired.
        lasting = kept + owed - self._lots.total(series, before=terms.latest_end)
        remainder = np.minimum(kept + owed - np.floor(kept + owed + TOLERANCE), lasting)
        self._spare = np.maximum(remainder, 0) - owed
        self.early_risk = 1 - cycle.before.cdf(np.floor(self._usable + TOLERANCE))
        self.lost_before_arrival = self.expiring = np.zeros(series)
        if self._table:
            self.lost_before_arrival = self._table.lost_before_arrival
            self.expiring = self._table.expiring
            self.early_risk = np.where(followed, self._table.early_risk, self.early_risk)

    def outcome(self, order: Floats) -> CycleService:
        """The service of the cycle after this order lands."""
        return _over_the_whole_cycle(self.cycle, self._while_fresh(order))

    def waste(self, order: Floats) -> Floats:
        """How much of this order is expected to expire; NaN for goods that keep."""
        if not self._over_its_life:
            return np.full(np.shape(order), np.nan)
        left = self._over_its_life.leftover(np.maximum(order + self._spare, 0))
        return np.where(self.cycle.terms.expires, np.minimum(left, order), np.nan)

    @cached_property
    def _over_its_life(self) -> ServiceTable | None:
        """Later orders are sold after this one, so what they are does not matter to its waste."""
        expires = self.cycle.terms.expires
        return project(self.cycle.lifetime, *self._shelf, expires) if expires.any() else None

    def _while_fresh(self, order: Floats) -> CycleService:
        plain = _while_fresh(self.cycle, self.levels, self._usable + order)
        if not self._table:
            return plain
        short, service = self._followed(order + self._spare)
        # Where the plain figures are a bound, they keep sampling error on the safe side of it.
        short = np.where(self._timely, np.minimum(short, plain.short), short)
        service = np.where(self._timely, np.maximum(service, plain.service_level), service)
        followed = CycleService(short, service, share_served(short, self.cycle.demand))
        return CycleService(
            *(np.where(self.projected, a, b) for a, b in zip(followed, plain, strict=True))
        )

    def outcomes(self, orders: Floats) -> CycleService:
        """For a table of series by order, as many columns at a time as keep memory small."""
        batches = min(-(-orders.size // _ORDERS_AT_ONCE), orders.shape[1])
        parts = [self.outcome(batch) for batch in np.array_split(orders.T, batches)]
        return CycleService(*(np.concatenate(figure).T for figure in zip(*parts, strict=True)))

    @cached_property
    def need(self) -> Floats:
        """The least order that meets the target and keeps the display stocked, lots aside."""
        return np.maximum(self.need_for_service, self._need_for_display)

    @cached_property
    def need_for_service(self) -> Floats:
        """The least order that meets the target, display stock aside."""
        gap = np.maximum(self.levels.base - self.levels.display - self._usable, 0)
        return np.where(self.projected, self._least_order(gap), gap)

    @property
    def _need_for_display(self) -> Floats:
        wanted = self.cycle.terms.min_stock + self.cycle.window.mean() - self.lost_before_arrival
        lacking = np.rint(wanted + self.expiring) - self._usable
        return np.where(np.asarray(self.cycle.terms.min_stock) > 0, lacking, 0)

    def refill(self) -> tuple[Floats, Flags]:
        """What to order if an order is placed, and whether the policy places one."""
        levels, need = self.levels, self.need
        # Lost sales lower the need and late orders raise it; the levels apply to what is left.
        position = np.where((need > 0) | (self._gap > 0), levels.base - need, self._usable)
        due = np.floor(position + TOLERANCE) <= levels.reorder_point
        lots = np.maximum(
            np.floor((levels.reorder_point - np.floor(position + TOLERANCE)) / levels.lot) + 1, 1
        )
        fixed = levels.policy == PolicyKind.FIXED_QUANTITY
        return np.where(fixed, lots * levels.lot, np.maximum(levels.order_up_to - position, 0)), due

    def cost(self, order: Floats) -> Floats:
        """The expected cost of leftovers, waste and shortages, in units of the first and last."""
        ratio = np.maximum(self._cost_ratio, 1e-9)
        wasted = self.cycle.terms.waste_ratio * np.nan_to_num(self.waste(order))
        return (1 - ratio) * order + wasted + self.outcome(order).short

    def pays_its_way(self, lot: Floats) -> Flags:
        """Whether a lot for many cycles costs less, over its life, than a shelf left empty."""
        terms, demand = self.cycle.terms, self.cycle.demand
        ratio = critical_ratio(terms, np.maximum(terms.review, 1e-9))
        left = np.array([[0], [1 / 8], [3 / 8], [5 / 8], [7 / 8]]) * lot
        short = self.outcome(left).short
        cheaper = ((1 - ratio) * left + short)[1:].mean(axis=0) < short[0]
        empty = terms.lost & ~terms.perishable & ~terms.expires & (short[0] > demand / 2)
        return empty & (lot > 2 * demand) & cheaper

    @cached_property
    def _cost_ratio(self) -> Floats:
        ratio = critical_ratio(self.cycle.terms, np.maximum(self.cycle.terms.review, 1e-9))
        lowered = self.projected & self.cycle.terms.lost & self.cycle.terms.by_cost
        return np.where(lowered, best_service(self.cycle), ratio) if lowered.any() else ratio

    def _followed(self, order: Floats) -> tuple[Floats, Floats]:
        table = self._table
        assert table is not None
        return table.read(table.short, order), table.read(
            table.service, np.floor(order + TOLERANCE)
        )

    def _least_order(self, gap: Floats) -> Floats:
        terms = self.cycle.terms
        if not self._table:
            return gap
        goal = np.where(terms.by_cost, self._cost_ratio, terms.service_level) - TIE
        allowed = (1 - terms.fill_rate + TIE) * self.cycle.demand

        def enough(order: Floats) -> Flags:
            short, service = self._followed(order)
            if terms.waste_ratio.any() and (life := self._over_its_life):
                service = service + terms.waste_ratio * life.read(life.service, order)
            return (order >= 0) & ~(self.projected & ((service < goal) | (short > allowed)))

        need = np.maximum(least_integer(enough, gap, self.cycle.window.std()) - self._spare, 0)
        # The level supposes fresh stock. Behind older stock an order is less likely to be wasted.
        return np.where(self._timely & (terms.waste_ratio == 0), np.minimum(need, gap), need)


def _after_debts(
    stock: Floats, due: ScheduledReceipts, lost: Flags
) -> tuple[Floats, ScheduledReceipts, Floats]:
    """Units already promised are not lost sales: the first goods to come are theirs.

    Returns the stock and open orders that remain, and what tonight's order must still repay.
    """
    debt = np.where(lost, np.maximum(-stock, 0), 0)
    left = np.clip(due.so_far() - debt[due.series], 0, due.quantity)
    return stock + debt, due._replace(quantity=left), np.maximum(debt - due.total(len(stock)), 0)


def _usable_perishables(cycle: Cycle, stock: Floats, due: ScheduledReceipts) -> Floats:
    """A perishable's goods that can serve the cycle: nothing keeps from an earlier one."""
    lead, review = cycle.terms.lead_time, cycle.terms.review
    start = (lead - review / 2)[due.series, None]
    inside = (due.times >= start) & (due.times < start + review[due.series, None])
    landing = due.total(len(stock), (due.chances * inside).sum(axis=1))
    return np.where(lead > 0, np.minimum(stock, 0), stock) + landing
