"""The declared fields by what they hold, and the further columns that guide the reading."""

from restock.settings.kinds import KINDS, Cell

__all__ = ["KINDS"]

# An export may have a status and a type for the order, and a second for the line.
STATUSES = ("status", "second_status", "payment")
TYPES = ("type", "second_type")
VARIANTS = ("variant", "second_variant", "third_variant")
HELD = ("held", "second_held", "third_held")
ACTIVE_FLAGS = ("active", "second_active", "third_active")
# The fields of an item that are amounts for one unit, rather than numbers of units.
PER_UNIT = ("unit_cost", "price", "salvage")

# Columns that change what a row means, and are not passed on. A second or third of a name is
# found by the same headers as the first.
_SIZING = ("unit_factor", "base_quantity", "pack_size")
_OF_ORDERS = ("status", "second_status", "cancelled", "cancelled_quantity", "drop_ship")
_AIDS = {
    "sales": (
        *("time", "year", "month", *STATUSES, "cancelled", "cancelled_quantity", *TYPES),
        *("is_return", "drop_ship", "is_internal", "name", *VARIANTS, "line_total", *_SIZING),
    ),
    "stock": ("available", *HELD, *VARIANTS, "pack_size"),
    "orders": (
        *(*_OF_ORDERS, "type", "received_quantity", "open_quantity", "is_received"),
        *(*VARIANTS, *_SIZING),
    ),
    "items": (*ACTIVE_FLAGS[1:], *TYPES, *VARIANTS),
    "customer_orders": (*_OF_ORDERS, "type", *VARIANTS, *_SIZING),
    "promotions": ("status", "cancelled"),
}
# The aids that are typed like fields. The others stay as written.
TYPED_AIDS = {
    "line_total": Cell.MONEY,
    **dict.fromkeys(("received_quantity", "open_quantity", "cancelled_quantity"), Cell.COUNT),
    **dict.fromkeys(("base_quantity", "available", *HELD), Cell.COUNT),
    **dict.fromkeys(("unit_factor", "pack_size"), Cell.SIZE),
    **dict.fromkeys(ACTIVE_FLAGS[1:], Cell.FLAG),
}


def readable(kind: str) -> tuple[str, ...]:
    """The fields of a kind of input, then its aids."""
    return KINDS[kind].fields + _AIDS.get(kind, ())


def _holding(*cells: Cell) -> tuple[str, ...]:
    tables = [*(kind.types for kind in KINDS.values()), TYPED_AIDS]
    return tuple({name: None for types in tables for name in types if types[name] in cells})


SPAN_ENDS = _holding(Cell.FIRST_DAY, Cell.LAST_DAY)
LAST_DAYS = _holding(Cell.LAST_DAY)
DATES = _holding(Cell.DATE) + SPAN_ENDS
FLAGS = _holding(Cell.FLAG)
COUNTS = _holding(Cell.COUNT)
NUMBERS = _holding(Cell.MONEY, Cell.COUNT, Cell.SIZE, Cell.HOURS)
FRACTIONS = _holding(Cell.FRACTION)
SPANS = _holding(Cell.DAYS)
SETTINGS = _holding(Cell.SETTING) + SPANS
