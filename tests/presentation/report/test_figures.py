"""The report's figures are the stored run's, and its charts agree with them."""

from datetime import date

import numpy as np
import pytest

from restock.flows import report
from restock.presentation.report import assembly
from restock.presentation.report.charts.stock_chart import follow

pytestmark = pytest.mark.slow


@pytest.fixture(params=["shop", "chain"])
def business(request):
    return request.getfixturevalue(request.param)


def steps(line):
    return " | ".join(words for words, _, _ in line["workings"])


def test_every_sum_adds_up_to_the_stored_order(business, content, rows):
    lines = content(business)["by_line"]
    for stored in rows(business, "FROM recommendations"):
        line, running = lines[stored["item"], stored["location"]], 0
        for _, amount, is_total in line["workings"]:
            assert amount == pytest.approx(running) or not is_total
            running += 0 if is_total else amount
        assert running == pytest.approx(stored["order_quantity"])
        assert line["workings"][0][1] == pytest.approx(stored["demand_mean"], abs=0.051)


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        ("TEA", "Already on order | Sales that are expected to be lost before it lands"),
        ("OIL", "More than is needed"),
        ("CAP", "max_stock of 30"),
        ("LOT", "economic lot"),
        ("FIX", "fixed lots"),
        ("MIN", "minimum order of 200"),
        ("OWE", "Owed to customers | Already on order | Open orders that may land too late"),
        ("OLD", "Inactive"),
        ("NUT", "supplier's minimum value"),
    ],
)
def test_each_rule_is_named_where_it_acts(shop, content, item, cause):
    assert cause in steps(content(shop)["by_line"][item, "main"])


def test_the_network_and_the_budget_are_named_where_they_act(chain, content):
    lines = content(chain)["by_line"]
    assert "Depot is short" in steps(lines["JAM", "East"])
    assert "Spared for other shops" in steps(lines["OIL", "East"])
    assert "Coming from other shops" in steps(lines["OIL", "West"])
    assert any("budget" in steps(lines[item, "Depot"]) for item in ("TEA", "JAM"))
    assert not any("Rounded down" in steps(line) for line in lines.values())


def test_the_totals_are_those_of_the_views(business, content, rows):
    totals = content(business)["totals"]
    (run,) = rows(business, "FROM runs")
    (excess,) = rows(business, "SELECT sum(value) AS value FROM excess_stock")
    assert totals["views"]["orders"] == run["order_lines"]
    assert totals["order_value"] == pytest.approx(run["order_value"])
    assert totals["excess_value"] == pytest.approx(excess["value"])


def test_the_sales_chart_shows_the_sales_the_stock_outs_and_the_stored_forecast(
    shop, content, rows
):
    data = content(shop)
    weeks, days = data["by_line"]["TEA", "main"]["sales"]
    query = "SELECT quantity FROM sales WHERE item = 'TEA' AND date > '2024-06-16' ORDER BY date"
    assert sum(weeks["sold"][-2:]) == sum(row["quantity"] for row in rows(shop, query))
    marked = [data["axes"][1]["past"][index] for index in days["out"]]
    assert marked == [(date(2024, 6, day) - date(1970, 1, 1)).days for day in (20, 21)]
    forecast = rows(shop, "FROM forecasts WHERE item = 'TEA' ORDER BY date")
    assert days["mean"] == pytest.approx([row["mean"] for row in forecast], abs=0.006)
    assert days["high"] == [row["p90"] for row in forecast]
    assert weeks["mean"][0] == pytest.approx(sum(days["mean"][:7]), abs=0.1)


def test_a_depot_shows_the_sales_and_stock_of_its_shops(chain, content):
    depot, *shops = (content(chain)["by_line"]["TEA", at] for at in ("Depot", "East", "West"))
    assert depot["sales"][0]["sold"] == np.add(*(s["sales"][0]["sold"] for s in shops)).tolist()
    assert depot["stock"]["mean"][0] == 90 + 4 + 9


def test_the_distribution_has_the_stored_mean_and_breaks_at_the_level(shop, content):
    line = content(shop)["by_line"]["JAM", "main"]
    chart = line["demand"]
    tops = chart["top"] + chart["width"] * np.arange(len(chart["chances"]))
    chances = np.array(chart["chances"])
    assert chart["level"] == line["order_up_to"]
    assert chances[tops <= chart["level"]].sum() == pytest.approx(chart["covered"], abs=0.002)
    assert 0.95 <= chart["covered"] < 0.97
    middles = tops - (chart["width"] - 1) / 2
    assert middles @ chances / chances.sum() == pytest.approx(line["demand_mean"], rel=0.02)


def test_deliveries_land_on_their_dates(shop, content):
    line = content(shop)["by_line"]["TEA", "main"]
    chart, first = line["stock"], (date(2024, 7, 1) - date(1970, 1, 1)).days
    assert chart["days"] == list(range(first, first + 15))
    assert (chart["due"][3], chart["tonight"][7]) == (10, line["order_quantity"])
    assert chart["mean"][:3:2] == [3, 0]
    # A week's demand of about 35 varies by 6 or more, however the weeks before it went.
    assert chart["high"][-1] - chart["low"][-1] >= 12


@pytest.mark.parametrize("lost", [True, False])
def test_the_stock_path_is_that_of_a_shelf_followed_day_by_day(lost):
    rng = np.random.default_rng(2)
    daily, arriving = (
        rng.poisson(4, (50, 20)),
        rng.poisson(15, (50, 20)) * (rng.random((50, 20)) < 0.2),
    )
    shelf, expected = np.full(50, 8.0), []
    for day in range(20):
        expected.append(shelf)
        shelf = np.maximum(shelf + arriving[:, day] - daily[:, day], 0 if lost else -np.inf)
    found = follow(expected[0], arriving, daily.cumsum(axis=1) - daily, np.full(50, lost))
    assert pytest.approx(np.array(expected)) == found.T


def test_service_costs_more_stock_the_higher_it_goes(business, content):
    points = content(business)["price"]["points"]
    assert (points[0]["target"], points[-1]["target"]) == (0.8, 0.995)
    assert (np.diff([point["stock"] for point in points]) > 0).all()
    assert (np.diff([point["fill_rate"] for point in points]) > 0).all()


def test_the_price_of_a_target_is_the_stock_that_a_plan_for_it_holds(copy, restock, content, rows):
    (copy / "restock.duckdb").unlink()
    restock(copy, "run", "sales.csv")
    restock(copy, "report", "--no-backtest")
    (priced,) = (point for point in content(copy)["price"]["points"] if point["target"] == 0.99)
    restock(copy, "plan", "--service-level=99%")
    # With lead time and review equal, half a cycle's demand is a quarter of the window's.
    (held,) = rows(copy, "SELECT sum(safety_stock + demand_mean / 4) AS x FROM recommendations")
    assert priced["stock"] == pytest.approx(held["x"], rel=0.02)


def test_a_large_catalogue_is_cut_down_and_says_so(shop, copy, restock, content, monkeypatch):
    monkeypatch.setattr(assembly, "LISTED", 8)
    monkeypatch.setattr(assembly, "DETAILED", 4)
    monkeypatch.setattr(report, "SAMPLED", 6)
    told = restock(copy, "report", "--no-backtest").stderr
    cut, whole = content(copy), content(shop)
    assert "lists the 8 most important and charts 4" in told
    assert (cut["detailed"], cut["unlisted"]["all"]) == (4, 4)
    assert cut["price"]["sampled"] < cut["price"]["lines"]
    assert cut["totals"] == whole["totals"]
    assert sum("workings" in line for line in cut["by_line"].values()) == 4
    assert cut["price"]["now"]["stock"] == pytest.approx(whole["price"]["now"]["stock"], rel=0.5)
