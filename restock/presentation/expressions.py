"""Numbers, durations and names as text, in Polars expressions over many lines at once."""

import polars as pl

from restock.presentation.wording import DECIMALS, NAMED


def number(value: pl.Expr) -> pl.Expr:
    """A quantity, with no more decimals than it has."""
    return value.cast(pl.Float64).round(DECIMALS).cast(pl.String).str.strip_suffix(".0")


def about(value: pl.Expr) -> pl.Expr:
    """An expected quantity, to the digits that a buyer would read."""
    return pl.when(value.abs() >= 10).then(value.round()).otherwise(value.round_sig_figs(2))


def days(length: pl.Expr) -> pl.Expr:
    whole = length.cast(pl.Float64).round()
    return pl.format("{} day{}", number(whole), plural(whole))


def plural(count: pl.Expr) -> pl.Expr:
    return pl.when(count == 1).then(pl.lit("")).otherwise(pl.lit("s"))


def names(column: str) -> pl.Expr:
    """The first few of a list."""
    more = pl.col(column).list.len().cast(pl.Int64) - NAMED
    rest = pl.when(more > 0).then(pl.format(" and {} more", more)).otherwise(pl.lit(""))
    return pl.col(column).list.head(NAMED).list.join(", ") + rest
