"""Each line's settings: from its item's row, else its supplier's, else the run's, else defaults."""

from collections.abc import Callable
from typing import Any

import polars as pl

from restock.errors import InputError
from restock.estimation.history.calendar import YEAR, Calendar
from restock.flows.notes import Notes, examples
from restock.flows.surveying.assumptions import describe_settings
from restock.presentation.summary import counted
from restock.settings import ROW_SETTINGS, Cost, Settings

SERVICE_LEVEL = 0.95
REVIEW_DAYS = 7.0
HOLDING = Cost(0.25, percent=True, per_days=YEAR)

_GIVERS = ("item", "supplier", "run")


def with_settings(
    lines: pl.DataFrame, settings: Settings, calendar: Calendar, notes: Notes
) -> pl.DataFrame:
    """Adds review (days), lost, method, policy, order_cost, and the target with its costs.

    `holding` is per unit and day, and `shortage` per unit short.
    """

    def first(name: str, dtype: Any, default: Any = None) -> pl.Expr:
        return pl.coalesce(first_given(lines, settings, name, dtype), pl.lit(default, dtype))

    fresh = pl.col("policy") == "newsvendor"
    shared = pl.col("item_order_cost").is_null() & pl.col("supplier_order_cost").is_not_null()
    lines = lines.with_columns(
        review=first("review", pl.Float64, max(REVIEW_DAYS, calendar.days)),
        lost=first("unmet", pl.String, "lost") == "lost",
        method=first("method", pl.String, "auto"),
        policy=policy_of(lines, settings),
        order_cost=first("order_cost", pl.Float64, 0),
        shares_order_cost=shared,
        lead_time_sd=first("lead_time_sd", pl.Float64),
    ).with_columns(review=pl.when(fresh).then(cycle_days(calendar)).otherwise("review"))
    lines = _with_target(_with_costs(lines, settings, calendar, notes), settings, notes)
    describe_settings(lines, notes)
    return lines


def policy_of(lines: pl.DataFrame, settings: Settings) -> pl.Expr:
    """A perishable is a newsvendor's purchase, unless its own row names another policy."""
    own, *others = (_given(lines, settings, giver, "policy", pl.String) for giver in _GIVERS)
    perishable = pl.when("perishable").then(pl.lit("newsvendor"))
    return pl.coalesce(own.replace("auto", None), perishable, *others, pl.lit("auto"))


def cycle_days(calendar: Calendar) -> pl.Expr:
    """A line's review, or one period where it is continuous."""
    return pl.when(pl.col("review") > 0).then("review").otherwise(calendar.days)


def first_given(
    lines: pl.DataFrame,
    settings: Settings,
    name: str,
    dtype: Any,
    part: Callable[[Any], Any] = lambda value: value,
) -> pl.Expr:
    """A setting, or a `part` of it, from the first giver that has it; else null."""
    return pl.coalesce(_given(lines, settings, giver, name, dtype, part) for giver in _GIVERS)


def _given(
    lines: pl.DataFrame,
    settings: Settings,
    giver: str,
    name: str,
    dtype: Any,
    part: Callable[[Any], Any] = lambda value: value,
) -> pl.Expr:
    """A setting, or a `part` of it, as one of `_GIVERS` has it; null where that one does not."""
    if giver == "run":
        value = getattr(settings, name)
        return pl.lit(None if value is None else part(value), dtype)
    texts = lines[f"{giver}_{name}"].drop_nulls().unique()
    values = {text: part(ROW_SETTINGS[name](text, name)) for text in texts}
    if not values:
        return pl.lit(None, dtype)
    return pl.col(f"{giver}_{name}").replace_strict(values, default=None, return_dtype=dtype)


def _with_costs(
    lines: pl.DataFrame, settings: Settings, calendar: Calendar, notes: Notes
) -> pl.DataFrame:
    unit_cost = pl.when(pl.col("unit_cost") > 0).then("unit_cost")

    def money(name: str) -> tuple[pl.Expr, pl.Expr]:
        def field(part: Callable[[Cost], float]) -> pl.Expr:
            return first_given(lines, settings, name, pl.Float64, part)

        base = pl.when(field(lambda cost: float(cost.percent)) > 0).then(unit_cost).otherwise(1.0)
        return field(lambda cost: cost.amount) * base, field(lambda cost: cost.per_days or 0.0)

    (holding, held_days), (shortage, short_days) = money("holding_cost"), money("shortage_cost")
    cycle = cycle_days(calendar)
    lines = lines.with_columns(
        holding=holding / held_days,
        shortage=shortage * pl.when(short_days > 0).then(cycle / short_days).otherwise(1),
        asks_for_costs=short_days.is_not_null(),
    )
    needs = (pl.col("order_cost") > 0) | pl.col("shortage").is_not_null()
    assumed = needs & pl.col("holding").is_null() & unit_cost.is_not_null()
    if lines.select(assumed.any()).item():
        notes.assume(
            "holding_cost",
            f"Holding costs {HOLDING.amount:.0%} of unit cost a year where not given.",
        )
    usual = pl.when(assumed).then(unit_cost * HOLDING.amount / YEAR)
    lines = lines.with_columns(holding=pl.coalesce("holding", usual))
    unpriced = lines.filter(pl.col("order_cost") > 0, pl.col("holding").is_null())["item"]
    if len(unpriced):
        message = (
            f"The order cost was ignored on {counted(len(unpriced), 'line')} ({examples(unpriced)})"
        )
        notes.warn("order_cost", f"{message}: an economic lot needs a holding cost or a unit cost.")
    return lines


def _with_target(lines: pl.DataFrame, settings: Settings, notes: Notes) -> pl.DataFrame:
    """Sets service_level or fill_rate; with neither, `overage` and `underage` decide."""
    fresh, cost = pl.col("policy") == "newsvendor", pl.col("unit_cost")
    waste, margin = cost - pl.col("salvage").fill_null(0), pl.col("price") - cost
    spoils = (fresh & (waste > 0)).fill_null(False)
    by_margin = spoils & margin.is_not_null()
    priced = pl.col("holding").is_not_null() & pl.col("shortage").is_not_null()
    rules = []
    for giver in _GIVERS:
        for name in ("service_level", "fill_rate"):
            share = _given(lines, settings, giver, name, pl.Float64)
            rules.append(
                pl.when(share.is_not_null()).then(pl.struct(goal=pl.lit(name), share=share))
            )
        costs = priced & _given(lines, settings, giver, "shortage_cost", pl.Boolean, bool)
        by_cost = pl.struct(goal=pl.lit("costs"), share=pl.lit(None, pl.Float64))
        rules.append(pl.when(by_margin | costs).then(by_cost))
    default = pl.struct(goal=pl.lit("default"), share=pl.lit(SERVICE_LEVEL))
    goal = pl.col("goal")
    lines = lines.with_columns(target=pl.coalesce(*rules, default)).unnest("target")
    stranded = lines.filter("asks_for_costs", goal == "default")["item"]
    if len(stranded) == len(lines):
        raise InputError(
            "A shortage cost needs a holding cost in money to be weighed against.",
            "Give both in money, as in --holding-cost 0.2/w --shortage-cost 1, or load an items "
            "file with unit_cost.",
        )
    if len(stranded):
        message = f"{counted(len(stranded), 'line')} without a unit cost ({examples(stranded)})"
        notes.warn("costs", f"{message} got a {SERVICE_LEVEL:.0%} service level in place of costs.")
    spoilt = pl.when(fresh).then("review").otherwise(1)
    return lines.with_columns(
        service_level=pl.when(goal.is_in(["service_level", "default"])).then("share"),
        fill_rate=pl.when(goal == "fill_rate").then("share"),
        overage=pl.when(spoils).then(waste).otherwise(pl.col("holding") * spoilt),
        underage=pl.when(by_margin)
        .then(margin + pl.col("shortage").fill_null(0))
        .otherwise("shortage"),
    ).drop("asks_for_costs")
