"""Find the header, and what each column is for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from restock.errors import InputError
from restock.warehouse.reading.columns import exports, headers
from restock.warehouse.reading.columns.periods import date_part, period_columns
from restock.warehouse.reading.fields import KINDS
from restock.warehouse.reading.sources.table import Table
from restock.warehouse.reading.values.codes import CODE_AND_NAME
from restock.warehouse.reading.values.dates import month_number
from restock.warehouse.reading.values.numbers import number

_MAY_BE_MONEY = ("sales", "ventes", "ventas", "verkaufe")
_BARCODE = re.compile(r"upc|ean(13)?|gtin|\w*barcode|codebarres?|codigodebarras")
_CODED = re.compile(r"sku|cod|ref|num|(no|nr|id|key)$|^(id|no|ugs|plu|asin)")
_BARE_CODES = ("code", "codigo", "reference", "referencia", "ref")
_ROWS_PAST_A_FIT = 10
_LABEL_COLUMNS = 8


@dataclass
class Layout:
    kind: str
    row: int
    header: list[str]
    columns: dict[str, int]
    export: exports.Export | None = None
    # Columns that each hold a period, or a packed order line.
    periods: list[int] = field(default_factory=list)
    packed: list[int] = field(default_factory=list)
    # The field whose values stand as headings above their rows.
    heading: str | None = None
    # Fields for which --column names a header that is not here.
    not_found: dict[str, str] = field(default_factory=dict)

    @property
    def fields(self) -> list[str]:
        """The fields that the rows will have, in their usual order."""
        spec = KINDS[self.kind]
        present = {*self.columns, self.heading}
        present |= {"date", spec.cell} if self.periods else set()
        present |= {"item", "description", "quantity", "price"} if self.packed else set()
        present |= {"price"} if "line_total" in present else set()
        return [name for name in spec.fields if name in present]

    @property
    def missing(self) -> list[str]:
        return [name for name in KINDS[self.kind].needs if name not in self.fields]

    @property
    def labels(self) -> list[int]:
        """Unused columns on the left, where reports put "Total" and headings."""
        return list(range(min(_LABEL_COLUMNS, *self.columns.values(), *self.periods, *self.packed)))

    def title(self, name: str) -> str:
        """The header of a field, as the user is told it."""
        if name in self.columns:
            return self.header[self.columns[name]]
        if name == self.heading:
            return "(headings above the rows)"
        if self.periods:
            first, last = (date_part(self.header[self.periods[end]]) for end in (0, -1))
            return f"{first} … {last}" if name == "date" else "(the cells)"
        if self.packed:
            return self.header[self.packed[0]]
        return f"{self.title('line_total')} ÷ {self.title('quantity')}" if name == "price" else ""

    def unused(self) -> list[str]:
        used = {*self.columns.values(), *self.periods, *self.packed}
        return [cell for index, cell in enumerate(self.header) if cell and index not in used]


def best_layout(kind: str, table: Table, chosen: Mapping[str, str]) -> Layout:
    """The row that makes the best header. It may still lack fields."""
    best: Layout | None = None
    for row, cells in enumerate(table.head[:1] if table.header_is_first else table.head):
        if (
            best
            and not best.missing
            and (len(best.fields) > 3 or row > best.row + _ROWS_PAST_A_FIT)
        ):
            break
        named = any(headers.find(cells, name) is not None for name in chosen.values())
        if best is None or named or any(map(headers.recognised, cells[:200])):
            layout = _layout(kind, table, row, chosen)
            best = layout if best is None or _merit(layout) > _merit(best) else best
    assert best is not None
    if not best.fields and not table.header_is_first:
        row = max(range(len(table.head)), key=lambda n: sum(map(bool, table.head[n])))
        return _layout(kind, table, row, chosen)
    return best


def check(layout: Layout, table: Table, chosen: Mapping[str, str]) -> None:
    """Refuse a layout that lacks a field, or that could be read in two ways."""
    name, header = table.name, layout.header
    if layout.missing:
        raise _lacks(layout, name)
    for field_name, column in layout.columns.items():
        twins = [n for n, cell in enumerate(header) if cell.lower() == header[column].lower()]
        if field_name in KINDS[layout.kind].needs and _differ(table.head[layout.row + 1 :], twins):
            raise InputError(
                f'{name}: {len(twins)} columns are called "{header[column]}", and they differ.',
                f"Rename or remove all but the one that holds the {field_name}.",
            )
    title = layout.title("quantity")
    if headers.fold(title) in _MAY_BE_MONEY and "quantity" not in chosen:
        column = layout.columns["quantity"]
        cells = [
            row[column] for row in table.head[layout.row + 1 :] if any(row[column : column + 1])
        ]
        amounts = [c for c in cells if number(c).is_money or (number(c).value(",") or 0) % 1]
        if len(amounts) > len(cells) / 3:
            raise InputError(
                f'{name}: column "{title}" holds values like {amounts[0]}, which may be money.',
                f'If it counts units, pass --column "quantity={title}". If not, export the units.',
            )


def listing(cells: Sequence[str], most: int = 12) -> str:
    shown = ", ".join(f'"{cell[:40]}"' for cell in cells[:most])
    return shown + (f" and {len(cells) - most} more" if len(cells) > most else "")


def _merit(layout: Layout) -> tuple[int, int, int]:
    return -len(layout.missing), -len(layout.not_found), len(layout.fields)


def _layout(kind: str, table: Table, row: int, chosen: Mapping[str, str]) -> Layout:
    header = table.head[row]
    found = {name: headers.find(header, title) for name, title in chosen.items()}
    taken = {name: column for name, column in found.items() if column is not None}
    export = exports.recognise(header) if kind == "sales" else None
    usual = exports.columns_of(export, header) if export else {}
    usual = {name: column for name, column in usual.items() if column not in taken.values()}
    layout = Layout(kind, row, header, headers.match(kind, header, usual | taken), export)
    for name in found.keys() - taken.keys():
        if chosen[name].lower() == "none":
            layout.columns.pop(name, None)
        else:
            layout.not_found[name] = chosen[name]
    if cell := KINDS[kind].cell:
        periods = period_columns(header)
        if periods and (len(periods) > 2 or "date" not in layout.columns):
            layout.periods = periods
            # Beside the periods, a date is a launch date and a quantity is a total.
            kept = layout.columns.keys() & {"item", "location", "customer", "description"}
            layout.columns = {name: layout.columns[name] for name in kept - {cell}}
            layout.export = None
            if periods[0] == 1 and not header[0] and 0 not in layout.columns.values():
                layout.columns.setdefault("item", 0)
    if layout.export:
        _fit_export(layout, table, taken)
    _fit_item(layout, table, "item" in taken or layout.export is not None)
    return layout


def _fit_export(layout: Layout, table: Table, taken: Mapping[str, int]) -> None:
    assert layout.export is not None
    columns, folded = layout.columns, [headers.fold(cell) for cell in layout.header]
    if "quantity" not in columns:
        layout.packed = [n for n, cell in enumerate(folded) if exports.PACKED_LINE.fullmatch(cell)]
    if layout.packed:
        for name in ("item", "description", "price"):
            columns.pop(name, None)
    if layout.export.name.startswith("QuickBooks"):
        titles = headers.fold(" ".join(cell for row in table.head[: layout.row] for cell in row))
        if "item" not in columns and "bycustomer" not in titles:
            layout.heading = "item"
        elif "customer" not in columns and not re.search("by(product|item|class|loc|rep)", titles):
            layout.heading = "customer"
    if "price" in columns and "line_total" not in taken:
        columns.pop("line_total", None)


def _fit_item(layout: Layout, table: Table, is_settled: bool) -> None:
    """Where the headers leave open which column is the item's code, the cells tell."""

    def cells(column: int) -> list[str]:
        return ["".join(row[column : column + 1]) for row in table.head[layout.row + 1 :]]

    columns, folded = layout.columns, [headers.fold(cell) for cell in layout.header]
    if "item" not in columns:
        return
    item, described = columns["item"], "description" in KINDS[layout.kind].fields
    others = [
        n
        for n in range(len(folded))
        if n not in columns.values() or n == columns.get("description")
    ]
    if not is_settled and _BARCODE.fullmatch(folded[item]):
        for column in (n for n in others if folded[n] in ("item", "article", "artikel", "part")):
            if all(re.fullmatch(r"\S*\d\S*", cell) for cell in cells(column) if cell):
                columns["item"] = column
    elif not is_settled and not _CODED.search(folded[item]):
        # "Reference" may as well be the invoice's, but then it would not go with the name.
        for column in (n for n in others if folded[n] in _BARE_CODES):
            pairs = {pair for pair in zip(cells(column), cells(item), strict=True) if all(pair)}
            codes, names = ({pair[side] for pair in pairs} for side in (0, 1))
            if pairs and len(codes) == len(pairs) and len(names) >= 0.8 * len(pairs):
                columns |= {"item": column} | ({"description": item} if described else {})
                break
    if columns.get("description") == columns["item"]:
        del columns["description"]
    if described and any(map(CODE_AND_NAME.fullmatch, cells(columns["item"]))):
        columns.setdefault("description", columns["item"])


def _differ(rows: list[list[str]], columns: list[int]) -> bool:
    return any(len({row[n] for n in columns if n < len(row)}) > 1 for row in rows)


def _lacks(layout: Layout, name: str) -> InputError:
    missing, cells = layout.missing, [cell for cell in layout.header if cell]
    seen = f"The columns are {listing(cells, 20)}."
    for field_name in missing:
        if title := layout.not_found.get(field_name):
            return no_such_column(name, layout, field_name, title)
    if "date" in missing and sum(bool(month_number(headers.fold(c))) for c in cells) > 2:
        return InputError(
            f"{name}: the month columns do not show their year. {seen}",
            "Write the headers like 2024-01 or Jan 24.",
        )
    options = " ".join(f"--column {field_name}=HEADER" for field_name in missing)
    return InputError(
        f"{name}: found no column for {' or '.join(missing)}, which {layout.kind} needs. {seen}",
        f"Name {'them' if missing[1:] else 'it'} with {options}.",
    )


def no_such_column(name: str, layout: Layout, field_name: str, title: str) -> InputError:
    return InputError(
        f'{name}: there is no column "{title}" to take as {field_name}. '
        f"The columns are {listing([cell for cell in layout.header if cell], 20)}.",
        f"Correct --column {field_name}=..., or limit it to one kind of input, "
        f"as in --column stock.{field_name}=...",
    )
