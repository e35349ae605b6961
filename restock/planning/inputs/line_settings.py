"""Each line's settings: from its item's row, else its supplier's, else the run's, else defaults."""

from collections.abc import Callable
from typing import Any

import polars as pl

from restock.errors import InputError
from restock.estimation.history.calendar import YEAR, Calendar
from restock.planning.inputs.assumptions import note_settings
from restock.planning.notices import Notices
from restock.settings import ROW_SETTINGS, Cost, Settings

SERVICE_LEVEL = 0.95
REVIEW_DAYS = 7.0
HOLDING = Cost(0.25, percent=True, per_days=YEAR)
_SOURCES = ("item", "supplier", "run")
_PERISHABLE = pl.col("requested_policy") == "newsvendor"


def with_settings(
    lines: pl.DataFrame, settings: Settings, calendar: Calendar, notices: Notices
) -> pl.DataFrame:
    """Adds the review period, the method and policy asked for, the costs and the target."""

    def first(name: str, dtype: Any, default: Any = None) -> pl.Expr:
        return pl.coalesce(first_given(lines, settings, name, dtype), pl.lit(default, dtype))

    shared = pl.col("item_order_cost").is_null() & pl.col("supplier_order_cost").is_not_null()
    review = pl.when(_PERISHABLE).then(cycle_days(calendar)).otherwise("review_days")
    lines = lines.with_columns(
        review_days=first("review", pl.Float64, max(REVIEW_DAYS, calendar.days)),
        lost_sales=first("unmet", pl.String, "lost") == "lost",
        requested_method=first("method", pl.String, "auto"),
        requested_policy=policy_of(lines, settings),
        order_cost=first("order_cost", pl.Float64, 0),
        shares_order_cost=shared,
        lead_time_sd=first("lead_time_sd", pl.Float64),
    ).with_columns(review_days=review)
    lines = _with_target(_with_costs(lines, settings, calendar, notices), settings, notices)
    note_settings(lines, notices)
    return lines


def policy_of(lines: pl.DataFrame, settings: Settings) -> pl.Expr:
    """A perishable is a newsvendor's purchase, unless it has a shelf life or its own policy."""
    own, *others = (_given(lines, settings, source, "policy", pl.String) for source in _SOURCES)
    perishable = pl.when(pl.col("perishable") & pl.col("shelf_life").is_null()).then(
        pl.lit("newsvendor")
    )
    return pl.coalesce(own.replace("auto", None), perishable, *others, pl.lit("auto"))


def cycle_days(calendar: Calendar) -> pl.Expr:
    """A line's review period, or one period of the sales where review is continuous."""
    return pl.when(pl.col("review_days") > 0).then("review_days").otherwise(calendar.days)


def first_given(
    lines: pl.DataFrame,
    settings: Settings,
    name: str,
    dtype: Any,
    part: Callable[[Any], Any] = lambda value: value,
) -> pl.Expr:
    """A setting, or a `part` of it, from the first source that has it; else null."""
    return pl.coalesce(_given(lines, settings, source, name, dtype, part) for source in _SOURCES)


def _given(
    lines: pl.DataFrame,
    settings: Settings,
    source: str,
    name: str,
    dtype: Any,
    part: Callable[[Any], Any] = lambda value: value,
) -> pl.Expr:
    """A setting, or a `part` of it, as one of `_SOURCES` has it; null where that one does not."""
    if source == "run":
        value = getattr(settings, name)
        return pl.lit(None if value is None else part(value), dtype)
    texts = lines[f"{source}_{name}"].drop_nulls().unique()
    values = {text: part(ROW_SETTINGS[name](text, name)) for text in texts}
    if not values:
        return pl.lit(None, dtype)
    return pl.col(f"{source}_{name}").replace_strict(values, default=None, return_dtype=dtype)


def _with_costs(
    lines: pl.DataFrame, settings: Settings, calendar: Calendar, notices: Notices
) -> pl.DataFrame:
    unit_cost, holding = pl.when(pl.col("unit_cost") > 0).then("unit_cost"), pl.col("holding_cost")

    def money(name: str) -> tuple[pl.Expr, pl.Expr]:
        def field(part: Callable[[Cost], float]) -> pl.Expr:
            return first_given(lines, settings, name, pl.Float64, part)

        base = pl.when(field(lambda cost: float(cost.percent)) > 0).then(unit_cost).otherwise(1.0)
        return field(lambda cost: cost.amount) * base, field(lambda cost: cost.per_days or 0.0)

    (held, held_days), (short, short_days) = money("holding_cost"), money("shortage_cost")
    cycles_short = pl.when(short_days > 0).then(cycle_days(calendar) / short_days).otherwise(1)
    lines = lines.with_columns(
        holding_cost=held / held_days,
        shortage_cost=short * cycles_short,
        asks_for_costs=short_days.is_not_null(),
    )
    needed = (pl.col("order_cost") > 0) | pl.col("shortage_cost").is_not_null()
    assumed = needed & holding.is_null() & unit_cost.is_not_null()
    if lines.select(assumed.any()).item():
        notices.add("usual_holding_cost", rate=HOLDING.amount)
    usual = pl.when(assumed).then(unit_cost * HOLDING.amount / YEAR)
    lines = lines.with_columns(pl.coalesce(holding, usual))
    if len(unpriced := lines.filter(pl.col("order_cost") > 0, holding.is_null())["item"]):
        notices.add("order_cost_ignored", items=unpriced)
    return lines


def _with_target(lines: pl.DataFrame, settings: Settings, notices: Notices) -> pl.DataFrame:
    """Adds target_kind and target_value, and the overage and underage that decide under costs."""
    cost, holding, shortage = map(pl.col, ("unit_cost", "holding_cost", "shortage_cost"))
    waste, margin = cost - pl.col("salvage").fill_null(0), pl.col("price") - cost
    spoils = (_PERISHABLE & (waste > 0)).fill_null(False)
    by_margin, priced = spoils & margin.is_not_null(), (holding + shortage).is_not_null()

    def target(kind: str, value: pl.Expr) -> pl.Expr:
        return pl.struct(target_kind=pl.lit(kind), target_value=value)

    rules = []
    for source in _SOURCES:
        if source == "run" and settings.abc_targets:
            value = pl.col("abc").replace_strict(dict(settings.abc_targets), default=None)
            kind = "fill_rate" if settings.fill_rate else "service_level"
            rules.append(pl.when(value.is_not_null()).then(target(kind, value)))
        for name in ("service_level", "fill_rate"):
            value = _given(lines, settings, source, name, pl.Float64)
            rules.append(pl.when(value.is_not_null()).then(target(name, value)))
        costs = priced & _given(lines, settings, source, "shortage_cost", pl.Boolean, bool)
        rules.append(pl.when(by_margin | costs).then(target("costs", pl.lit(None, pl.Float64))))
    # With a shelf life, a perishable's margin decides only where no target is given at all.
    ages = pl.col("perishable") & pl.col("shelf_life").is_not_null() & (waste > 0) & (margin > 0)
    rules.append(pl.when(ages).then(target("costs", pl.lit(None, pl.Float64))))
    default = target("default", pl.lit(SERVICE_LEVEL))
    lines = lines.with_columns(target=pl.coalesce(*rules, default)).unnest("target")
    unweighed = lines.filter("asks_for_costs", target_kind="default")["item"]
    if len(unweighed) == len(lines):
        raise InputError(
            "A shortage cost needs a holding cost in money to be weighed against.",
            "Give both in money, as in --holding-cost 0.2/w --shortage-cost 1, or load an items "
            "file with unit_cost.",
        )
    if len(unweighed):
        notices.add("costs_unusable", items=unweighed, service_level=SERVICE_LEVEL)
    usual = pl.when(ages).then(cost * HOLDING.amount / YEAR)
    days_held = pl.when(_PERISHABLE).then("review_days").otherwise(1)
    return lines.with_columns(
        overage=pl.when(spoils).then(waste).otherwise(pl.coalesce(holding, usual) * days_held),
        underage=pl.when(by_margin)
        .then(margin + shortage.fill_null(0))
        .otherwise(pl.coalesce(shortage, pl.when(ages).then(margin))),
        waste_cost=waste.clip(0).fill_null(0),
    )
