"""Write the report of the current run, without changing the database."""

from dataclasses import replace
from pathlib import Path

import polars as pl
from threadpoolctl import threadpool_limits

from restock.errors import InputError
from restock.estimation.model import Model
from restock.evaluation import service_price
from restock.flows.run_overview import read_overview, read_proof, read_side_tables
from restock.flows.stored_run import StoredRun, current_run
from restock.planning.blocks.solving import PlanOptions, solve_block, standalone_targets
from restock.planning.inputs.preparation import PlanningInputs
from restock.presentation.explanation.stored_lines import StoredLines
from restock.presentation.report import Content, assembly, is_report, render
from restock.presentation.report.content import Row
from restock.presentation.report.details import Details, details
from restock.presentation.report.overview import side_tables
from restock.presentation.summary import Summary
from restock.progress import Progress, silent
from restock.settings import Config
from restock.warehouse import rewinding, run_results
from restock.warehouse.export.files import replacing
from restock.warehouse.export.report_target import destination
from restock.warehouse.overview import late_deliveries

SAMPLED = 3_000  # lines for the price of service, where not all are detailed
_QUICK_LINES = 5_000  # each past night reads the whole catalogue, so more make a backtest slow


def write_report(
    config: Config,
    output: Path | None = None,
    progress: Progress = silent,
    *,
    backtest: bool | None = None,
) -> Summary:
    """`backtest` says whether to replay the past for the proof; None, if needed and quick."""
    with current_run(config) as run:
        path = destination(config, output, run.con, is_report)
        content = _gather(run, config, backtest, progress)
    page = render(content).encode()
    with replacing(path) as file:
        file.write(page)
    return assembly.summary(content, path, run.outdated, config)


def add_report(summary: Summary, config: Config, progress: Progress = silent) -> None:
    """Write the report after a published run, which a failure here must not call into doubt."""
    try:
        summary.results += write_report(config, progress=progress, backtest=False).results
    except Exception as error:
        cause = getattr(error, "cause", None) or f"{type(error).__name__}: {error}"
        summary.warn("report", f"The advice was stored, but no report was written. {cause}")


def price_from_a_sample(inputs: PlanningInputs, model: Model, lines: pl.DataFrame) -> Row | None:
    """The price of service, from up to `SAMPLED` of a run's `lines`."""
    prices = [
        service_price.at_each_target(
            standalone_targets(block, model, inputs.horizon), model.seasons
        )
        for block in inputs.blocks_of(inputs.sample(SAMPLED)["item_id"])
    ]
    return service_price.price_of_service(prices, inputs.lines, lines)


def _gather(run: StoredRun, config: Config, backtest: bool | None, progress: Progress) -> Content:
    """All that a report shows."""
    (glance, lines), inputs = (
        read_overview(run.con, run_results.current(run.con) or {}),
        run.inputs(),
    )
    with threadpool_limits(1):
        found, price = _work_out_again(run, inputs, lines, progress)
    late = side_tables({"late": late_deliveries(run.con, glance["order_on"])})
    glance |= {
        "currency": config.documents.currency,
        "warnings": run.outdated + glance["warnings"],
        "tables": glance["tables"] | late | read_side_tables(run.con),
    }
    proof = _proof(run, len(inputs.lines), backtest, progress)
    return assembly.content(glance, lines, found, inputs, proof, price)


def _work_out_again(
    run: StoredRun, inputs: PlanningInputs, lines: pl.DataFrame, progress: Progress
) -> tuple[Details, Row | None]:
    """The leading items' details, and the price of service, from a sample unless they are all."""
    items, model = assembly.detailed_items(lines), run.model(inputs)
    stored = StoredLines(lines, run_results.trace(run.con, items))
    is_all, prices = len(lines) <= assembly.DETAILED, []
    found: Details = {}
    for block in inputs.blocks_of(items):
        progress("Drawing the items", len(found), min(len(lines), assembly.DETAILED))
        solution = solve_block(block, PlanOptions.of(inputs, model))
        found |= details(solution, inputs, stored)
        if is_all:
            prices.append(service_price.at_each_target(solution.standalone, model.seasons))
    if not is_all:
        return found, price_from_a_sample(inputs, model, lines)
    return found, service_price.price_of_service(prices, inputs.lines, lines)


def _proof(run: StoredRun, lines: int, wanted: bool | None, progress: Progress) -> Row:
    """The stored backtest, or one that is made for the occasion and not kept."""
    obstacle = None
    if wanted is None:
        wanted = not run_results.evidence(run.con)["summary"] and lines <= _QUICK_LINES
    if wanted:
        from restock.flows.backtest import TABLES, backtest

        rewinding.make_writable(run.con, TABLES)
        try:
            backtest(run.con, replace(run.settings, scheduler=None), progress)
        except InputError as error:
            obstacle = str(error)
    proof = read_proof(run.con, run.settings.method)
    return proof | {"is_fresh": wanted and not obstacle, "obstacle": obstacle}
