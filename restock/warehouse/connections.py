"""Opening DuckDB: to write a private file, or to read one that others may hold."""

import re
import time
from contextlib import suppress
from pathlib import Path
from weakref import WeakSet

import duckdb

from restock.errors import BusyError, InputError, RestockError
from restock.warehouse.queries import Connection

# Past this DuckDB works from disk, which leaves room for the arrays of a plan.
MEMORY_LIMIT = "2GB"

_opened: WeakSet[Connection] = WeakSet()


def connect(path: Path | None = None) -> Connection:
    """Open a file for writing, or a database in memory. A new file suits DuckDB 1.x too."""
    if path and not path.exists():
        duckdb.connect(path, config={"storage_compatibility_version": "v1.0.0"}).close()
    con = duckdb.connect(path or ":memory:")
    _opened.add(con)
    con.execute(f"""
        SET autoinstall_known_extensions = false;
        SET enable_progress_bar = false;
        SET memory_limit = '{MEMORY_LIMIT}'
    """)
    return con


def interrupt_queries() -> None:
    """From any thread, stop the queries that this process is running."""
    for con in list(_opened):
        with suppress(duckdb.ConnectionException):  # already closed
            con.interrupt()


def attach(path: Path, wait: float, *, read_only: bool = True) -> Connection:
    """Open the published file, waiting up to `wait` seconds for whoever holds it.

    It is attached to a new instance, because duckdb.connect would hand back any instance
    that this process still has on the path, showing the file from before a swap.
    """
    literal = str(path).replace("'", "''")
    mode = "READ_ONLY" if read_only else "READ_WRITE"
    deadline = time.monotonic() + wait
    while True:
        con = connect()
        try:
            con.execute(f"ATTACH '{literal}' AS restock (TYPE duckdb, {mode}); USE restock")
        except duckdb.Error as error:
            con.close()
            problem = _explained(path, error)
            if not isinstance(problem, BusyError) or time.monotonic() >= deadline:
                raise problem from None
            time.sleep(0.1)
        else:
            return con


def _explained(path: Path, error: duckdb.Error) -> RestockError:
    text = str(error)
    remedy = "Close it there, or open it read-only, and try again. Nothing was changed."
    if holder := re.search(r"(?:is held|already open) in\s+(.*?\(PID \d+\))", text, re.DOTALL):
        return BusyError(f"{path} is held by {holder[1]}.", remedy)
    if "file handle conflict" in text:
        return BusyError(f"{path} is held by another connection in this process.", remedy)
    if "Conflicting lock" in text or "used by another process" in text:
        return BusyError(f"{path} is held by another process.", remedy)
    return InputError(
        f"{path} cannot be opened as a restock database: {text.splitlines()[0]}",
        "Check --db, or restore the file from a backup. It was not changed.",
    )
