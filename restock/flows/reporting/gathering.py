"""Gather all that a report shows, without changing the database."""

from typing import Any

import polars as pl
from threadpoolctl import threadpool_limits

from restock.flows.planning.advice import levels_alone
from restock.flows.recalling.rework import rework
from restock.flows.recalling.run import Run
from restock.flows.reporting import overview, sales_chart, service_price
from restock.flows.reporting.details import Details, blocks_of, details, first_items
from restock.flows.reporting.proof import proof
from restock.flows.reporting.side_tables import side_tables
from restock.flows.retrain import stored_model
from restock.flows.surveying.catalogue import KEY
from restock.flows.surveying.night import Night
from restock.presentation.report import LINE_COLUMNS, Content
from restock.presentation.summary import condensed, counted
from restock.warehouse import queries
from restock.warehouse.loading.command import Progress

LISTED = 15_000
DETAILED = 5_000
SAMPLED = 3_000


def gather(run: Run, backtest: bool | None, progress: Progress) -> Content:
    stored, night = run.lines(), run.night()
    leaders = overview.leaders(stored)
    leading = [line["item_id"] for lines in leaders.values() for line in lines]
    ranked = stored.sort(~pl.col("item_id").is_in(leading), maintain_order=True)
    with threadpool_limits(1):
        found, price = _rework(run, night, stored, first_items(ranked, DETAILED), progress)
    listed = _listed(stored, found)
    keys = list(listed.select(KEY).iter_rows())
    doubts = run.outdated + _notes(run, "kind = 'warning'")
    if differing := sum(not detail["agrees"] for detail in found.values()):
        doubts.insert(
            len(run.outdated),
            f"The data no longer gives the stored advice on {counted(differing, 'line')}, whose "
            "workings are left out. Plan again before you rely on them.",
        )
    return Content(
        run_id=run.run_id,
        as_of=run.as_of,
        order_on=night.timeline.start,
        planned_at=run.started_at,
        totals=overview.totals(stored),
        leaders=leaders,
        suppliers=overview.by_supplier(stored),
        doubts=doubts,
        assumptions=_notes(run, "kind <> 'warning' AND topic <> 'pooling'"),
        pooling_notes=_notes(run, "kind <> 'warning' AND topic = 'pooling'"),
        lines=listed.select(LINE_COLUMNS).to_dict(as_series=False),
        details=[found.get(key) for key in keys],
        axes=sales_chart.axes(night),
        proof=proof(run, night, backtest, progress),
        price=price,
        tables=side_tables(run.con),
    )


def _rework(
    run: Run, night: Night, stored: pl.DataFrame, items: pl.Series, progress: Progress
) -> tuple[Details, dict[str, Any] | None]:
    """These items' details, and the price of service, from a sample unless they are all."""
    model, is_all = stored_model(run.con, run.model_version), len(stored) <= DETAILED
    found: Details = {}
    prices = []
    for block in blocks_of(run.con, night, items):
        progress("Drawing the items", len(found), min(len(stored), DETAILED))
        reworked = rework(block, model, night)
        found |= details(reworked, night, stored)
        if is_all:
            prices.append(service_price.at_each_target(reworked.alone, model.seasons))
    if not is_all:
        prices = [
            service_price.at_each_target(levels_alone(block, model, night.horizon), model.seasons)
            for block in blocks_of(run.con, night, night.sample(SAMPLED)["item_id"])
        ]
    return found, service_price.price_of_service(prices, night.lines, stored)


def _listed(stored: pl.DataFrame, found: Details) -> pl.DataFrame:
    """The most important lines, and all that have details, in the order of importance."""
    items = list({item_id for item_id, _ in found})
    ranked = stored.with_row_index("rank")
    first = ranked.sort(~pl.col("item_id").is_in(items), maintain_order=True).head(LISTED)
    return first.sort("rank").with_columns(
        pl.col("service_level", "fill_rate", "stockout_risk").round(4),
        pl.col("demand_mean", "lead_time_days", "review_days").round(3),
        pl.col("order_value", "excess_value").round(6),
        pl.col("cover").round(),
    )


def _notes(run: Run, which: str) -> list[str]:
    query = f"SELECT message FROM notes WHERE run_id = ? AND {which}"
    return condensed(queries.frame(run.con, query, [run.run_id])["message"].to_list())
