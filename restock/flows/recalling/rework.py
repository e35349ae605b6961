"""Plan some of a run's lines again, and keep the figures between demand and order."""

from typing import NamedTuple

import numpy as np
import polars as pl

from restock.estimation.distributions.base import Floats
from restock.estimation.model import Model
from restock.flows.network.orders import supply
from restock.flows.ordering.settling import CHANGES
from restock.flows.planning.advice import levels_alone
from restock.flows.planning.columns import advised_lines
from restock.flows.planning.decision import Ordered, Stocked
from restock.flows.recalling.scopes import Scope, scopes
from restock.flows.surveying.block import Block
from restock.flows.surveying.catalogue import KEY
from restock.flows.surveying.night import Night
from restock.policies.ordering.packs import Packing

_COMPARED = ("demand_mean", "order_up_to", "on_hand", "on_order", "order_quantity")


class Reworked(NamedTuple):
    alone: Stocked
    """Each line as if no location supplied another."""
    scopes: list[Scope]
    figures: pl.DataFrame
    """One row per line of the block, in units. Orders are as before the rules that span lines."""


def rework(block: Block, model: Model, night: Night) -> Reworked:
    alone = levels_alone(block, model, night.horizon)
    supplied = supply(alone, model.seasons, bool(night.settings.rebalance))
    lines = advised_lines(supplied)
    facts = block.lines.select("min_order", "just_ordered")
    columns = _roundings(lines) | {"enough": _enough(lines, supplied.ordered, alone.step)}
    figures = lines.with_columns(*facts, **columns).fill_nan(None)
    return Reworked(alone, scopes(supplied), figures)


def beside_stored(figures: pl.DataFrame, stored: pl.DataFrame) -> pl.DataFrame:
    """Adds the stored `flags` and `final` order, and whether each line still `agrees`."""
    kept = stored.select(*KEY, "flags", pl.col(_COMPARED).name.prefix("stored_"))

    def same(name: str) -> pl.Expr:
        ours, theirs = pl.col(name), pl.col(f"stored_{name}")
        return ours.eq_missing(theirs) | ours.is_close(theirs, abs_tol=1e-5, rel_tol=1e-5)

    # Planning a few lines cannot repeat the rules that span all of them.
    settled = pl.col("flags").str.contains_any(list(CHANGES)).fill_null(False)
    agrees = pl.all_horizontal(*map(same, _COMPARED[:-1]), same("order_quantity") | settled)
    return figures.join(kept, on=KEY, how="left", maintain_order="left").with_columns(
        final="stored_order_quantity", agrees=agrees.fill_null(False)
    )


def _roundings(lines: pl.DataFrame) -> dict[str, Floats]:
    """The need after each limit in turn."""
    need, *limits = (lines[name].to_numpy() for name in ("need", *Packing._fields))
    packing = Packing(*limits)
    return {
        "in_packs": Packing.of(packing.pack).up(need),
        "at_minimum": packing._replace(most=np.full(len(need), np.inf)).up(need),
        "allowed": packing.up(need),
    }


def _enough(lines: pl.DataFrame, ordered: Ordered | None, step: Floats) -> Floats:
    """The least order that meets the target, lots aside."""
    gap = np.maximum((lines["base"] - lines["position"]).to_numpy(), 0)
    if ordered is None:
        return gap
    return np.where(lines["supplies"].to_numpy() > 0, gap, ordered.projection.need * step)
