"""Running the package's SQL, with Polars frames going in and coming out."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib.resources import files
from typing import Any

import duckdb
import polars as pl

Connection = duckdb.DuckDBPyConnection
Parameters = Mapping[str, object] | Sequence[object] | None
Answers = dict[Hashable, Any]

# A query takes milliseconds however little it reads, and a plan asks many of them several times.
_answers: dict[int, Answers] = {}
_REMEMBERED_ROWS, _KEYED_ROWS = 5000, 100  # of a result, and of a frame that its query reads


@cache
def sql(name: str) -> str:
    """The text of warehouse/sql/<name>.sql."""
    return (files("restock.warehouse") / "sql" / f"{name}.sql").read_text(encoding="utf-8")


def frame(
    con: Connection, query: str, parameters: Parameters = None, /, **tables: pl.DataFrame
) -> pl.DataFrame:
    """The result of a query, in which each keyword names a frame as a table."""
    key, answers = _key("frame", query, parameters, tables), _answers.get(id(con), {})
    if key in answers:
        return answers[key]
    with _visible(con, tables):
        rows = pl.DataFrame(con.sql(query, params=parameters).to_arrow_table())
    if key and rows.height <= _REMEMBERED_ROWS:
        answers[key] = rows
    return rows


def value(
    con: Connection, query: str, parameters: Parameters = None, /, **tables: pl.DataFrame
) -> Any:
    """The first value of a result, or None. For a change, the number of rows that it touched."""
    key, answers = _key("value", query, parameters, tables), _answers.get(id(con), {})
    if key in answers:
        return answers[key]
    with _visible(con, tables):
        rows = con.execute(query, parameters).fetchall()
    first = rows[0][0] if rows else None
    if key:
        answers[key] = first
    return first


@contextmanager
def remembering(con: Connection, answers: Answers) -> Iterator[None]:
    """Inside, `frame` and `value` reuse the small results in `answers`, and add theirs to it.

    Only for reading what has not changed since `answers` was empty.
    """
    _answers[id(con)] = answers
    try:
        yield
    finally:
        del _answers[id(con)]


def _key(
    shape: str, query: str, parameters: Parameters, tables: Mapping[str, pl.DataFrame]
) -> Hashable | None:
    if not _answers or any(table.height > _KEYED_ROWS for table in tables.values()):
        return None
    return shape, query, repr(parameters), repr([table.rows() for table in tables.values()])


@contextmanager
def transaction(con: Connection) -> Iterator[None]:
    """Make all of the changes inside, or none."""
    con.begin()
    try:
        yield
    except BaseException:
        with suppress(duckdb.Error):
            con.rollback()
        raise
    con.commit()


@contextmanager
def _visible(con: Connection, tables: Mapping[str, pl.DataFrame]) -> Iterator[None]:
    streams = {name: _Stream(table) for name, table in tables.items()}
    try:
        for name, stream in streams.items():
            con.register(name, stream)
        yield
    finally:
        for stream in streams.values():
            stream.release()
        # After a failed statement this fails too, and must not hide the first error.
        with suppress(duckdb.Error):
            for name in tables:
                con.unregister(name)


class _Stream:
    """A frame as a bare Arrow stream, which DuckDB scans without calling back into Polars."""

    def __init__(self, table: pl.DataFrame) -> None:
        # DuckDB cannot scan a column without a type; null text casts to anything.
        untyped = [name for name, dtype in table.schema.items() if dtype == pl.Null]
        self._table = table.cast(dict.fromkeys(untyped, pl.String)) if untyped else table

    def release(self) -> None:
        """DuckDB holds what was registered until its transaction ends, even if unregistered."""
        self._table = self._table.clear()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._table.__arrow_c_stream__(requested_schema)
