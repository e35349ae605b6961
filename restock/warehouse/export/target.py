"""Tell where an export goes, and in which form, from what the user typed."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from restock.errors import InputError
from restock.settings.document import with_secrets

FILE_KINDS = ("csv", "xlsx", "parquet")
DATABASES = ("sqlite", "postgresql")
_SUFFIXES = {f".{kind}": kind for kind in (*FILE_KINDS, "sqlite")} | {
    ".sqlite3": "sqlite",
    ".db": "sqlite",
}
_CHOICES = (
    "Name a .csv, .xlsx or .parquet file, - for standard output, sqlite:///shop.db "
    "or postgresql://USER@HOST/DATABASE."
)


@dataclass(frozen=True)
class Target:
    """A file or a server. CSV without a path goes to standard output."""

    kind: str
    path: Path | None = None
    url: str = field(default="", repr=False)

    @classmethod
    def parse(cls, text: str, kind: str | None = None) -> "Target":
        """`kind` overrides a file's suffix. Errors never repeat `text`: it may hold a password."""
        text = with_secrets(text)
        if address := re.match(r"([A-Za-z]\w+)(?:\+\w+)?://(.*)", text, re.DOTALL):
            if kind:
                raise InputError(f"--format {kind} is for files.", "Leave it out for a database.")
            return _database(address[1].lower(), address[2])
        if text == "-":
            if kind not in (None, "csv"):
                raise InputError("Only CSV can go to standard output.", "Name a file.")
            return cls("csv")
        path = _path(text)
        kind = kind or _SUFFIXES.get(path.suffix.lower())
        if not kind or re.search(r"://|password\s*=", text, re.IGNORECASE):
            raise InputError("Cannot tell what kind of target this is.", _CHOICES)
        return cls(kind, path)


def _database(scheme: str, rest: str) -> Target:
    if scheme in ("postgres", "postgresql"):
        return Target("postgresql", url=f"postgresql://{rest}")
    if scheme == "sqlite" and rest.startswith("/") and rest[1:] not in ("", ":memory:"):
        return Target("sqlite", _path(rest[1:]))
    raise InputError(f"Cannot export to this {scheme}:// address.", _CHOICES)


def _path(text: str) -> Path:
    return Path(os.path.expanduser(text))  # noqa: PTH111 (pathlib fails on "~$book.xlsx")
