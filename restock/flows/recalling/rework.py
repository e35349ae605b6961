"""Plan some of a run's lines again, and keep the figures between demand and order."""

from copy import copy
from typing import NamedTuple

import numpy as np
import polars as pl

from restock.estimation.distributions.base import Floats
from restock.estimation.model import Model
from restock.flows.planning.block import POLICIES, Block
from restock.flows.planning.catalogue import KEY
from restock.flows.planning.decision import (
    Ordered,
    Stocked,
    estimator_for,
    place_orders,
    set_stock_levels,
)
from restock.policies.nightly.levels import critical_ratio
from restock.policies.nightly.projection import Due
from restock.policies.nightly.terms import Policy
from restock.policies.ordering.packs import Packing

_FACTS = [
    *KEY,
    *("item", "location", "on_hand", "backorders", "lost", "active", "order_day", "wait", "goal"),
    *("share", "lead_time_days", "review", "pack_size", "min_order", "min_order_value"),
    *("unit_cost", "just_ordered"),
]
_COMPARED = ("demand_mean", "order_up_to", "on_hand", "on_order", "order_quantity")
# The flags of the rules that span lines, which planning a few lines cannot repeat.
SETTLED = ("joined", "topped_up", "held_back", "budget")


class Reworked(NamedTuple):
    stocked: Stocked
    due: Due
    figures: pl.DataFrame
    """One row per line of the block, in units. Orders are as before the rules that span lines."""


def levels_again(block: Block, model: Model, horizon: float) -> Stocked:
    history = block.history(model.categories)
    return set_stock_levels(block, history, estimator_for(block, history, model, horizon))


def rework(stocked: Stocked) -> Reworked:
    block, step = stocked.block, stocked.step
    due, at_level = block.open_orders(step), stocked.at_level()
    counted = block.lines["on_hand"].is_not_null().to_numpy() | stocked.cycle.terms.perishable
    columns = _levels(stocked) | {
        "on_order": due.total(len(step)) * step,
        "service_level": at_level.service_level,
        "fill_rate": at_level.fill_rate,
        "order_quantity": np.full(len(step), np.nan),
    }
    if counted.any():
        stock = np.nan_to_num(block.numbers("on_hand") - block.numbers("backorders"))
        for name, values in _orders(place_orders(stocked, stock, due), stocked).items():
            columns[name] = np.where(counted, values, columns.get(name, np.nan))
    return Reworked(stocked, due, block.lines.select(_FACTS).with_columns(**columns).fill_nan(None))


def beside_stored(figures: pl.DataFrame, stored: pl.DataFrame) -> pl.DataFrame:
    """Adds the stored `flags`, `supply`, `reason` and `final` order, and whether each `agrees`."""
    kept = stored.select(
        *KEY, "flags", "supply", "reason", "expected_on", pl.col(_COMPARED).name.prefix("stored_")
    )

    def same(name: str) -> pl.Expr:
        ours, theirs = pl.col(name), pl.col(f"stored_{name}")
        return ours.eq_missing(theirs) | ours.is_close(theirs, abs_tol=1e-5, rel_tol=1e-5)

    settled = pl.col("flags").str.contains_any(list(SETTLED)).fill_null(False)
    agrees = pl.all_horizontal(*map(same, _COMPARED[:-1]), same("order_quantity") | settled)
    return figures.join(kept, on=KEY, how="left", maintain_order="left").with_columns(
        final="stored_order_quantity", agrees=agrees.fill_null(False)
    )


def _levels(stocked: Stocked) -> dict[str, np.ndarray]:
    cycle, levels, capped, step = stocked.cycle, stocked.levels, stocked.capped, stocked.step
    terms = cycle.terms
    return {
        "demand_mean": cycle.window.mean() * step,
        "demand_sd": cycle.window.std() * step,
        "base": levels.base * step,
        "covered": cycle.window.cdf(levels.base),
        "lot": levels.lot * step,
        "reorder_point": capped.reorder_point * step,
        "order_up_to": capped.order_up_to * step,
        "cap": stocked.cap,
        "ratio": np.where(terms.by_cost, critical_ratio(terms, terms.review), np.nan),
        "policy": np.array(list(POLICIES.values()))[levels.policy],
        "method": stocked.estimate.method,
    }


def _orders(ordered: Ordered, stocked: Stocked) -> dict[str, Floats]:
    prospect, packing, step = ordered.prospect, ordered.packing, stocked.step
    # The same prospect without lots gives the least order that meets the target.
    plain, levels = copy(prospect), prospect.levels
    plain.levels = levels._replace(
        reorder_point=levels.base - 1,
        order_up_to=levels.base,
        policy=np.full(len(step), Policy.ORDER_UP_TO),
    )
    need = np.where(ordered.due, ordered.need, 0)
    outcome = prospect.outcome(ordered.quantity / step)
    return {
        "position": prospect.position * step,
        "least": plain.refill()[0] * step,
        "need": need,
        "in_packs": Packing.of(packing.pack).up(need),
        "at_minimum": packing._replace(most=np.full(len(step), np.inf)).up(need),
        "allowed": packing.up(need),
        "order_quantity": ordered.quantity,
        "service_level": outcome.service_level,
        "fill_rate": outcome.fill_rate,
        "stockout_risk": np.where(stocked.cycle.terms.perishable, np.nan, prospect.early_risk),
    }
