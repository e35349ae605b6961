"""Apply a Python function to a column by way of its distinct values."""

from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl

_NO_VALUE = {
    *("", "-", "--", "---", "–", "—", "?", "??", ".", "\\n", "n/a", "n.a.", "na", "n/d", "nd"),
    *("null", "(null)", "none", "nan", "nat", "<na>", "nil", "tbd", "tba", "tbc", "unknown"),
    *("(blank)", "k.a.", "unbekannt", "inconnu", "desconocido"),
}
_SPREADSHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#NV")


def distinct(column: pl.Series) -> pl.Series:
    """The column's values, each once and without null."""
    if column.dtype == pl.Categorical and len(column) > column.null_count():
        # Counting small integers is many times faster than hashing them.
        met = np.flatnonzero(np.bincount(column.drop_nulls().to_physical().to_numpy()))
        return pl.Series(met, dtype=pl.UInt32).cat.to(column.dtype).cast(pl.String)
    return column.unique().drop_nulls()


def spread(column: pl.Series, read: Callable[[Any], Any], dtype: Any) -> pl.Series:
    values = distinct(column)
    answers = pl.Series([read(value) for value in values.to_list()], dtype=dtype)
    if not len(values):
        return pl.repeat(None, len(column), dtype=dtype, eager=True)
    return column.replace_strict(values, answers, default=None, return_dtype=dtype)


def says_unknown(text: str) -> bool:
    """Whether a cell holds a word for "no value"."""
    return text.lower() in _NO_VALUE or is_spreadsheet_error(text)


def is_spreadsheet_error(text: str) -> bool:
    return text.upper() in _SPREADSHEET_ERRORS or (len(text) > 2 and not text.strip("#"))
