"""Items and calendars that are unlike the rest of their business."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from restock.flows.records import read_inputs
from restock.settings import Settings
from restock.warehouse import loading

pytestmark = pytest.mark.slow

MONDAY = date(2022, 1, 3)


@pytest.fixture
def sold(sales_of):
    """As a till exports it, without the zeros."""
    return lambda demand, **how: sales_of(demand, **how).filter(pl.col("quantity") > 0)


def empty_shelves(items):
    return {"item": [f"I{row:05}" for row in range(items)], "on_hand": [0] * items}


def on_weekdays(random, mean, items):
    """Twenty weeks that end on a Friday."""
    return random.poisson(mean * (np.arange(138) % 7 < 5), (items, 138))


def test_a_fill_rate_does_not_chase_an_item_that_stopped_or_soared(shop, sold, random):
    demand = random.poisson(6, (34, 400))
    for row, silence in enumerate((30, 60, 150)):
        demand[row] = random.poisson(10, 400) * (np.arange(400) < 400 - silence)
    demand[3, -30:] = random.poisson(30, 30)
    levels = shop(sold(demand)).plan(fill_rate=0.95)["order_up_to"]
    assert levels[:3].max() < 3 * 140
    # Were its new rate known to be 30, the right level would be 416.
    assert 410 < levels[3] < 1.25 * 416


def test_a_long_stock_out_is_no_sign_that_an_item_has_died(shop, sold, random):
    demand = random.poisson(6, (15, 400))
    demand[:5, -150:] = 0
    days = [MONDAY + timedelta(day) for day in range(250, 400)]
    gone = pl.DataFrame({"date": days, "in_stock": False})
    gone = gone.join(pl.DataFrame(empty_shelves(5)).select("item"), how="cross")
    advice = shop(sold(demand), availability=gone).plan(fill_rate=0.99)
    assert advice["demand_mean"][:5].mean() == pytest.approx(84, rel=0.1)
    assert advice["fill_rate"].min() >= 0.99


def test_an_item_with_a_season_of_its_own_is_stocked_for_it(shop, sold, random):
    start = date(2021, 12, 1)
    winter = np.array([(start + timedelta(day)).month in (12, 1, 2) for day in range(1095)])
    demand = np.vstack([random.poisson(20 * winter), random.poisson(5, (12, 1095))])
    level = shop(sold(demand, start=start)).plan(lead_time="2w")["order_up_to"][0]
    assert 21 * 20 < level < 3 * 21 * 20


@pytest.mark.parametrize("months", [25, 37])
def test_a_peak_month_is_learnt_as_season_and_not_as_noise(shop, sold, random, months):
    demand = random.poisson(np.where(np.arange(months) % 12 == 1, 1500, 300), (10, months))
    advice = shop(sold(demand, every="1mo", start=date(2020, 11, 1))).plan(lead_time=0)
    assert advice["demand_mean"].mean() == pytest.approx(1500, rel=0.15)


def test_a_small_shops_holiday_is_not_a_drop_in_demand(shop, sold, random):
    demand = random.poisson(10, (4, 200))
    demand[:, -23:-2] = 0
    assert shop(sold(demand)).plan()["demand_mean"].mean() == pytest.approx(140, rel=0.1)


def test_fridays_run_orders_for_monday_when_nothing_will_sell_before(shop, sold, random):
    store = shop(
        sold(on_weekdays(random, 20, 3)),
        stock=empty_shelves(3),
        items={"item": ["I00000", "I00001"], "supplier": ["Early", "Late"]},
        suppliers={"supplier": ["Early", "Late"], "order_days": ["Mon", "Tue"]},
    )
    orders = store.plan(lead_time="3d")["order_quantity"]
    assert (orders[0] > 90, orders[1]) == (True, 0)


def test_a_continuous_reorder_point_is_not_zero_before_a_weekend(shop, sold, random):
    advice = shop(sold(on_weekdays(random, 100, 2))).plan(lead_time="2d", review=0)
    assert advice["reorder_point"].to_list() == pytest.approx([225, 225], rel=0.08)


def test_the_window_starts_today_if_only_closed_days_have_passed(shop, sold, random):
    store, saturday = shop(sold(on_weekdays(random, 20, 3))), MONDAY + timedelta(138)
    starts = [read_inputs(store.con, Settings(), saturday + timedelta(n)) for n in range(4)]
    assert [(night.timeline.start - saturday).days for night in starts] == [0, 1, 2, 0]


def test_a_count_on_a_closed_day_is_its_closing_stock(shop, sold, random):
    sunday = MONDAY + timedelta(139)
    store = shop(sold(on_weekdays(random, 20, 3)), stock=empty_shelves(3) | {"date": sunday})
    starts = [read_inputs(store.con, Settings(), sunday + timedelta(n)) for n in (0, 1, 30)]
    assert [(night.timeline.start - sunday).days for night in starts] == [0, 1, 1]


def test_a_marked_order_is_not_topped_up_the_same_night(shop, sold, random):
    store = shop(sold(random.poisson(10, (1, 300))), stock={"item": ["I00000"], "on_hand": [100]})
    distribution = "14d:0.8,28d:0.2"
    assert store.plan(lead_time=distribution)["order_quantity"][0] > 100
    lines = store.sql("""
        SELECT *, order_quantity AS quantity, as_of + 1 AS ordered_on, NULL AS supplier_id
        FROM _store.recommendations
    """)
    loading.mark_ordered(store.con, lines)
    assert store.plan(lead_time=distribution)["order_quantity"][0] == 0


@pytest.mark.parametrize(("pack", "bought"), [(500, 500), (1000, 0)])
def test_a_large_pack_is_bought_if_holding_it_costs_less_than_the_sales_lost(
    shop, sold, random, pack, bought
):
    """At 70 a week, a unit of a pack of 500 is held for 0.71 on average, and of 1,000 for 1.43."""
    items = {"item": ["I00000"], "pack_size": [pack]}
    store = shop(sold(random.poisson(10, (1, 300))), stock=empty_shelves(1), items=items)
    assert store.plan(holding_cost="0.2/w", shortage_cost=1)["order_quantity"][0] == bought


@pytest.mark.parametrize("target", [{}, {"fill_rate": 0.95}])
def test_one_huge_sale_inflates_neither_its_item_nor_the_others(shop, sold, random, target):
    demand = random.poisson(10, (20, 200))
    demand[:2, -1] = demand[2:4, -30] = 5000
    advice = shop(sold(demand)).plan(**target)
    assert advice["order_up_to"].is_between(125, 210).all()
    assert advice["flags"].to_list() == ["outlier"] * 4 + [None] * 16
