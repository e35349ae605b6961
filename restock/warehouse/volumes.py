"""Rough sums of recent sales, for the decisions that come before any forecast."""

from datetime import date

import polars as pl

from restock.warehouse import queries
from restock.warehouse.queries import Connection

_RECENT = "FROM _store.sales WHERE date BETWEEN ? AND ? AND NOT is_adjustment"


def sales_by_date(con: Connection, since: date, until: date) -> pl.DataFrame:
    """date, item_id and quantity."""
    query = f"SELECT date, item_id, sum(quantity) AS quantity {_RECENT} GROUP BY ALL ORDER BY ALL"
    return queries.frame(con, query, [since, until])


def sales_by_series(con: Connection, since: date, until: date) -> pl.DataFrame:
    """item_id, location_id, quantity, and first_date: that of the series' first row ever."""
    query = f"""
        SELECT sold.*, first_date
        FROM (
            SELECT item_id, location_id, round(sum(quantity), 6) AS quantity {_RECENT} GROUP BY ALL
        ) AS sold
        JOIN _store.series USING (item_id, location_id)
    """
    return queries.frame(con, query, [since, until])
