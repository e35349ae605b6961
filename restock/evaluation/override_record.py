"""Whether a buyer's overrides beat the forecast: forecast value added, span by span."""

import polars as pl

from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.tables import KEY


def score(inputs: PlanningInputs, closed: pl.DataFrame) -> pl.DataFrame:
    """The overrides whose span has passed, each with what `sold`.

    A week or a month of sales counts by the share of its days that the span covers.
    """
    lines = inputs.lines.filter(pl.col("item_id").is_in(closed["item_id"].implode()))
    if lines.is_empty():
        return closed.with_columns(sold=pl.lit(None, pl.Float64))
    sales, calendar = inputs.block(lines).sales, inputs.timeline.calendar
    day = sales["day"].to_numpy()
    after = day + 1 if inputs.timeline.spacing == "day" else calendar.start(calendar.index(day) + 1)
    start, end = pl.col("start").to_physical(), pl.col("end").to_physical() + 1
    covered = (pl.min_horizontal("after", end) - pl.max_horizontal("day", start)).clip(0)
    share = covered / (pl.col("after") - pl.col("day"))
    rows = closed.select(*KEY, "start", "end").join(sales.with_columns(after=after), KEY)
    sold = rows.group_by(*KEY, "start").agg(sold=(pl.col("quantity") * share).sum())
    scored = closed.join(sold, [*KEY, "start"], "left").with_columns(pl.col("sold").fill_null(0))
    totals = scored.group_by("item_id", "start").agg(pl.col("quantity", "forecast", "sold").sum())
    error = {name: (pl.col(name) - pl.col("sold")).abs() for name in ("quantity", "forecast")}
    better = totals.filter(error["quantity"] < error["forecast"])
    inputs.notices.add("overrides_scored", spans=len(totals), better=len(better))
    return scored
