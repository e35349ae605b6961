"""Answer a user's SQL without letting it change anything."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import duckdb

from restock.errors import InputError
from restock.warehouse import database

BATCH_ROWS = 10_000

_WRITES_FILES = re.compile(r"\b(copy|export|attach|install)\b", re.IGNORECASE)
_READ_ONLY = "Write a SELECT. To keep tables of your own in the file, open it with DuckDB itself."


@contextmanager
def answer(db: Path, query: str) -> Iterator[tuple[list[str], Iterator[tuple[Any, ...]]]]:
    """The names of a query's columns, all different, and its rows as they come."""
    with closing(database.reader(db)) as con:
        con.execute("SET python_enable_replacements = false")
        try:
            _refuse_changes(con, query)
            con.execute(query)
            yield _distinct([column[0] for column in con.description]), _rows(con)
        except duckdb.Error as error:
            remedy = 'List the tables with "SHOW TABLES", and their columns with "DESCRIBE name".'
            raise InputError(str(error).strip(), remedy) from None


def _refuse_changes(con: duckdb.DuckDBPyConnection, query: str) -> None:
    """A read-only connection would still let COPY or ATTACH write over any file."""
    statements = con.extract_statements(query)
    if not statements:
        raise InputError("The query is empty.", 'Try: restock sql "FROM recommendations"')
    for statement in statements:
        if not _is_query(statement):
            raise InputError("`restock sql` is read-only, and runs only queries.", _READ_ONLY)


def _is_query(statement: duckdb.Statement) -> bool:
    """DuckDB files a PIVOT under MULTI, and does the same to a COPY of one."""
    if statement.type.name in ("MULTI", "EXPLAIN"):
        return not _WRITES_FILES.search(statement.query)
    return statement.type.name in ("SELECT", "PRAGMA")


def _rows(con: duckdb.DuckDBPyConnection) -> Iterator[tuple[Any, ...]]:
    while batch := con.fetchmany(BATCH_ROWS):
        yield from batch


def _distinct(names: list[str]) -> list[str]:
    distinct: list[str] = []
    for name in names:
        candidate, copy = name, 0
        while candidate in distinct:
            copy += 1
            candidate = f"{name}_{copy}"
        distinct.append(candidate)
    return distinct
