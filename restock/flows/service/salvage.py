"""What a settings file with a fault in it still says: where the database is, and whom to tell."""

import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from restock.errors import InputError
from restock.settings import Config
from restock.settings.config import DEFAULT_DB, FILE_NAME
from restock.settings.document import LARGEST_FILE, parse_path, read_document, usual_spelling
from restock.settings.service import Notify

_BEFORE_A_HEADING = re.compile(r"^(?=[ \t]*\[)", re.MULTILINE)
_BEFORE_A_KEY = re.compile(r"^(?=[ \t]*[\w.-]+[ \t]*=)", re.MULTILINE)


def salvaged(path: Path | None, db: Path | None) -> Config:
    """The defaults, with whatever can be read of `db` and [notify]. The arguments are options."""
    path = path or Path(FILE_NAME)
    try:
        document = read_document(path)
    except InputError:
        document = _readable_keys(path)
    table = {usual_spelling(key): value for key, value in document.items()}
    with suppress(InputError):
        db = db or parse_path(table.get("db", DEFAULT_DB), "db", path.parent)
    return Config(path, db or path.parent / DEFAULT_DB, notify=_notify(table.get("notify")))


def _notify(table: object) -> Notify:
    sound = {}
    for key, value in table.items() if isinstance(table, dict) else ():
        with suppress(InputError):
            Notify.parse({key: value}, "[notify]")
            sound[usual_spelling(key)] = value
    return Notify.parse(sound, "[notify]")


def _readable_keys(path: Path) -> dict[str, Any]:
    """One slip of syntax spoils a whole TOML file, so each key is read alone under its heading."""
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            text = file.read(LARGEST_FILE)
    except OSError:
        return {}
    document: dict[str, Any] = {}
    for section in _BEFORE_A_HEADING.split(text):
        heading, *keys = _BEFORE_A_KEY.split(section)
        for key in keys:
            for name, value in (_parsed(heading, key) or _parsed(heading, key, lines=1)).items():
                if isinstance(value, dict) and isinstance(document.get(name), dict):
                    document[name] |= value
                else:
                    document.setdefault(name, value)
    return document


def _parsed(heading: str, key: str, lines: int | None = None) -> dict[str, Any]:
    heading = heading.partition("\n")[0] if heading.lstrip(" \t").startswith("[") else ""
    try:
        return tomllib.loads("\n".join([heading, *key.split("\n")[:lines]]))
    except (ValueError, RecursionError):
        return {}
