"""The rules that span lines: one order cost per supplier, minimum order values, and the budget."""

import numpy as np
import polars as pl

from restock.errors import InputError
from restock.planning.notices import Notices
from restock.planning.tables import SERVICE_CURVE
from restock.planning.trace import Rule, Trace
from restock.policies.ordering.budget import within_budget
from restock.policies.ordering.joint import joining
from restock.policies.ordering.lines import Lines, ServiceCurves
from restock.policies.ordering.minimum_value import Verdict, meet_minimums
from restock.policies.ordering.packs import Packing

CONSTRAINTS = (Rule.BUDGET, Rule.HELD_BACK, Rule.TOPPED_UP, Rule.JOINED)
"""The values of the column `constraint`, from the rule that acts last."""

_CURVES = (*SERVICE_CURVE, "curve_waste")
_VERDICT_NOTICES = {
    Verdict.TOPPED_UP: "topped_up_to_minimum",
    Verdict.HELD_BACK: "held_under_minimum",
    Verdict.OUT_OF_REACH: "minimum_out_of_reach",
    Verdict.UNPRICED: "minimum_unpriced",
}


def has_constraints(lines: pl.DataFrame, budget: float | None) -> bool:
    """Whether any of these rules applies, so that the lines need their service curves."""
    terms = (pl.col("min_order_value") > 0) | (pl.col("joint_days") > 0)
    return budget is not None or lines.select(terms.any()).item()


def apply_constraints(
    lines: pl.DataFrame, budget: float | None, notices: Notices
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The order lines with their final quantities and service, and the trace of what changed."""
    rows = np.flatnonzero(lines["order_quantity"].is_not_null() & (lines["supply"] == "buy"))
    if not len(rows) and budget is not None:
        notices.add("budget_unused")
    if not len(rows) or not has_constraints(lines, budget):
        return lines.drop(_CURVES, strict=False), Trace(lines).frame()
    bought = lines[rows]
    trace = Trace(bought, bought["order_quantity"].to_numpy())
    updates = _constrained(bought, budget, trace, notices)
    changed = updates["constraint"] != ""
    lines = lines.drop(_CURVES).with_columns(
        lines[name].clone().scatter(rows[changed], pl.Series(values[changed], nan_to_null=True))
        for name, values in updates.items()
    )
    return lines, trace.frame()


def _constrained(
    bought: pl.DataFrame, budget: float | None, trace: Trace, notices: Notices
) -> dict[str, np.ndarray]:
    def column(name: str) -> np.ndarray:
        return bought[name].to_numpy()

    packing = Packing(*map(column, Packing._fields))
    # An order is never topped up with goods that would expire before they sell.
    sellable = packing.down(column("daily_demand") * column("shelf_life") - column("position"))
    limit = np.where(
        np.isnan(column("shelf_life")), np.inf, np.fmax(sellable, column("lot_quantity"))
    )
    packing = packing._replace(maximum=np.minimum(packing.maximum, limit))
    curves = ServiceCurves(*map(column, SERVICE_CURVE))
    order = Lines(
        column("purchase_order"), column("unit_cost"), column("min_order_value"), packing, curves
    )
    wanted, per_day, cycle = map(column, ("order_quantity", "daily_demand", "joint_days"))
    headroom = np.where(
        column("policy") == "newsvendor", np.inf, column("position") - column("reorder_point")
    )
    shared = np.where(cycle > 0, order.order, -1)
    joins = joining(shared, due=wanted > 0, headroom=headroom, per_day=per_day, cycle=cycle)
    joined = np.where(joins, column("lot_quantity"), 0)
    trace.record(Rule.JOINED, joined)

    met = meet_minimums(order, joined, headroom=headroom, per_day=per_day)
    trace.record(Rule.TOPPED_UP, met.quantity, met.quantity > joined, order.minimum_value)
    trace.record(Rule.HELD_BACK, met.quantity, met.quantity < joined, order.minimum_value)
    for verdict, code in _VERDICT_NOTICES.items():
        if (met.verdict == verdict).any():
            suppliers = bought["supplier"].filter(met.verdict == verdict).drop_nulls()
            notices.add(code, suppliers=suppliers)

    final = met.quantity
    if budget is not None:
        final = _within_budget(order, met.quantity, bought, budget, notices)
        trace.record(Rule.BUDGET, final, parameter=budget)
    acted = [final < met.quantity, met.quantity < joined, met.quantity > joined, joined > wanted]
    service = curves.at(final)
    return {
        "order_quantity": final,
        "service_level": service.service_level,
        "fill_rate": service.fill_rate,
        "expected_waste": curves._replace(short=column("curve_waste")).at(final).short,
        "constraint": np.select(acted, [rule.value for rule in CONSTRAINTS], ""),
    }


def _within_budget(
    order: Lines, wanted: np.ndarray, bought: pl.DataFrame, budget: float, notices: Notices
) -> np.ndarray:
    if wanted.any() and np.isnan(order.unit_cost[wanted > 0]).all():
        raise InputError(
            "--budget needs to know what things cost, and no item to order has a unit cost.",
            "Load an items file with a unit_cost column: --items FILE",
        )
    margin = pl.col("price") - pl.col("unit_cost")
    value = bought.select(pl.coalesce("shortage_cost", pl.when(margin > 0).then(margin)))
    cut = within_budget(order, wanted, shortage_value=value.to_series().to_numpy(), budget=budget)
    if cut.lines_cut:
        figures = {"value": cut.value, "service": cut.service_level, "fill": cut.fill_rate}
        notices.add("budget_cut", budget=budget, lines=cut.lines_cut, **figures)
    if cut.unpriced:
        notices.add("budget_unpriced", lines=cut.unpriced)
    return cut.quantity
