"""The charts and workings of the lines that matter most."""

from typing import Any

from restock.planning.blocks.solving import BlockSolution
from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.network.scopes import scopes
from restock.presentation.explanation.stored_lines import StoredLines
from restock.presentation.explanation.workings import window_words
from restock.presentation.report.charts.demand_chart import demand_charts
from restock.presentation.report.charts.sales_chart import forecast_parts, sales_charts
from restock.presentation.report.charts.stock_chart import stock_charts

Details = dict[tuple[int, ...], dict[str, Any]]
"""By item id and location id."""


def details(solution: BlockSolution, inputs: PlanningInputs, stored: StoredLines) -> Details:
    """A line that no longer agrees with the stored run gets no charts of its order."""
    alone, lines = solution.standalone, stored.beside(solution.lines)
    drivers = forecast_parts(alone)
    charts: dict[int, tuple[Any, ...]] = {}
    for scope in scopes(solution.orders):
        drawn = zip(
            sales_charts(scope, alone.history, drivers, inputs),
            stock_charts(scope, alone, lines),
            demand_charts(scope, lines),
            strict=True,
        )
        charts.update(zip(scope.rows.tolist(), drawn, strict=True))
    found: Details = {}
    for row, line in enumerate(lines.iter_rows(named=True)):
        sales, stock, demand = charts[row]
        detail = {"sales": sales, "agrees": line["agrees"], "workings": stored.workings(line)}
        detail |= {"source": line["source"], "supplies": line["supplied_lines"]}
        if line["agrees"]:
            detail |= {"stock": stock, "demand": demand, "window": window_words(line)}
        found[line["item_id"], line["location_id"]] = detail
    return found
