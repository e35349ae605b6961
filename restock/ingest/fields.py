"""The fields of each kind of input."""

from typing import NamedTuple

from restock.settings import ROW_SETTINGS


class Kind(NamedTuple):
    needs: tuple[str, ...]
    may_have: tuple[str, ...]
    # Columns that guide the reading and are not passed on.
    aids: tuple[str, ...] = ()
    # The field that the cells hold when there is one column per period.
    cell: str | None = None

    @property
    def fields(self) -> tuple[str, ...]:
        return self.needs + self.may_have


KINDS = {
    "sales": Kind(
        ("date", "item", "quantity"),
        ("location", "customer", "order", "price", "description"),
        (
            *("time", "year", "month", "status", "second_status", "payment", "cancelled"),
            *("type", "second_type", "is_return", "name", "variant", "line_total", "unit"),
        ),
        cell="quantity",
    ),
    "stock": Kind(("item", "on_hand"), ("location", "backorders", "on_order", "date")),
    "orders": Kind(
        ("item", "quantity"),
        ("location", "supplier", "order", "ordered_on", "expected_on", "received_on"),
        (
            "status",
            "second_status",
            "cancelled",
            "received_quantity",
            "open_quantity",
            "is_received",
        ),
    ),
    "items": Kind(
        ("item",),
        (
            *("location", "description", "category", "supplier", "unit_cost", "price", "salvage"),
            *("pack_size", "min_order", "max_stock", "perishable", "active", *ROW_SETTINGS),
        ),
    ),
    "availability": Kind(("date", "item", "in_stock"), ("location",), cell="in_stock"),
    "locations": Kind(("location",), ("supplied_by", "lead_time")),
    "suppliers": Kind(("supplier",), ("min_order_value", "order_days", *ROW_SETTINGS)),
}

# An export may have a status and a type for the order, and a second for the line.
STATUSES = ("status", "second_status", "payment")
TYPES = ("type", "second_type")
DATES = ("date", "ordered_on", "expected_on", "received_on")
FLAGS = ("in_stock", "perishable", "active")
MONEY = ("price", "unit_cost", "salvage", "min_order_value", "line_total")
COUNTS = ("quantity", "on_hand", "backorders", "on_order", "received_quantity", "open_quantity")
LOTS = ("pack_size", "min_order", "max_stock")
NUMBERS = MONEY + COUNTS + LOTS
SETTINGS = (*ROW_SETTINGS, "order_days")
