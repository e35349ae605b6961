"""Choose what a report shows of a run's lines, notes and tables."""

from pathlib import Path

import polars as pl

from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.tables import KEY
from restock.presentation.report import overview
from restock.presentation.report.charts import sales_chart
from restock.presentation.report.content import Content, Row
from restock.presentation.report.details import Details
from restock.presentation.summary import Summary, counted
from restock.settings import Config

# Lines that are listed, and that have charts. More would make the file too large to mail.
LISTED, DETAILED = 15_000, 5_000


def detailed_items(lines: pl.DataFrame) -> pl.Series:
    """The ids of the items that get charts: those of the first screen, then by importance."""
    leading = [item for rows in overview.leaders(lines).values() for item in rows["item_id"]]
    ranked = lines.sort(~pl.col("item_id").is_in(leading), maintain_order=True)
    sizes = ranked.group_by("item_id", maintain_order=True).len()
    return sizes["item_id"].head(max(int((sizes["len"].cum_sum() <= DETAILED).sum()), 1))


def content(
    glance: Row,
    lines: pl.DataFrame,
    found: Details,
    inputs: PlanningInputs,
    proof: Row,
    price: Row | None,
) -> Content:
    """`glance` is the overview of the run, and `lines` are its stored lines."""
    kept, warnings = _kept(lines, found), []
    if differing := sum(not detail["agrees"] for detail in found.values()):
        warnings.append(
            f"Worked out again, {counted(differing, 'line')} would now get other figures, so "
            "their stock and demand charts are left out. Plan again before you rely on them."
        )
    shown, every = overview.view_counts(kept), glance["totals"]["views"]
    headline = proof["summary"] and proof["summary"]["headline"]
    return Content(
        overview=glance | {"warnings": warnings + glance["warnings"], "headline": headline},
        lines=overview.listed(kept).to_dict(as_series=False),
        unlisted={view: every[view] - shown[view] for view in every},
        details=[found.get(key) for key in kept.select(KEY).iter_rows()],
        axes=sales_chart.axes(inputs),
        proof=proof,
        price=price,
    )


def summary(shown: Content, path: Path, outdated: list[str], config: Config) -> Summary:
    """What to tell of a report that was written."""
    told = Summary(results=[f"Wrote the report of run {shown.overview['run_id']} to {path}."])
    proof, lines = shown.proof, shown.overview["totals"]["lines"]
    for message in outdated:
        told.warn("outdated", message)
    if shown.detailed < lines:
        told.notes.append(
            f"Of {counted(lines, 'line')}, it lists the {len(shown.details):,} "
            f"most important and charts {shown.detailed:,}. Its totals cover all."
        )
    if proof["is_fresh"] or not (proof["summary"] or proof["obstacle"]):
        gain = "quicker reports" if proof["is_fresh"] else "its Proof section"
        told.next_steps.append(f"For {gain}, store a backtest: {config.command('backtest')}")
    return told


def _kept(lines: pl.DataFrame, found: Details) -> pl.DataFrame:
    """The most important lines, and all that have details, in the order of importance."""
    items = list({item_id for item_id, _ in found})
    ranked = lines.with_row_index("rank")
    first = ranked.sort(~pl.col("item_id").is_in(items), maintain_order=True).head(LISTED)
    return first.sort("rank")
