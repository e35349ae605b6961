"""Files that an export must never replace."""

import os
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from fnmatch import fnmatch
from pathlib import Path

from restock.errors import InputError
from restock.ingest.paths import holds_data
from restock.settings import Config
from restock.warehouse import queries
from restock.warehouse.export.target import Target
from restock.warehouse.export.workbook import AUTHOR
from restock.warehouse.loading.origins import fingerprint_of
from restock.warehouse.queries import Connection

_PROPERTIES = "docProps/core.xml"
_ELSEWHERE = "Export under another name, or to another folder. Nothing was changed."


def refuse_protected(target: Target, config: Config, con: Connection) -> None:
    """Spare the database, the settings and the inputs, and keep the export out of the inputs."""
    path = target.path
    if path is None:
        return
    if os.path.exists(path) and not path.is_file():  # noqa: PTH110 (never raises)
        raise InputError(f"{path} is not a file.", "Name a file, or - for standard output.")
    database = os.path.realpath(config.db)
    own = [database + ending for ending in ("", ".wal", ".lock")]
    if _among(path, [*own, config.path or database]):
        raise InputError(f"{path} is one of restock's own files.", _ELSEWHERE)
    if target.kind == "sqlite":
        return
    if _is_database(path):
        raise InputError(f"{path} is a database, which a file would replace.", _ELSEWHERE)
    query = "SELECT DISTINCT path FROM _store.loads WHERE path IS NOT NULL AND undone_at IS NULL"
    if _among(path, (file for (file,) in con.execute(query).fetchall())):
        raise InputError(f"{path} was loaded as an input.", _ELSEWHERE)
    query = "SELECT count(*) FROM _store.loads WHERE undone_at IS NULL AND fingerprint = ?"
    if queries.value(con, query, [_fingerprint(path)]):
        raise InputError(f"{path} was loaded as an input, from another place.", _ELSEWHERE)
    if _is_foreign_workbook(path):
        raise InputError(f"{path} is a workbook that restock did not write.", _ELSEWHERE)
    for source in config.inputs:
        if _among(path, source.paths) or any(_reads(place, path) for place in source.paths):
            raise InputError(f"{path} would be read as {source.kind} by the next run.", _ELSEWHERE)


def _among(path: Path, others: Iterable[str | Path]) -> bool:
    real = os.path.realpath(path)
    for other in others:
        try:
            if os.path.realpath(other) == real or path.samefile(other):
                return True
        except (OSError, ValueError):
            continue
    return False


def _reads(place: Path, path: Path) -> bool:
    """Whether an input folder or pattern takes in this path."""
    place, path = Path(os.path.realpath(place)), Path(os.path.realpath(path))
    if place.is_dir():
        return path.is_relative_to(place) and holds_data(path.relative_to(place))
    same_depth = len(path.parts) == len(place.parts) or "**" in place.parts
    return same_depth and fnmatch(str(path), str(place).replace(f"**{os.sep}", "*"))


def _fingerprint(path: Path) -> str | None:
    with suppress(OSError):
        return fingerprint_of(path)
    return None


def _is_foreign_workbook(path: Path) -> bool:
    """A spreadsheet program keeps the author when it saves an export that the buyer edited."""
    try:
        with zipfile.ZipFile(path) as book:
            parts = book.namelist()
            properties = book.read(_PROPERTIES) if _PROPERTIES in parts else b""
    except (OSError, zipfile.BadZipFile):
        return False
    return "xl/workbook.xml" in parts and f">{AUTHOR}</dc:creator>".encode() not in properties


def _is_database(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(16)
    except OSError:
        return False
    return start == b"SQLite format 3\0" or (start[8:12] == b"DUCK" and b"\0" in start[12:])
