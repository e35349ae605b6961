"""The one declaration of each kind of input.

The options of `run`, the kinds of `load`, the keys of [inputs], the typing of cells, storing, undo,
--as-of and retention all follow from `KINDS`. Each kind has a table of its name in the schema
`_store`, with the columns that `Kind.columns` lists.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from restock.settings.values import ROW_SETTINGS

MAIN_LOCATION = "main"  # of the sales, stock and orders that name none
ENTERED = "app"  # the source of the rows that a buyer enters in the app


class Cell(Enum):
    """What the cells of a field hold. The first four are codes, and are stored as ids."""

    ITEM = auto()
    LOCATION = auto()
    SUPPLIER = auto()
    CUSTOMER = auto()
    TEXT = auto()
    DATE = auto()  # of something that happened or is due; one far from the others is a slip
    FIRST_DAY = auto()  # of a span; a week or a month stands for its first day
    LAST_DAY = auto()  # of a span, included; a week or a month stands for its last day
    COUNT = auto()  # stock units
    SIZE = auto()  # stock units in a pack or a limit
    MONEY = auto()
    FRACTION = auto()  # 0.2 for 20%
    DAYS = auto()
    HOURS = auto()
    FLAG = auto()
    SETTING = auto()  # text in the form that the option of the same name takes
    UNIT = auto()  # the unit of the row's counts, which are converted; it is not stored


CODES = (Cell.ITEM, Cell.LOCATION, Cell.SUPPLIER, Cell.CUSTOMER)


class Storage(Enum):
    """How a file's rows join those that were loaded before."""

    HISTORY = auto()  # they accumulate, and a later file restates the days that it covers
    BY_LOCATION = auto()  # a snapshot of the locations that it names
    BY_SOURCE = auto()  # a snapshot: the files of one command replace the rows of their source
    BY_KEY = auto()  # they update the rows that they name, in the columns that they have


@dataclass(frozen=True)
class Kind:
    """One kind of input.

    Stored `BY_KEY`, a row is named by its `keys`. One key may have several rows, told apart by
    their `variants`: each has its own `terms`, and they share the other fields. `cell` is the field
    that the cells hold when a file has one column for each period.
    """

    help: str
    storage: Storage
    needs: Mapping[str, Cell]
    may_have: Mapping[str, Cell] = field(default_factory=dict)
    keys: tuple[str, ...] = ()
    variants: tuple[str, ...] = ()
    terms: tuple[str, ...] = ()
    cell: str | None = None

    @property
    def types(self) -> dict[str, Cell]:
        """What each field holds."""
        return {**self.needs, **self.may_have}

    @property
    def fields(self) -> tuple[str, ...]:
        """The needed fields, then the optional ones."""
        return (*self.needs, *self.may_have)

    @property
    def columns(self) -> dict[str, str]:
        """The column in which each field is stored.

        >>> list(KINDS["components"].columns.values())
        ['item_id', 'component_id', 'quantity']
        """
        return {
            name: f"{name}_id" if cell in CODES else {"order": "order_code"}.get(name, name)
            for name, cell in self.types.items()
            if cell is not Cell.UNIT
        }


_SETTINGS = dict.fromkeys(ROW_SETTINGS, Cell.SETTING)

# In the order in which a run loads them.
KINDS = {
    "sales": Kind(
        "What was sold.",
        Storage.HISTORY,
        {"date": Cell.DATE, "item": Cell.ITEM, "quantity": Cell.COUNT},
        {
            "location": Cell.LOCATION,
            "customer": Cell.CUSTOMER,
            "order": Cell.TEXT,
            "price": Cell.MONEY,
            "description": Cell.TEXT,
            "unit": Cell.UNIT,
        },
        cell="quantity",
    ),
    "stock": Kind(
        "Stock on hand. Without it a run gives levels, but no quantities.",
        Storage.BY_LOCATION,
        {"item": Cell.ITEM, "on_hand": Cell.COUNT},
        {
            "location": Cell.LOCATION,
            "backorders": Cell.COUNT,
            "on_order": Cell.COUNT,
            "date": Cell.DATE,
            "reserved": Cell.COUNT,
            "status": Cell.TEXT,
            "expires_on": Cell.LAST_DAY,
            "active": Cell.FLAG,
            "unit": Cell.UNIT,
        },
    ),
    "orders": Kind(
        "Purchase orders, open and received.",
        Storage.BY_LOCATION,
        {"item": Cell.ITEM, "quantity": Cell.COUNT},
        {
            "location": Cell.LOCATION,
            "supplier": Cell.SUPPLIER,
            "order": Cell.TEXT,
            "ordered_on": Cell.DATE,
            "expected_on": Cell.DATE,
            "received_on": Cell.DATE,
            "unit": Cell.UNIT,
        },
    ),
    "items": Kind(
        "Costs, packs, suppliers and each item's own settings.",
        Storage.BY_KEY,
        {"item": Cell.ITEM},
        {
            "location": Cell.LOCATION,
            "description": Cell.TEXT,
            "category": Cell.TEXT,
            "supplier": Cell.SUPPLIER,
            "unit_cost": Cell.MONEY,
            "price": Cell.MONEY,
            "salvage": Cell.MONEY,
            "pack_size": Cell.SIZE,
            "min_order": Cell.SIZE,
            "max_stock": Cell.SIZE,
            "perishable": Cell.FLAG,
            "active": Cell.FLAG,
            **_SETTINGS,
            "shelf_life": Cell.DAYS,
            "min_stock": Cell.SIZE,
            "replaced_by": Cell.ITEM,
            "like": Cell.ITEM,
            "launch_on": Cell.FIRST_DAY,
            "last_sale_on": Cell.LAST_DAY,
            "supplier_item": Cell.TEXT,
            "stock_unit": Cell.TEXT,
            "purchase_unit": Cell.TEXT,
            "purchase_factor": Cell.SIZE,
            "preferred": Cell.FLAG,
        },
        keys=("item", "location"),
        variants=("supplier", "min_order"),
        terms=(
            *("supplier", "min_order", "unit_cost", "pack_size", "supplier_item", "preferred"),
            *("purchase_unit", "purchase_factor", "lead_time", "lead_time_sd", "order_cost"),
        ),
    ),
    "availability": Kind(
        "When items were out of stock.",
        Storage.HISTORY,
        {"date": Cell.DATE, "item": Cell.ITEM, "in_stock": Cell.FLAG},
        {"location": Cell.LOCATION, "hours_out": Cell.HOURS, "hours_open": Cell.HOURS},
        cell="in_stock",
    ),
    "locations": Kind(
        "Which location supplies which, and which is part of which.",
        Storage.BY_KEY,
        {"location": Cell.LOCATION},
        {
            "supplied_by": Cell.LOCATION,
            "lead_time": Cell.SETTING,
            "like": Cell.LOCATION,
            "opens_on": Cell.FIRST_DAY,
            "part_of": Cell.LOCATION,
            "country": Cell.TEXT,
            "address": Cell.TEXT,
        },
        keys=("location",),
    ),
    "suppliers": Kind(
        "Lead times, order days, minimum order values and closures.",
        Storage.BY_KEY,
        {"supplier": Cell.SUPPLIER},
        {
            "min_order_value": Cell.MONEY,
            "order_days": Cell.SETTING,
            **_SETTINGS,
            "closed_from": Cell.FIRST_DAY,
            "closed_until": Cell.LAST_DAY,
            "email": Cell.TEXT,
            "address": Cell.TEXT,
        },
        keys=("supplier",),
        variants=("closed_from", "closed_until"),
        terms=("closed_from", "closed_until"),
    ),
    "components": Kind(
        "What each kit or recipe is made of.",
        Storage.BY_SOURCE,
        {"item": Cell.ITEM, "component": Cell.ITEM},
        {"quantity": Cell.COUNT, "unit": Cell.UNIT},
    ),
    "customer_orders": Kind(
        "What customers have ordered for a coming date.",
        Storage.BY_SOURCE,
        {"item": Cell.ITEM, "quantity": Cell.COUNT, "date": Cell.DATE},
        {
            "location": Cell.LOCATION,
            "customer": Cell.CUSTOMER,
            "order": Cell.TEXT,
            "unit": Cell.UNIT,
        },
    ),
    "overrides": Kind(
        "Your own figure for the demand over a span, past or coming.",
        Storage.BY_SOURCE,
        {"item": Cell.ITEM, "start": Cell.FIRST_DAY, "end": Cell.LAST_DAY},
        {"location": Cell.LOCATION, "quantity": Cell.COUNT, "note": Cell.TEXT, "unit": Cell.UNIT},
    ),
    "promotions": Kind(
        "Promotions and other events, past and coming.",
        Storage.BY_SOURCE,
        {"start": Cell.FIRST_DAY, "end": Cell.LAST_DAY},
        {
            "item": Cell.ITEM,
            "category": Cell.TEXT,
            "location": Cell.LOCATION,
            "kind": Cell.TEXT,
            "discount": Cell.FRACTION,
            "price": Cell.MONEY,
            "uplift": Cell.FRACTION,
        },
    ),
}


def stored(storage: Storage) -> list[str]:
    """The kinds that are stored in one way."""
    return [name for name, kind in KINDS.items() if kind.storage is storage]
