"""The made-up grocer: its depot, shops, suppliers, trade customers and goods."""

from importlib import resources
from typing import NamedTuple

import polars as pl

DEPOT = "Depot"


class Shop(NamedTuple):
    name: str
    size: float
    weekday_traffic: tuple[float, ...]


class Supplier(NamedTuple):
    """`late_share` of its deliveries come up to `late_days` after the quoted lead time."""

    name: str
    quoted_days: int
    late_share: float
    late_days: int
    usual_weekday: int
    order_days: str | None
    min_order_value: float | None
    order_cost: float | None


class TradeCustomer(NamedTuple):
    name: str
    cycle_days: int
    size: float


SHOPS = (
    Shop("High Street", 1.4, (0.85, 0.85, 0.9, 1.0, 1.25, 1.6, 0.0)),
    Shop("Station", 1.0, (1.15, 1.15, 1.15, 1.2, 1.3, 0.6, 0.0)),
    Shop("Harbour", 0.7, (0.0, 0.7, 0.75, 0.85, 1.15, 1.8, 1.5)),
)

UNRELIABLE = Supplier("Far Shore Imports", 14, 0.35, 18, 1, None, 400, None)
SUPPLIERS = (
    Supplier("County Wholesale", 3, 0.1, 2, 0, None, 150, None),
    Supplier("Clearspring Drinks", 5, 0.15, 3, 2, "Mon-Fri", 200, None),
    Supplier("Hillside Roasters", 7, 0.1, 3, 3, None, None, 15),
    Supplier("Valley Dairy", 2, 0.05, 1, 0, "Mon, Thu", 100, None),
    UNRELIABLE,
)

TRADE_CUSTOMERS = (
    TradeCustomer("Quayside Cafe", 7, 2.0),
    TradeCustomer("Library Tearoom", 14, 1.5),
    TradeCustomer("Old Mill Hotel", 14, 5.0),
    TradeCustomer("Corner Trattoria", 21, 4.0),
    TradeCustomer("Sailing Club", 28, 6.0),
    TradeCustomer("College Canteen", 35, 10.0),
)


def catalogue() -> pl.DataFrame:
    """The goods. `rate` is a middling shop's daily sales; `swing` is the season's strength."""
    table = resources.files(__package__).joinpath("catalogue.csv").read_bytes()
    return pl.read_csv(table, infer_schema_length=None).with_columns(
        pl.col("peak_month", "swing").fill_null(0), pl.col("trait").fill_null("")
    )
