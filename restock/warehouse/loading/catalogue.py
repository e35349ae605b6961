"""Items, locations and suppliers. A file updates the rows that it names, in the columns it has.

An item may have several offers, and a supplier several closures. Each of those rows has its own
terms, which are never mixed with another's, and all of them share the other fields.
"""

import polars as pl

from restock.settings import KINDS
from restock.warehouse import results, vintages
from restock.warehouse.loading.ledger import Command, PendingLoad
from restock.warehouse.queries import Connection


def store(con: Connection, command: Command, entry: PendingLoad, rows: pl.DataFrame) -> None:
    """Store the table's new state, if the file changes it."""
    report, kind = entry.report, KINDS[entry.report.kind]
    if rows.is_empty():
        return
    keys, variants, terms = (
        [kind.columns[name] for name in names] for names in (kind.keys, kind.variants, kind.terms)
    )
    before = vintages.listed(con, report.kind, vintages.Vintage())
    rows = rows.drop("line")
    rows = rows.with_columns(pl.lit(None, pl.Int32).alias(key) for key in keys if key not in rows)
    kept = before.clear() if entry.is_whole else before
    clashes: list[str] = []
    shared = _one_per_key(rows.drop(terms, strict=False), keys, clashes)
    stored = kept.drop(terms).unique(keys, maintain_order=True)
    named = _completed(shared, stored, keys)
    if terms:
        given = rows.select(name for name in (*keys, *terms) if name in rows)
        own = _own_terms(given, kept.select(*keys, *terms), keys, variants, clashes)
        named = _completed(named, own, keys)
    if clashes:
        entry.warn(
            "duplicates",
            f"{report.name} lists some {report.kind} more than once, with different values for "
            f"{', '.join(name.removesuffix('_id') for name in clashes)}. The last value was used.",
        )
    after = pl.concat([_others(kept, named, keys), named.select(before.columns)])
    report.added = _others(after, before, before.columns).height
    report.replaced = _others(before, after, before.columns).height
    report.unchanged = max(0, named.height - report.added)
    if report.added or report.replaced:
        results.append(con, report.kind, after.with_columns(load_id=entry.load_id))


def _own_terms(
    given: pl.DataFrame,
    stored: pl.DataFrame,
    keys: list[str],
    variants: list[str],
    clashes: list[str],
) -> pl.DataFrame:
    """The file's offers or closures. Terms that it has no column for come from the stored ones."""
    identity = [*keys, *(name for name in variants if name in given)]
    if identity == keys:
        return _completed(_one_per_key(given, keys, clashes), stored, keys)
    # A row that names no variant, beside one that does, only repeats the key.
    is_blank = pl.all_horizontal(pl.exclude(keys).is_null())
    given = given.filter(~is_blank | is_blank.all().over(keys))
    given = _one_per_key(given, identity, clashes).with_row_index("position")
    new = _others(given, stored, identity)
    # A lone row that is edited stays the same row, unless it is a priced offer of another supplier.
    lone = stored.filter(pl.len().over(keys) == 1)
    if {"supplier_id", "unit_cost"} <= {*given.columns}:
        new = new.join(
            lone.select(*keys, former="supplier_id"), on=keys, how="left", nulls_equal=True
        )
        is_other = (pl.col("supplier_id") != pl.col("former")).fill_null(False)
        parts = [new.filter(is_other).drop("former")]
        new = new.filter(~is_other).drop("former")
    else:
        parts = []
    same = given.join(stored, on=identity, how="semi", nulls_equal=True)
    parts += [_completed(same, stored, identity), _completed(new, lone, keys)]
    return pl.concat(parts, how="diagonal").sort("position", maintain_order=True).drop("position")


def _completed(rows: pl.DataFrame, other: pl.DataFrame, on: list[str]) -> pl.DataFrame:
    """The rows, with the columns that they lack taken from the matching rows of another table."""
    lacking = other.drop(name for name in other.columns if name in rows and name not in on)
    return rows.join(lacking, on=on, how="left", nulls_equal=True, maintain_order="left_right")


def _others(rows: pl.DataFrame, other: pl.DataFrame, on: list[str]) -> pl.DataFrame:
    return rows.join(other, on=on, how="anti", nulls_equal=True, maintain_order="left")


def _one_per_key(rows: pl.DataFrame, keys: list[str], clashes: list[str]) -> pl.DataFrame:
    """Of rows for the same thing, the last that fills a cell wins. `clashes` gains such fields."""
    if rows.select(keys).n_unique() == rows.height:
        return rows
    values = pl.exclude(keys).drop_nulls()
    groups = rows.group_by(keys, maintain_order=True)
    distinct = groups.agg(values.n_unique())
    clashes += [name for name in distinct.drop(keys).columns if (distinct[name] > 1).any()]
    return groups.agg(values.last())
