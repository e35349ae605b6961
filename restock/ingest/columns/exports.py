"""The exports of well-known systems, from systems.toml: how each is known, and what is unusual."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.resources import files

from restock.ingest.fields import readable
from restock.ingest.vocabulary import fold

# WooCommerce plug-ins pack an order's line into one cell: name:Mug|sku:M1|quantity:2|total:9.00
# or give each of its parts a column. The shop's own report writes: 2× Mug, 1× Pot
PACKED_LINE = re.compile(r"lineitem(?:s|\d+)|productitem(\d+)(name|sku|quantity|total)|products")


@dataclass(frozen=True)
class Export:
    """One entry of systems.toml."""

    name: str
    # Patterns that must each match a folded header.
    signature: Sequence[str]
    # The kinds of input that it can be loaded as.
    kinds: Sequence[str] = ("sales",)
    # Folded headers that mean something else here than their usual names say, best first.
    # A dash stands for the first column without a header.
    columns: Mapping[str, str] = field(default_factory=dict)
    # Fields whose usual headers mean something else here.
    ignored: Sequence[str] = ()
    # Statuses that are no sale here, beyond those that are none anywhere.
    unsold: str = ""
    # An item without a code goes by its name.
    names_stand_in: bool = False
    # A pattern in the name of an item whose sale was cancelled.
    voided: str | None = None
    # For some fields, a pattern to remove from their cells.
    trim: Mapping[str, str] = field(default_factory=dict)
    # Fields that are written only on the first of the rows that share a `group` cell.
    group: Sequence[str] = ()
    # A row with nothing in this field is a picture or a heading, and no record.
    listed_by: str | None = None
    # Each column after this one may hold the stock of the location that it names.
    places_after: str | None = None
    # For some fields, a pattern that the cell of a wanted row has.
    only: Mapping[str, str] = field(default_factory=dict)
    # A row without a quantity is one unit.
    rows_are_units: bool = False
    # Sales are written as stock going out, with a minus.
    sales_are_negative: bool = False
    # Its user chooses the columns, so an unused one may matter.
    is_configurable: bool = False
    # A report from the books: items or customers head their rows, and payments lie among them.
    is_ledger: bool = False


@cache
def _exports() -> list[Export]:
    entries = tomllib.loads(files(__package__).joinpath("systems.toml").read_text("utf-8"))
    return [Export(**entry) for entry in entries["export"]]


@lru_cache(maxsize=64)
def recognise(kind: str, header: tuple[str, ...]) -> Export | None:
    """The export that has this header, if any."""
    folded = [fold(cell) for cell in header]
    for export in (export for export in _exports() if kind in export.kinds):
        if all(any(re.fullmatch(sign, cell) for cell in folded) for sign in export.signature):
            return export
    return None


def columns_of(export: Export, kind: str, header: Sequence[str]) -> dict[str, int]:
    """The columns that the export's entry names, of those that this kind of input reads."""
    folded = [fold(cell) or "-" for cell in header]
    wanted = (*readable(kind), "name", "group", "tracked")
    return {
        field: found[0]
        for field, names in export.columns.items()
        if field in wanted
        and (found := [folded.index(name) for name in names.split() if name in folded])
    }
