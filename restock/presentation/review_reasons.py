"""Why a line is flagged `review`, as a sentence to end its reason."""

import polars as pl

from restock.planning.review import Cause


def review_remark() -> pl.Expr:
    """Null for a line that is not flagged."""
    cause, figure = pl.col("review_cause"), pl.col("review_figure")
    shown = figure.round(1).cast(pl.String).str.strip_suffix(".0")
    words = (
        pl.when(cause == Cause.THIN_EVIDENCE.value)
        .then(pl.format("a large sum, with only {} sold in the last year to go on", shown))
        .when(cause == Cause.SOLD_OUT.value)
        .then(pl.lit("it has been sold out, so check that it is still wanted"))
        .when(cause == Cause.FORECAST_JUMP.value, figure.is_infinite())
        .then(pl.lit("recent runs expected no demand"))
        .when(cause == Cause.FORECAST_JUMP.value)
        .then(pl.format("the forecast is {} times that of recent runs", shown))
        .when(cause == Cause.FAR_FROM_PAST.value)
        .then(pl.format("its largest earlier order was {}", shown))
    )
    return pl.format(" Review: {}.", words)
