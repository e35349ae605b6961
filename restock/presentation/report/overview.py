"""A run at a glance: the views that its lines fall into, their totals, and who leads each."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from restock.presentation.report.content import Row
from restock.presentation.summary import condensed

LEADING = 6
SIDE_ROWS = 200
# From this chance of running short before a delivery can land, a line counts as running out.
LIKELY = 0.5
# Expected waste that rounds to no unit at all is not worth a buyer's look.
_LEAST_WASTE = 0.5
# Warnings on these topics come last, as the first screen has a list for each.
_LISTED_TOPICS = ("review", "sold_out", "overdue", "expiry")

LINE_COLUMNS = (
    *("supplier", "item", "description", "location", "supply", "order_quantity", "pack_size"),
    *("unit_cost", "order_value", "expected_on", "on_hand", "on_order", "reorder_point"),
    *("order_up_to", "demand_mean", "lead_time_days", "review_days", "service_level", "fill_rate"),
    *("stockout_risk", "expected_waste", "excess", "excess_value", "cover", "previous_quantity"),
    *("cause", "in_stock_share", "lost_units", "lost_value", "expiring_units", "expiring_value"),
    *("expires_on", "overrides_judged", "overrides_won", "supplier_on_time", "abc"),
    *("method", "policy", "flags", "reason"),
)

_ORDERED = pl.col("order_quantity") > 0
_BOUGHT = _ORDERED & (pl.col("supply") == "buy")
NEEDS_REVIEW = _ORDERED & pl.col("flags").str.contains("(^|,)review(,|$)")

VIEWS = {
    "orders": _BOUGHT,
    "transfers": _ORDERED & ~_BOUGHT,
    "review": NEEDS_REVIEW,
    "short": pl.col("stockout_risk") >= LIKELY,
    "expiring": pl.col("expiring_units") >= _LEAST_WASTE,
    "sold_out": pl.col("flags").str.contains("(^|,)sold_out(,|$)"),
    "changed": pl.col("cause").is_not_null(),
    "excess": pl.col("excess") > 0,
    "lost": pl.col("lost_units") > 0,
    "all": pl.col("item").is_not_null(),
    "flagged": pl.col("flags") != "depot",
}


def of_run(run: Row, lines: pl.DataFrame, notes: pl.DataFrame) -> Row:
    """`run` is its row of `runs`, and `lines` have every column of LINE_COLUMNS."""

    notes = notes.sort(pl.col("topic").is_in(_LISTED_TOPICS), maintain_order=True)

    def messages(*which: pl.Expr) -> list[str]:
        return condensed(notes.filter(which)["message"].to_list())

    is_warning, of_pooling = pl.col("kind") == "warning", pl.col("topic") == "pooling"
    return {
        "run_id": run["run_id"],
        "as_of": run["as_of"],
        "planned_at": run["started_at"],
        "totals": totals(lines),
        "leaders": {name: listed(rows).to_dicts() for name, rows in leaders(lines).items()},
        "suppliers": by_supplier(lines),
        "choices": {
            name: lines[name].unique().sort().to_list() for name in ("supplier", "location")
        },
        "warnings": messages(is_warning),
        "assumptions": messages(~is_warning, ~of_pooling),
        "pooling_notes": messages(~is_warning, of_pooling),
    }


def view_counts(lines: pl.DataFrame) -> dict[str, int]:
    """The number of lines in each view."""
    return lines.select(**{name: holds.sum() for name, holds in VIEWS.items()}).row(0, named=True)


def totals(lines: pl.DataFrame) -> Row:
    """`known` names the columns that have any value."""
    found = lines.select(
        lines=pl.len(),
        items=pl.col("item_id").n_unique(),
        locations=pl.col("location_id").n_unique(),
        stocked=pl.col("on_hand").count(),
        decided=pl.col("order_quantity").count(),
        excess_units=pl.col("excess").sum(),
        excess_value=sum_of(pl.col("excess_value")),
        lost_units=pl.col("lost_units").sum(),
        lost_value=sum_of(pl.col("lost_value")),
        lost_unpriced=pl.col("lost_units").count() - pl.col("lost_value").count(),
        excess_uncosted=pl.col("excess").count() - pl.col("excess_value").count(),
    ).row(0, named=True)
    known = [name for name in LINE_COLUMNS if lines[name].count()]
    return found | order_totals(lines) | {"views": view_counts(lines), "known": known}


def order_totals(lines: pl.DataFrame) -> Row:
    """The value, units and suppliers of the lines to buy."""
    return lines.select(
        order_value=sum_of(pl.col("order_value").filter(_BOUGHT)),
        order_units=pl.col("order_quantity").filter(_BOUGHT).sum(),
        uncosted=(_BOUGHT & pl.col("order_value").is_null()).sum(),
        suppliers=pl.col("supplier").filter(_BOUGHT).drop_nulls().n_unique(),
    ).row(0, named=True)


def leaders(lines: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """The lines that head each list of the first screen."""
    stake = pl.col("demand_mean") * pl.col("unit_cost")
    ranks: dict[str, tuple[str | pl.Expr, ...]] = {
        "orders": ("order_value", "order_quantity"),
        "review": ("order_value", "order_quantity"),
        "short": (pl.col("stockout_risk").round(2), stake, "demand_mean"),
        "expiring": ("expiring_value", "expiring_units"),
        "sold_out": (stake, "demand_mean"),
        "excess": ("excess_value", "excess"),
        "lost": ("lost_value", "lost_units"),
    }
    lists = {name: _largest(lines.filter(VIEWS[name]), *by) for name, by in ranks.items()}
    return lists | {"sellers": _largest(lines, stake, "demand_mean")}


def by_supplier(lines: pl.DataFrame) -> list[Row]:
    """The number and value of the lines to buy from each supplier, the largest first."""
    return (
        lines.filter(_BOUGHT)
        .group_by("supplier")
        .agg(lines=pl.len(), value=sum_of(pl.col("order_value")))
        .sort("value", "lines", "supplier", descending=[True, True, False], nulls_last=True)
        .to_dicts()
    )


def listed(lines: pl.DataFrame) -> pl.DataFrame:
    """Lines as a page gets them: rounded, and with the names of their `views`."""
    names = (pl.when(holds).then(pl.lit(name)) for name, holds in VIEWS.items())
    views = pl.concat_list(names).list.drop_nulls()
    return lines.select(*LINE_COLUMNS, views=views).with_columns(
        pl.col("service_level", "fill_rate", "stockout_risk").round(4),
        pl.col("demand_mean", "lead_time_days", "review_days", "expected_waste").round(3),
        pl.col("order_value", "excess_value").round(6),
        pl.col("cover").round(),
    )


def side_tables(tables: Mapping[str, pl.DataFrame], most: int = SIDE_ROWS) -> dict[str, Any]:
    """Each table's leading `rows`, and their full `count`."""
    return {
        name: {"rows": rows.head(most).to_dicts(), "count": len(rows)}
        for name, rows in tables.items()
    }


def sum_of(values: pl.Expr) -> pl.Expr:
    """Null, not zero, when nothing is known."""
    return pl.when(values.count() > 0).then(values.sum())


def _largest(lines: pl.DataFrame, *by: str | pl.Expr) -> pl.DataFrame:
    ranked = lines.lazy().sort(*by, descending=True, nulls_last=True, maintain_order=True)
    return ranked.head(LEADING).collect()
