"""Reach the user's PostgreSQL server without ever repeating the password."""

import re
from typing import Any
from urllib.parse import unquote

from restock.errors import InputError

CONNECT_SECONDS = 10


def connection_settings(url: str) -> dict[str, Any]:
    """libpq quotes an address that it cannot read, and takes part of an odd password for a host."""
    import psycopg

    unreadable = InputError(
        "Cannot read the PostgreSQL address.",
        "Write postgresql://USER@HOST:PORT/DATABASE, and put the password in PGPASSWORD. "
        "Inside an address, write @ as %40, / as %2F, ? as %3F and % as %25.",
    )
    rest = url.partition("://")[2]
    if re.search(r"[@/?]", rest.rpartition("@")[0]):
        raise unreadable
    try:
        unquote(url, errors="strict")
        given = psycopg.conninfo.conninfo_to_dict(f"postgresql://{rest}")
    except (psycopg.Error, UnicodeError):
        raise unreadable from None
    if not re.fullmatch(r"[\d,]*", str(given.get("port", ""))):
        raise unreadable
    return {"connect_timeout": CONNECT_SECONDS, "client_encoding": "utf8", **given}


def complaint(error: Exception, settings: dict[str, Any]) -> str:
    """The first line of what the driver said, less the password."""
    said = str(error).strip().partition("\n")[0]
    return said.replace(settings["password"], "***") if settings.get("password") else said
