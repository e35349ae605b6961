"""The whole job on frames, with no database to keep."""

import warnings
from collections.abc import Mapping
from contextlib import closing
from os import PathLike
from typing import Any

import polars as pl

from restock.flows.plan import plan
from restock.settings import ReadOptions, Settings
from restock.warehouse import database, loading, queries, reading


def recommend(
    sales: Any,
    *,
    stock: Any = None,
    orders: Any = None,
    items: Any = None,
    availability: Any = None,
    locations: Any = None,
    suppliers: Any = None,
    columns: Mapping[str, str] | None = None,
    date_order: str | None = None,
    **settings: object,
) -> Any:
    """Stock levels and, given `stock`, tonight's orders: the rows of `recommendations`.

    Each input is a Polars or pandas frame, or a path. `settings` are the options of `restock run`
    with underscores, such as `lead_time="2w"` or `service_level=0.98`. Doubts about the data come
    as warnings. The result is a pandas frame if `sales` is one, and else a Polars frame.

    >>> from datetime import date
    >>> days = pl.date_range(date(2024, 1, 1), date(2024, 6, 30), eager=True)
    >>> sales = pl.DataFrame({"date": days, "item": "tea", "quantity": 10})
    >>> stock = pl.DataFrame({"item": ["tea"], "on_hand": [100]})
    >>> recommend(sales, stock=stock, method="textbook").select("item", "order_quantity").rows()
    [('tea', 40.0)]
    """
    parsed = Settings.parse(settings)
    read = ReadOptions.parse({"columns": columns, "date_order": date_order})
    given = {
        "sales": sales,
        "stock": stock,
        "orders": orders,
        "items": items,
        "availability": availability,
        "locations": locations,
        "suppliers": suppliers,
    }
    with closing(database.memory()) as con:
        doubts = []
        for kind, source in given.items():
            if source is not None or kind == "sales":
                is_path = isinstance(source, str | PathLike)
                sources = reading.expand([str(source)]) if is_path else [source]
                for report in loading.load(con, kind, sources, read, as_of=parsed.as_of):
                    doubts += report.warnings
        plan(con, parsed)
        doubts.extend(queries.frame(con, "FROM notes WHERE kind = 'warning'")["message"])
        query = "SELECT * EXCLUDE (run_id) FROM recommendation_history ORDER BY item, location"
        advice: pl.DataFrame = queries.frame(con, query)
    for doubt in dict.fromkeys(doubts):
        warnings.warn(doubt, stacklevel=2)
    return advice.to_pandas() if type(sales).__module__.startswith("pandas") else advice
