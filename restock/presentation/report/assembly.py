"""Choose what a report shows of a run's lines, notes and tables."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl

from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.tables import KEY
from restock.presentation.report import overview
from restock.presentation.report.charts import sales_chart
from restock.presentation.report.content import LINE_COLUMNS, Content
from restock.presentation.report.details import Details
from restock.presentation.summary import Summary, condensed, counted
from restock.settings import Config

# Lines that are listed, and that have charts. More would make the file too large to mail.
LISTED, DETAILED = 15_000, 5_000
_SIDE_ROWS = 10


def detailed_items(lines: pl.DataFrame) -> pl.Series:
    """The ids of the items that get charts: those of the first screen, then by importance."""
    leading = [line["item_id"] for rows in overview.leaders(lines).values() for line in rows]
    ranked = lines.sort(~pl.col("item_id").is_in(leading), maintain_order=True)
    sizes = ranked.group_by("item_id", maintain_order=True).len()
    return sizes["item_id"].head(max(int((sizes["len"].cum_sum() <= DETAILED).sum()), 1))


def content(
    lines: pl.DataFrame,
    found: Details,
    inputs: PlanningInputs,
    *,
    notes: pl.DataFrame,
    outdated: list[str],
    tables: Mapping[str, pl.DataFrame],
    **ready: Any,
) -> Content:
    """`lines` are the stored ones, and `ready` the fields of `Content` that need no choosing."""

    def messages(*which: pl.Expr) -> list[str]:
        return condensed(notes.filter(which)["message"].to_list())

    is_warning, of_pooling = pl.col("kind") == "warning", pl.col("topic") == "pooling"
    listed, warnings = _listed(lines, found), list(outdated)
    if differing := sum(not detail["agrees"] for detail in found.values()):
        warnings.append(
            f"Worked out again, {counted(differing, 'line')} would now get other figures, so "
            "their stock and demand charts are left out. Plan again before you rely on them."
        )
    return Content(
        order_on=inputs.timeline.start,
        totals=overview.totals(lines),
        leaders=overview.leaders(lines),
        suppliers=overview.by_supplier(lines),
        warnings=warnings + messages(is_warning),
        assumptions=messages(~is_warning, ~of_pooling),
        pooling_notes=messages(~is_warning, of_pooling),
        lines=listed.select(LINE_COLUMNS).to_dict(as_series=False),
        details=[found.get(key) for key in listed.select(KEY).iter_rows()],
        axes=sales_chart.axes(inputs),
        tables={
            name: {"rows": rows.head(_SIDE_ROWS).to_dicts(), "count": len(rows)}
            for name, rows in tables.items()
        },
        **ready,
    )


def summary(shown: Content, path: Path, outdated: list[str], config: Config) -> Summary:
    """What to tell of a report that was written."""
    told, proof = (
        Summary(results=[f"Wrote the report of run {shown.run_id} to {path}."]),
        shown.proof,
    )
    for message in outdated:
        told.warn("outdated", message)
    if shown.detailed < shown.totals["lines"]:
        told.notes.append(
            f"Of {counted(shown.totals['lines'], 'line')}, it lists the {len(shown.details):,} "
            f"most important and charts {shown.detailed:,}. Its totals cover all."
        )
    if proof["is_fresh"] or not (proof["summary"] or proof["obstacle"]):
        gain = "quicker reports" if proof["is_fresh"] else "its Proof section"
        told.next_steps.append(f"For {gain}, store a backtest: {config.command('backtest')}")
    return told


def _listed(lines: pl.DataFrame, found: Details) -> pl.DataFrame:
    """The most important lines, and all that have details, in the order of importance."""
    items = list({item_id for item_id, _ in found})
    ranked = lines.with_row_index("rank")
    first = ranked.sort(~pl.col("item_id").is_in(items), maintain_order=True).head(LISTED)
    return first.sort("rank").with_columns(
        pl.col("service_level", "fill_rate", "stockout_risk").round(4),
        pl.col("demand_mean", "lead_time_days", "review_days").round(3),
        pl.col("order_value", "excess_value").round(6),
        pl.col("cover").round(),
    )
