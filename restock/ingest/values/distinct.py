"""Apply a Python function to a column by way of its distinct values."""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np
import polars as pl

# Up to here Python is quicker than planning a query, which tells on a folder of daily files.
_SHORT = 5_000
_NO_VALUE = {
    *("", "-", "--", "---", "–", "—", "?", "??", ".", "\\n", "n/a", "n.a.", "na", "n/d", "nd"),
    *("null", "(null)", "none", "nan", "nat", "<na>", "nil", "tbd", "tba", "tbc", "unknown"),
    *("(blank)", "k.a.", "unbekannt", "inconnu", "desconocido"),
}
_SPREADSHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#NV")


def distinct(column: pl.Series, pattern: str | None = None, longer_than: int = 2**31) -> list[Any]:
    """The column's values, each once and without null.

    With a pattern, only the texts that match it or are longer than stated.
    """
    if len(column) <= _SHORT:
        values = set(column.to_list())
        values.discard(None)
        return list(filter(_sieve(pattern, longer_than), values) if pattern else values)
    if column.dtype == pl.Categorical:
        # Counting small integers is many times faster than hashing them.
        met = np.flatnonzero(np.bincount(column.drop_nulls().to_physical().to_numpy()))
        found = pl.Series(met, dtype=pl.UInt32).cat.to(column.dtype).cast(pl.String)
    else:
        found = column.unique().drop_nulls()
    if pattern:
        found = found.filter(found.str.contains(pattern) | (found.str.len_chars() > longer_than))
    return found.to_list()


@cache
def _sieve(pattern: str, longer_than: int) -> Callable[[str], bool]:
    search = re.compile(pattern).search
    return lru_cache(2**15)(lambda text: len(text) > longer_than or bool(search(text)))


def spread(column: pl.Series, read: Callable[[Any], Any], dtype: Any) -> pl.Series:
    """What `read` makes of each value. Null stays null."""
    answers = {value: read(value) for value in distinct(column)}
    if len(column) <= _SHORT or not answers:
        return pl.Series(column.name, list(map(answers.get, column.to_list())), dtype)
    new = pl.Series(list(answers.values()), dtype=dtype)
    column = column.cast(pl.String) if column.dtype == pl.Categorical else column
    return column.replace_strict(list(answers), new, default=None, return_dtype=dtype)


def changed(column: pl.Series, changes: dict[str, str | None]) -> pl.Series:
    """The column with some of its texts replaced."""
    if not changes:
        return column
    if len(column) <= _SHORT:
        texts = column.to_list()
        return pl.Series(column.name, list(map(changes.get, texts, texts)), pl.String)
    return column.cast(pl.String).replace(changes)


def says_unknown(text: str) -> bool:
    """Whether a cell holds a word for "no value"."""
    return text.lower() in _NO_VALUE or is_spreadsheet_error(text)


def is_spreadsheet_error(text: str) -> bool:
    return text.upper() in _SPREADSHEET_ERRORS or (len(text) > 2 and not text.strip("#"))
