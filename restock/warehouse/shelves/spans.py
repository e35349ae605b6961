"""Reading and merging the record's runs of days."""

from collections.abc import Iterable
from datetime import date

import polars as pl

from restock.warehouse import queries, vintages
from restock.warehouse.queries import Connection


def shelf_spans(
    con: Connection, item_ids: Iterable[int], until: date, as_of: date | None = None
) -> pl.DataFrame:
    """The runs of days of these items; later rows overrule.

    A series that was never counted at zero has only its recent counts, merged by week.

    item_id, location_id (null for all), is_count (else an availability file says "in stock"),
    first_date, last_date, on_shelf (on the last date).
    """
    wanted = pl.DataFrame({"item_id": list(item_ids)}, {"item_id": pl.Int32})
    ids = wanted["item_id"].to_list() or [-1]
    # Constant bounds let DuckDB skip whole row groups.
    conditions = f"item_id BETWEEN {min(ids)} AND {max(ids)}"
    known = vintages.vintage(con, as_of).loads | {"until": until}
    spans = queries.streamed(
        con, queries.sql("shelf_spans_read").format(conditions=conditions), known
    )
    return spans.join(wanted, "item_id", "semi", maintain_order="left")


def compact(con: Connection, floor: int) -> None:
    """Merge the rows of the loads up to `floor`, which can no longer be undone."""
    con.execute(queries.sql("shelf_spans_compact").format(floor=int(floor)))


def sales_by_hour(con: Connection, since: date, until: date) -> pl.DataFrame:
    """location_id, weekday (Monday is 0), hour, rows: the sales that have a time of day."""
    return queries.frame(con, queries.sql("sales_by_hour"), {"since": since, "until": until})
