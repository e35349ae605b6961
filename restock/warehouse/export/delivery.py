"""Hand a frame to the writer for its target."""

import sys

import polars as pl

from restock.warehouse.export import files, tables
from restock.warehouse.export.target import Target

DEFAULT_TABLE = "restock_orders"


def deliver(
    frame: pl.DataFrame, target: Target, table: str | None = None, *, for_people: bool = True
) -> str:
    """Write all of it or nothing, and return a name for the place that is safe to show.

    A CSV file `for_people` is made for Excel to open; any other CSV is plain UTF-8.
    """
    if target.kind == "postgresql":
        return tables.write_postgresql(frame, target.url, table or DEFAULT_TABLE)
    if target.path is None:
        files.write_csv(frame, sys.stdout.buffer)
        sys.stdout.buffer.flush()
        return "standard output"
    if target.kind == "sqlite":
        return tables.write_sqlite(frame, target.path, table or DEFAULT_TABLE)
    with files.replacing(target.path) as file:
        if target.kind == "xlsx":
            from restock.warehouse.export.workbook import write_workbook

            write_workbook(frame, file)
        elif target.kind == "parquet":
            frame.write_parquet(file)
        else:
            if for_people:
                files.write_byte_order_mark(frame, file)
            files.write_csv(frame, file)
    return str(target.path)
