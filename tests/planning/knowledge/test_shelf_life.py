"""Goods that expire, from the files to the views."""

import pytest

from restock.flows.backtest import backtest
from restock.settings import Settings

pytestmark = pytest.mark.slow

DAILY = {"lead_time": "1d", "review": "1d"}


def milk(**more):
    return {"item": ["A"], "shelf_life": "4d", **more}


def held(quantity, **more):
    return {"item": ["A"], "on_hand": quantity, **more}


@pytest.mark.parametrize("period", ["day", "week"])
def test_expired_lots_do_not_count_and_expiring_ones_count_while_they_last(
    planned, steady, day, period
):
    lots = {"item": "A", "on_hand": [200, 280, 20], "expires_on": [day(-3), day(3), day(300)]}
    store = planned(steady({"A": 10}, period), {"unmet": "backorder"}, stock=lots)
    assert store.line["A"]["on_hand"] == 300
    assert store.line["A"]["order_quantity"] == pytest.approx(
        140 - 30 - 20, abs=3 if period == "day" else 30
    )
    listed = store.sql("SELECT expires_on, expected_waste FROM expiring_stock ORDER BY 1").rows()
    assert listed == [(day(-3), 200), (day(3), pytest.approx(250, abs=1))]
    assert "expiry" in store.warnings()


def test_stock_is_aged_from_its_receipts(planned, steady, day):
    orders = []
    for received in (day(0), day(-2)):
        deliveries = {"item": ["A"], "quantity": 60, "ordered_on": day(-9), "received_on": received}
        store = planned(steady({"A": 10}), DAILY, items=milk(), stock=held(35), orders=deliveries)
        orders.append(store.line["A"]["order_quantity"])
    assert orders == [0, 10]


def test_a_case_larger_than_its_life_tells_its_waste(planned, steady):
    line = planned(steady({"A": 10}), DAILY, items=milk(pack_size=72), stock=held(0)).line["A"]
    assert (line["order_quantity"], line["expected_waste"]) == pytest.approx((72, 32), abs=0.5)
    assert "32 of this order may expire" in line["reason"]


def test_goods_that_expire_before_the_next_delivery_say_why_they_miss_the_target(planned, steady):
    store = planned(steady({"A": 10}), items=milk(), stock=held(0))
    line = store.line["A"]
    assert (line["order_quantity"], line["service_level"]) == pytest.approx((40, 0), abs=1e-6)
    assert line["fill_rate"] == pytest.approx(4 / 7)
    assert "keeps 4 days, and is delivered every 7 days" in line["reason"]
    assert "shorter review" in store.warnings()["shelf_life"]


def test_a_long_life_changes_nothing(planned, sales_of, random):
    sales = sales_of(random.poisson(10, (1, 120)), names=["A"])
    keeps = planned(sales, stock=held(90)).line["A"]
    dated = planned(sales, stock=held(90), items=milk(shelf_life="2y")).line["A"]
    assert dated["order_quantity"] == keeps["order_quantity"]
    assert (keeps["expected_waste"], dated["expected_waste"]) == (None, pytest.approx(0, abs=1e-3))


def test_dearer_waste_lowers_the_order(planned, sales_of, random):
    sales = sales_of(random.poisson(3, (1, 120)), names=["A"])
    costs = DAILY | {"shortage_cost": 2, "holding_cost": "0.01/d"}
    orders = [
        planned(sales, costs, items=milk(shelf_life="2d", unit_cost=cost), stock=held(0)).line["A"]
        for cost in (0.1, 20)
    ]
    assert orders[0]["order_quantity"] > orders[1]["order_quantity"] > 0
    assert orders[0]["expected_waste"] > orders[1]["expected_waste"]


def test_a_depot_replaces_a_lot_that_will_expire(planned, steady, day):
    routes = {"location": ["Depot", "East"], "supplied_by": [None, "Depot"]}
    orders = []
    for expires in (day(300), day(2)):
        stock = held([900, 80], item="A", location=["Depot", "East"], expires_on=[expires, None])
        store = planned(steady({("A", "East"): 10}), locations=routes, stock=stock)
        orders.append(store.line["A", "Depot"]["order_quantity"])
    assert orders[0] == 0 < orders[1]
    assert store.sql("SELECT location FROM expiring_stock").rows() == [("Depot",)]


def test_the_replay_throws_away_what_expires(shop, steady):
    store = shop(steady({"A": 10}, days=70), items=milk(pack_size=70))
    replays = backtest(store.con, Settings.parse(DAILY | {"method": "moments"})).replays
    nightly, levels, _ = replays.to_dicts()
    assert (nightly["achieved"], nightly["waste"]) == (1, pytest.approx(30 / 4, rel=0.1))
    assert levels["achieved"] < 0.9, "plain min/max cannot see that its stock is about to expire"
