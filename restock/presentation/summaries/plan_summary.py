"""Sum up a planning run for a planner: its notes, its most urgent lines, and what to do next."""

import re
from typing import Any

from restock.presentation.summary import Summary, Table, counted
from restock.settings import Config
from restock.warehouse.plan_digest import PlanDigest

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


def add_plan(summary: Summary, digest: PlanDigest, config: Config) -> None:
    """Add what a run noted and decided."""
    run, notes, lines = digest
    # The load has already told of its rejected rows, and with an example.
    told = {warning.topic for warning in summary.warnings} & {"rejects"}
    for note in (note for note in notes if note["topic"] not in told):
        if note["kind"] == "warning":
            summary.warn(note["topic"], note["message"])
        else:
            shelf = summary.assumed if note["kind"] == "assumption" else summary.notes
            shelf.append(note["message"])
    summary.results += _headlines(run)
    if lines:
        summary.tables.append(_table(lines, run))
    summary.next_steps += _next_steps(run, lines, config)


def _headlines(run: dict[str, Any]) -> list[str]:
    places = f" at {run['locations']:,} locations" if run["locations"] > 1 else ""
    scope = f"{counted(run['items'], 'item')}{places}, as of {run['as_of']}"
    if run["order_lines"]:
        worth = f", worth {run['order_value']:,.2f}" if run["order_value"] is not None else ""
        partly = f" ({run['uncosted']:,} without a cost)" if worth and run["uncosted"] else ""
        verdict = f"Order {counted(run['order_lines'], 'line')}{worth}{partly}"
    elif not run["stocked"]:
        unmatched = "No order could be worked out: no stock row matches what was sold"
        verdict = unmatched if run["counted"] else "Stock levels are ready"
    else:
        verdict = "No order where the stock is known" if run["unstocked"] else "Nothing to order"
    moves = f", and transfer {counted(run['moves'], 'line')}" if run["moves"] else ""
    headlines = [f"{verdict}{moves}. Run {run['run_id']} planned {scope}."]
    if run["stocked"] and run["order_lines"] and not run["found"]:
        headlines.append(
            "No stock row matches what sells, so this assumes empty shelves: check it."
        )
    if run["stocked"] and run["unstocked"]:
        headlines.append(
            f"For want of a stock figure, {counted(run['unstocked'], 'line')} got no quantity."
        )
    if run["is_history"]:
        headlines.append("This run left out later sales: it is history, not the current advice.")
    return headlines


def _table(lines: list[dict[str, Any]], run: dict[str, Any]) -> Table:
    names = ["item", *["location"] * (run["locations"] > 1), "description", "order_quantity"]
    if not run["stocked"]:
        title = "Best sellers (Demand: over lead time plus review)"
        names += ["demand_mean", "reorder_point", "order_up_to", "service_level"]
    elif lines[0]["is_at_risk"]:
        title = "Most urgent (Risk: of running out before the order lands)"
        names += ["on_hand", "on_order", "stockout_risk", "service_level"]
        lines = [line for line in lines if line["is_at_risk"]]
    else:
        title = "Largest orders (no line is likely to run out before its order lands)"
        names += ["on_hand", "on_order", "service_level"]
    names = [name for name in names if any(line[name] is not None for line in lines)]
    rows = [[_cell(line, name) for name in names] for line in lines]
    footnote = f"{lines[0]['item']}: {lines[0]['reason']}"
    return Table(title, [_HEADINGS[name] for name in names], rows, _FORMATS, footnote)


def _cell(line: dict[str, Any], name: str) -> Any:
    value = line[name]
    if name == "order_quantity" and value and line["supply"] == "transfer":
        return f"move {value:,.10g}"
    if name == "reorder_point" and value is not None and value < 0:
        return "on demand"  # Below zero, it is ordered only once customers are waiting.
    return value


def _next_steps(run: dict[str, Any], lines: list[dict[str, Any]], config: Config) -> list[str]:
    if run["is_history"]:
        query = f"FROM recommendation_history WHERE run_id = {run['run_id']}"
        return ["See its lines: " + config.command(f'sql "{query}"')]
    steps = []
    if not run["counted"]:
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
