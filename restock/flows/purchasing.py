"""The buyer's pipelines: approve, write the documents, receive and cancel.

Each takes plain values, so the command line and any other front end share them.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from pathlib import Path

import polars as pl

from restock.errors import InputError
from restock.flows import order_documents
from restock.flows.pipelines.execution import Pipeline, Step, Work
from restock.flows.pipelines.steps import OPEN_EXISTING, OPEN_SCRATCH, PUBLISH, SUGGEST_PLAN
from restock.flows.service import health
from restock.presentation.summaries import purchase_summary as words
from restock.presentation.summary import Summary
from restock.settings import Config
from restock.warehouse import database
from restock.warehouse.purchasing import (
    advice,
    approving,
    breaches,
    edited_files,
    edits,
    orders,
    receiving,
)
from restock.warehouse.purchasing.advice import Advice, Names
from restock.warehouse.purchasing.receiving import Quantities


@dataclass(frozen=True)
class Approval:
    """What to approve: the current advice, or else `edits`, narrowed by `names`.

    `edits` is an edited export, or a frame with its columns, of which item and order_quantity are
    enough. Give it the run_id that the buyer saw, and a later run makes it outdated.
    """

    edits: Path | pl.DataFrame | None = None
    names: Names = field(default_factory=dict)
    outdated: bool = False
    """Approve even if a later run or load has outdated the advice."""
    documents: bool = True
    dry_run: bool = False


def approve(config: Config, approval: Approval) -> Pipeline:
    """Store numbered orders, and only then write their documents."""
    codes: list[str] = []
    place = Step("approve", partial(_approve, approval, codes))
    if approval.dry_run:
        database.reader(config.db).close()
        return Pipeline("dry-run", config, [OPEN_SCRATCH, place, Step("sum up", _discard)])
    write = Step("write the documents", partial(_write_new, codes))
    return Pipeline(
        "approve", config, [OPEN_EXISTING, place, PUBLISH, *[write] * approval.documents]
    )


def documents(config: Config, names: Sequence[str]) -> Pipeline:
    """Write the documents of some orders again, with today's addresses."""
    return Pipeline("documents", config, [Step("write the documents", partial(_rewrite, names))])


def receive(config: Config, order: str, given: Quantities, on: date | None = None) -> Pipeline:
    """Record a delivery: these quantities, or all that is left."""
    step = Step("receive", partial(_receive, order, given, on))
    return Pipeline("receive", config, [OPEN_EXISTING, step, PUBLISH, SUGGEST_PLAN])


def cancel(config: Config, order: str, given: Quantities) -> Pipeline:
    """Cancel these quantities of an order, or all that is open."""
    step = Step("cancel", partial(_cancel, order, given))
    return Pipeline("cancel", config, [OPEN_EXISTING, step, PUBLISH, SUGGEST_PLAN])


def listing(config: Config, name: str | None = None) -> Summary:
    """The open orders, or the lines of one."""
    with closing(database.reader(config.db)) as con:
        if name is None:
            return words.open_orders(orders.lines(con), config)
        return words.one_order(orders.lines(con, [orders.find(con, name)]))


def _approve(approval: Approval, codes: list[str], work: Work) -> None:
    run = advice.current(work.con)
    wanted = (
        _advised(run, approval.names) if approval.edits is None else _edited(approval, run, work)
    )
    new, repeated = approving.split(work.con, wanted)
    held = new.clear()
    if approval.edits is None and not approval.names.get("item"):
        new, held = new.filter(~pl.col("needs_review")), new.filter("needs_review")
    if len(new) and not approval.outdated:
        _refuse_outdated(new["run_id"][0], run, work.config)
    placed = approving.place(work.con, new, "approval")
    codes[:] = placed["order_code"].unique(maintain_order=True)
    words.add_approval(work.summary, placed, repeated, held, work.config, approval.dry_run)
    if codes:
        words.add_breaches(work.summary, breaches.find(work.con, placed, run))
        if failure := health.failure_since(work.config.db, health.last_good_run(work.config.db)):
            work.summary.warn("failure", f"This is an earlier run's advice. {failure}")


def _advised(run: Advice, names: Names) -> pl.DataFrame:
    if run.lines["order_quantity"].is_null().all():
        raise InputError(
            "The current plan has levels but no quantities, as no stock was loaded.",
            "Add a count with restock run --stock FILE, or approve a file of your own quantities.",
        )
    lines = pl.concat([run.bought, run.transfers], how="vertical_relaxed")
    everything = pl.concat([lines, run.lines], how="vertical_relaxed")
    chosen = lines.filter(advice.is_named(everything, names, "The current plan has nothing under"))
    return chosen.with_columns(quantity="order_quantity", recommended="order_quantity")


def _edited(approval: Approval, run: Advice, work: Work) -> pl.DataFrame:
    rows = approval.edits
    if isinstance(rows, Path):
        rows, skipped = edited_files.read(rows, work.config.read)
        words.add_skipped(work.summary, skipped)
    assert rows is not None
    lines = edits.resolve(work.con, rows, run)
    return lines.filter(advice.is_named(lines, approval.names, "No line to approve has"))


def _refuse_outdated(run_id: int, run: Advice, config: Config) -> None:
    anyway = "To order these quantities all the same, add --outdated. Nothing was approved."
    if run_id < run.run_id:
        raise InputError(
            f"These lines are from run {run_id}, and run {run.run_id} has replaced its advice.",
            f"Export the new advice, and edit that. {anyway}",
        )
    if run.outdated:
        raise InputError(
            f"Data was loaded or undone after run {run_id}, so its advice may no longer hold.",
            f"Plan again first: {config.command('plan')}. {anyway}",
        )


def _discard(work: Work) -> None:
    work.open_draft.close()
    work.summary.results.append("This was a dry run: nothing was approved or written.")


def _write_new(codes: list[str], work: Work) -> None:
    if codes:
        order_documents.write(work, codes, just_approved=True)


def _rewrite(names: Sequence[str], work: Work) -> None:
    with closing(database.reader(work.config.db)) as con:
        codes = [orders.find(con, name) for name in names]
        codes = codes or orders.lines(con)["order_code"].to_list()
    order_documents.write(work, list(dict.fromkeys(codes)), just_approved=False)


def _receive(order: str, given: Quantities, on: date | None, work: Work) -> None:
    code = orders.find(work.con, order)
    lines = receiving.receive(work.con, code, given, on)
    words.add_receipt(work.summary, lines, orders.lines(work.con, [code]), work.config)


def _cancel(order: str, given: Quantities, work: Work) -> None:
    code = orders.find(work.con, order)
    lines = receiving.cancel(work.con, code, given)
    words.add_cancellation(work.summary, lines, orders.lines(work.con, [code]))
