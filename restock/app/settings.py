"""Calls for the buyer's answers, which are kept in the settings file for the nightly run."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from restock.app.workspace import Workspace
from restock.flows import pipelines
from restock.presentation.report.content import Row
from restock.settings import Config, Settings, editing
from restock.settings.planning import TARGETS
from restock.warehouse.export.files import replacing

_PLANNING = {
    "lead_time": "Delivery time",
    "review": "Time between orders",
    "unmet": "What customers do",
    "service_level": "Service level",
}
_KEYS = {
    **{name: name for name in _PLANNING},
    **{name: f"documents.{name}" for name in ("currency", "company", "address", "email")},
}


def answers(workspace: Workspace, given: Row) -> Row:
    """Each answer as the file has it, and the `other_target` if one stands in for service_level."""
    text = editing.read_text(workspace.settings_file)
    found = {name: editing.value_of(text, key) for name, key in _KEYS.items()}
    others = [name for name in TARGETS[1:] if editing.value_of(text, name) is not None]
    return {
        "values": {name: "" if value is None else str(value) for name, value in found.items()},
        "other_target": next(iter(others), None),
    }


def save(workspace: Workspace, given: Row) -> Row:
    """Keep the `answers` that changed, and plan again if they bear on the advice."""
    with (
        workspace.jobs.turn(),
        changed_settings(workspace, changes_for(given["answers"])) as config,
    ):
        if _PLANNING.keys() & given["answers"].keys() and workspace.view_if_planned():
            return workspace.jobs.run(pipelines.plan(config))
    return {"results": [], "warnings": []}


def changes_for(given: Row) -> Row:
    """The keys of the settings file to set for these answers. An empty answer removes its key."""
    values = {name: str(given[name]).strip() or None for name in _KEYS if name in given}
    Settings.parse({name: values.get(name) for name in _PLANNING}, _PLANNING.__getitem__)
    return {_KEYS[name]: value for name, value in values.items()}


@contextmanager
def changed_settings(workspace: Workspace, changes: Row) -> Iterator[Config]:
    """The settings with these changes, which are written only if the block ends without error."""
    file = workspace.settings_file
    draft = file.with_name(f".restock-{secrets.token_hex(6)}.toml")
    try:
        draft.write_bytes(editing.edited(editing.read_text(file), changes).encode())
        config = replace(workspace.config(draft), path=file)
    finally:
        draft.unlink(missing_ok=True)
    yield config
    # Read again, since a plan can take minutes and the file may have been edited meanwhile.
    text = editing.edited(editing.read_text(file), changes)
    with replacing(file) as new:
        new.write(text.encode())
