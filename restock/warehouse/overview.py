"""What the first screen of the report and of the app shows beside a run's lines."""

from datetime import date

import polars as pl

from restock.warehouse import queries
from restock.warehouse.queries import Connection

_DESCRIBED = (
    "LEFT JOIN (SELECT item, location, description FROM recommendations) USING (item, location)"
)


def order_day(con: Connection) -> date:
    """The day for which the current run's orders are: a lead time before they land."""
    query = """
        SELECT coalesce(
            min(expected_on - ceil(lead_time_days - 1e-6)::INTEGER), any_value(as_of) + 1
        )
        FROM recommendations
    """
    return queries.value(con, query)


def changes(con: Connection) -> pl.DataFrame:
    """The lines whose order differs from the previous run's, the largest change first."""
    query = f"""
        SELECT item, location, description, previous_quantity, order_quantity, cause
        FROM recommendation_changes {_DESCRIBED}
        ORDER BY abs(value_change) DESC NULLS LAST, abs(change) DESC, item, location
    """
    return queries.frame(con, query)


def line_records(con: Connection) -> pl.DataFrame:
    """For each line: its change, lost sales, expiring lots, overrides and supplier's record."""
    return queries.frame(con, queries.sql("line_records"))


def expiring_lots(con: Connection) -> pl.DataFrame:
    """The rows of expiring_stock, the largest loss first."""
    query = f"""
        FROM expiring_stock {_DESCRIBED}
        ORDER BY value DESC NULLS LAST, expected_waste DESC, item, location, expires_on
    """
    return queries.frame(con, query)


def judged_overrides(con: Connection) -> pl.DataFrame:
    """The rows of override_record whose span has passed, the latest first."""
    query = f"""
        FROM override_record {_DESCRIBED} WHERE sold IS NOT NULL
        ORDER BY end_on DESC, item, location
    """
    return queries.frame(con, query)


def late_deliveries(con: Connection, today: date) -> pl.DataFrame:
    """The open order lines that were due before today, the longest overdue first."""
    query = f"""
        SELECT item, location, description, supplier, order_code, quantity, expected_on
        FROM open_orders {_DESCRIBED} WHERE expected_on < ? ORDER BY expected_on, item, location
    """
    return queries.frame(con, query, [today])


def supplier_records(con: Connection) -> pl.DataFrame:
    """The rows of supplier_performance that have any order behind them."""
    return queries.frame(con, "FROM supplier_performance").filter(pl.col("lines") > 0)
