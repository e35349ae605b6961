"""Reach the user's PostgreSQL server without ever repeating the password."""

import re
from typing import Any
from urllib.parse import unquote

from restock.errors import InputError

CONNECT_SECONDS = 10
# Without probes, a server that vanishes in mid-query is awaited for hours. These take two minutes.
_KEEPALIVES = {"keepalives_idle": 60, "keepalives_interval": 10, "keepalives_count": 6}
_UNLESS_SET = "SELECT set_config(%(name)s, %(value)s, true) WHERE current_setting(%(name)s) = '0'"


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
    return {"connect_timeout": CONNECT_SECONDS, "client_encoding": "utf8", **_KEEPALIVES, **given}


def limit_waiting(con: Any, lock_seconds: float, query_seconds: float) -> None:
    """Limit this transaction's statements, unless the address or the user's role already does."""
    for name, seconds in (("lock_timeout", lock_seconds), ("statement_timeout", query_seconds)):
        con.execute(_UNLESS_SET, {"name": name, "value": f"{seconds * 1000:.0f}"})


def keep_impossible_dates(con: Any) -> None:
    """Have dates that Python cannot hold, such as infinity, arrive as text instead of failing."""
    import psycopg

    for kind in ("date", "timestamp", "timestamptz"):
        strict = con.adapters.get_loader(con.adapters.types[kind].oid, psycopg.pq.Format.TEXT)
        con.adapters.register_loader(kind, _falling_back_to_text(strict))


def _falling_back_to_text(strict: Any) -> type:
    import psycopg

    class Lenient(psycopg.adapt.Loader):
        def __init__(self, oid: int, context: Any = None) -> None:
            super().__init__(oid, context)
            self._load = strict(oid, context).load

        def load(self, data: Any) -> Any:
            try:
                return self._load(data)
            except psycopg.DataError:
                return bytes(data).decode()

    return Lenient


def complaint(error: Exception, settings: dict[str, Any]) -> str:
    """The first line of what the driver said, less the password."""
    said = str(error).strip().partition("\n")[0]
    return said.replace(settings["password"], "***") if settings.get("password") else said
