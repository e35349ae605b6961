"""Turning codes into ids, and keeping count of how each is spelt."""

from collections import defaultdict

import numpy as np
import polars as pl
from numpy.typing import NDArray

from restock.settings.kinds import CODES, KINDS, MAIN_LOCATION
from restock.warehouse import queries, results
from restock.warehouse.keys import key_of
from restock.warehouse.queries import Connection

_VOTE = ["kind", "id", "field", "spelling"]


class _Spellings:
    """The id of each category met, and how many rows had it, by the category's own number."""

    def __init__(self, empty: pl.Series) -> None:
        self._empty = empty  # Polars numbers the categories anew once no series holds them.
        self.ids, self._rows = np.zeros(0, np.int32), np.zeros(0, np.int64)

    def count(self, rows: NDArray[np.intp]) -> NDArray[np.intp]:
        """Add to the counts. Returns the categories that are met for the first time."""
        if (more := len(rows) - len(self._rows)) > 0:
            self.ids, self._rows = np.pad(self.ids, (0, more)), np.pad(self._rows, (0, more))
        so_far = self._rows[: len(rows)]
        new = np.flatnonzero((rows > 0) & (so_far == 0))
        so_far += rows
        return new

    def spelt(self, slots: NDArray[np.intp]) -> pl.DataFrame:
        categories = pl.Series(slots, dtype=pl.UInt32).cat.to(self._empty.dtype)
        return pl.DataFrame({"spelling": categories.cast(pl.String)})

    def votes(self) -> pl.DataFrame:
        slots = np.flatnonzero(self._rows)
        return self.spelt(slots).with_columns(id=self.ids[slots], rows=self._rows[slots])


class Codebook:
    """The ids of one command. Nothing is stored until `save`."""

    def __init__(self, con: Connection, command_id: int, kind: str) -> None:
        self._con, self._command_id = con, command_id
        types = KINDS[kind].types.items()
        self._sorts = {field: cell.name.lower() for field, cell in types if cell in CODES}
        self._known: dict[str, pl.DataFrame] = {}
        self._categories: dict[str, pl.Categories] = defaultdict(pl.Categories.random)
        self._met: dict[tuple[str, pl.Categories], _Spellings] = {}
        self._new: list[pl.DataFrame] = []
        self._votes: list[pl.DataFrame] = []

    def encode(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Replace item by item_id, and likewise every other column of codes."""
        fields = [name for name in rows.columns if name in self._sorts]
        ids = [self._ids(self._sorts[name], rows[name]).alias(f"{name}_id") for name in fields]
        return rows.drop(fields).with_columns(ids)

    def describe(self, rows: pl.LazyFrame) -> None:
        """Count the descriptions that rows give to their item_id."""
        counts = rows.drop_nulls("description").group_by("item_id", "description").len("rows")
        named = counts.select("rows", id="item_id", spelling=pl.col("description").cast(pl.String))
        self._vote("item", "description", named.collect())

    def save(self) -> None:
        """Store the new codes, and respell any whose votes have changed."""
        for (kind, _), met in self._met.items():
            self._vote(kind, "code", met.votes())
        if self._new:
            results.append(self._con, "codes", pl.concat(self._new))
        if self._votes:
            votes = self._tally().with_columns(command_id=self._command_id)
            results.append(self._con, "spellings", votes)
            respell(self._con, queries.frame(self._con, queries.sql("contested"), votes=votes))
        self._met, self._new, self._votes = {}, [], []

    def _ids(self, kind: str, column: pl.Series) -> pl.Series:
        """Text is handled once per spelling; the rows see only a lookup in an array."""
        if column.null_count() == column.len():
            return pl.repeat(None, column.len(), dtype=pl.Int32, eager=True)
        if column.dtype != pl.Categorical:
            column = column.cast(pl.String).cast(pl.Categorical(self._categories[kind]))
        assert isinstance(column.dtype, pl.Categorical)
        met = self._met.setdefault((kind, column.dtype.categories), _Spellings(column.clear()))
        slot_of_row = column.to_physical().fill_null(0).to_numpy()
        counts = np.bincount(slot_of_row)
        counts[0] -= column.null_count()
        if len(new := met.count(counts)):
            met.ids[new] = self._numbered(kind, met.spelt(new))["id"].to_numpy()
        ids = pl.Series(met.ids[slot_of_row])
        return ids.set(column.is_null(), None) if column.has_nulls() else ids

    def _numbered(self, kind: str, seen: pl.DataFrame) -> pl.DataFrame:
        if kind not in self._known:
            query = "SELECT key, id FROM _store.codes WHERE kind = ?"
            self._known[kind] = queries.frame(self._con, query, [kind])
        known = self._known[kind]
        key = key_of(pl.col("spelling"))
        seen = seen.with_columns(key=key).join(known, on="key", how="left", maintain_order="left")
        if not seen["id"].has_nulls():
            return seen
        new = (
            seen.filter(pl.col("id").is_null())
            .group_by("key")
            .agg(code=pl.col("spelling").min())
            .sort("key")
            .with_columns(
                id=pl.int_range(pl.len(), dtype=pl.Int32) + known.height, kind=pl.lit(kind)
            )
        )
        self._new.append(new)
        self._known[kind] = pl.concat([known, new.select("key", "id")])
        found = pl.col("key").replace_strict(new["key"], new["id"], default=pl.col("id"))
        return seen.with_columns(id=found)

    def _vote(self, kind: str, field: str, counts: pl.DataFrame) -> None:
        votes = counts.with_columns(kind=pl.lit(kind), field=pl.lit(field))
        self._votes.append(votes.select(*_VOTE, pl.col("rows").cast(pl.Int64)))
        if len(self._votes) > 32:
            self._votes = [self._tally()]

    def _tally(self) -> pl.DataFrame:
        return pl.concat(self._votes).group_by(_VOTE).agg(pl.col("rows").sum())


def with_location(rows: pl.DataFrame) -> pl.DataFrame:
    """Put rows that name no location at the main one."""
    if "location" not in rows.columns:
        main = pl.lit(MAIN_LOCATION, pl.Categorical)
        return rows.with_columns(location=main)
    if rows["location"].has_nulls():
        return rows.with_columns(pl.col("location").cast(pl.String).fill_null(MAIN_LOCATION))
    return rows


def respell(con: Connection, contested: pl.DataFrame) -> None:
    """Give these codes (kind, id) the spelling and the description with the most votes."""
    if contested.is_empty():
        return
    codes = "SELECT kind, id, code FROM _store.codes SEMI JOIN contested USING (kind, id)"
    before = queries.frame(con, codes, contested=contested).rename({"code": "old"})
    queries.value(con, queries.sql("respell"), contested=contested)
    after = queries.frame(con, codes, contested=contested)
    _respell_results(
        con, before.join(after, on=["kind", "id"]).filter(pl.col("old") != pl.col("code"))
    )


def _respell_results(con: Connection, changes: pl.DataFrame) -> None:
    """Results hold codes as text. They follow, or a join of two views would drop rows."""
    if changes.is_empty():
        return
    for table, column, kind in con.execute(queries.sql("coded_columns")).fetchall():
        update = f"""
            UPDATE _store.{table} AS result SET {column} = changes.code
            FROM changes WHERE changes.kind = ? AND changes.old = result.{column}
        """
        queries.value(con, update, [kind], changes=changes)
