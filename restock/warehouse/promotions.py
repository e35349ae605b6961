"""The promotions that were listed, and the prices that show those which were not."""

from datetime import date

import polars as pl

from restock.warehouse import queries, vintages
from restock.warehouse.queries import Connection


def promotions(con: Connection, as_of: date | None = None) -> pl.DataFrame:
    """start, end, item_id, category, location_id, kind, discount, price, uplift."""
    return vintages.table(con, "promotions", vintages.vintage(con, as_of))


def changing_prices(con: Connection, item_ids: pl.Series, since: date, until: date) -> pl.DataFrame:
    """item_id, location_id, day (since 1970) and its lowest and highest price, where they vary."""
    bounds = {"first": item_ids.min(), "last": item_ids.max(), "since": since, "until": until}
    query = queries.sql("changing_prices")
    return queries.streamed(con, query, bounds, wanted=item_ids.to_frame())
