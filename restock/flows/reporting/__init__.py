"""Write the report of the current run."""

from pathlib import Path

from restock.flows.recalling.run import current_run
from restock.flows.reporting.destination import destination
from restock.flows.reporting.gathering import gather
from restock.presentation.report import render
from restock.presentation.summary import Summary, counted
from restock.settings import Config
from restock.warehouse.export.files import replacing
from restock.warehouse.loading.command import Progress


def write_report(
    config: Config,
    output: Path | None = None,
    progress: Progress | None = None,
    *,
    backtest: bool | None = None,
) -> Summary:
    """`backtest` says whether to replay the past for the proof; None, if needed and quick."""
    with current_run(config) as run:
        path = destination(config, output, run.con)
        content = gather(run, backtest, progress or (lambda label, done, total: None))
    page = render(content).encode()
    with replacing(path) as file:
        file.write(page)
    summary = Summary(results=[f"Wrote the report of run {run.run_id} to {path}."])
    for message in run.outdated:
        summary.warn("outdated", message)
    if content.detailed < content.totals["lines"]:
        summary.notes.append(
            f"Of {counted(content.totals['lines'], 'line')}, it lists the {len(content.details):,} "
            f"most important and charts {content.detailed:,}. Its totals cover all."
        )
    if content.proof["is_fresh"] or not (content.proof["summary"] or content.proof["obstacle"]):
        gain = "quicker reports" if content.proof["is_fresh"] else "its Proof section"
        summary.next_steps.append(f"For {gain}, store a backtest: {config.command('backtest')}")
    return summary


def add_report(summary: Summary, config: Config, progress: Progress | None = None) -> None:
    """Write the report after a published run, which a failure here must not call into doubt."""
    try:
        summary.results += write_report(config, progress=progress, backtest=False).results
    except Exception as error:
        cause = getattr(error, "cause", None) or f"{type(error).__name__}: {error}"
        summary.warn("report", f"The advice was stored, but no report was written. {cause}")
