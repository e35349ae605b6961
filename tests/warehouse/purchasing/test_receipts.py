import polars as pl
import pytest

from restock.errors import InputError
from restock.warehouse import inputs, loading
from restock.warehouse.purchasing import orders, receiving

pytestmark = pytest.mark.slow

ORDERS = "item,quantity,order,ordered_on,received_on\n"
STATE = "SELECT item, received, cancelled, outstanding, status FROM purchase_orders"


@pytest.fixture
def buyer(buyer):
    buyer.shop.load("items", "item,supplier,unit_cost,supplier_item\nA,Acme,2,X-1\nB,Acme,3,\n")
    buyer.count(10, A=130)
    buyer.order({"A": 300, "B": 40}, supplier="Acme")
    return buyer


def test_a_receipt_is_on_hand_until_a_later_count_and_teaches_the_lead_time(buyer):
    buyer.sell(16)
    receiving.receive(buyer.con, orders.find(buyer.con, "po1"), {"x-1": 120, "b": None})
    assert buyer.on_hand() == {"A": 250, "B": 40}
    assert buyer.shop.rows(STATE) == [
        ("A", 120, 0, 180, "part_received"),
        ("B", 40, 0, 0, "received"),
    ]
    taught = inputs.orders(buyer.con).drop_nulls("received_on")
    assert (taught["received_on"] - taught["ordered_on"]).dt.total_days().to_list() == [6, 6]
    buyer.count(16, A=70)
    assert buyer.on_hand() == {"A": 190, "B": 40}, "that count was taken the evening before"
    buyer.count(17, A=188, B=39)
    assert buyer.on_hand() == {"A": 188, "B": 39}


def test_a_receipt_on_the_day_of_the_order_teaches_nothing(buyer):
    receiving.receive(buyer.con, "PO-00001", {})
    assert inputs.orders(buyer.con).is_empty()


def test_a_receipt_leaves_a_stock_files_on_order(buyer):
    buyer.shop.load("stock", "item,on_hand,on_order\nA,130,300\n")
    receiving.receive(buyer.con, "PO-00001", {})
    assert inputs.orders(buyer.con).is_empty()


def test_what_cannot_be_done_changes_nothing(buyer):
    receiving.cancel(buyer.con, "PO-00001", {"A": 100, "B": None})
    before = buyer.shop.rows(STATE)
    assert before == [("A", 0, 100, 200, "open"), ("B", 0, 40, 0, "cancelled")]
    refused = [
        ("only 200", receiving.cancel, {"A": 201}),
        ("was cancelled", receiving.receive, {"A": 1, "B": 1}),
        ('item "C"', receiving.receive, {"C": 1}),
        ("twice", receiving.receive, {"A": 1, "X-1": 2}),
        ("above zero", receiving.receive, {"A": float("nan")}),
    ]
    for cause, action, given in refused:
        with pytest.raises(InputError, match=cause):
            action(buyer.con, "PO-00001", given)
    with pytest.raises(InputError, match="before the order"):
        receiving.receive(buyer.con, "PO-00001", {}, buyer.day(3))
    with pytest.raises(InputError, match="no order"):
        orders.find(buyer.con, "PO-2")
    assert buyer.shop.rows(STATE) == before


def test_a_file_with_our_number_takes_over_that_order_and_no_other(buyer):
    buyer.order({"A": 300}, supplier="Acme")
    buyer.shop.load("orders", ORDERS + "A,290,po-00002,2024-01-11,\n")
    assert buyer.awaited() == [
        ("PO-00001", "A", 300),
        ("PO-00001", "B", 40),
        ("po-00002", "A", 290),
    ]
    with pytest.raises(InputError, match="orders file"):
        receiving.receive(buyer.con, "PO-00002", {})
    loading.undo(buyer.con)
    assert ("PO-00002", "A", 300) in buyer.awaited()


def test_a_delivery_that_a_file_repeats_teaches_once(buyer):
    buyer.sell(16)
    receiving.receive(buyer.con, "PO-00001", {"A": None})
    buyer.shop.load("orders", ORDERS + "A,300,E77,2024-01-11,2024-01-17\n")
    assert len(inputs.orders(buyer.con).drop_nulls("received_on")) == 1


def test_a_suppliers_record_joins_approved_orders_and_files(buyer):
    buyer.shop.load(
        "orders",
        """
        item,supplier,quantity,order,ordered_on,expected_on,received_on
        A,Acme,10,E1,2024-01-01,2024-01-05,2024-01-04
        A,Acme,10,E2,2024-01-01,2024-01-05,2024-01-09
        """,
    )
    buyer.sell(25)
    receiving.receive(buyer.con, "PO-00001", {"A": 120}, buyer.day(18))
    receiving.receive(buyer.con, "PO-00001", {"B": None}, buyer.day(20))
    buyer.advise({"A": 0}, unit_cost=2.0)
    query = """
        SELECT supplier, lines, delivered_lines, on_time, in_full, on_time_in_full, days_late,
            overdue_lines, open_value, spend
        FROM supplier_performance
    """
    assert buyer.shop.rows(query) == [("Acme", 4, 4, 0.5, 0.75, 0.25, 3, 1, 360, 40 + 600 + 120)]


def test_a_transfer_leaves_its_origin_until_it_is_counted_or_cancelled(buyer):
    def held():
        return buyer.shop.named(inputs.stock(buyer.con).filter(pl.col("on_hand") > 0), "on_hand")

    buyer.shop.load("stock", "item,location,on_hand\nA,depot,900\n")
    buyer.advise({"A": 0})
    buyer.approve([{"item": "A", "supplier": "Depot", "order_quantity": 60}])
    assert held() == [(130,), (840,)]
    receiving.cancel(buyer.con, "TR-00001", {"A": 10})
    receiving.receive(buyer.con, "TR-00001", {})
    assert held() == [(180,), (850,)]
    buyer.shop.load("stock", "item,location,on_hand\nA,depot,849\n")
    assert held() == [(180,), (849,)]
