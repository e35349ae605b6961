"""New items and shops, first and last days of sale, closures, display stock and classes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from restock.errors import InputError
from restock.policies.ordering.working_days import WorkingDays
from restock.settings import Settings

pytestmark = pytest.mark.slow


def empty(*items):
    return {"item": list(items), "on_hand": 0}


@pytest.mark.parametrize("period", ["day", "week", "month"])
def test_a_new_item_borrows_its_likes_rate_with_a_wider_spread(planned, steady, period):
    items = {"item": ["TWIN", "ALONE"], "like": ["A", None]}
    store = planned(steady({"A": 10}, period), items=items, stock=empty("A"))
    old, twin, alone = (store.line[item] for item in ("A", "TWIN", "ALONE"))
    assert twin["demand_mean"] == pytest.approx(old["demand_mean"])
    assert twin["demand_sd"] > 0.35 * twin["demand_mean"]
    assert twin["order_quantity"] > old["order_quantity"] and "like A" in twin["reason"]
    assert (alone["order_quantity"], alone["service_level"], alone["fill_rate"]) == (0, None, None)
    assert "ALONE" in store.warnings()["unknown_demand"]


def test_the_borrowed_rate_fades_as_its_own_sales_come(planned, sales_of, random):
    found = []
    for days_sold in (0, 3, 60):
        demand = random.poisson([[10], [3]], (2, 200))
        demand[1, : 200 - days_sold] = 0
        sales = sales_of(demand, names=["A", "NEW"])
        found.append(planned(sales, items={"item": ["NEW"], "like": ["A"]}).line["NEW"])
    unsold, young, grown = (line["demand_mean"] for line in found)
    assert unsold > young > grown == pytest.approx(14 * demand[1, -60:].mean(), rel=0.1)
    assert found[2]["demand_sd"] / grown < found[0]["demand_sd"] / unsold * 0.6


def test_a_new_shop_gets_its_likes_range_from_its_opening_day(planned, steady, day):
    places = {
        "location": ["Depot", "East", "New"],
        "supplied_by": [None, "Depot", "Depot"],
        "like": [None, None, "East"],
        "opens_on": [None, None, day(5)],
    }
    stock = {"item": "A", "location": ["Depot", "East"], "on_hand": [900, 80]}
    store = planned(steady({("A", "East"): 10}), locations=places, stock=stock)
    new = store.line["A", "New"]
    assert new["demand_mean"] == pytest.approx(40) and new["order_quantity"] > 40
    assert "locations" not in store.warnings()


def test_nothing_is_bought_for_after_the_last_day_of_sale(planned, steady, day):
    items = {"item": ["A", "B"], "last_sale_on": [day(12), day(-1)], "min_stock": 9}
    store = planned(
        steady({"A": 10, "B": 10}), {"review": "4w"}, items=items, stock=empty("A", "B")
    )
    assert [store.line[item]["order_quantity"] for item in "AB"] == [50, 0]
    assert store.sql("SELECT item, quantity FROM planned_orders").rows() == [("A", 50)]


@pytest.mark.parametrize(
    ("closed", "order", "flagged"),
    [((8, 28), 250, True), ((10, 30), 250, True), ((-3, 5), 0, False), ((40, 60), 40, False)],
)
def test_an_order_covers_the_suppliers_closure(planned, steady, day, closed, order, flagged):
    line = planned(
        steady({"A": 10}),
        items={"item": ["A"], "supplier": "Roma"},
        suppliers={
            "supplier": ["Roma"],
            "closed_from": day(closed[0]),
            "closed_until": day(closed[1]),
        },
        stock={"item": ["A"], "on_hand": 100},
    ).line["A"]
    assert (line["order_quantity"], "closure" in (line["flags"] or "")) == (order, flagged)


def test_a_past_closure_does_not_lengthen_the_learnt_lead_time(planned, steady, day):
    placed = [day(-150), day(-120), day(-90), day(-62)]
    received = [day(-145), day(-115), day(-85), day(-36)]
    store = planned(
        steady({"A": 10}),
        orders={
            "item": "A",
            "supplier": "Roma",
            "quantity": 9,
            "ordered_on": placed,
            "received_on": received,
        },
        suppliers={"supplier": ["Roma"], "closed_from": day(-60), "closed_until": day(-40)},
    )
    assert store.line["A"]["lead_time_days"] == pytest.approx(5, abs=1)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(0, 40), st.integers(0, 9)), min_size=1),
    st.integers(0, 30),
    st.integers(0, 20),
)
def test_working_days_match_a_walk_through_the_calendar(spans, start, lead):
    first, length = np.array(spans).T
    closed = {day for a, n in spans for day in range(a, a + n + 1)}
    placed = next(day for day in range(start, 99) if day not in closed)
    working = [day for day in range(placed, 200) if day not in closed]
    days = WorkingDays(first, first + length)
    assert days.next_order_day(np.array([start])).item() == placed
    lands = working[lead - 1] + 1 if lead else placed
    assert days.after(np.array([placed]), np.array([[lead]])).item() == lands


@pytest.mark.parametrize(("unmet", "order"), [("backorder", 140 + 25 - 30), ("lost", 70 + 25)])
def test_the_display_is_still_full_as_the_cycle_ends(planned, steady, unmet, order):
    line = planned(
        steady({"A": 10}),
        {"unmet": unmet},
        items={"item": ["A"], "min_stock": 25},
        stock={"item": ["A"], "on_hand": 30},
    ).line["A"]
    assert (
        line["order_quantity"] == pytest.approx(order, abs=5) and "25 on display" in line["reason"]
    )


def test_each_class_gets_its_own_target(planned, sales_of, random):
    sales = sales_of(random.poisson(50, (4, 120)), names=["A1", "A2", "B1", "C1"])
    items = {
        "item": ["A1", "A2", "B1", "C1"],
        "unit_cost": [50, 35, 12, 3],
        "service_level": [None, "70%", None, None],
    }
    line = planned(sales, {"abc_targets": {"a": "99%", "C": 0.8}}, items=items).line
    assert [line[item]["abc"] for item in items["item"]] == list("AABC")
    achieved = [line[item]["service_level"] for item in items["item"]]
    assert achieved == pytest.approx([0.99, 0.7, 0.95, 0.8], abs=0.015)


@pytest.mark.parametrize("text", ["D=90%", "A=98%,A=95%", "98%", "A=150%"])
def test_a_bad_class_target_is_refused(text):
    with pytest.raises(InputError, match="abc_targets"):
        Settings.parse({"abc_targets": text})
