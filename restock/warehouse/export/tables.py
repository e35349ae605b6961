"""Replace the rows of one table in the user's database, in one transaction."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import polars as pl

from restock.errors import BusyError, InputError, RestockError
from restock.ingest.sources.postgresql import complaint, connection_settings

WAIT_SECONDS = 10
_UNCHANGED = "Nothing was changed."
_POSTGRES_COLUMNS = """
SELECT a.attname::text FROM pg_attribute a JOIN pg_class c ON c.oid = a.attrelid
WHERE c.oid = %s::regclass AND c.relkind IN ('r', 'p') AND a.attnum > 0 AND NOT a.attisdropped
"""


def write_sqlite(frame: pl.DataFrame, path: Path, table: str) -> str:
    """Create the file and the table if need be. Dates are ISO text. Returns the place's name."""
    name = _quoted(table)
    rows = frame.with_columns(pl.col(pl.Date).cast(pl.String)).iter_rows()
    try:
        # Closing without a commit rolls back.
        with closing(sqlite3.connect(path, WAIT_SECONDS, isolation_level=None)) as con:
            con.execute("BEGIN IMMEDIATE")
            con.execute(f"CREATE TABLE IF NOT EXISTS {name} ({_definition(frame, 'TEXT')})")
            found = con.execute("SELECT name FROM pragma_table_info(?)", [table])
            _refuse_foreign(table, found.fetchall(), frame)
            con.execute(f"DELETE FROM {name}")
            slots = ", ".join("?" * frame.width)
            con.executemany(f"INSERT INTO {name} ({_names(frame)}) VALUES ({slots})", rows)
            con.execute("COMMIT")
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY"):
            raise BusyError(f"{path} is locked by another program.", "Try again later.") from None
        remedy = f"Check that it is a SQLite database that you may write to. {_UNCHANGED}"
        raise InputError(f"Cannot write to {path}: {error}.", remedy) from None
    return f"table {table} of {path}"


def write_postgresql(frame: pl.DataFrame, url: str, table: str) -> str:
    """`table` may start with a schema. Readers see the old rows until the new ones are all in."""
    import psycopg

    settings = connection_settings(url)
    rows = frame.with_columns(pl.col(pl.String).str.replace_all("\0", "")).iter_rows()
    name = ".".join(map(_quoted, table.split(".", 1)))
    try:
        with psycopg.connect(**settings) as con:
            con.execute(f"SET LOCAL lock_timeout = '{WAIT_SECONDS}s'")
            if con.execute("SELECT to_regclass(%s)", [name]).fetchone() == (None,):
                con.execute(f"CREATE TABLE {name} ({_definition(frame, 'DATE')})")
            _refuse_foreign(table, con.execute(_POSTGRES_COLUMNS, [name]).fetchall(), frame)
            # Two exports at once would each keep the other's rows.
            con.execute(f"LOCK TABLE {name} IN EXCLUSIVE MODE")
            con.execute(f"DELETE FROM {name}")
            with con.cursor().copy(f"COPY {name} ({_names(frame)}) FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
            return f"table {table} of PostgreSQL database {con.info.dbname}"
    except psycopg.errors.LockNotAvailable:
        raise BusyError(f"Table {table} is locked by someone else.", "Try again later.") from None
    except psycopg.Error as error:
        failure = RestockError if isinstance(error, psycopg.OperationalError) else InputError
        remedy = f"Check the address, the password and the user's rights. {_UNCHANGED}"
        raise failure(f"PostgreSQL: {complaint(error, settings)}", remedy) from None


def _refuse_foreign(table: str, columns: list[tuple[Any, ...]], frame: pl.DataFrame) -> None:
    if {name for (name,) in columns} != set(frame.columns):
        raise InputError(
            f"{table} already exists, and its columns are not those of an export.",
            f"Choose another name with --table. {_UNCHANGED}",
        )


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _names(frame: pl.DataFrame) -> str:
    return ", ".join(map(_quoted, frame.columns))


def _definition(frame: pl.DataFrame, date_type: str) -> str:
    types = {pl.String: "TEXT", pl.Date: date_type, pl.Int32: "INTEGER"}
    return ", ".join(
        f"{_quoted(name)} {types.get(type(kind), 'DOUBLE PRECISION')}"
        for name, kind in frame.schema.items()
    )
