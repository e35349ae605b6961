"""The rules that span lines: one order cost per supplier, minimum order values, and the budget."""

import numpy as np
import polars as pl

from restock.errors import InputError
from restock.flows.notes import Notes, examples
from restock.flows.planning.decision import CURVES, Columns
from restock.policies.ordering.budget import within_budget
from restock.policies.ordering.joint import joining
from restock.policies.ordering.lines import Curves, Lines
from restock.policies.ordering.minimum_value import Outcome, meet_minimums
from restock.policies.ordering.packs import Packing
from restock.presentation.summary import counted

# What these rules can do to a line, by the name of its flag.
CHANGES = {
    "budget": "Cut to fit the budget",
    "held_back": "Held back: the order is under the supplier's minimum value",
    "topped_up": "Raised to reach the supplier's minimum value",
    "joined": "Ordered early, to share the supplier's order cost",
}


def spans_lines(lines: pl.DataFrame, budget: float | None) -> bool:
    """Whether any of these rules applies."""
    terms = (pl.col("min_order_value") > 0) | (pl.col("joint_days") > 0)
    return budget is not None or lines.select(terms.any()).item()


def settle(lines: pl.DataFrame, budget: float | None, notes: Notes) -> pl.DataFrame:
    """Final quantities and their service. `change` says which rule altered a line."""
    lines = lines.with_columns(change=pl.lit(None, pl.String))
    if not spans_lines(lines, budget):
        return lines
    rows = np.flatnonzero(lines["order_quantity"].is_not_null() & (lines["supply"] == "buy"))
    if not len(rows):
        if budget is not None:
            notes.warn("budget", "The budget was not used: without stock there are no orders.")
        return lines.drop(CURVES)
    updates = _settled(lines[rows], budget, notes)
    changed = updates["change"] != ""
    return lines.drop(CURVES).with_columns(
        lines[name].clone().scatter(rows[changed], pl.Series(values[changed]))
        for name, values in updates.items()
    )


def _settled(bought: pl.DataFrame, budget: float | None, notes: Notes) -> Columns:
    def column(name: str) -> np.ndarray:
        return bought[name].to_numpy()

    packing = Packing(*map(column, Packing._fields))
    curves = Curves(*map(column, CURVES))
    order = Lines(
        column("purchase_order"), column("unit_cost"), column("min_order_value"), packing, curves
    )
    wanted, per_day = column("order_quantity"), column("per_day")
    headroom = np.where(
        column("policy") == "newsvendor", np.inf, column("position") - column("reorder_point")
    )
    shared = np.where(column("joint_days") > 0, order.order, -1)
    joins = joining(
        shared, due=wanted > 0, headroom=headroom, per_day=per_day, cycle=column("joint_days")
    )
    joined = np.where(joins, column("refill"), 0)
    settled = meet_minimums(order, joined, headroom=headroom, per_day=per_day)
    _describe_minimums(bought["supplier"], settled.outcome, notes)
    final = (
        settled.quantity
        if budget is None
        else _ration(order, settled.quantity, bought, budget, notes)
    )
    changes = {
        "budget": final < settled.quantity,
        "held_back": settled.quantity < joined,
        "topped_up": settled.quantity > joined,
        "joined": joined > wanted,
    }
    service = curves.at(final)
    return {
        "order_quantity": final,
        "service_level": service.service_level,
        "fill_rate": service.fill_rate,
        "change": np.select(list(changes.values()), list(changes), ""),
    }


def _ration(
    order: Lines, wanted: np.ndarray, bought: pl.DataFrame, budget: float, notes: Notes
) -> np.ndarray:
    if wanted.any() and np.isnan(order.unit_cost[wanted > 0]).all():
        raise InputError(
            "--budget needs to know what things cost, and no item to order has a unit cost.",
            "Load an items file with a unit_cost column: --items FILE",
        )
    margin = pl.col("price") - pl.col("unit_cost")
    value = bought.select(pl.coalesce("shortage", pl.when(margin > 0).then(margin))).to_series()
    cut = within_budget(order, wanted, shortage_value=value.to_numpy(), budget=budget)
    if cut.lines_cut:
        notes.warn(
            "budget",
            f"The budget of {budget:,.2f} cut {counted(cut.lines_cut, 'line')}: "
            f"{cut.value[1]:,.2f} is spent of {cut.value[0]:,.2f} wanted. On the lines wanted, "
            f"the service level falls from {cut.service_level[0]:.1%} to "
            f"{cut.service_level[1]:.1%}, and the fill rate from "
            f"{cut.fill_rate[0]:.1%} to {cut.fill_rate[1]:.1%}.",
        )
    if cut.unpriced:
        notes.warn(
            "budget",
            f"{counted(cut.unpriced, 'line')} without a unit cost came on top of the budget.",
        )
    return cut.quantity


def _describe_minimums(supplier: pl.Series, outcome: np.ndarray, notes: Notes) -> None:
    messages = {
        Outcome.TOPPED_UP: (notes.tell, "Topped up to the minimum order value"),
        Outcome.HELD_BACK: (notes.tell, "Under the minimum order value, and able to wait"),
        Outcome.OUT_OF_REACH: (
            notes.warn,
            "Not ordered, as the minimum order value is out of reach",
        ),
        Outcome.UNPRICED: (notes.warn, "Minimum order value not checked, for want of unit costs"),
    }
    for kind, (say, message) in messages.items():
        if (outcome == kind).any():
            say(
                "minimum_value",
                f"{message}: {examples(supplier.filter(outcome == kind).drop_nulls())}.",
            )
