"""Pick out the few orders that a person should see before money is spent on them."""

from enum import StrEnum

import polars as pl

from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.notices import Notices
from restock.planning.tables import KEY

# Lower limits would catch more mistakes, and teach the buyer to ignore the flag. These keep it
# under 3% of the lines ordered on each public history; see benchmarks/purchasing.py.
LARGE_SUM = 3.0  # times the cost of an average line's demand over lead time plus review
NOTABLE_SUM = 1.0  # the same, for an order that departs from the line's past
FAR_FROM_PAST = 4.0  # times the largest earlier order
FORECAST_JUMP = 3.0  # times the recent forecast of daily demand
PRECEDENT = 1.5  # an order within this multiple of one that was really placed is nothing new
FEWEST_ORDERS = 3  # to know what is usual

_ORDER = pl.col("order_quantity")


class Cause(StrEnum):
    """Why an order needs a person, and what `review_figure` then holds."""

    THIN_EVIDENCE = "thin_evidence"  # the units sold in the last year
    SOLD_OUT = "sold_out"
    FORECAST_JUMP = "forecast_jump"  # the forecast over the recent one
    FAR_FROM_PAST = "far_from_past"  # the largest earlier order


def with_review(lines: pl.DataFrame, inputs: PlanningInputs, notices: Notices) -> pl.DataFrame:
    """Adds review_cause and review_figure, which are null for most lines."""
    past = inputs.records.precedents(inputs.timeline.as_of, inputs.timeline.start)
    reviewed = lines.join(past, on=KEY, how="left", maintain_order="left").select(_review())
    lines = lines.with_columns(reviewed.to_series().struct.unnest())
    if len(items := lines.drop_nulls("review_cause")["item"]):
        notices.add("lines_to_review", items=items)
    return lines


def _review() -> pl.Expr:
    own_sales = pl.col("sold_units")
    is_depot = pl.col("supplied_lines") > 0
    sold = pl.when(is_depot).then(own_sales.sum().over("item_id")).otherwise(own_sales)
    is_thin = (sold < _ORDER) | ((pl.col("little_history") | pl.col("fell_back")) & ~is_depot)
    size = _relative_value(is_thin)
    is_notable = size >= NOTABLE_SUM
    is_new = ~(PRECEDENT * pl.col("largest_order") >= _ORDER).fill_null(False)

    lead = pl.when(pl.col("policy") == "newsvendor").then(0).otherwise("lead_time_days")
    rate = pl.col("demand_mean") / (lead + pl.col("review_days")).clip(1)
    jump = rate / pl.col("past_daily_demand")
    known = pl.col("past_orders").fill_null(0) + pl.col("advised_orders").fill_null(0)
    largest = pl.max_horizontal("largest_order", "largest_advice")
    is_far = (known >= FEWEST_ORDERS) & (FAR_FROM_PAST * largest <= _ORDER)
    rules = {
        Cause.THIN_EVIDENCE: (is_thin & is_new & (size >= LARGE_SUM), sold),
        Cause.SOLD_OUT: (
            pl.col("fell_silent") | (pl.col("mostly_sold_out") & (size >= LARGE_SUM)),
            None,
        ),
        Cause.FORECAST_JUMP: ((jump >= FORECAST_JUMP) & is_new & is_notable, jump),
        Cause.FAR_FROM_PAST: (is_far & is_notable, largest),
    }
    return pl.coalesce(
        pl.when(_ORDER > 0, applies).then(
            pl.struct(
                review_cause=pl.lit(cause.value),
                review_figure=(pl.lit(None) if figure is None else figure).cast(pl.Float64),
            )
        )
        for cause, (applies, figure) in rules.items()
    )


def _relative_value(is_thin: pl.Expr) -> pl.Expr:
    """An order's value over that of an average line's demand; infinite if no line is well known.

    A line with neither cost nor price is taken to cost what the middle one does.
    """
    cost = pl.coalesce(pl.when(pl.col(name) > 0).then(name) for name in ("unit_cost", "price"))
    cost = cost.fill_null(cost.median()).fill_null(1.0)
    usual = (pl.col("demand_mean") * cost).filter(
        ~is_thin.fill_null(False), pl.col("sold_units") > 0
    )
    return (_ORDER * cost / usual.mean()).fill_null(float("inf"))
