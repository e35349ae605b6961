"""Each item is one state of the same network, with the same sales, so that they can be compared."""

import numpy as np
import polars as pl
import pytest
from scipy import stats

from restock.errors import InputError

pytestmark = pytest.mark.slow

PLACES = ("Depot", "A", "B", "C")
STOCK = {
    "plain": (400, 40, 40, 80),
    "moved": (370, 40, 40, 80),
    "bought": (400, 40, 40, 80),
    "glut": (400, 5000, 40, 80),
    "huge glut": (400, 50000, 40, 80),
    "short": (90, 20, 60, 80),
    "empty": (0, 330, 0, 170),
    "packed": (400, 40, 40, 80),
    "bread": (None, 0, 0, 0),
    "new here": (None, 40, 40, 80),
}
LOCATIONS = "location supplied_by lead_time"


def sales(items, rates):
    days = {
        place: np.random.default_rng(n).poisson(rate, 364)
        for n, (place, rate) in enumerate(rates.items())
    }
    return {(item, place): days[place] for item in items for place in rates}


@pytest.fixture(scope="module")
def chain(business):
    chain = business().sell(sales(STOCK, {"A": 10, "B": 10, "C": 20}))
    counts = [(i, at, n) for i, row in STOCK.items() for at, n in zip(PLACES, row, strict=True)]
    chain.load("stock", "item location on_hand", *(row for row in counts if row[2] is not None))
    chain.load("locations", LOCATIONS, ("Depot", None, "13d"), *((s, "Depot", "2d") for s in "ABC"))
    chain.load(
        "items",
        "item supplier unit_cost pack_size min_order perishable lead_time",
        *((item, "Acme", 1.0, None, None, False, None) for item in list(STOCK)[:7]),
        ("packed", "Acme", 1.0, 12, 1200, False, "20d"),
        ("bread", "Baker", 1.0, None, None, True, "0d"),
    )
    return chain.load(
        "orders",
        "item location supplier quantity expected_on",
        ("moved", "A", "Depot", 30, chain.day(0)),
        ("bought", "Depot", "Acme", 100, chain.day(5)),
    )


@pytest.fixture(scope="module")
def lines(chain):
    return chain.plan(unmet="backorder")


def ordered(lines, item):
    return [lines[item, place]["order_quantity"] for place in PLACES]


def test_shops_are_refilled_by_transfers_on_their_own_lead_time(chain, lines):
    shop, depot = lines["packed", "A"], lines["packed", "Depot"]
    assert (shop["supply"], shop["supplier"], shop["lead_time_days"]) == ("transfer", None, 2)
    assert (depot["supply"], depot["supplier"], depot["lead_time_days"]) == ("buy", "Acme", 20)
    assert lines["plain", "Depot"]["lead_time_days"] == 13
    assert depot["order_quantity"] == 1200
    assert 0 < shop["order_quantity"] < 120
    assert shop["order_quantity"] % 12 == 0


def test_the_depot_buys_for_its_whole_echelon(lines):
    # The purchase is shipped on day 14, lands on day 16 and must last to day 23.
    mean, total = 40 * 23, 560 + lines["plain", "Depot"]["order_quantity"]
    pooled, apart = np.sqrt(mean), 2 * np.sqrt(230) + np.sqrt(460)
    assert mean + 1.645 * pooled < total < mean + 1.645 * apart + 15
    assert 0.95 <= lines["plain", "Depot"]["service_level"] < 0.96


def test_every_unit_is_counted_once(lines):
    depot, first, *others = ordered(lines, "plain")
    assert ordered(lines, "moved") == [depot, first - 30, *others]
    assert ordered(lines, "bought") == [depot - 100, first, *others]


def test_a_surplus_in_one_shop_covers_no_other(lines):
    depot, first, *others = ordered(lines, "plain")
    assert ordered(lines, "glut") == ordered(lines, "huge glut")
    assert ordered(lines, "glut")[1:] == [0, *others]
    assert ordered(lines, "glut")[0] == pytest.approx(depot - first - 140, abs=10)


def test_a_short_depot_ships_what_it_holds_where_it_does_most_good(lines):
    shops = [lines["short", place] for place in "ABC"]
    sent = np.array([shop["order_quantity"] for shop in shops])
    assert sent.sum() == 90
    assert all("rationed" in shop["flags"] and shop["service_level"] < 0.3 for shop in shops)
    distributions = [stats.norm(shop["demand_mean"], shop["demand_sd"]) for shop in shops]
    served = [
        np.r_[0, distribution.sf(shop["on_hand"] + np.arange(90)).cumsum()]
        for distribution, shop in zip(distributions, shops, strict=True)
    ]
    best = max(
        served[0][a] + served[1][b] + served[2][90 - a - b]
        for a in range(91)
        for b in range(91 - a)
    )
    assert sum(units[int(n)] for units, n in zip(served, sent, strict=True)) > best - 0.1


def test_a_depot_has_a_line_for_an_item_that_it_never_held(lines):
    assert ordered(lines, "new here")[1:] == [0, 0, 0]
    assert ordered(lines, "new here")[0] == ordered(lines, "plain")[0] + 400


def test_perishables_are_bought_direct(lines):
    assert ("bread", "Depot") not in lines
    assert (lines["bread", "A"]["supply"], lines["bread", "A"]["supplier"]) == ("buy", "Baker")


def test_transfers_match_the_lines_and_only_purchases_are_planned_ahead(chain):
    lines, moves = chain.plan(unmet="backorder"), chain.table("transfers")
    assert set(moves["from_location"]) == {"Depot"}
    assert {(i, to): n for i, to, n in moves.select("item", "to_location", "quantity").rows()} == {
        key: line["order_quantity"]
        for key, line in lines.items()
        if line["supply"] == "transfer" and line["order_quantity"]
    }
    ahead = chain.table("planned_orders").filter(item="plain").sort("date")
    assert set(ahead["location"]) == {"Depot"}
    assert ahead["quantity"][1:].to_list() == pytest.approx([280] * 3, rel=0.04)


def test_shops_help_each_other_only_when_asked(chain, lines):
    after, moves = chain.plan(unmet="backorder", rebalance=True), chain.table("transfers")
    assert lines["empty", "B"]["order_quantity"] == 0
    helped = moves.filter(item="empty", to_location="B")
    assert helped.select("from_location", "kind").rows() == [("A", "rebalance")]
    assert helped["quantity"][0] == after["empty", "B"]["order_quantity"] > 90
    assert min(after["empty", place]["service_level"] for place in "AB") > 0.95
    assert ordered(after, "glut")[0] < ordered(lines, "glut")[0]
    assert ordered(after, "plain") == ordered(lines, "plain")


def test_the_budget_cuts_purchases_and_their_promise_but_no_transfer(chain, lines):
    cut = chain.plan(unmet="backorder", budget=3000)
    bought = chain.table("recommendations").filter(supply="buy")
    assert 2900 < bought["order_value"].sum() <= 3000
    assert ordered(cut, "plain")[1:] == ordered(lines, "plain")[1:]
    assert cut["plain", "Depot"]["service_level"] < lines["plain", "Depot"]["service_level"] - 0.05


@pytest.mark.parametrize(("goal", "share"), [("service_level", 0.8), ("fill_rate", 0.99)])
def test_the_depot_honours_the_target(chain, goal, share):
    assert share <= chain.plan(**{goal: share})["plain", "Depot"][goal] < share + 0.02


def test_safety_stock_moves_to_where_holding_is_cheap(business):
    chain = business().sell(sales(["even", "dear"], dict.fromkeys("ABCDEF", 10)))
    chain.load(
        "locations", LOCATIONS, ("Depot", None, "27d"), *((s, "Depot", "1d") for s in "ABCDEF")
    )
    chain.load(
        "items",
        "item location holding_cost order_cost",
        *(("even", None, "1/w", None), ("dear", None, "8/w", None), ("dear", "Depot", "1/w", 3400)),
    )
    lines = chain.plan()
    assert lines["dear", "A"]["safety_stock"] < lines["even", "A"]["safety_stock"]
    assert lines["dear", "Depot"]["safety_stock"] > lines["even", "Depot"]["safety_stock"]
    placed = chain.table("placement")
    periods = dict(placed.filter(item="dear").select("location", "order_period_days").rows())
    assert (periods["Depot"], periods["A"]) == (28, 7)
    even = placed.filter(item="even")
    assert even["order_period_days"].is_null().all()
    assert even["mixed_safety_stock"].sum() < even["safety_stock"].sum()


def test_a_tree_of_depots_that_also_sell(business):
    chain = business().sell(sales(["tea"], {"Top": 5, "Middle": 5, "A": 10, "B": 10, "Web": 3}))
    links = [("Top", None), ("Middle", "Top"), ("A", "Middle"), ("B", "Top"), ("Web", None)]
    chain.load("locations", "location supplied_by", *links)
    held = {"Top": 150, "Middle": 70, "A": 10, "B": 10, "Web": 0}
    chain.load("stock", "item location on_hand", *(("tea", *pair) for pair in held.items()))
    lines, moves = chain.plan(), chain.table("transfers")
    assert {place for (_, place), line in lines.items() if line["supply"] == "buy"} == {
        "Top",
        "Web",
    }
    for depot, shipped in moves.group_by("from_location").agg(pl.sum("quantity")).rows():
        assert 15 < held[depot] - shipped < 50, "its own customers get their share, and no more"
    assert lines["tea", "Top"]["demand_mean"] == pytest.approx(30 * 15, rel=0.05)
    assert "for want of a lead time" in chain.notes("network")


def test_rebalancing_without_depots_replaces_purchases(business):
    shops = business().sell(sales(["tea"], {"A": 10, "B": 10}))
    shops.load("stock", "item location on_hand", ("tea", "A", 2000), ("tea", "B", 100))
    wanted = shops.plan()["tea", "B"]["order_quantity"]
    assert shops.table("transfers").is_empty()
    line = shops.plan(rebalance=True)["tea", "B"]
    assert shops.table("transfers").select("from_location", "quantity").rows() == [("A", wanted)]
    assert line["order_quantity"] == 0
    assert line["service_level"] >= 0.95


@pytest.mark.parametrize(
    ("links", "words"),
    [
        ([("A", "Depot"), ("B", "Dpeot"), ("Depot", None)], "Dpeot"),
        ([("A", "Depot"), ("Bee", "Depot"), ("Depot", None)], "Bee"),
        ([("A", "B"), ("B", "A")], "A is supplied by B"),
    ],
)
def test_unknown_names_and_loops_are_refused_by_name(business, links, words):
    chain = business().sell(sales(["tea"], {"A": 10, "B": 10}))
    with pytest.raises(InputError, match=words):
        chain.load("locations", "location supplied_by", *links).plan()
