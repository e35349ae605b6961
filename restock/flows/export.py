"""Send the current advice out: tonight's orders, or the levels for an ERP."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field

import polars as pl

from restock.errors import InputError
from restock.flows import write_back
from restock.flows.service import health
from restock.presentation.summary import Note, Summary, counted
from restock.settings import Config
from restock.settings.erp import ERP_FORMATS
from restock.warehouse import database, loading
from restock.warehouse.export import files
from restock.warehouse.export.delivery import deliver
from restock.warehouse.export.protection import refuse_protected
from restock.warehouse.export.target import DATABASES, Target
from restock.warehouse.purchasing import advice
from restock.warehouse.purchasing.advice import Advice
from restock.warehouse.queries import Connection

COLUMNS = (
    *("supplier", "item", "description", "location", "order_quantity", "pack_size", "packs"),
    *("unit_cost", "order_value", "expected_on", "on_hand", "on_order", "reorder_point"),
    *("order_up_to", "service_level", "fill_rate", "flags", "reason", "as_of", "run_id"),
)
_QUANTITY = pl.col("order_quantity")


@dataclass(frozen=True)
class Request:
    """What `restock export` was asked for. `format` is a kind of file or an ERP's layout."""

    target: str = field(repr=False)
    format: str | None = None
    table: str | None = None
    suppliers: Sequence[str] = ()
    locations: Sequence[str] = ()
    warehouses: Mapping[str, str] = field(default_factory=dict)
    everything: bool = False
    mark_ordered: bool = False
    purchase_orders: bool = False
    orders: Sequence[str] = ()
    unit: str | None = None
    transfers: bool = False

    @property
    def layout(self) -> str | None:
        return self.format if self.format in ERP_FORMATS else None


def export(config: Config, request: Request) -> Summary:
    """Write the target. Lines are marked as ordered only if that succeeds."""
    target = Target.parse(request.target, None if request.layout else request.format)
    _check(request, target)
    summary = Summary()
    with closing(database.reader(config.db)) as con:
        refuse_protected(target, config, con)
    with ExitStack() as stack:
        if request.mark_ordered:
            con = stack.enter_context(database.draft(config.db)).con
        else:
            con = stack.enter_context(closing(database.reader(config.db)))
        run = advice.current(con)
        if request.layout:
            frame, what = write_back.import_file(con, request, summary)
        else:
            chosen = _choose(run, request)
            frame, what = _orders(chosen, request.everything, summary)
            if request.mark_ordered:
                _mark(con, chosen.filter(_QUANTITY > 0), summary)
        place = deliver(frame, target, request.table, for_people=not request.layout)
    told = summary.notes if target.kind == "csv" and not target.path else summary.results
    origin = "" if request.purchase_orders else f" from run {run.run_id}"
    told.insert(0, f"Wrote {what}{origin} to {place}.")
    _warn(summary, config, run, files.formula_like(frame) if target.kind == "csv" else 0)
    return summary


def _check(request: Request, target: Target) -> None:
    if request.table is not None and target.kind not in DATABASES:
        raise InputError("--table is for a database.", "Leave it out for a file.")
    if request.table is not None and not request.table.strip():
        raise InputError("--table is empty.", "Name a table, or leave the option out.")
    if request.transfers and (request.layout or request.everything):
        cause = "--transfers writes tonight's moves, and no levels."
        raise InputError(cause, "Leave out --all, or the ERP's --format.")
    write_back.check(request, target)


def _choose(run: Advice, request: Request) -> pl.DataFrame:
    lines = run.transfers if request.transfers else run.bought
    names = {"supplier": request.suppliers, "location": request.locations}
    verb = "transfers" if request.transfers else "buys"
    return lines.filter(advice.is_named(lines, names, f"The current plan {verb} nothing under"))


def _orders(chosen: pl.DataFrame, everything: bool, summary: Summary) -> tuple[pl.DataFrame, str]:
    ordered = chosen.filter(_QUANTITY > 0)
    what = counted(len(ordered), "order line")
    if ordered["order_value"].count():
        what += f" worth {ordered['order_value'].sum():,.2f}"
        if unpriced := ordered["order_value"].null_count():
            what += f" ({unpriced:,} without a unit cost)"
    if unknown := chosen["order_quantity"].null_count():
        message = (
            f"No stock was loaded for {counted(unknown, 'line')}, so order_quantity is empty "
            "and only the levels are given. Load a count with: restock load stock FILE"
        )
        summary.warnings.append(Note("no_stock", message))
    if len(doubtful := ordered.filter("needs_review")):
        message = (
            f"Flagged for review: {counted(len(doubtful), 'line')}, such as {doubtful['item'][0]}. "
            "Read the reason before sending."
        )
        summary.warnings.append(Note("review", message))
    frame = chosen if everything else chosen.filter((_QUANTITY > 0) | _QUANTITY.is_null())
    if len(frame) > len(ordered):
        what += f" and the levels of {counted(len(frame) - len(ordered), 'other line')}"
    return frame.select(COLUMNS), what


def _mark(con: Connection, ordered: pl.DataFrame, summary: Summary) -> None:
    marked = loading.mark_ordered(con, ordered.with_columns(quantity=_QUANTITY))
    if marked:
        summary.notes.append(f"Marked {counted(marked, 'line')} as on order, for the next run.")
    if repeated := len(ordered) - marked:
        message = (
            f"Earlier, you already marked {counted(repeated, 'line')} of these as ordered. "
            "They count once: do not send them to the supplier again."
        )
        summary.warnings.append(Note("already_marked", message))


def _warn(summary: Summary, config: Config, run: Advice, altered: int) -> None:
    if failure := health.failure_since(config.db, health.last_good_run(config.db)):
        message = f"These lines are from an earlier run, and may have been sent already. {failure}"
        summary.warnings.append(Note("failure", message))
    if run.outdated:
        message = f"The data changed after this run. To use it, first run: {config.command('plan')}"
        summary.warnings.append(Note("outdated", message))
    if altered:
        message = (
            f"In {counted(altered, 'row')}, text that a spreadsheet would run as a formula now "
            "starts with an apostrophe. An .xlsx file keeps such text exactly."
        )
        summary.warnings.append(Note("formula", message))
