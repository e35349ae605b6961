"""Each line's past orders and forecasts, against which tonight's are reviewed."""

from datetime import date

import polars as pl

from restock.warehouse import queries, vintages
from restock.warehouse.queries import Connection

# Their median is the line's past forecast, so a jump is flagged for half as many nights.
RECENT_NIGHTS = 7


def precedents(con: Connection, as_of: date, start: date) -> pl.DataFrame:
    """item_id, location_id and, null where there are none:

    past_orders and largest_order, of the orders approved or listed in the year up to `start`;
    advised_orders, largest_advice and past_daily_demand, of the last few nights before `as_of`.
    """
    listed = vintages.order_lines(con, vintages.Vintage())
    known = {"as_of": as_of, "start": start, "nights": RECENT_NIGHTS}
    return queries.frame(con, queries.sql("purchasing/precedents"), known, listed=listed)
