"""Keep [inputs] in step with the uploads, so that the nightly run reads them as the buyer chose.

A kind that the settings take from anywhere else is left alone: an upload must not stand in for
tomorrow's export.
"""

from collections.abc import Sequence
from typing import Any

from restock.app.workspace import UPLOADS_FOLDER
from restock.presentation.report.content import Row
from restock.settings import KINDS, editing
from restock.settings.document import as_list
from restock.settings.kinds import Storage

_ANSWERS = ("date_order", "decimal", "blanks")
_ACCUMULATING = (Storage.HISTORY, Storage.BY_KEY)


def read_options(use: Row) -> Row:
    """A file's choices, as the keys of an entry of [inputs]."""
    kind = use["kind"]
    columns = {f"{kind}.{field}": header for field, header in use.get("columns", {}).items()}
    sheet = use.get("sheet") and f"{kind}={use['sheet']}"
    options = {"columns": columns, "sheet": sheet} | {name: use.get(name) for name in _ANSWERS}
    return {name: value for name, value in options.items() if value}


def last_choices(text: str, kind: str) -> Row:
    """The columns and answers that the latest upload of a kind was read with."""
    last = (entries(text, kind) or [{}])[-1]
    columns = {key.rpartition(".")[2]: header for key, header in last.get("columns", {}).items()}
    return {"columns": columns} | {name: last.get(name) for name in _ANSWERS}


def entries(text: str, kind: str) -> list[Row] | None:
    """A kind's entries, each with a list as its `path`. None if any of them is not an upload."""
    written = as_list(editing.value_of(text, f"inputs.{kind}") or [])
    tables = [entry if isinstance(entry, dict) else {"path": entry} for entry in written]
    tables = [table | {"path": as_list(table.get("path", ""))} for table in tables]
    paths = [path for table in tables for path in table["path"]]
    return tables if all(path.startswith(f"{UPLOADS_FOLDER}/{kind}/") for path in paths) else None


def grouped(kind: str, uses: Sequence[Row], earlier: Sequence[Row] = ()) -> list[Row]:
    """Entries for these uploads. Those read alike share one, as the parts of one snapshot must."""
    paths = [f"{UPLOADS_FOLDER}/{kind}/{use['name']}" for use in uses]
    tables = without(earlier, paths) if KINDS[kind].storage in _ACCUMULATING else []
    for path, use in zip(paths, uses, strict=True):
        options = read_options(use)
        if tables and tables[-1] == {"path": tables[-1]["path"], **options}:
            tables[-1]["path"].append(path)
        else:
            # A second list of promotions and the like would otherwise replace the first.
            is_second = tables and KINDS[kind].storage is Storage.BY_SOURCE
            source = {"source": f"upload {len(tables) + 1}"} if is_second else {}
            tables.append({"path": [path], **options, **source})
    return tables


def without(tables: Sequence[Row], paths: Sequence[str]) -> list[Row]:
    kept = [table | {"path": [p for p in table["path"] if p not in paths]} for table in tables]
    return [table for table in kept if table["path"]]


def as_written(tables: Sequence[Row]) -> Any:
    """Entries in their shortest form: a lone path needs no table, and a lone entry no list."""
    short = [table | {"path": _lone(table["path"])} for table in tables]
    return _lone([one["path"] if len(short) == len(one) == 1 else one for one in short]) or None


def _lone(values: list[Any]) -> Any:
    return values[0] if len(values) == 1 else values
