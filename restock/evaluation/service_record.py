"""Keep score of past nights' promises."""

import polars as pl

from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.tables import KEY

_WATCHED = 2000  # series: enough to see a drift of a few points, few enough to store nightly


def promises(inputs: PlanningInputs, lines: pl.DataFrame) -> pl.DataFrame:
    """For a sample of the order lines: a window, a level, and the chance that it is enough."""
    timeline = inputs.timeline
    watched = lines.join(inputs.sample(_WATCHED).select(KEY), on=KEY)
    watched = watched.drop_nulls(["last_sold", "promise"])
    first, after = (
        timeline.calendar.start(timeline.periods + timeline.gap + watched[name].to_numpy())
        for name in ("promise_start", "promise_end")
    )
    return watched.select(
        *KEY,
        first_day=first.astype("datetime64[D]"),
        last_day=(after - 1).astype("datetime64[D]"),
        level="base_stock",
        chance="promise",
    )


def score(inputs: PlanningInputs, closed: pl.DataFrame) -> pl.DataFrame:
    """Rows of `service_record`: promises whose window has closed, against the demand that came."""
    timeline, calendar = inputs.timeline, inputs.timeline.calendar
    lines = inputs.lines.filter(pl.col("item_id").is_in(closed["item_id"].unique().implode()))
    if lines.is_empty():
        return pl.DataFrame()
    closed = closed.join(lines.select(KEY).with_row_index("series"), on=KEY)
    closed = closed.filter(pl.col("first_day") >= timeline.span[0])
    first, last = (
        calendar.index(closed[name].to_physical().to_numpy()) for name in ("first_day", "last_day")
    )
    panel = inputs.block(lines).history().panel
    demand = panel.take(closed["series"].to_numpy()).realised(first, last - first + 1)
    return (
        closed.with_columns(demand=demand, days=(last - first + 1) * calendar.days)
        .filter(pl.col("demand").is_not_nan())
        .group_by("as_of")
        .agg(
            pl.col("days").mean(),
            windows=pl.len(),
            promised=pl.col("chance").mean(),
            achieved=(pl.col("demand") <= pl.col("level") + 1e-6).mean(),
        )
        .with_columns(scored_on=timeline.as_of)
    )
