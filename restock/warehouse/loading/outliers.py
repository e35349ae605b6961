"""Sales lines far larger than is usual for their item."""

import polars as pl

from restock.warehouse import queries
from restock.warehouse.loading.ledger import Entry
from restock.warehouse.queries import Connection

TIMES_USUAL = 100
_SHOWN = 3


def warn(con: Connection, largest: pl.DataFrame, entries: list[Entry]) -> None:
    """Name the worst of the new lines, given the largest of each series."""
    if largest.is_empty():
        return
    found = queries.frame(con, queries.sql("outliers"), [TIMES_USUAL], candidates=largest)
    if found.is_empty():
        return
    lines = [_describe(con, line, entries[0].load_id) for line in found.head(_SHOWN).to_dicts()]
    more = f", and {found.height - _SHOWN:,} more like them" if found.height > _SHOWN else ""
    entries[-1].warn(
        "outlier",
        f"Sales lines of {TIMES_USUAL} times the usual size or more: {'; '.join(lines)}{more}. "
        "Unless it was cancelled, each counts as demand, so correct any that is a slip.",
    )


def _describe(con: Connection, line: dict[str, object], first_load: int) -> str:
    query = """
        SELECT max(date) FROM store.sales
        WHERE item_id = ? AND location_id = ? AND quantity = ? AND load_id >= ?
    """
    day = queries.value(
        con, query, [line["item_id"], line["location_id"], line["largest"], first_load]
    )
    when = f" on {day}" if day else ""
    return f"{line['largest']:,.15g} of {line['code']}{when} (usually {line['usual']:,.15g})"
