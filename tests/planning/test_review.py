"""Which orders are held back for a person. Five steady items set the scale."""

import numpy as np
import polars as pl
import pytest

pytestmark = pytest.mark.slow

NAMES = [*"ABCDE", "PUMP"]
PLAIN = {"method": "moments", "unmet": "backorder"}


@pytest.fixture
def sales(sales_of, random):
    demand = random.poisson(10, (6, 120))
    demand[5] = np.arange(120) == 114
    return sales_of(demand, names=NAMES)


def flagged(lines):
    chosen = lines.filter(pl.col("flags").str.contains("review"))
    return {item: reason.split("Review: ")[1] for item, reason in chosen["item", "reason"].rows()}


def stock(**on_hand):
    return {"item": NAMES, "on_hand": [on_hand.get(name, 90 * (name != "PUMP")) for name in NAMES]}


@pytest.mark.parametrize(("cost", "expected"), [(4000, ["PUMP"]), (5, [])])
def test_thin_evidence_is_flagged_only_for_a_large_sum(shop, sales, cost, expected):
    items = {"item": NAMES, "unit_cost": [5] * 5 + [cost]}
    lines = shop(sales, items=items, stock=stock()).plan(**PLAIN, lead_time="12w")
    assert lines["order_quantity"].min() > 0
    assert list(flagged(lines)) == expected


def test_an_order_far_above_those_placed_before_is_flagged(shop, sales):
    orders = {
        "item": [*"AAABBB"],
        "quantity": [70, 60, 75] * 2,
        "received_on": ["2022-03-01", "2022-03-08", "2022-03-15"] * 2,
    }
    lines = shop(sales, orders=orders, stock=stock(A=-400, C=-400)).plan(**PLAIN)
    assert flagged(lines) == {"A": "its largest earlier order was 75."}


def test_a_forecast_that_jumps_is_flagged_although_the_night_is_planned_twice(shop, sales):
    last_week = pl.col("date") > pl.col("date").max() - pl.duration(days=7)
    store = shop(sales.filter(~last_week), stock=stock())
    assert flagged(store.plan(**PLAIN)) == {}
    in_grams = pl.when(item="B").then(pl.col("quantity") * 100).otherwise("quantity")
    store.load(sales.filter(last_week).with_columns(quantity=in_grams))
    for _ in range(2):
        found = flagged(store.plan(**PLAIN))
        assert list(found) == ["B"] and "times that of recent runs" in found["B"]
    assert "B" in store.warnings()["review"]
