"""What is loaded already, as the readers need it to match a file's codes and units."""

from collections.abc import Mapping, Sequence, Set
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from restock import ingest
from restock.ingest.values.units import unit
from restock.settings import ReadOptions
from restock.warehouse import queries, results, vintages
from restock.warehouse.keys import key_of
from restock.warehouse.loading.ledger import PendingLoad
from restock.warehouse.queries import Connection

_FIELDS = ingest.ItemUnits._fields


class ComingItems(NamedTuple):
    """Items that the same command will load later. Their packs and units are needed before."""

    sources: Sequence[Any]
    read: ReadOptions


class StoredContext(ingest.Context):
    """Asks the database only for what a file turns out to need, and then once."""

    def __init__(self, con: Connection, coming: Sequence[ComingItems] = ()) -> None:
        super().__init__()
        self._con, self._coming = con, coming
        self._sold: dict[str, pl.DataFrame] = {}
        self._codes: dict[str, Set[str]] = {}

    def codes(self, field: str) -> Set[str]:
        if field not in self._codes:
            self._codes[field] = frozenset(self._sold_codes(field)["key"])
        return self._codes[field]

    def items_by_name(self) -> Mapping[str, str]:
        named = self._sold_codes("item").select(key_of(pl.col("description")), "code")
        return dict(named.drop_nulls().unique("description", keep="none").iter_rows())

    def item_units(self) -> Mapping[str, ingest.ItemUnits]:
        return self._item_units

    def save(self, command_id: int) -> None:
        """Keep the stock units that the reading settled on, for later files to be converted to."""
        units = {"key": list(self.adopted_units), "unit": list(self.adopted_units.values())}
        results.append(
            self._con, "item_units", pl.DataFrame(units).with_columns(command_id=command_id)
        )

    def warn_of_changed_units(self, entry: PendingLoad) -> None:
        """Quantities are converted as they are loaded, so a new stock unit does not reach them."""
        both = self._listed().drop_nulls("stock_unit").join(self._adopted(), on="key")
        pairs = both.unique(["stock_unit", "unit"], maintain_order=True)
        for item, new, old in pairs.select("key", "stock_unit", "unit").iter_rows():
            if unit(new) != unit(old):
                entry.report.warnings.append(
                    f'Item "{item}" has the stock unit "{new}", but was loaded before in "{old}". '
                    "Undo those loads and load them again, or its quantities will not add up."
                )
                return

    def _sold_codes(self, field: str) -> pl.DataFrame:
        if field not in self._sold:
            query = f"""
                SELECT key, code, description FROM _store.codes
                WHERE kind = ? AND id IN (SELECT {field}_id FROM _store.series)
            """
            self._sold[field] = queries.frame(self._con, query, [field])
        return self._sold[field]

    def _adopted(self) -> pl.DataFrame:
        return queries.frame(self._con, queries.sql("item_units"))

    def _listed(self) -> pl.DataFrame:
        keys = queries.frame(
            self._con, "SELECT id AS item_id, key FROM _store.codes WHERE kind = 'item'"
        )
        items = vintages.catalogue(self._con, "items", vintages.Vintage())
        return items.join(keys, on="item_id", maintain_order="left").select("key", *_FIELDS)

    @cached_property
    def _item_units(self) -> dict[str, ingest.ItemUnits]:
        """The items about to be loaded beat those in force, and both beat an adopted unit."""
        coming = [
            batch.select(
                key_of(pl.col("item")).alias("key"),
                pl.selectors.by_name(_FIELDS, require_all=False),
            )
            for sources, read in self._coming
            for file in ingest.read_all("items", sources, read, context=StoredContext(self._con))
            for batch in file.batches()
        ]
        adopted = self._adopted().rename({"unit": "stock_unit"})
        rows = pl.concat([*coming, self._listed(), adopted], how="diagonal_relaxed")
        known = rows.group_by("key").agg(pl.col(_FIELDS).drop_nulls().first())
        return {key: ingest.ItemUnits(*units) for key, *units in known.iter_rows()}
