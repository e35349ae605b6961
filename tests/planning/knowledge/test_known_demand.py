"""Overrides and customers' orders."""

from datetime import date, timedelta

import polars as pl
import pytest

from restock import recommend
from restock.flows.backtest import backtest
from restock.settings import Settings

pytestmark = pytest.mark.slow


def override(day, first, last, quantity, **more):
    return {
        "item": ["A"],
        "start": [day(first)],
        "end": [day(last)],
        "quantity": [quantity],
        **more,
    }


@pytest.mark.parametrize(("period", "days"), [("day", 14), ("week", 14), ("month", 7 + 30.4375)])
def test_an_override_replaces_the_forecast_of_its_own_days(planned, steady, day, period, days):
    line = planned(steady({"A": 10}, period), overrides=override(day, 3, 12, 400)).line["A"]
    assert line["demand_mean"] == pytest.approx(10 * days + 300, rel=0.01)
    assert line["order_up_to"] > line["demand_mean"] + 100, "a guess is taken for certain"
    assert "Your override adds 300" in line["reason"]


def test_only_the_part_of_a_span_within_the_window_counts(planned, steady, day):
    sales = steady({"A": 10})
    assert planned(sales, overrides=override(day, 8, 21, 700)).line["A"]["demand_mean"] == 420
    assert planned(sales, overrides=override(day, -6, 7, 700)).line["A"]["demand_mean"] == 420


def test_an_override_for_all_locations_is_shared_by_sales_and_reaches_the_depot(
    planned, steady, day
):
    sales = steady({("A", "East"): 30, ("A", "West"): 10})
    routes = {"location": ["East", "West", "Depot"], "supplied_by": ["Depot", "Depot", None]}
    before = planned(sales, locations=routes).line
    after = planned(sales, locations=routes, overrides=override(day, 1, 5, 600)).line
    added = {
        at: after["A", at]["demand_mean"] - before["A", at]["demand_mean"]
        for at in ("East", "West")
    }
    assert added == pytest.approx({"East": 300, "West": 100})
    assert "override" in after["A", "Depot"]["flags"]


@pytest.mark.parametrize("period", ["day", "week"])
@pytest.mark.parametrize("quantity", [None, 140])
def test_a_past_span_is_set_aside_or_corrected(planned, steady, day, period, quantity):
    sales = steady({"A": lambda d: 90 if -20 <= d <= -7 else 10}, period)
    rows = pl.DataFrame(override(day, -20, -7, quantity), schema_overrides={"quantity": pl.Float64})
    line = planned(sales, overrides=rows).line["A"]
    assert (line["demand_mean"], line["order_up_to"]) == (140, 140)


def test_a_passed_override_is_scored_and_does_not_overrule_what_sold(shop, steady, day):
    sales = steady({"A": lambda d: 25 if d > -7 else 10})
    store = shop(sales.filter(pl.col("date") <= day(-7)), overrides=override(day, -6, 0, 210))
    store.plan(method="moments")
    line = store.load(sales).plan(method="moments").row(0, named=True)
    scored = store.sql("SELECT override, forecast, sold, beat_forecast FROM override_record")
    assert scored.rows() == [(210, 70, 175, True)]
    assert line["demand_mean"] == pytest.approx(14 * sales["quantity"].mean())


@pytest.mark.parametrize("period", ["day", "week", "month"])
def test_a_customers_order_counts_whole_on_its_date(planned, steady, day, period):
    sales, window = steady({"A": 1}, period), {"review": "7d"}
    usual = planned(sales, window).line["A"]["order_up_to"]
    for due, added in ((14, 434), (15, 0)):
        orders = {"item": ["A"], "quantity": [434], "date": [day(due)]}
        line = planned(sales, window, customer_orders=orders).line["A"]
        assert line["order_up_to"] - usual == added


def test_an_order_that_falls_due_before_any_delivery_is_owed_and_not_lost(planned, steady, day):
    orders = {"item": ["A"], "quantity": [500], "date": [day(3)]}
    stock = {"item": ["A"], "on_hand": [70]}
    line = planned(steady({"A": 10}), customer_orders=orders, stock=stock).line["A"]
    assert (line["backorders"], line["order_quantity"]) == (500, 500)


def test_reserved_stock_is_not_ordered_again(planned, steady, day):
    orders = {"item": ["A"], "quantity": [500], "date": [day(10)]}
    stock = {"item": ["A"], "on_hand": [370], "reserved": [300]}
    line = planned(steady({"A": 10}), customer_orders=orders, stock=stock).line["A"]
    assert line["order_quantity"] == 70 + 200


def test_a_booked_order_takes_the_place_of_that_customers_forecast_one(planned, day):
    past = [day(5 - 28 * cycle) for cycle in range(1, 12)]
    hotel = pl.DataFrame({"date": past, "item": "A", "customer": "Hotel", "quantity": 100})
    others = pl.DataFrame({"date": [day(-n) for n in range(310)], "item": "B", "quantity": 1})
    sales, cyclic = pl.concat([hotel, others], how="diagonal"), {"method": "cyclic"}
    assert planned(sales, cyclic).line["A"]["demand_mean"] == pytest.approx(100, rel=0.1)
    for customer, demand in (("Hotel", 200), ("Café", 300)):
        booked = {"item": ["A"], "quantity": [200], "date": [day(6)], "customer": [customer]}
        line = planned(sales, cyclic, customer_orders=booked).line["A"]
        assert line["demand_mean"] == pytest.approx(demand, abs=10)


def test_a_sale_dated_ahead_is_an_order_and_does_not_move_the_run(planned):
    yesterday = date.today() - timedelta(1)
    days = [yesterday - timedelta(back) for back in range(60)] + [yesterday + timedelta(10)]
    line = planned({"date": days, "item": "A", "quantity": [10] * 60 + [40]}).line["A"]
    assert (line["as_of"], line["demand_mean"]) == (yesterday, 180)


def test_recommend_takes_them_for_a_past_night(steady, day):
    advice = recommend(
        steady({"A": 10}),
        overrides=pl.DataFrame(override(day, -13, -7, 170)),
        customer_orders=pl.DataFrame({"item": ["A"], "quantity": [30], "date": [day(-3)]}),
        as_of=day(-14),
        method="moments",
    )
    assert advice["demand_mean"].to_list() == [140 + 100 + 30]


def test_a_backtest_does_not_know_a_correction_before_its_span(shop, steady, day):
    sales = steady({"A": lambda d: 90 if d > -7 else 10}, "week")
    scores = [
        backtest(shop(sales, overrides=rows).con, Settings(method="moments"))
        .scores["stock"]
        .to_list()
        for rows in (None, override(day, -6, 0, 630))
    ]
    assert scores[0] == scores[1]
