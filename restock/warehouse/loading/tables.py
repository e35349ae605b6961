"""Storing every kind but sales. These files are small enough to take one at a time."""

import json
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import cast

import polars as pl

from restock.errors import InputError
from restock.warehouse import queries
from restock.warehouse.loading import availability, catalogue, ledger, marks, orders, stock
from restock.warehouse.loading.codes import Codebook, with_location
from restock.warehouse.loading.ledger import Command, Entry
from restock.warehouse.queries import Connection

_STORERS: dict[str, Callable[[Connection, Command, Entry, pl.DataFrame], None]] = {
    "stock": stock.store,
    "orders": orders.store,
    "availability": availability.store,
    "items": catalogue.store,
    "locations": catalogue.store,
    "suppliers": catalogue.store,
}


def store(
    con: Connection,
    command: Command,
    readings: Iterable[tuple[Entry, Iterator[pl.DataFrame]]],
    codebook: Codebook,
) -> list[Entry]:
    """Read every file, then store each in order of its last date."""
    files = [(entry, _read(con, entry, batches, codebook)) for entry, batches in readings]
    codebook.save()
    # Order lines have no date of their own: a newer list may well end on an older order.
    if all(entry.report.last_date and entry.report.kind != "orders" for entry, _ in files):
        files.sort(key=lambda file: file[0].report.last_date or date.min)
    for load_id, (entry, rows) in enumerate(files, command.command_id):
        entry.load_id = load_id
        _refuse_sales(con, entry)
        _STORERS[entry.report.kind](con, command, entry, rows)
        ledger.record(con, command, [entry])
        marks.close(con, entry)
    return [entry for entry, _ in files]


def _refuse_sales(con: Connection, entry: Entry) -> None:
    """Sales have an item and a quantity too. Taken as stock or orders, they stop all buying."""
    report = entry.report
    title = report.columns.get({"stock": "on_hand", "orders": "quantity"}.get(report.kind, ""))
    query = """
        SELECT columns FROM _store.loads
        WHERE kind = 'sales' AND undone_at IS NULL AND fingerprint = ? AND rows = ?
    """
    as_sales = con.execute(query, [entry.origin.fingerprint, report.rows]).fetchall()
    if title and any(json.loads(columns)["quantity"] == title for (columns,) in as_sales):
        raise InputError(
            f'{report.name}: these rows are the sales, so "{title}" cannot be the {report.kind}.',
            f'Name the right file, or its sheet with --sheet "{report.kind}=NAME", or its column '
            "with --column. Nothing was loaded.",
        )


def _read(
    con: Connection, entry: Entry, batches: Iterator[pl.DataFrame], codebook: Codebook
) -> pl.DataFrame:
    """The file's rows, with the names and types of their table."""
    report = entry.report
    schema = queries.frame(con, f"FROM _store.{report.kind} LIMIT 0").schema
    parts = []
    for batch in batches:
        placed = with_location(batch) if report.kind in ("stock", "orders") else batch
        rows = codebook.encode(placed).rename({"order": "order_code"}, strict=False)
        parts.append(
            rows.select(pl.col(name).cast(schema[name]) for name in schema if name in rows)
        )
    rows = pl.concat(parts, how="diagonal") if parts else pl.DataFrame(schema=schema)
    if dated := [name for name in ("date", "ordered_on") if name in rows.columns]:
        report.first_date = cast("date | None", rows[dated[0]].min())
        report.last_date = cast("date | None", rows[dated[0]].max())
    if report.kind in ("stock", "orders", "availability"):
        rows = pl.concat([pl.DataFrame(schema=schema), rows], how="diagonal").drop("load_id")
        entry.location_ids = rows["location_id"].drop_nulls().unique().sort().to_list()
    return rows
