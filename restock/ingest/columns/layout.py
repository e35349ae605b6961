"""Where a table's header is, and what each of its columns is for."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from restock.ingest.columns import exports, headers
from restock.ingest.columns.periods import date_part
from restock.ingest.fields import KINDS

_LABEL_COLUMNS = 8


@dataclass
class Layout:
    kind: str
    row: int
    header: list[str]
    # The first rows below the header.
    sample: list[list[str]]
    columns: dict[str, int] = field(default_factory=dict)
    export: exports.Export | None = None
    # Columns that each hold a period, or a packed order line.
    periods: list[int] = field(default_factory=list)
    packed: list[int] = field(default_factory=list)
    # Columns that each hold the counts of one location, item or month, and its name. `key` is the
    # field that those names fill.
    keyed: dict[int, str] = field(default_factory=dict)
    key: str = "location"
    # Whether sales with an empty quantity are unknown, rather than unreadable.
    has_gaps: bool = False
    # The field whose values stand as headings above their rows, and the word that precedes
    # each if there is one, as in "Store: North".
    heading: str | None = None
    heading_word: str | None = None
    # Fields for which --column names a header that is not here.
    not_found: dict[str, str] = field(default_factory=dict)
    # The unit that a field's header names, and whether counts are written like "2 kg".
    units: dict[str, str] = field(default_factory=dict)
    units_in_cells: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def fields(self) -> list[str]:
        """The fields that the rows will have, in their usual order."""
        spec = KINDS[self.kind]
        present = {*self.columns, self.heading}
        present |= {"date", spec.cell} if self.periods else set()
        present |= {"item", "description", "quantity", "price"} if self.packed else set()
        present |= {self.key, self.count} if self.keyed else set()
        present |= {"price"} if "line_total" in present else set()
        present |= {"in_stock"} if "hours_out" in present else set()
        return [name for name in spec.fields if name in present]

    @property
    def count(self) -> str:
        """The field that the cells of keyed columns hold."""
        return KINDS[self.kind].cell or "on_hand"

    @property
    def main_count(self) -> str:
        """The field that says how many units a row is about."""
        return "on_hand" if self.kind == "stock" else "quantity"

    @property
    def has_units(self) -> bool:
        """Whether anything says in what unit the rows are counted."""
        named = self.columns.keys() & {"unit", "unit_factor", "base_quantity"}
        return bool(named or self.units or self.units_in_cells)

    @property
    def missing(self) -> list[str]:
        return [name for name in KINDS[self.kind].needs if name not in self.fields]

    @property
    def across(self) -> list[int]:
        """The columns that each give a record of their own."""
        return [*self.periods, *self.packed, *self.keyed]

    @property
    def labels(self) -> list[int]:
        """Unused columns on the left, where reports put "Total" and headings."""
        return list(range(min(_LABEL_COLUMNS, *self.columns.values(), *self.across)))

    def title(self, name: str) -> str:
        """The header of a field, as the user is told it."""
        if name in self.columns:
            return self.header[self.columns[name]]
        if name == "in_stock" and "hours_out" in self.columns:
            return f"{self.title('hours_out')} = 0"
        if name == "cancelled_quantity":
            return self.title("cancelled") if "cancelled" in self.columns else ""
        if name == self.heading:
            return "(headings above the rows)"
        if name not in self.fields:
            return ""
        if self.periods:
            first, last = (date_part(self.header[self.periods[end]]) for end in (0, -1))
            return f"{first} … {last}" if name == "date" else "(the cells)"
        if self.keyed:
            return "(the headers)" if name == self.key else "(the cells)"
        if self.packed:
            return self.header[self.packed[0]]
        return f"{self.title('line_total')} ÷ {self.title('quantity')}" if name == "price" else ""

    def cells(self, column: int) -> list[str]:
        """The first cells of a column."""
        return [row[column] if column < len(row) else "" for row in self.sample]

    def drop(self, *fields: str) -> None:
        """Leave the columns of these fields unused."""
        self.columns = {name: at for name, at in self.columns.items() if name not in fields}

    def keep(self, *fields: str) -> None:
        """Leave the columns of all other fields unused."""
        self.columns = {name: at for name, at in self.columns.items() if name in fields}

    def would_name(self, title: str, fields: Sequence[str]) -> bool:
        """Whether a header is a usual one for any of these fields."""
        return any(headers.names(self.kind, name, title) for name in fields)

    def unused(self) -> list[str]:
        used = {*self.columns.values(), *self.across}
        return [cell for index, cell in enumerate(self.header) if cell and index not in used]


def listing(cells: Sequence[str], most: int = 12) -> str:
    shown = ", ".join(f'"{cell[:40]}"' for cell in cells[:most])
    return shown + (f" and {len(cells) - most} more" if len(cells) > most else "")
