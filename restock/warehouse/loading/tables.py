"""Storing every kind but sales. These files are small enough to take one at a time."""

import json
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import cast

import polars as pl

from restock.errors import InputError
from restock.settings.kinds import KINDS, Storage
from restock.warehouse import queries, vintages
from restock.warehouse.checks import Finding
from restock.warehouse.keys import key_of
from restock.warehouse.loading import (
    availability,
    catalogue,
    consistency,
    ledger,
    marks,
    orders,
    snapshots,
    stock,
)
from restock.warehouse.loading.codes import Codebook, with_location
from restock.warehouse.loading.ledger import Command, PendingLoad
from restock.warehouse.queries import Connection

Storer = Callable[[Connection, Command, PendingLoad, pl.DataFrame], None]
_STORERS: dict[str | Storage, Storer] = {
    "stock": stock.store,
    "orders": orders.store,
    "availability": availability.store,
    Storage.BY_KEY: catalogue.store,
    Storage.BY_SOURCE: snapshots.store,
}
# The field of each kind that the quantity of a sales file could be mistaken for.
_LIKE_SALES = {"stock": "on_hand", "orders": "quantity", "customer_orders": "quantity"}


def store(
    con: Connection,
    command: Command,
    readings: Iterable[tuple[PendingLoad, Iterator[pl.DataFrame]]],
    codebook: Codebook,
) -> list[PendingLoad]:
    """Read every file, then store each in order of its last date."""
    files = [(entry, _read(con, entry, batches, codebook)) for entry, batches in readings]
    codebook.save()
    kind = files[0][0].report.kind
    # Order lines have no date of their own: a newer list may well end on an older order.
    if kind != "orders" and all(entry.report.last_date for entry, _ in files):
        files.sort(key=lambda file: file[0].report.last_date or date.min)
    storer = _STORERS.get(kind) or _STORERS[_storage(files[0][0])]
    for load_id, (entry, rows) in enumerate(files, command.command_id):
        entry.load_id, entry.is_alone = load_id, len(files) == 1
        if kind in _LIKE_SALES:
            _refuse_sales(con, entry)
        storer(con, command, entry, rows)
        ledger.record(con, command, [entry])
        marks.close(con, entry)
    consistency.check(con, kind, {entry.report.name: rows for entry, rows in files})
    return [entry for entry, _ in files]


def _storage(entry: PendingLoad) -> Storage:
    """Items have a source only where they were entered in the app."""
    return Storage.BY_SOURCE if entry.report.source else KINDS[entry.report.kind].storage


def _refuse_sales(con: Connection, entry: PendingLoad) -> None:
    """Sales have an item and a quantity too. Taken as stock or orders, they stop all buying."""
    report = entry.report
    title = report.columns.get(_LIKE_SALES[report.kind])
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
    con: Connection, entry: PendingLoad, batches: Iterator[pl.DataFrame], codebook: Codebook
) -> pl.DataFrame:
    """The file's rows, with the names and types of their table."""
    report, storage = entry.report, _storage(entry)
    table = vintages.snapshot_table(report.kind) if storage is Storage.BY_SOURCE else report.kind
    schema = queries.frame(con, f"FROM _store.{table} LIMIT 0").drop("load_id").schema
    if storage is Storage.BY_KEY:
        schema["line"] = pl.Int64
    declared = [name for name in KINDS[report.kind].columns.values() if name not in schema]
    parts = []
    for batch in _of_known_items(con, entry, batches) if report.kind == "promotions" else batches:
        placed = with_location(batch) if storage is Storage.BY_LOCATION else batch
        rows = codebook.encode(placed).rename({"order": "order_code"}, strict=False)
        parts.append(
            rows.select(
                *(pl.col(name).cast(schema[name]) for name in schema if name in rows),
                *(name for name in declared if name in rows),
            )
        )
    rows = pl.concat(parts, how="diagonal") if parts else pl.DataFrame(schema=schema)
    if dated := [name for name in ("date", "ordered_on", "start") if name in rows.columns]:
        report.first_date = cast("date | None", rows[dated[0]].min())
        report.last_date = cast("date | None", rows["end" if "end" in rows else dated[0]].max())
    if storage is not Storage.BY_KEY:
        rows = pl.concat([pl.DataFrame(schema=schema), rows], how="diagonal")
    if storage in (Storage.BY_LOCATION, Storage.HISTORY):
        entry.location_ids = rows["location_id"].drop_nulls().unique().sort().to_list()
    return rows


def _of_known_items(
    con: Connection, entry: PendingLoad, batches: Iterator[pl.DataFrame]
) -> Iterator[pl.DataFrame]:
    """Reject the rows of items that no other input names, unless nothing else is loaded yet."""
    known = vintages.known_codes(con, "item")["key"].implode()
    for batch in list(batches):
        if "item" not in batch.columns or not known.list.len().item():
            yield batch
            continue
        is_known = key_of(pl.col("item")).is_in(known).fill_null(True)
        cells = pl.exclude("line").cast(pl.String).fill_null("")
        rejects = batch.filter(~is_known).select(
            pl.col("line").cast(pl.Int64),
            reason=pl.format('item "{}" is in neither the sales, the stock nor the items', "item"),
            text=pl.concat_str(cells, separator=", "),
        )
        if rejects.height:
            report = entry.report
            report.rejects = pl.concat([report.rejects, rejects]).sort("line")
            message = f"{report.name}: {rejects.height:,} of its rows name an unknown item"
            entry.findings.append(Finding("rejects", f"{message}; see rejects."))
        yield batch.filter(is_known)
