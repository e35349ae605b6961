"""A user's own SQL, which may read the database and do nothing else."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import duckdb

from restock.errors import InputError
from restock.warehouse import database, queries
from restock.warehouse.queries import Connection

_QUERIES = ("SELECT", "EXPLAIN", "PRAGMA", "MULTI")  # A PIVOT is MULTI.
_HINT = "SHOW TABLES lists the views, and DESCRIBE recommendations the columns of one."


@contextmanager
def query(path: Path | str, text: str) -> Iterator[Connection]:
    """Run one query. The connection yielded holds its `description` and its rows to fetch."""
    with closing(database.reader(path)) as con:
        con.execute(queries.sql("lock_down"))
        try:
            _check(con, text)
            yield con.execute(text)
        except duckdb.InterruptException:
            raise KeyboardInterrupt from None
        except duckdb.PermissionException:
            raise InputError(
                "restock sql reads the database alone: no other files, and no extensions.",
                "For those, open the database read-only in a DuckDB client.",
            ) from None
        except duckdb.Error as error:
            raise InputError(str(error), _HINT) from None


def _check(con: Connection, text: str) -> None:
    """This is for a clear message. What prevents writing is how the connection is set up."""
    statements = con.extract_statements(text)
    if any(one.type.name not in _QUERIES for one in statements):
        raise InputError(
            "restock sql is read-only, and runs only queries such as SELECT.",
            "To save a result, use --format csv. To add tables, use a DuckDB client between runs.",
        )
    if len(statements) != 1:
        raise InputError(f"restock sql takes one query, and was given {len(statements)}.", _HINT)
