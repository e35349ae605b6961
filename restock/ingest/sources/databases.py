"""A query on the user's own SQLite or PostgreSQL database. Nothing is ever written to it."""

import os
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

import polars as pl

from restock.errors import BusyError, InputError
from restock.ingest import limits
from restock.ingest.sources import postgresql
from restock.ingest.sources.pandas_frames import spelt
from restock.ingest.sources.table import Grid, check_width, numbered

# A stalled read holds restock's own lock. These outlast a short job in the user's database, and
# the slowest sort of a sales history.
LOCK_SECONDS = 60.0
QUERY_SECONDS = 3600.0

_FETCH_ROWS = 100_000
_CHECK_QUERY = "Check the query: it must be a single SELECT."
_TOO_SLOW = "The query ran into its time limit. Fetch fewer rows with `recent`, or add an index."
_SQLITE_STEPS = 100_000  # between two looks at the clock: some milliseconds
_POSTGRES = re.compile(r"postgres(ql)?(\+\w+)?://", re.IGNORECASE)
_SQLITE = re.compile(r"sqlite3?:(///?)?", re.IGNORECASE)
_SINCE = re.compile(r"(?<![:\w]):since\b")
_ENDING = re.compile(r";[;\s]*(--[^\n']*(\n\s*|$))*$")
_POSTGRES_DATE_TYPES = (1082, 1114, 1184)


@dataclass(frozen=True)
class Query:
    """A SELECT to run at `url`. With `since`, only rows from that day on are fetched."""

    url: str = field(repr=False)
    sql: str
    since: date | None = None

    @property
    def name(self) -> str:
        """The URL without user, password or parameters."""
        scheme, slashes, rest = self.url.partition("://")
        if _SQLITE.match(self.url) or not (slashes or re.search("[=@]", self.url)):
            return self.url.partition("?")[0]
        if not slashes or not re.fullmatch(r"[\w+]+", scheme):
            return "database"
        # With a parameter before the last @, there is no telling where the password ends.
        if re.search(r"[?&]\w+=.*@", rest):
            return f"{scheme}://database"
        return f"{scheme}://{rest.rpartition('@')[2].partition('?')[0]}"


class QueryResult(Grid):
    """The rows that a query returns, under its column names."""

    header_is_first = True

    def __init__(self, query: Query) -> None:
        super().__init__(query.name)
        self._query = query
        since = (query.since or date(limits.FIRST_YEAR, 1, 1)).isoformat()
        self._sql = _SINCE.sub(f"'{since}'", _ENDING.sub("", query.sql.strip()))
        self._condition = ""
        with self._cursor(f"SELECT * FROM (\n{self._sql}\n) AS q LIMIT {limits.HEADER_ROWS}") as c:
            rows = c.fetchall()
            self._columns = [(column[0], column[1]) for column in c.description]
        check_width(self.name, len(self._columns))
        self.head = [[name.strip() for name, _ in self._columns]]
        self.head += [["" if cell is None else _text(cell).strip() for cell in row] for row in rows]

    def keep_recent(self, column: int) -> None:
        """Have the database leave out old rows, where it can compare their dates rightly."""
        name, kind = self._columns[column]
        quoted = '"{}"'.format(name.replace('"', '""'))
        recent = f"{quoted} >= '{self._query.since}' OR {quoted} IS NULL"
        if kind in _POSTGRES_DATE_TYPES:
            self._condition = f" WHERE {recent}"
        else:
            text = f"CAST({quoted} AS TEXT)"
            iso = f"{text} LIKE '____-__-__%'"
            self._condition = f" WHERE {recent.replace(quoted, text)} OR NOT {iso}"

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[pl.DataFrame]:
        line = 1
        with self._cursor(f"SELECT * FROM (\n{self._sql}\n) AS q{self._condition}") as cursor:
            while rows := cursor.fetchmany(_FETCH_ROWS):
                cells = {str(index): _column([row[index] for row in rows]) for index in columns}
                yield numbered(pl.DataFrame(cells), line)
                line += len(rows)

    @contextmanager
    def _cursor(self, sql: str) -> Iterator[Any]:
        url = self._query.url
        if _POSTGRES.match(url):
            connect = self._postgres
        elif _SQLITE.match(url) or not re.search("://|[=@]", url):
            connect = self._sqlite
        else:
            raise InputError(
                f"{self.name}: only SQLite and PostgreSQL databases can be read.",
                "Write the URL as sqlite:///shop.db or postgresql://user@host/database.",
            )
        with connect() as cursor:
            cursor.execute(sql)
            yield cursor

    @contextmanager
    def _sqlite(self) -> Iterator[Any]:
        import sqlite3

        path = Path(os.path.expanduser(_SQLITE.sub("", self.name, count=1)))  # noqa: PTH111
        if not path.is_file():
            raise InputError(
                f"{path}: there is no such database.",
                "Write sqlite:///shop.db, or sqlite:////data/shop.db for a full path.",
            )
        address, deadline = f"{path.resolve().as_uri()}?mode=ro", time.monotonic() + QUERY_SECONDS
        try:
            with closing(sqlite3.connect(address, LOCK_SECONDS, uri=True)) as con:
                con.set_progress_handler(lambda: time.monotonic() > deadline, _SQLITE_STEPS)
                yield con.cursor()
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorname", "")
            if code.startswith("SQLITE_BUSY"):
                raise self._locked() from None
            remedy = _TOO_SLOW if code == "SQLITE_INTERRUPT" else _CHECK_QUERY
            raise InputError(f"{self.name}: {error}", remedy) from None

    @contextmanager
    def _postgres(self) -> Iterator[Any]:
        import psycopg

        settings = postgresql.connection_settings(self._query.url)
        remedy = "Check that the server is running, and the URL, user and password."
        try:
            with closing(psycopg.connect(**settings)) as con:
                con.read_only = True
                postgresql.limit_waiting(con, LOCK_SECONDS, QUERY_SECONDS)
                postgresql.keep_impossible_dates(con)
                remedy = _CHECK_QUERY
                with con.cursor(name="restock") as cursor:
                    yield cursor
        except psycopg.errors.LockNotAvailable:
            raise self._locked() from None
        except (psycopg.Error, UnicodeError) as error:
            remedy = _TOO_SLOW if isinstance(error, psycopg.errors.QueryCanceled) else remedy
            cause = f"{self.name}: {postgresql.complaint(error, settings)}"
            raise InputError(cause, remedy) from None

    def _locked(self) -> BusyError:
        return BusyError(
            f"{self.name}: another program keeps a table of the query locked.",
            "Try again when it has finished. Nothing was loaded.",
        )


def _column(cells: list[Any]) -> pl.Series:
    kinds = set(map(type, cells)) - {type(None)}
    if kinds == {datetime}:
        return pl.Series([cell and cell.replace(tzinfo=None) for cell in cells], dtype=pl.Datetime)
    if kinds in ({str}, {date}, {bool}, {int}):
        return pl.Series(cells)
    # A double holds whole numbers exactly only up to 2**53, and a long code is more.
    if kinds == {float} or (kinds == {int, float} and all(abs(c or 0) < 2**53 for c in cells)):
        return pl.Series(cells, dtype=pl.Float64, strict=False).fill_nan(None)
    return pl.Series([None if cell is None else _text(cell) for cell in cells], dtype=pl.String)


def _text(cell: object) -> str:
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    if isinstance(cell, timedelta):
        return f"{cell / timedelta(days=1):g}d"
    # NUMERIC pads to its scale, and the code 17850.000 is 17850.
    if isinstance(cell, Decimal) and cell.is_finite() and cell == int(cell):
        return str(int(cell))
    return spelt(cell)
