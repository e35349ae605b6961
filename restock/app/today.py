"""Calls for the first screen and the evidence, and to plan again."""

import polars as pl

from restock.app import uploads
from restock.app.workspace import Workspace
from restock.flows import pipelines
from restock.flows.run_overview import read_proof, read_side_tables
from restock.flows.service import health
from restock.presentation.app import order_sheet
from restock.presentation.app.wording import for_a_buyer
from restock.presentation.report import overview as views
from restock.presentation.report.content import Row
from restock.settings import Settings


def state(workspace: Workspace, given: Row) -> Row:
    """What a page polls, to learn of progress and of changes made elsewhere."""
    found: Row = {"job": workspace.jobs.progress, "upload_limit": uploads.limit()}
    found |= {"is_demo": workspace.is_demo, "folder": str(workspace.settings_file.parent.resolve())}
    if given.get("job_only"):
        return found
    if (view := workspace.view_if_planned()) is None:
        config = workspace.config()
        return found | {"can_plan": bool(config.inputs) or config.db.exists()}
    return found | {
        "stamp": view.stamp,
        "run_id": view.current.run["run_id"],
        "approved": view.approvals["approved_in"].drop_nulls().unique().sort().to_list(),
        "others_edits": workspace.edits().revision_by_others(given.get("tab")),
    }


def overview(workspace: Workspace, given: Row) -> Row:
    """The report's overview, with the orders as they stand after edits and approvals."""
    view, config = workspace.view(), workspace.config()
    run, glance = view.current.run, view.current.overview
    edits = workspace.edits().pending(view.approvals)
    sheet = view.current.orderable.sheet(edits, view.approvals)
    going = order_sheet.as_lines(sheet)
    held = sheet.filter("is_held").select("item", "location")
    to_review = view.current.lines.join(held, held.columns, "semi", maintain_order="left")
    carried = edits.filter(pl.col("run_then") != run["run_id"])
    failure = health.failure_since(config.db, view.current.good_run)
    return glance | {
        "currency": config.documents.currency,
        "headline": view.headline,
        "warnings": [for_a_buyer(text) for text in filter(None, [failure, *glance["warnings"]])],
        "assumptions": [for_a_buyer(text) for text in glance["assumptions"]],
        "tables": glance["tables"] | views.side_tables({"late": view.late}),
        "to_order": {
            "totals": views.order_totals(going),
            "views": {
                name: len(going.filter(views.VIEWS[name])) for name in ("orders", "transfers")
            },
            "suppliers": views.by_supplier(going),
            "approved": sheet["approved_in"].count(),
        },
        "to_review": {
            "count": len(to_review),
            "rows": views.listed(to_review.head(views.LEADING)).to_dicts(),
        },
        "has_inputs": bool(config.inputs),
        "is_outdated": bool(view.since["loaded"] or view.since["undone"]),
        "edits": {
            "count": len(edits),
            "carried": len(carried),
            "unplanned": edits.join(sheet, order_sheet.ROUTE, "anti")["item"].to_list(),
        },
    }


def insight(workspace: Workspace, given: Row) -> Row:
    """The proof, and the tables on suppliers, locations and inputs."""
    method = Settings.from_json(workspace.view().current.run["settings"]).method
    with workspace.connection() as con:
        return {"proof": read_proof(con, method), "tables": read_side_tables(con)}


def price(workspace: Workspace, given: Row) -> Row | None:
    return workspace.view().current.planner.price_of_service()


def plan(workspace: Workspace, given: Row) -> Row:
    """With `reread`, first load what the settings name, as the nightly run does."""
    with workspace.jobs.turn():
        config = workspace.config()
        pipeline = pipelines.run if given.get("reread") and config.inputs else pipelines.plan
        return workspace.jobs.run(pipeline(config))


def backtest(workspace: Workspace, given: Row) -> Row:
    with workspace.jobs.turn():
        return workspace.jobs.run(pipelines.backtest(workspace.config()))
