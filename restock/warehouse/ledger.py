"""What earlier runs left for later ones: their models, promises and totals."""

from datetime import date

import polars as pl

from restock.warehouse import queries, results
from restock.warehouse.queries import Connection


def next_run_id(con: Connection) -> int:
    return queries.value(con, "SELECT coalesce(max(run_id), 0) + 1 FROM _store.runs")


def current_settings(con: Connection) -> str | None:
    query = "SELECT settings FROM _store.runs WHERE run_id = (FROM _store.current_run)"
    return queries.value(con, query)


def order_totals(con: Connection, before: date) -> pl.DataFrame:
    """as_of, order_value and order_units of each earlier night's last run."""
    query = """
        SELECT as_of, arg_max_null(order_value, run_id) AS order_value,
            arg_max_null(order_units, run_id) AS order_units
        FROM _store.runs WHERE NOT is_history AND as_of < ? GROUP BY as_of ORDER BY as_of
    """
    return queries.frame(con, query, [before])


def models(con: Connection) -> pl.DataFrame:
    """Every retraining, oldest first, without its parameters."""
    query = """
        SELECT * EXCLUDE (parameters), parameters IS NOT NULL AS usable
        FROM _store.models ORDER BY version
    """
    return queries.frame(con, query)


def model_of_night(con: Connection, as_of: date) -> int | None:
    """The version that planned a past night, if that run is kept."""
    query = (
        "SELECT arg_max(model_version, run_id) FROM _store.runs WHERE as_of = ? AND NOT is_history"
    )
    return queries.value(con, query, [as_of])


def parameters(con: Connection, version: int) -> str:
    return queries.value(con, "SELECT parameters FROM _store.models WHERE version = ?", [version])


def add_model(con: Connection, row: dict[str, object]) -> None:
    """Store a retraining, and let go of parameters that neither a kept run nor the next needs."""
    con.execute("""
        UPDATE _store.models SET parameters = NULL
        WHERE parameters IS NOT NULL
            AND version NOT IN (SELECT coalesce(model_version, 0) FROM _store.runs)
            AND version NOT IN (SELECT model_version FROM models WHERE is_current)
    """)
    results.append(
        con, "models", pl.DataFrame([row], schema_overrides={"relative_cost": pl.Float64})
    )


def add_promises(con: Connection, as_of: date, promises: pl.DataFrame) -> None:
    """A night that is planned again replaces its promises."""
    con.execute("DELETE FROM _store.promises WHERE as_of >= ?", [as_of])
    results.append(con, "promises", promises.with_columns(as_of=as_of))


def take_closed_promises(con: Connection, last_day: date) -> pl.DataFrame:
    """Remove and return the promises whose windows have ended."""
    closed = queries.frame(con, "FROM _store.promises WHERE last_day <= ? ORDER BY ALL", [last_day])
    con.execute("DELETE FROM _store.promises WHERE last_day <= ?", [last_day])
    return closed


def service_record(con: Connection, since: date) -> pl.DataFrame:
    return queries.frame(
        con, "FROM _store.service_record WHERE scored_on > ? ORDER BY ALL", [since]
    )
