"""What an ERP's import file is made from."""

import polars as pl

from restock.warehouse import queries
from restock.warehouse.queries import Connection


def levels(con: Connection) -> pl.DataFrame:
    """The current levels of every line that is bought or transferred."""
    return queries.frame(con, queries.sql("erp_levels"))


def open_orders(con: Connection) -> pl.DataFrame:
    """The approved purchase lines that are still awaited, order by order."""
    return queries.frame(con, queries.sql("erp_orders"))
