"""Where a table's header is, and what each of its columns is for."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from restock.ingest.columns import exports, headers
from restock.ingest.columns.periods import date_part
from restock.ingest.fields import first_of
from restock.ingest.values.numbers import number
from restock.settings.kinds import KINDS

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
    # Where a row holds several offers: for each, the column or the text of each of its terms.
    offers: list[dict[str, int | str | None]] = field(default_factory=list)
    # Whether a row without a code goes by its name, and whether one without a quantity is one unit.
    names_stand_in: bool = False
    rows_are_units: bool = False
    # Whether sales are written as stock going out, with a minus.
    sales_are_negative: bool = False
    # Unused columns that are read all the same, in case they change what a row means.
    watched: list[int] = field(default_factory=list)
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
        present |= {name for offer in self.offers for name in offer}
        present |= {"quantity"} if self.rows_are_units else set()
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
        return {"stock": "on_hand", "items": "min_order"}.get(self.kind, "quantity")

    @property
    def has_units(self) -> bool:
        """Whether anything says in what unit the rows are counted."""
        named = self.columns.keys() & {"unit", "unit_factor", "base_quantity", "cases"}
        return bool(named or self.units or self.units_in_cells)

    @property
    def missing(self) -> list[str]:
        return [name for name in KINDS[self.kind].needs if name not in self.fields]

    @property
    def across(self) -> list[int]:
        """The columns that each give a record of their own."""
        terms = {at for offer in self.offers for at in offer.values() if isinstance(at, int)}
        return [*self.periods, *self.packed, *self.keyed, *sorted(terms)]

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
        if self.offers:
            return "(the headers)"
        if self.rows_are_units and name == "quantity":
            return "(one a row)"
        if self.keyed:
            return "(the headers)" if name == self.key else "(the cells)"
        if self.packed:
            return self.header[self.packed[0]]
        return f"{self.title('line_total')} ÷ {self.title('quantity')}" if name == "price" else ""

    def cells(self, column: int) -> list[str]:
        """The first cells of a column."""
        return [row[column] if column < len(row) else "" for row in self.sample]

    def numbers(self, column: int) -> list[float]:
        """The first cells of a column as numbers, with 0 for any that is none."""
        return [number(cell).value(".") or 0 for cell in self.cells(column)]

    def drop(self, *fields: str) -> None:
        """Leave the columns of these fields unused, and any further columns of the same."""
        self.columns = {
            name: at for name, at in self.columns.items() if not {name, first_of(name)} & {*fields}
        }

    def keep(self, *fields: str) -> None:
        """Leave the columns of all other fields unused."""
        self.columns = {name: at for name, at in self.columns.items() if name in fields}

    def would_name(self, title: str, fields: Sequence[str]) -> bool:
        """Whether a header is a usual one for any of these fields."""
        return any(headers.names(self.kind, name, title) for name in fields)

    def unused(self) -> list[str]:
        """The headers of the columns that are not read."""
        return [self.header[column] for column in self.unused_columns()]

    def unused_columns(self) -> list[int]:
        used = {*self.columns.values(), *self.across}
        return [index for index, cell in enumerate(self.header) if cell and index not in used]


def listing(cells: Sequence[str], shown: int = 12) -> str:
    first = ", ".join(f'"{cell[:40]}"' for cell in cells[:shown])
    return first + (f" and {len(cells) - shown} more" if len(cells) > shown else "")
