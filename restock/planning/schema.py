"""Declare a table's columns, and hold a frame to the declaration.

dataframely does the same, but importing it takes 0.4 s, a fifth of a small shop's nightly run.
"""

import math
from typing import NamedTuple

import polars as pl

DataType = pl.DataType | type[pl.DataType]


class Column(NamedTuple):
    """`dtype` `pl.Array` is a vector of any width. An `optional` column may be absent."""

    dtype: DataType
    unit: str
    meaning: str
    optional: bool = False


class TableSchema:
    """The columns of a table that passes between two stages. Unknown is null, never NaN.

    >>> stock = TableSchema(on_hand=Column(pl.Float64, "units", "On the shelf."))
    >>> stock.conform(pl.DataFrame({"scratch": [1], "on_hand": [3]})).rows()
    [(3.0,)]
    """

    def __init__(self, **columns: Column) -> None:
        self.columns = columns

    def extended(self, *, without: tuple[str, ...] = (), **added: Column) -> "TableSchema":
        """A later stage's table. No column may be declared again with another meaning."""
        if twice := sorted(self.columns.keys() & added.keys()):
            raise ValueError(f"Declared twice: {', '.join(twice)}")
        kept = {name: column for name, column in self.columns.items() if name not in without}
        return TableSchema(**kept, **added)

    def conform(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The declared columns in their declared types. Working columns are dropped."""
        present = set(frame.columns)
        return pl.DataFrame(
            [
                _typed(frame.get_column(name), column.dtype)
                for name, column in self.columns.items()
                if name in present or not column.optional
            ]
        )


def _typed(values: pl.Series, dtype: DataType) -> pl.Series:
    if dtype is not pl.Array and values.dtype != dtype:
        values = values.cast(dtype)
    has_nan = dtype is pl.Float64 and math.isnan(values.sum())
    return values.fill_nan(None) if has_nan else values


def number(unit: str, meaning: str) -> Column:
    return Column(pl.Float64, unit, meaning)


def integer(meaning: str) -> Column:
    return Column(pl.Int32, "", meaning)


def flag(meaning: str) -> Column:
    return Column(pl.Boolean, "", meaning)


def text(meaning: str) -> Column:
    return Column(pl.String, "", meaning)


def vector(unit: str, meaning: str, *, optional: bool = False) -> Column:
    return Column(pl.Array, unit, meaning, optional)
