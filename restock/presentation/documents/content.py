"""What an order's documents say, whatever their format."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, NamedTuple

import polars as pl

from restock.settings.documents import Documents
from restock.warehouse.loading.codes import MAIN_LOCATION

_CENT = Decimal("0.01")
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")


class DocumentLine(NamedTuple):
    """`quantity` and `price` are in `unit`: the supplier's own, if the line is whole ones."""

    supplier_item: str | None
    item: str
    description: str | None
    due: date | None
    quantity: Decimal
    unit: str
    price: Decimal | None
    amount: Decimal | None


class DocumentColumn(NamedTuple):
    """`field` names a part of DocumentLine; with none, the column is left to be filled by hand."""

    title: str
    field: str | None


@dataclass(frozen=True)
class OrderDocument:
    """For a transfer, the supplier is the location that ships."""

    code: str
    is_transfer: bool
    ordered_on: date
    supplier: str | None
    supplier_address: str | None
    supplier_email: str | None
    location: str | None
    delivery_address: str | None
    lines: list[DocumentLine]
    settings: Documents

    @property
    def buyer(self) -> str | None:
        return self.settings.company

    @property
    def title(self) -> str:
        return "Picking list" if self.is_transfer else "Purchase order"

    @property
    def unpriced(self) -> int:
        return sum(line.amount is None for line in self.lines)

    @property
    def total(self) -> Decimal | None:
        """The sum of the amounts as they are printed."""
        amounts = [line.amount for line in self.lines if line.amount is not None]
        return sum(amounts, Decimal(0)) if amounts and not self.is_transfer else None

    @property
    def total_title(self) -> str:
        currency = f" ({self.settings.currency})" if self.settings.currency else ""
        return f"Total{' of the priced lines' * bool(self.unpriced)}{currency}"

    @property
    def note(self) -> str | None:
        return None if self.is_transfer else _clean(self.settings.note)

    @property
    def facts(self) -> dict[str, str | date]:
        """The number, the date and, if all lines share one, the due date."""
        facts: dict[str, str | date] = {"Number": self.code, "Date": self.ordered_on}
        if len(dates := {line.due for line in self.lines}) == 1 and (due := dates.pop()):
            facts["Deliver by"] = due
        return facts

    @property
    def parties(self) -> dict[str, str]:
        """Each address block by its heading. Empty ones are left out."""
        own = self.settings
        blocks = {
            "From": [self.supplier, self.supplier_address],
            "To": [self.location, self.delivery_address],
        }
        if not self.is_transfer:
            blocks = {
                "Supplier": [self.supplier, self.supplier_address, self.supplier_email],
                "Deliver to": [own.company, self.location, self.delivery_address],
                "Ordered by": [own.company, own.address, own.email],
            }
        texts = {title: _clean("\n".join(filter(None, parts))) for title, parts in blocks.items()}
        return {title: text for title, text in texts.items() if text}

    @property
    def columns(self) -> list[DocumentColumn]:
        """Those that hold anything."""
        has_theirs = not self.is_transfer and any(line.supplier_item for line in self.lines)
        wanted = [
            (DocumentColumn("Your code", "supplier_item"), has_theirs),
            (DocumentColumn("Our code" if has_theirs else "Item", "item"), True),
            (
                DocumentColumn("Description", "description"),
                any(line.description for line in self.lines),
            ),
            (DocumentColumn("Deliver by", "due"), len({line.due for line in self.lines}) > 1),
            (DocumentColumn("Quantity", "quantity"), True),
            (DocumentColumn("Unit", "unit"), True),
            (DocumentColumn("Price", "price"), self.total is not None),
            (DocumentColumn("Amount", "amount"), self.total is not None),
            (DocumentColumn("Picked", None), self.is_transfer),
        ]
        return [column for column, is_shown in wanted if is_shown]


def of_orders(lines: pl.DataFrame, settings: Documents) -> list[OrderDocument]:
    """A document for each order in `orders.addressed`, without what was cancelled."""
    standing = lines.with_columns(units=pl.col("quantity") - pl.col("cancelled"))
    parts = standing.filter(pl.col("units") > 1e-6).partition_by("order_code")
    return [_document(part.to_dicts(), settings) for part in parts]


def spelt(value: object, field: str | None = None) -> str:
    """A value as it is printed. A price keeps the decimals that it has, and at least two.

    >>> spelt(Decimal("1200.50")), spelt(Decimal("0.125"), "price"), spelt(Decimal(3), "price")
    ('1,200.5', '0.125', '3.00')
    """
    if isinstance(value, Decimal):
        decimals = len(f"{value.normalize():f}".partition(".")[2])
        return f"{value:,.{max(decimals, 2) if field in ('price', 'amount') else decimals}f}"
    return "" if value is None else str(value)


def _document(rows: list[dict[str, Any]], settings: Documents) -> OrderDocument:
    first, is_transfer = rows[0], rows[0]["source_id"] is not None
    is_only_site = first["location"] == MAIN_LOCATION and not is_transfer
    return OrderDocument(
        first["order_code"],
        is_transfer,
        first["ordered_on"],
        first["supplier"],
        first["supplier_address"],
        first["supplier_email"],
        None if is_only_site else first["location"],
        first["location_address"] or (settings.address if is_only_site else None),
        [_line(row) for row in rows],
        settings,
    )


def _line(row: dict[str, Any]) -> DocumentLine:
    units, pack = _exact(row["units"]), _exact(row["pack_size"] or 1)
    quantity, per, unit = units, Decimal(1), _clean(row["stock_unit"]) or "units"
    name, factor = _clean(row["purchase_unit"]), row["purchase_factor"]
    bought = _exact(row["units"] / factor) if factor else None
    if name and bought and bought % 1 == 0:
        quantity, per = bought, Decimal(factor)
        is_plain = factor == 1 or spelt(_exact(factor)) in re.findall(r"[\d.,]+", name)
        unit = name if is_plain else f"{name} ({spelt(_exact(factor))} {unit})"
    elif pack != 1 and units % pack == 0:
        unit = f"{unit} ({spelt(units / pack)} × {spelt(pack)})"
    price = None if row["unit_cost"] is None else _exact(row["unit_cost"] * float(per))
    amount = None if price is None else (quantity * price).quantize(_CENT, ROUND_HALF_UP)
    codes = _clean(row["supplier_item"]), _clean(row["item"]) or "", _clean(row["description"])
    return DocumentLine(*codes, row["expected_on"], quantity, unit, price, amount)


def _exact(value: float) -> Decimal:
    return Decimal(f"{value:.6f}")


def _clean(text: str | None) -> str | None:
    return text and _CONTROLS.sub(" ", text.replace("\r\n", "\n")).strip()
