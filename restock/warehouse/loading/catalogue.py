"""Items, locations and suppliers. A file updates the rows that it names, in the columns it has."""

import polars as pl

from restock.errors import InputError
from restock.warehouse import queries, results, vintages
from restock.warehouse.loading.ledger import Command, Entry
from restock.warehouse.queries import Connection

_KEYS = {
    "items": ["item_id", "location_id"],
    "locations": ["location_id"],
    "suppliers": ["supplier_id"],
}


def store(con: Connection, command: Command, entry: Entry, rows: pl.DataFrame) -> None:
    """Store the table's new state, if the file changes it."""
    report = entry.report
    if rows.is_empty():
        return
    keys = _KEYS[report.kind]
    before = vintages.catalogue(con, report.kind, vintages.Vintage())
    rows = rows.with_columns(pl.lit(None, pl.Int32).alias(key) for key in keys if key not in rows)
    rows = _one_per_key(entry, rows, keys)
    kept = before.clear() if entry.is_whole else before
    other_columns = kept.drop(name for name in rows.columns if name not in keys)
    named = rows.join(other_columns, on=keys, how="left", nulls_equal=True).select(before.columns)
    after = pl.concat([kept.join(rows, on=keys, how="anti", nulls_equal=True), named])
    report.added = after.join(before, on=before.columns, how="anti", nulls_equal=True).height
    report.replaced = before.join(after, on=before.columns, how="anti", nulls_equal=True).height
    report.unchanged = rows.height - report.added
    if report.kind == "locations":
        _refuse_circles(con, report.name, after)
    if report.added or report.replaced:
        results.append(con, report.kind, after.with_columns(load_id=entry.load_id))


def _one_per_key(entry: Entry, rows: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """Of rows for the same thing, the last that fills a cell wins."""
    if rows.select(keys).n_unique() == rows.height:
        return rows
    values = pl.exclude(keys).drop_nulls()
    groups = rows.group_by(keys, maintain_order=True)
    distinct = groups.agg(values.n_unique())
    if clashes := [name for name in distinct.drop(keys).columns if (distinct[name] > 1).any()]:
        fields = ", ".join(name.removesuffix("_id") for name in clashes)
        entry.warn(
            "duplicates",
            f"{entry.report.name} lists some {entry.report.kind} more than once, with different "
            f"values for {fields}. The last value was used.",
        )
    return groups.agg(values.last())


def _refuse_circles(con: Connection, name: str, locations: pl.DataFrame) -> None:
    supplied_by = dict(locations.select("location_id", "supplied_by_id").drop_nulls().iter_rows())
    for start, first in supplied_by.items():
        chain = [start, first]
        while chain[-1] in supplied_by and chain[-1] not in chain[:-1]:
            chain.append(supplied_by[chain[-1]])
        if chain[-1] == start:
            query = "SELECT code FROM _store.codes WHERE kind = 'location' AND id = ?"
            codes = [queries.value(con, query, [link]) for link in chain]
            raise InputError(
                f"{name}: locations supply each other in a circle: {' from '.join(codes)}.",
                "Leave supplied_by empty for a location that buys from outside suppliers.",
            )
