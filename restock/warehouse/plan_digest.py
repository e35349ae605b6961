"""The few rows of a run that its summary shows."""

from typing import Any, NamedTuple

from restock.warehouse import queries
from restock.warehouse.queries import Connection

Row = dict[str, Any]
_LINES = 6


class PlanDigest(NamedTuple):
    """`run` is the row of `runs` with the counts of sql/plan_counts.sql."""

    run: Row
    notes: list[Row]
    lines: list[Row]


def digest(con: Connection, run_id: int) -> PlanDigest:
    """A run with its notes and its first lines: the most urgent or, without stock, the largest."""

    def rows(query: str, *more: object) -> list[Row]:
        return queries.frame(con, query, [run_id, *more]).to_dicts()

    (run,) = rows(queries.sql("plan_counts"))
    first = rows(queries.sql("urgent_lines" if run["stocked"] else "largest_lines"), _LINES)
    return PlanDigest(run, rows("FROM notes WHERE run_id = ?"), first)
