"""Running the package's SQL, with Polars frames going in and coming out."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib.resources import files
from typing import Any, TypeVar

import duckdb
import polars as pl

Connection = duckdb.DuckDBPyConnection
Parameters = Mapping[str, object] | Sequence[object] | None
Answers = dict[Hashable, Any]
T = TypeVar("T")

# A query takes milliseconds however little it reads, and a plan asks many of them several times.
_answers: dict[int, Answers] = {}
_KEYED_ROWS = 100  # of a frame that a query reads; with more, its answer is not remembered


@cache
def sql(name: str) -> str:
    """The text of warehouse/sql/<name>.sql."""
    return (files("restock.warehouse") / "sql" / f"{name}.sql").read_text(encoding="utf-8")


def frame(
    con: Connection, query: str, parameters: Parameters = None, /, **tables: pl.DataFrame
) -> pl.DataFrame:
    """The result of a query, in which each keyword names a frame as a table."""
    return _remembered(streamed, con, query, parameters, tables)


def streamed(
    con: Connection, query: str, parameters: Parameters = None, /, **tables: pl.DataFrame
) -> pl.DataFrame:
    """Like `frame`, but never remembered: for one of many blocks of a large table."""
    with _visible(con, tables):
        return pl.DataFrame(con.sql(query, params=parameters).to_arrow_table())


def value(
    con: Connection, query: str, parameters: Parameters = None, /, **tables: pl.DataFrame
) -> Any:
    """The first value of a result, or None. For a change, the number of rows that it touched."""
    return _remembered(_first_value, con, query, parameters, tables)


@contextmanager
def remembering(con: Connection, answers: Answers | None = None) -> Iterator[None]:
    """Inside, `frame` and `value` reuse the results in `answers`, and add theirs to it.

    Only for reading what has not changed since `answers` was empty. Scopes do not nest.
    """
    _answers[id(con)] = {} if answers is None else answers
    try:
        yield
    finally:
        del _answers[id(con)]


def _first_value(
    con: Connection, query: str, parameters: Parameters = None, /, **tables: pl.DataFrame
) -> Any:
    with _visible(con, tables):
        rows = con.execute(query, parameters).fetchall()
    return rows[0][0] if rows else None


def _remembered(
    run: Callable[..., T],
    con: Connection,
    query: str,
    parameters: Parameters,
    tables: Mapping[str, pl.DataFrame],
) -> T:
    answers = _answers.get(id(con))
    if answers is None or any(table.height > _KEYED_ROWS for table in tables.values()):
        return run(con, query, parameters, **tables)
    key = run, query, repr(parameters), repr([table.rows() for table in tables.values()])
    if key not in answers:
        answers[key] = run(con, query, parameters, **tables)
    return answers[key]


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
