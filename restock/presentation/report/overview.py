"""The first screen: totals over every stored line, and the few lines that lead each."""

from typing import Any

import polars as pl

from restock.presentation.report import LIKELY

LEADING = 6

_ORDERED = pl.col("order_quantity") > 0
_BOUGHT = _ORDERED & (pl.col("supply") == "buy")


def totals(lines: pl.DataFrame) -> dict[str, Any]:
    return lines.select(
        lines=pl.len(),
        items=pl.col("item_id").n_unique(),
        locations=pl.col("location_id").n_unique(),
        stocked=pl.col("on_hand").count(),
        decided=pl.col("order_quantity").count(),
        orders=_BOUGHT.sum(),
        order_value=_sum_of(pl.col("order_value").filter(_BOUGHT)),
        order_units=pl.col("order_quantity").filter(_BOUGHT).sum(),
        uncosted=(_BOUGHT & pl.col("unit_cost").is_null()).sum(),
        suppliers=pl.col("supplier").filter(_BOUGHT).drop_nulls().n_unique(),
        transfers=(_ORDERED & ~_BOUGHT).sum(),
        running_out=(pl.col("stockout_risk") >= LIKELY).sum(),
        excess_lines=pl.col("excess").count(),
        excess_units=pl.col("excess").sum(),
        excess_value=_sum_of(pl.col("excess_value")),
        excess_uncosted=pl.col("excess").count() - pl.col("excess_value").count(),
    ).row(0, named=True)


def leaders(lines: pl.DataFrame) -> dict[str, list[dict[str, Any]]]:
    """The lines that head each list of the first screen."""
    stake = pl.col("demand_mean") * pl.col("unit_cost")
    lists = {
        "orders": _largest(lines.filter(_BOUGHT), "order_value", "order_quantity"),
        "running_out": _largest(
            lines.filter(pl.col("stockout_risk") >= LIKELY),
            pl.col("stockout_risk").round(2),
            stake,
            "demand_mean",
        ),
        "excess": _largest(lines.drop_nulls("excess"), "excess_value", "excess"),
        "sellers": _largest(lines, stake, "demand_mean"),
    }
    return {name: rows.to_dicts() for name, rows in lists.items()}


def by_supplier(lines: pl.DataFrame) -> list[dict[str, Any]]:
    return (
        lines.filter(_BOUGHT)
        .group_by("supplier")
        .agg(
            lines=pl.len(), value=_sum_of(pl.col("order_value")), lands=pl.col("expected_on").max()
        )
        .sort("value", "lines", "supplier", descending=[True, True, False], nulls_last=True)
        .to_dicts()
    )


def _largest(lines: pl.DataFrame, *by: str | pl.Expr) -> pl.DataFrame:
    return lines.sort(*by, descending=True, nulls_last=True, maintain_order=True).head(LEADING)


def _sum_of(values: pl.Expr) -> pl.Expr:
    """Null, not zero, when nothing is known."""
    return pl.when(values.count() > 0).then(values.sum())
