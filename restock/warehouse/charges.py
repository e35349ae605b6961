"""Things that are sold and never bought, such as postage, tips and gift cards."""

import polars as pl

from restock.ingest.vocabulary import means
from restock.warehouse import queries
from restock.warehouse.queries import Connection

# No charge has a longer name, or a digit in it; this spares looking at most of a catalogue.
_COULD_BE = r"^\D{2,30}$"


def charges(con: Connection) -> pl.DataFrame:
    """item_id of each item whose code or description is no more than the name of a charge."""
    query = """
        SELECT id AS item_id, name
        FROM (SELECT id, unnest([code, description]) AS name FROM _store.codes WHERE kind = 'item')
        WHERE regexp_matches(name, ?)
    """
    names = queries.frame(con, query, [_COULD_BE])
    found = [name for name in names["name"].unique() if means(name, "charge")]
    return names.filter(pl.col("name").is_in(found)).select("item_id").unique()
