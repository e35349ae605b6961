"""The declared fields by what they hold, and the further columns that guide the reading."""

from restock.settings.kinds import KINDS, Cell

__all__ = ["KINDS"]

# An export may have a status and a type for the order, and a second for the line.
STATUSES = ("status", "second_status", "payment")
TYPES = ("type", "second_type")

# Columns that change what a row means, and are not passed on.
_AIDS = {
    "sales": (
        *("time", "year", "month", *STATUSES, "cancelled", *TYPES, "is_return"),
        *("name", "variant", "line_total"),
    ),
    "orders": (
        *("status", "second_status", "cancelled"),
        *("received_quantity", "open_quantity", "is_received"),
    ),
    "customer_orders": ("status", "second_status", "cancelled"),
    "promotions": ("status", "cancelled"),
}
# The aids that are typed like fields. The others stay as written.
TYPED_AIDS = {
    "line_total": Cell.MONEY,
    "received_quantity": Cell.COUNT,
    "open_quantity": Cell.COUNT,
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
