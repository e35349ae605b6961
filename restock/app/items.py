"""Calls for the list of lines, and for one item: its charts, a what-if, and what was entered."""

import polars as pl

from restock.app.workspace import Workspace
from restock.errors import InputError
from restock.flows import entries as entering
from restock.presentation.app import listing
from restock.presentation.report import overview
from restock.presentation.report.content import Row
from restock.settings import Settings
from restock.warehouse import vintages

# Up to this many lines a plan takes seconds, so one follows each entry. Beyond it, the buyer
# would rather make several entries and then wait once.
QUICK_LINES = 5_000


def lines(workspace: Workspace, given: Row) -> Row:
    return listing.chosen(workspace.view().current.lines, given)


def line(workspace: Workspace, given: Row) -> Row:
    current = workspace.view().current
    found = _find(current.lines, given)
    shown = overview.listed(found).row(0, named=True)
    return {"line": shown} | current.planner.detail(found.row(0, named=True))


def what_if(workspace: Workspace, given: Row) -> Row:
    current, settings = workspace.view().current, given["settings"]
    if not Settings.parse(settings, lambda name: name.replace("_", " ").capitalize()).given():
        raise InputError("There is nothing to try.", "Fill in at least one of the fields.")
    return current.planner.what_if(_find(current.lines, given).row(0, named=True), settings)


def entries(workspace: Workspace, given: Row) -> Row:
    """What was entered here, by kind: for one `item`, or for all."""
    with workspace.connection() as con:
        found = {kind: vintages.entered(con, kind) for kind in entering.FIELDS}
    which = pl.col("item") == given["item"] if given.get("item") else pl.lit(True)
    return {
        kind: rows.filter(which).select(entering.FIELDS[kind]).to_dicts()
        for kind, rows in found.items()
    }


def enter(workspace: Workspace, given: Row) -> Row:
    """Add or `remove` a `row` of a `kind`."""
    with workspace.jobs.turn():
        before = workspace.view().current
        is_quick, remove = len(before.lines) <= QUICK_LINES, given.get("remove")
        pipeline = entering.change(
            workspace.config(), given["kind"], given["row"], remove=bool(remove), plan=is_quick
        )
        return workspace.jobs.run(pipeline, lambda: before.notes) | {"planned": is_quick}


def _find(lines: pl.DataFrame, given: Row) -> pl.DataFrame:
    found = lines.filter(item=pl.lit(given["item"]), location=pl.lit(given["location"]))
    if found.is_empty():
        remedy = "It may have been replaced by another item, or its sales undone."
        raise InputError(f"The current plan has no line for {given['item']} there.", remedy)
    return found
