"""Answer a user's SQL as a stream of rows."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from restock.warehouse import readonly

BATCH_ROWS = 10_000


@contextmanager
def answer(db: Path, query: str) -> Iterator[tuple[list[str], Iterator[tuple[Any, ...]]]]:
    """The names of a query's columns, all different, and its rows as they come."""
    with readonly.query(db, query) as result:
        names = _distinct([column[0] for column in result.description])
        yield names, chain.from_iterable(iter(lambda: result.fetchmany(BATCH_ROWS), []))


def _distinct(names: list[str]) -> list[str]:
    distinct: list[str] = []
    for name in names:
        candidate, copy = name, 0
        while candidate in distinct:
            copy += 1
            candidate = f"{name}_{copy}"
        distinct.append(candidate)
    return distinct
