"""Keep score of past nights' promises."""

import numpy as np
import polars as pl

from restock.evaluation.stockouts import completed, window_stock
from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.tables import KEY

_WATCHED = 2000  # series: enough to see a drift of a few points, few enough to store nightly


def promises(inputs: PlanningInputs, lines: pl.DataFrame) -> pl.DataFrame:
    """For a sample of the order lines: a window, a level, and the chance that it is enough."""
    timeline = inputs.timeline
    watched = lines.join(inputs.sample(_WATCHED).select(KEY), on=KEY)
    watched = watched.filter("active").drop_nulls(["last_sold", "promise"])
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
    """Rows of `service_record`: promises whose window has closed, against the demand that came.

    An empty shelf is never a kept promise. It is a broken one unless, as often with a slow item,
    no sale was lost by the estimate; such a window is left out.
    """
    timeline, calendar = inputs.timeline, inputs.timeline.calendar
    lines = inputs.lines.filter(pl.col("item_id").is_in(closed["item_id"].unique().implode()))
    if lines.is_empty():
        return pl.DataFrame()
    closed = closed.join(lines.select(KEY).with_row_index("series"), on=KEY)
    closed = closed.filter(pl.col("first_day") >= timeline.span[0])
    first, last = (
        calendar.index(closed[name].to_physical().to_numpy()) for name in ("first_day", "last_day")
    )
    panel = completed(inputs.block(lines).history().panel, np.inf).take(closed["series"].to_numpy())
    length = last - first + 1
    stock = window_stock(panel, first, length)
    ran_out, covered = pl.col("ran_out"), pl.col("demand") <= pl.col("level") + 1e-6
    harmless = ran_out & covered & (pl.col("lost") == 0)
    return (
        closed.with_columns(
            demand=panel.realised(first, length), days=length * calendar.days, **stock._asdict()
        )
        .filter(pl.col("demand").is_not_nan(), ~harmless)
        .group_by("as_of")
        .agg(
            pl.col("days").mean(),
            windows=pl.len(),
            promised=pl.col("chance").mean(),
            achieved=(covered & ~ran_out).mean(),
            covered=covered.mean(),
            in_stock_share=pl.col("in_stock_share").mean(),
        )
        .with_columns(scored_on=timeline.as_of)
    )
