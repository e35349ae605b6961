"""Rows whose cells can each be read, but that make no sense together."""

import polars as pl

_SPANS = (("start", "end"), ("closed_from", "closed_until"), ("launch_on", "last_sale_on"))


def faults(kind: str, rows: pl.DataFrame) -> pl.Series | None:
    """Why each typed row is rejected, if there are rules for its fields."""
    rules: list[pl.Expr] = [
        pl.when(pl.col(last) < pl.col(first)).then(
            pl.format(f"it ends before it starts: {first} {{}}, {last} {{}}", first, last)
        )
        for first, last in _SPANS
        if first in rows and last in rows
    ]
    if kind == "suppliers" and {"closed_from", "closed_until"} & {*rows.columns}:
        ends = (pl.col(end).is_null() if end in rows else pl.lit(True) for end in _SPANS[1])
        reason = pl.lit("a closure needs both closed_from and closed_until")
        rules.append(pl.when(pl.sum_horizontal(ends) == 1).then(reason))
    if "discount" in rows:
        rules.append(_outside("discount", pl.col("discount") > 1, "is more than the whole price"))
    if "uplift" in rows:
        rules.append(_outside("uplift", pl.col("uplift") < -1, "is less than no demand at all"))
    if kind == "components" and "quantity" in rows:
        rules.append(pl.when(pl.col("quantity") == 0).then(pl.lit("quantity is 0")))
    if "hours_out" in rows and "hours_open" in rows:
        reason = pl.lit("hours_out is more than hours_open")
        rules.append(pl.when(pl.col("hours_out") > pl.col("hours_open")).then(reason))
    return rows.select(pl.coalesce(rules)).to_series() if rules else None


def _outside(field: str, is_wrong: pl.Expr, why: str) -> pl.Expr:
    percent = (pl.col(field) * 100).round(1).cast(pl.String).str.strip_suffix(".0")
    return pl.when(is_wrong).then(pl.format(f"{field} {{}}% {why}", percent))
