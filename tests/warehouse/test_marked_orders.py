import polars as pl
import pytest

from restock.warehouse import inputs, loading

pytestmark = pytest.mark.slow

ORDERS = "item,quantity,order,ordered_on,received_on\n"
OLD = "A,5,P1,2024-01-02,\n"


@pytest.fixture
def shop(shop):
    shop.load("sales", shop.sales(1, 10))
    return shop


def mark(shop, quantity=12, run_id=None, ordered=11):
    line = {"item_id": 0, "location_id": 0, "supplier_id": None, "quantity": quantity}
    dates = {"ordered_on": shop.day(ordered), "expected_on": shop.day(ordered + 7)}
    lines = pl.DataFrame([line | dates | {"run_id": run_id or shop.run()}])
    return loading.mark_ordered(shop.con, lines)


def on_order(shop, as_of=None):
    lines = inputs.orders(shop.con, as_of).filter(pl.col("received_on").is_null())
    found = shop.named(lines, "quantity", "marked")
    if as_of is None:
        assert shop.rows("SELECT quantity, is_marked FROM open_orders ORDER BY ALL") == found
    return found


def test_marking_twice_is_harmless_even_after_the_mark_has_closed(shop):
    assert (mark(shop), mark(shop, run_id=1)) == (1, 0)
    assert on_order(shop) == [(12, True)]
    shop.load("orders", ORDERS + "A,12,P2,2024-01-11,\n")
    assert mark(shop, run_id=1) == 0
    assert on_order(shop) == [(12, False)]


def test_a_mark_survives_files_that_do_not_show_it(shop):
    mark(shop)
    shop.load("orders", ORDERS + OLD + "B,12,P2,2024-01-11,\n")
    assert (12, True) in on_order(shop)
    shop.load("orders", ORDERS)
    assert on_order(shop) == [(12, True)]


@pytest.mark.parametrize(
    ("line", "left"),
    [
        ("A,10,P2,2024-01-12,\n", [5, 10]),  # the buyer changed the quantity
        ("A,12,P2,2024-01-10,\n", [5, 12]),  # and ordered the same evening
        ("A,12,P2,2024-01-11,2024-01-13\n", [5]),  # it has arrived already
    ],
)
def test_a_mark_gives_way_to_the_order_itself(shop, line, left):
    shop.load("orders", ORDERS + OLD)
    mark(shop)
    report = shop.load("orders", ORDERS + OLD + line)
    assert on_order(shop) == [(quantity, False) for quantity in left]
    assert "now shows: 1" in report.notes[-1]
    loading.undo(shop.con)
    assert on_order(shop) == [(5, False), (12, True)]


@pytest.mark.parametrize(
    ("lines", "left"),
    [
        ("A,20,P2,2024-01-12,\n", [(12, True), (20, False)]),
        ("A,32,P2,2024-01-12,\n", [(32, False)]),
    ],
)
def test_one_order_closes_as_many_marks_as_it_holds(shop, lines, left):
    mark(shop, 12)
    mark(shop, 20, ordered=12)
    shop.load("orders", ORDERS + lines)
    shop.load("orders", ORDERS + lines + "B,1,P9,2024-01-01,2024-01-02\n")
    assert on_order(shop) == left


def test_a_postponed_order_is_not_taken_for_the_marked_one(shop):
    header = "item,quantity,expected_on\n"
    shop.load("orders", header + "A,5,2024-01-14\n")
    mark(shop)
    shop.load("orders", header + "A,5,2024-01-20\n")
    assert on_order(shop) == [(5, False), (12, True)]
    shop.load("orders", header + "A,5,2024-01-20\nA,12,2024-01-18\n")
    assert on_order(shop) == [(5, False), (12, False)]


def test_a_file_of_bare_quantities_shows_the_mark_as_an_old_order_leaves(shop):
    shop.load("orders", "item,quantity\nA,30\n")
    mark(shop)
    shop.load("orders", "item,quantity\nA,12\n")
    assert on_order(shop) == [(12, False)]


def test_an_order_loaded_before_it_is_marked_counts_once(shop):
    run_id = shop.run()
    shop.load("orders", ORDERS + "A,12,P2,2024-01-11,\n")
    mark(shop, run_id=run_id)
    assert on_order(shop) == [(12, False)]


def test_a_mark_closes_at_the_first_count_after_it_is_due(shop):
    mark(shop)
    shop.load("stock", "item,on_hand,date\nA,1,2024-01-18\n")
    shop.load("stock", "item,location,on_hand,date\nA,south,1,2024-01-19\n")
    assert on_order(shop) == [(12, True)]
    shop.load("stock", "item,on_hand,date\nA,13,2024-01-19\n")
    assert on_order(shop) == []
    assert "taken to have arrived" in dict(inputs.load_warnings(shop.con))["marked_orders"]


def test_an_undated_count_is_as_late_as_the_sales(shop):
    mark(shop)
    for last, left in ((17, [(12, True)]), (18, [])):
        shop.load("sales", shop.sales(11, last))
        shop.load("stock", f"item,on_hand\nA,{last}\n")
        shop.run()
        assert on_order(shop) == left
    assert on_order(shop, shop.day(17)) == [(12, True)]
    assert on_order(shop, shop.day(10)) == []


def test_an_undated_count_follows_the_whole_of_the_last_week_of_sales(shop):
    loading.undo(shop.con)
    weeks = [shop.sales(day, day) for day in (1, 8, 15)]
    shop.load("sales", pl.concat(weeks))
    mark(shop, ordered=13)
    shop.load("stock", "item,on_hand\nA,3\n")
    assert on_order(shop) == []
