"""The declared fields by what they hold, and the further columns that guide the reading."""

from restock.settings.kinds import KINDS, Cell

_ORDINALS = ("second", "third", "fourth", "fifth", "sixth", "seventh", "eighth")


def _several(name: str, columns: int) -> tuple[str, ...]:
    """A field that several columns may fill. All of them are found by the same headers."""
    return (name, *(f"{ordinal}_{name}" for ordinal in _ORDINALS[: columns - 1]))


def first_of(field: str) -> str:
    """The field of which this is a further column.

    >>> first_of("third_held"), first_of("on_hand")
    ('held', 'on_hand')
    """
    ordinal, _, name = field.partition("_")
    return name if ordinal in _ORDINALS else field


# An export may have a status and a type for the order, and a second for the line.
STATUSES = (*_several("status", 2), "payment")
TYPES = _several("type", 3)
VARIANTS = _several("variant", 3)
HELD = _several("held", 8)
RESERVED = _several("reserved", 4)
ACTIVE_FLAGS = _several("active", 4)
# The fields of an item that are amounts for one unit, rather than numbers of units.
PER_UNIT = ("unit_cost", "price", "salvage")
# The column that may name the unit of each of an item's terms.
UNIT_COLUMNS = {"unit_cost": "cost_unit", "min_order": "min_order_unit"}

# Columns that change what a row means, and are not passed on.
SIZING = ("unit_factor", "base_quantity", "pack_size", "cases")
_OF_ORDERS = (
    *(*STATUSES[:2], "cancelled", "cancelled_quantity", "drop_ship", *TYPES[:2]),
    *("received_quantity", "open_quantity", "is_received", "name", *VARIANTS, *SIZING),
)
_AIDS = {
    "sales": (
        *("time", "year", "month", *STATUSES, "cancelled", "cancelled_quantity", *TYPES),
        *("is_return", "drop_ship", "is_internal", "name", *VARIANTS, "line_total", *SIZING),
    ),
    "stock": (
        *("available", *RESERVED[1:], *HELD, "is_held", "bin", *ACTIVE_FLAGS[1:], *TYPES),
        *("name", *VARIANTS, *SIZING),
    ),
    "orders": _OF_ORDERS,
    "items": (*ACTIVE_FLAGS[1:], *TYPES, *VARIANTS, *UNIT_COLUMNS.values(), "rank"),
    "customer_orders": _OF_ORDERS,
    "components": ("batch",),
    "promotions": ("status", "cancelled", "discount_type"),
}
# The aids that are typed like fields. The others stay as written.
TYPED_AIDS = {
    "line_total": Cell.MONEY,
    **dict.fromkeys(("received_quantity", "open_quantity", "cancelled_quantity"), Cell.COUNT),
    **dict.fromkeys(("base_quantity", "cases", "available", *RESERVED[1:], *HELD), Cell.COUNT),
    **dict.fromkeys(("unit_factor", "pack_size", "batch", "rank"), Cell.SIZE),
    **dict.fromkeys((*ACTIVE_FLAGS[1:], "is_held"), Cell.FLAG),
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
