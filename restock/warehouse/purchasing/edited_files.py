"""Read an export that a buyer has edited, or any list of items and quantities."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from restock.errors import InputError
from restock.ingest.sources import containers
from restock.ingest.sources.table import Grid
from restock.ingest.values.dates import day
from restock.ingest.values.numbers import number
from restock.settings import ReadOptions

EDIT_SCHEMA = pl.Schema(
    {
        "item": pl.String(),
        "location": pl.String(),
        "supplier": pl.String(),
        "order_quantity": pl.Float64(),
        "packs": pl.Float64(),
        "unit_cost": pl.Float64(),
        "expected_on": pl.Date(),
        "run_id": pl.Int32(),
        "place": pl.String(),  # where the row stands, for messages
    }
)
_NUMBERS = ("order_quantity", "packs", "unit_cost", "run_id")
# Read only for the decimal mark and the order of day and month that they show.
_CLUES = ("order_value", "service_level", "fill_rate", "as_of")
_SYNONYMS = {"quantity": "order_quantity", "qty": "order_quantity", "sku": "item"}
_UNCHANGED = "Nothing was approved."


class EditedFile(NamedTuple):
    """`rows` has EDIT_SCHEMA. `skipped` names the sheets and rows that hold no order line."""

    rows: pl.DataFrame
    skipped: list[str]


def read(path: Path, options: ReadOptions) -> EditedFile:
    """Every sheet that has an item and an order_quantity column."""
    tables = [table for file in containers.open_file(path, options) for table in file]
    headers = {table: _header(table) for table in tables if table.visible}
    if not any(headers.values()):
        raise InputError(
            f"{path} has no columns called item and order_quantity.",
            f"Edit a file written by restock export, and keep its headings. {_UNCHANGED}",
        )
    skipped = [f'sheet "{table.sheet}"' for table in tables if not headers.get(table)]
    parts = []
    for table, header in headers.items():
        if header:
            cells = list(_cells(table, *header))
            skipped += [
                row["place"] for row in cells if row.get("order_quantity") and not row["item"]
            ]
            parts.append(_typed([row for row in cells if row["item"]], table, options))
    return EditedFile(pl.concat(parts), skipped)


def _header(table: Grid) -> tuple[int, dict[str, int]] | None:
    for position, row in enumerate(table.head):
        names = [re.sub(r"\W+", "_", cell.strip().lower()) for cell in row]
        columns = {_SYNONYMS[name]: n for n, name in enumerate(names) if name in _SYNONYMS}
        known = [name for name in names if name in (*EDIT_SCHEMA, *_CLUES) and name != "place"]
        columns |= {name: names.index(name) for name in known}
        if {"item", "order_quantity"} <= columns.keys():
            if twice := [name for name in known if known.count(name) > 1]:
                cause = f"{_where(table)} has two columns called {twice[0]}."
                raise InputError(cause, f"Rename or delete the one not to be used. {_UNCHANGED}")
            return position, columns
    return None


def _where(table: Grid) -> str:
    return f'{table.name}, sheet "{table.sheet}"' if table.sheet else table.name


def _cells(table: Grid, header_row: int, columns: dict[str, int]) -> Iterator[dict[str, Any]]:
    for chunk in table.chunks(header_row, sorted(columns.values())):
        for row in chunk.iter_rows(named=True):
            place = f"{_where(table)}, row {row['line']}"
            if row.get("fault"):
                raise InputError(f"{place}: {row['fault']}.", f"Correct that row. {_UNCHANGED}")
            texts = {name: row[str(n)] for name, n in columns.items()}
            yield {n: "" if t is None else str(t).strip() for n, t in texts.items()} | {
                "place": place
            }


def _typed(cells: list[dict[str, Any]], table: Grid, options: ReadOptions) -> pl.DataFrame:
    marks = {number(row.get(name, "")).shows for row in cells for name in (*_NUMBERS, *_CLUES)}
    is_plain = table.separator in (None, ",")
    mark = options.decimal or _only(marks) or ("." if is_plain else None)
    orders = {day(row.get(name, "")).shows for row in cells for name in ("expected_on", "as_of")}
    order = options.date_order or _only(orders)
    rows = [
        {name: row.get(name) or None for name in ("item", "location", "supplier", "place")}
        | {name: _number(row, name, mark) for name in _NUMBERS}
        | {"expected_on": _date(row, order)}
        for row in cells
    ]
    frame = pl.DataFrame(rows, {**EDIT_SCHEMA, "run_id": pl.Float64()})
    frame = frame.with_columns(pl.col("run_id").cast(pl.Int32, strict=False))
    # A row that was added to one supplier's sheet is for that supplier, and its one location.
    shared = ("supplier", "location") if table.sheet else ()
    return frame.with_columns(
        pl.col(name).fill_null(pl.col(name).drop_nulls().first())
        for name in shared
        if frame[name].drop_nulls().n_unique() == 1
    )


def _only(shown: set[str | None]) -> str | None:
    known = shown - {None}
    return known.pop() if len(known) == 1 else None


def _number(row: dict[str, Any], name: str, mark: str | None) -> float | None:
    if not (text := row.get(name)):
        return None
    found = number(text)
    if found.ambiguous and not mark:
        raise InputError(
            f'{row["place"]}: cannot tell whether "{text}" has thousands or decimals.',
            f"Write it without a thousands mark, or pass --decimal. {_UNCHANGED}",
        )
    if (value := found.value(mark)) is None:
        cause = f'{row["place"]}: "{text}" in {name} is not a number.'
        raise InputError(cause, f"Correct it. {_UNCHANGED}")
    return value


def _date(row: dict[str, Any], order: str | None) -> object:
    if not (text := row.get("expected_on")):
        return None
    found = day(re.sub(r"[ T]\d\d?:\d\d.*", "", text))
    if found.ambiguous and not (found.shows or order):
        raise InputError(
            f'{row["place"]}: cannot tell the day from the month in "{text}".',
            f"Pass --date-order dmy or --date-order mdy. {_UNCHANGED}",
        )
    if (value := found.value(found.shows or order)) is None:
        cause = f'{row["place"]}: "{text}" in expected_on is not a date.'
        raise InputError(cause, f"Write it like 2025-03-31. {_UNCHANGED}")
    return value
