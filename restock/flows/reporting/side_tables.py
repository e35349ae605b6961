"""The report's smaller tables, each straight from a view."""

from typing import Any

from restock.warehouse import queries
from restock.warehouse.freshness import freshness
from restock.warehouse.queries import Connection

ROWS = 10

_DESCRIBED = """
    LEFT JOIN (SELECT item, min(description) AS description FROM recommendations GROUP BY item)
    USING (item)
"""
_QUERIES = {
    "lead_times": "FROM lead_times ORDER BY deliveries DESC, supplier",
    "weeks_ahead": queries.sql("weeks_ahead"),
    "pooling": f"""
        SELECT *, separate_value - pooled_value AS freed FROM pooling {_DESCRIBED}
        ORDER BY worth_centralising DESC, freed DESC, separate_stock - pooled_stock DESC, item
    """,
    "transfers": f"FROM transfers {_DESCRIBED} ORDER BY quantity DESC, item, to_location",
    "customers": f"""
        FROM trade_customers {_DESCRIBED} WHERE status IN ('due', 'overdue')
        ORDER BY lot * order_probability DESC, item, location, customer
    """,
}


def side_tables(con: Connection) -> dict[str, dict[str, Any]]:
    """The leading `rows` of each, and the `count` of them all."""
    frames = {name: queries.frame(con, query) for name, query in _QUERIES.items()}
    return {
        name: {"rows": rows.head(ROWS).to_dicts(), "count": len(rows)}
        for name, rows in (frames | {"inputs": freshness(con)}).items()
    }
