import numpy as np
import pytest

from restock.errors import InputError
from restock.planning.trace import Rule

NAMES = ["A", "B", "C"]


@pytest.fixture
def steady(sales_of):
    return sales_of(np.tile([9, 10, 11], (3, 20)), names=NAMES)


def test_the_item_beats_its_supplier_who_beats_the_run(shop, steady):
    items = {"item": NAMES, "supplier": ["S", "S", "T"], "lead_time": ["2d", None, None]}
    store = shop(steady, items=items, suppliers={"supplier": ["S"], "lead_time": ["3w"]})
    assert store.plan(lead_time="5d")["lead_time_days"].to_list() == [2, 21, 5]


def test_an_items_own_target_displaces_another_kind(shop, steady):
    store = shop(steady, items={"item": ["A"], "fill_rate": ["80%"]})
    own, usual, _ = store.plan(service_level="99%", method="textbook").to_dicts()
    assert 0.8 <= own["fill_rate"] < 0.82
    assert usual["service_level"] >= 0.99


def test_without_stock_only_perishables_get_a_quantity(shop, steady):
    items = {"item": ["A"], "perishable": [True], "price": [3], "unit_cost": [1.5]}
    advice = shop(steady, items=items).plan(review="1d", method="textbook")
    assert advice["order_quantity"].to_list() == [10, None, None]
    assert advice["policy"].to_list() == ["newsvendor", "order-up-to", "order-up-to"]


def test_negative_stock_is_owed_under_backorders_and_none_under_lost_sales(shop, steady):
    store = shop(steady, stock={"item": ["A", "B"], "on_hand": [-20, 0]})
    owed, empty, absent = store.plan(unmet="backorder", method="textbook")["order_quantity"]
    assert (owed - empty, absent) == (20, empty)
    advice = store.plan(method="textbook")
    assert advice["order_quantity"].n_unique() == 1
    assert advice["flags"].to_list() == ["negative_stock", None, "not_in_stock_file"]


def test_an_order_cost_sets_the_levels_an_economic_lot_apart(shop, steady):
    advice = shop(steady).plan(order_cost=50, holding_cost="0.1/d", method="textbook")
    assert (advice["order_up_to"] - advice["reorder_point"]).to_list() == [100] * 3


def test_a_shortage_cost_with_nothing_to_weigh_it_against_is_refused(shop, steady):
    with pytest.raises(InputError, match="needs a holding cost"):
        shop(steady).plan(shortage_cost=2)


def test_units_owed_are_bought_under_lost_sales_too(shop, steady):
    stock = {"item": NAMES, "on_hand": [0] * 3, "backorders": [0, 100, 100]}
    orders = {"item": ["C"], "quantity": [60], "expected_on": ["2022-03-09"]}
    advice = shop(steady, stock=stock, orders=orders).plan(method="textbook")
    plain, owing, partly = advice["order_quantity"]
    assert (owing - plain, partly - plain) == (100, 40)


def test_a_perishable_left_over_loses_its_cost_even_without_a_price(shop, steady):
    items = {"item": ["A"], "perishable": [True], "unit_cost": [2]}
    advice = shop(steady, items=items).plan(shortage_cost=0.2, review="1d", method="textbook")
    assert advice["order_quantity"][0] == 9


def test_no_more_sales_are_called_lost_than_were_expected_before_the_delivery(shop, steady):
    store = shop(steady, stock={"item": NAMES, "on_hand": [0, 100, 900]})
    store.plan(lead_time="3w", method="moments")
    query = f"""
        SELECT quantity - lag(quantity) OVER (PARTITION BY item_id ORDER BY position) AS change
        FROM _store.traces QUALIFY rule = '{Rule.LOST_SALES.value}' ORDER BY item_id
    """
    assert store.sql(query)["change"].to_list() == pytest.approx([-210, -110], abs=2)
