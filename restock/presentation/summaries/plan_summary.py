"""Sum up a planning run for a planner: its notes, its most urgent lines, and what to do next."""

import re
from typing import Any

from duckdb import DuckDBPyConnection

from restock.presentation.summary import Summary, Table, counted
from restock.settings import Config

LINES = 6

_HEADINGS = {
    "item": "Item",
    "location": "Location",
    "description": "Description",
    "order_quantity": "Order",
    "on_hand": "On hand",
    "on_order": "Due",
    "demand_mean": "Demand",
    "reorder_point": "Reorder at",
    "order_up_to": "Up to",
    "stockout_risk": "Risk",
    "service_level": "Service",
}
_FORMATS = {"Demand": ",.1f", "Risk": ".0%", "Service": ".1%"}
_TO_BUY = "supply = 'buy' AND order_quantity > 0"
_COUNTS = f"""
    SELECT count(DISTINCT item) AS items, count(DISTINCT location) AS locations,
        count(on_hand) AS stocked, count(*) FILTER ({_TO_BUY} AND unit_cost IS NULL) AS uncosted,
        (SELECT count(*) FROM transfers) AS moves
    FROM recommendation_history WHERE run_id = ?
"""


def add_plan(summary: Summary, con: DuckDBPyConnection, run_id: int, config: Config) -> None:
    """Add what a run noted and decided."""
    # The load has already told of its rejected rows, and with an example.
    told = {warning.topic for warning in summary.warnings} & {"rejects"}
    for note in _rows(con, "FROM notes WHERE run_id = ?", run_id):
        if note["topic"] in told:
            continue
        if note["kind"] == "warning":
            summary.warn(note["topic"], note["message"])
        else:
            shelf = summary.assumed if note["kind"] == "assumption" else summary.notes
            shelf.append(note["message"])
    (run,) = _rows(con, "FROM runs WHERE run_id = ?", run_id)
    (counts,) = _rows(con, _COUNTS, run_id)
    if run["is_history"]:
        counts["moves"] = 0  # The transfers are always those of the current run.
    summary.results += _headlines(run | counts)
    lines = _urgent_lines(con, run_id) if counts["stocked"] else _largest_lines(con, run_id)
    if lines:
        summary.tables.append(_table(lines, counts))
    summary.next_steps += _next_steps(run | counts, lines, config)


def _headlines(run: dict[str, Any]) -> list[str]:
    places = f" at {run['locations']:,} locations" if run["locations"] > 1 else ""
    scope = f"{counted(run['items'], 'item')}{places}, as of {run['as_of']}"
    if run["order_lines"]:
        worth = f", worth {run['order_value']:,.2f}" if run["order_value"] is not None else ""
        partly = f" ({run['uncosted']:,} without a cost)" if worth and run["uncosted"] else ""
        verdict = f"Order {counted(run['order_lines'], 'line')}{worth}{partly}"
    else:
        verdict = "Nothing to order" if run["stocked"] else "Stock levels are ready"
    moves = f", and transfer {counted(run['moves'], 'line')}" if run["moves"] else ""
    headlines = [f"{verdict}{moves}. Run {run['run_id']} planned {scope}."]
    if run["is_history"]:
        headlines.append("This run left out later sales: it is history, not the current advice.")
    return headlines


def _urgent_lines(con: DuckDBPyConnection, run_id: int) -> list[dict[str, Any]]:
    query = f"""
        FROM recommendation_history WHERE run_id = ? AND {_TO_BUY}
        ORDER BY round(stockout_risk, 1) DESC, order_value DESC, order_quantity DESC, item, location
        LIMIT {LINES}
    """
    return _rows(con, query, run_id)


def _largest_lines(con: DuckDBPyConnection, run_id: int) -> list[dict[str, Any]]:
    query = f"""
        FROM recommendation_history WHERE run_id = ?
        ORDER BY ({_TO_BUY}) IS TRUE DESC, demand_mean DESC, item, location LIMIT {LINES}
    """
    return _rows(con, query, run_id)


def _table(lines: list[dict[str, Any]], counts: dict[str, Any]) -> Table:
    names = ["item", *["location"] * (counts["locations"] > 1), "description", "order_quantity"]
    if counts["stocked"]:
        title = "Most urgent (Risk: of running out before the order lands)"
        names += ["on_hand", "on_order", "stockout_risk", "service_level"]
    else:
        title = "Best sellers (Demand: over lead time plus review)"
        names += ["demand_mean", "reorder_point", "order_up_to", "service_level"]
    names = [name for name in names if any(line[name] is not None for line in lines)]
    rows = [[line[name] for name in names] for line in lines]
    footnote = f"{lines[0]['item']}: {lines[0]['reason']}"
    return Table(title, [_HEADINGS[name] for name in names], rows, _FORMATS, footnote)


def _next_steps(run: dict[str, Any], lines: list[dict[str, Any]], config: Config) -> list[str]:
    if run["is_history"]:
        query = f"FROM recommendation_history WHERE run_id = {run['run_id']}"
        return ["See its lines: " + config.command(f'sql "{query}"')]
    steps = []
    if not run["stocked"]:
        steps.append(
            "For quantities to order, add your stock: " + config.command("run --stock FILE")
        )
    if run["order_lines"]:
        steps.append("Write the orders, by supplier: " + config.command("export orders.xlsx"))
    if run["moves"]:
        steps.append("See what to move: " + config.command('sql "FROM transfers"'))
    # A code that would need quoting could be pasted into a shell as something else.
    item = lines[0]["item"] if lines and re.fullmatch(r"\w[\w.-]*", lines[0]["item"]) else "ITEM"
    steps.append("Ask why: " + config.command(f"explain {item}"))
    steps.append("Charts and proof: " + config.command("report"))
    steps.append("See every line: " + config.command('sql "FROM recommendations"'))
    return steps


def _rows(con: DuckDBPyConnection, query: str, run_id: int) -> list[dict[str, Any]]:
    rows = con.execute(query, [run_id]).fetchall()
    names = [column[0] for column in con.description]
    return [dict(zip(names, row, strict=True)) for row in rows]
