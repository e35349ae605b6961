"""Calls that bring data in: preview and load uploads, undo a load, and try the demo."""

from dataclasses import replace
from pathlib import Path

from restock import ingest
from restock.app import listed_files, uploads
from restock.app.items import QUICK_LINES
from restock.app.settings import changed_settings, changes_for
from restock.app.workspace import UPLOADS_FOLDER, Workspace
from restock.errors import InputError
from restock.flows import pipelines
from restock.presentation.app import wording
from restock.presentation.report.content import Row
from restock.settings import KINDS, Config, ReadOptions, Settings, editing
from restock.settings.config import FILE_NAME
from restock.settings.inputs import parse_inputs
from restock.warehouse import desk


def waiting(workspace: Workspace, given: Row) -> Row:
    """The `names` of uploads not yet loaded, and the fields of each of the `kinds`."""
    kinds = {
        name: {
            "needs": list(kind.needs),
            "fields": kind.fields,
            "types": {field: cell.name.lower() for field, cell in kind.types.items()},
        }
        for name, kind in KINDS.items()
    }
    return {"names": uploads.waiting(workspace.uploads), "kinds": kinds}


def guess(workspace: Workspace, given: Row) -> list[Row]:
    """For each table in an upload: its kind, sheet and headers, and earlier choices that fit."""
    path, text = _waiting(workspace, given), editing.read_text(workspace.settings_file)
    try:
        found = ingest.guess_kinds(path)
    except InputError:
        path.unlink()
        raise
    known = [k for k in KINDS if uploads.kept_path(workspace.uploads, k, path.name).exists()]
    if len(found) == len(known) == 1:
        found = [(known[0], found[0][1])]
    uses = []
    for kind, sheet in found:
        use: Row = {"name": path.name, "kind": kind, "sheet": sheet, "columns": {}}
        headers = preview(workspace, use)["headers"] if kind else []
        before = listed_files.last_choices(text, kind) if kind else {"columns": {}}
        fits = {*before["columns"].values()} <= {*headers, "none"}
        uses.append(use | (before if fits else {}) | {"headers": headers})
    return uses


def preview(workspace: Workspace, given: Row) -> Row:
    """Which column is taken for what, and the first rows as they would be read."""
    options = ReadOptions.parse(listed_files.read_options(given)).over(workspace.config().read)
    found = ingest.preview(given["kind"], _waiting(workspace, given), options)
    return found._asdict() | {
        "rows": found.rows.fill_nan(None).to_dicts(),
        "warnings": [wording.for_a_buyer(text) for text in found.warnings],
        "error": found.error and wording.problem(found.error),
    }


def discard(workspace: Workspace, given: Row) -> None:
    uploads.waiting_path(workspace.uploads, given["name"]).unlink(missing_ok=True)


def load(workspace: Workspace, given: Row) -> Row:
    """Load the `uses` of uploads and plan, with any `answers`. All of it is kept, or none."""
    with workspace.jobs.turn():
        uses = [use | {"name": _waiting(workspace, use).name} for use in given["uses"]]
        if unknown := [use["name"] for use in uses if use["kind"] not in KINDS]:
            raise InputError(
                f"What {unknown[0]} holds is not chosen.", "Choose it, or remove the file."
            )
        text, changes = (
            editing.read_text(workspace.settings_file),
            changes_for(given.get("answers", {})),
        )
        new, once = {}, []
        for kind in dict.fromkeys(use["kind"] for use in uses):
            own = [use for use in uses if use["kind"] == kind]
            new[kind] = listed_files.grouped(kind, own)
            if (earlier := listed_files.entries(text, kind)) is None:
                once.append(kind.replace("_", " "))
            else:
                listed = listed_files.grouped(kind, own, earlier)
                changes[f"inputs.{kind}"] = listed_files.as_written(listed)
        places = [(use["kind"], use["name"]) for use in uses]
        with (
            changed_settings(workspace, changes) as config,
            uploads.placed(workspace.uploads, places),
        ):
            config = replace(
                config, inputs=parse_inputs(new, "Files", workspace.settings_file.parent)
            )
            told = workspace.jobs.run(
                pipelines.run(config.with_options(None, Settings(), ReadOptions())),
                lambda: workspace.view().current.notes,
            )
    if once:
        told["warnings"].append(
            f"restock.toml names its own source of {' and '.join(once)}, and the next nightly "
            "run will read that again."
        )
    return told


def loads(workspace: Workspace, given: Row) -> Row:
    """The latest loads, and whether the settings name files that could be read again."""
    config = workspace.config()
    with workspace.connection() as con:
        return {"rows": desk.loads(con).to_dicts(), "has_inputs": bool(config.inputs)}


def undo(workspace: Workspace, given: Row) -> Row:
    """Take a load back. An upload also leaves the settings, or the next run would load it again."""
    with workspace.jobs.turn():
        changes, text = {}, editing.read_text(workspace.settings_file)
        for row in loads(workspace, given)["rows"]:
            if row["load_id"] == given["load_id"] and row["path"]:
                kind = row["kind"]
                path, listed = (
                    f"{UPLOADS_FOLDER}/{kind}/{Path(row['path']).name}",
                    listed_files.entries(text, kind),
                )
                if listed:
                    changes[f"inputs.{kind}"] = listed_files.as_written(
                        listed_files.without(listed, [path])
                    )
        is_quick = len(workspace.view().current.lines) <= QUICK_LINES
        with changed_settings(workspace, changes) as config:
            told = workspace.jobs.run(pipelines.undo(config, given["load_id"]))
        if is_quick:
            try:
                workspace.jobs.run(pipelines.plan(config))
            except InputError as error:
                told["warnings"].append(f"No new plan was made. {wording.problem(error)['cause']}")
    return told


def demo(workspace: Workspace, given: Row) -> Row:
    """Go into the demo's own folder, or with `leave` back out, so that its data never mixes."""
    from restock.demo import write_demo

    with workspace.jobs.turn():
        workspace.is_demo = False
        if not given.get("leave"):
            workspace.jobs.report("Making up a grocer", 0, 0)
            write_demo(workspace.demo_folder)
            config = Config.find(workspace.demo_folder / FILE_NAME)
            if not config.db.exists():
                workspace.jobs.run(pipelines.demo(config))
            workspace.is_demo = True
    return {"results": [], "warnings": []}


def _waiting(workspace: Workspace, given: Row) -> Path:
    path = uploads.waiting_path(workspace.uploads, given["name"])
    if not path.is_file():
        raise InputError(f"{path.name} is no longer waiting to be loaded.", "Add it again.")
    return path
