"""A has 130 at the end of day 10 and sells 10 a day. An order of 300 is due on day 18."""

import pytest

from restock.warehouse import inputs, loading
from restock.warehouse.purchasing import receiving

pytestmark = pytest.mark.slow

OPEN = [("PO-00001", "A", 300)]


@pytest.fixture
def buyer(buyer):
    buyer.count(10, A=130)
    buyer.order({"A": 300})
    return buyer


def test_a_late_order_stays_open_until_a_count_shows_it(buyer):
    buyer.sell(20)
    for on_hand, left in ((30, 300), (22, 300), (45, 300), (150, 180), (322, 0)):
        report = buyer.count(20, A=on_hand)
        assert buyer.awaited() == [("PO-00001", "A", left)] * bool(left), on_hand
    assert "PO-00001" in report.notes[-1]
    assert buyer.on_hand() == {"A": 322}
    assert inputs.orders(buyer.con).is_empty(), "an inferred date must not teach a lead time"
    loading.undo(buyer.con)
    assert buyer.awaited() == [("PO-00001", "A", 180)]


@pytest.mark.parametrize("day", [20, None])
def test_a_count_may_be_loaded_before_its_sales(buyer, day):
    buyer.count(day, A=330)
    buyer.sell(20)
    assert buyer.awaited() == []


def test_sales_without_a_new_count_show_nothing(buyer):
    buyer.count(A=130)
    buyer.advise({"A": 0})
    buyer.sell(45)
    assert buyer.awaited() == OPEN


def test_undoing_the_sales_takes_back_what_they_bore_out(buyer):
    buyer.count(20, A=330)
    buyer.sell(20)
    buyer.advise({"A": 0})
    loading.undo(buyer.con)
    assert buyer.awaited() == [("PO-00001", "A", 100)]


def test_a_delivery_that_is_recorded_is_not_inferred_again(buyer):
    receiving.receive(buyer.con, "PO-00001", {"A": 120}, buyer.day(11))
    buyer.sell(20)
    buyer.count(20, A=150)
    assert buyer.awaited() == [("PO-00001", "A", 180)]


def test_recording_what_a_count_has_shown_adds_no_stock(buyer):
    buyer.sell(20)
    buyer.count(20, A=330)
    receiving.receive(buyer.con, "PO-00001", {})
    assert buyer.on_hand() == {"A": 330}
    assert buyer.shop.rows("SELECT received, inferred FROM purchase_orders") == [(300, 0)]


@pytest.mark.parametrize("later", ["", "A,250,X1,2024-01-15\n"])
def test_the_arrival_of_an_order_in_a_file_is_not_taken_for_ours(buyer, later):
    header = "item,quantity,order,received_on\n"
    receiving.cancel(buyer.con, "PO-00001", {})
    buyer.shop.load("orders", header + "A,250,X1,\n")
    buyer.order({"A": 260})
    buyer.sell(20)
    buyer.count(20, A=280)
    buyer.shop.load("orders", header + later)
    assert buyer.awaited() == [("PO-00002", "A", 260)]


def test_a_remainder_that_never_comes_leaves_later_orders_whole(buyer):
    buyer.sell(20)
    buyer.count(20, A=230)
    buyer.order({"A": 200})
    buyer.sell(30)
    buyer.count(30, A=330)
    assert buyer.awaited() == [("PO-00001", "A", 100)]


@pytest.mark.parametrize("columns", [{"policy": "newsvendor"}, {"flags": "depot"}])
def test_goods_that_leave_unrecorded_are_taken_to_come_when_due(buyer, columns):
    buyer.order({"B": 50}, **columns)
    buyer.sell(13)
    buyer.count(13, A=100, B=0)
    assert [item for _, item, _ in buyer.awaited()] == ["A", "B"]
    buyer.sell(19)
    buyer.count(19, A=40, B=-60)
    assert buyer.awaited() == OPEN


def test_an_ingredient_is_followed_through_the_sales_of_its_recipes(buyer):
    """Each B takes 2 shots, and each shot 3 beans: 60 beans a day."""
    buyer.shop.load("items", "item\nBEANS\nSHOT\n")
    buyer.shop.load("components", "item,component,quantity\nB,SHOT,2\nSHOT,BEANS,3\n")
    buyer.count(10, A=130, BEANS=700, SHOT=50)
    buyer.order({"BEANS": 400})
    buyer.sell(20)
    buyer.count(20, A=30, BEANS=245)
    assert buyer.awaited() == [*OPEN, ("PO-00002", "BEANS", 400)]
    buyer.count(20, A=30, BEANS=630)
    assert buyer.awaited() == OPEN


@pytest.mark.parametrize(
    ("life", "day", "on_hand", "is_open"),
    [(14, 20, 30, True), (14, 20, 0, True), (14, 20, 130, False), (4, 23, 0, False)],
)
def test_waste_may_hide_part_of_a_delivery_but_a_late_one_is_awaited(
    buyer, life, day, on_hand, is_open
):
    buyer.shop.load("items", f"item,shelf_life\nA,{life}d\n")
    buyer.sell(day)
    buyer.count(day, A=on_hand)
    assert buyer.awaited() == OPEN * is_open


def test_a_depot_whose_stock_stood_still_got_nothing(buyer):
    buyer.count(10, A=130, C=80)
    buyer.order({"C": 50}, flags="depot")
    buyer.sell(20)
    buyer.count(20, A=30, C=80)
    assert buyer.awaited() == [*OPEN, ("PO-00002", "C", 50)]
