import pytest

from restock.errors import InputError
from restock.warehouse import inputs, loading, retention

pytestmark = pytest.mark.slow

KEPT = ("stock", "orders", "items", "replaced_sales", "availability", "notes", "rejects")


def night(shop, number):
    """Every input changes, and yesterday's unfinished sales are restated."""
    finished, unfinished = (
        shop.sales(number - 1, number - 1, quantity=2),
        shop.sales(number, number),
    )
    shop.load("sales", finished.vstack(unfinished))
    shop.load("stock", shop.file(f"item,on_hand\nA,{number}\nB,some\n", "stock.csv"))
    shop.load("orders", f"item,quantity\nA,{number}\n")
    shop.load("items", f"item,unit_cost\nA,{number}\n")
    shop.load("availability", f"date,item,in_stock\n2024-01-01,A,no\n{shop.day(number)},B,yes\n")
    shop.run()


def test_history_stays_bounded_and_kept_nights_stay_whole(shop):
    sizes = []
    for number in range(1, 6):
        night(shop, number)
        retention.prune(shop.con, 2)
        sizes.append([shop.rows(f"SELECT count(*) FROM _store.{table}") for table in KEPT])
    assert sizes[3] == sizes[4]
    assert shop.rows("SELECT run_id FROM runs ORDER BY 1") == [(4,), (5,)]
    assert shop.total() == (12, 22)
    assert inputs.stock(shop.con, shop.day(4))["on_hand"].to_list() == [4]
    assert not inputs.is_night_kept(shop.con, shop.day(3))
    for _ in range(10):
        loading.undo(shop.con)
    assert shop.total() == (8, 14)
    assert inputs.orders(shop.con)["quantity"].to_list() == [3]
    assert inputs.items(shop.con)["unit_cost"].to_list() == [3]
    assert inputs.missing_periods(shop.con).height == 1
    with pytest.raises(InputError, match="too old to undo"):
        loading.undo(shop.con)


def test_what_is_in_force_outlives_its_run(shop):
    shop.load("stock", "item,location,on_hand\nA,south,7\n")
    shop.load("orders", "item,quantity,ordered_on,received_on\nA,1,2024-01-01,2024-01-02\n")
    for number in (1, 2):
        night(shop, number)
    assert retention.prune(shop.con, 1) == 1
    assert sorted(inputs.stock(shop.con)["on_hand"]) == [2, 7]
    assert sorted(inputs.orders(shop.con)["quantity"]) == [1, 2]


def test_plans_for_past_nights_never_push_out_the_current_run(shop):
    shop.load("sales", shop.sales(1, 9))
    shop.run()
    for _ in range(3):
        shop.run(as_of=shop.day(5))
    retention.prune(shop.con, 1)
    assert shop.rows("SELECT run_id, is_current FROM runs ORDER BY 1") == [(1, True), (4, False)]


def test_nightly_rows_are_put_in_order_of_item(shop, monkeypatch):
    monkeypatch.setattr(retention, "_SORT_FROM", 3)
    for number in (1, 2, 3):
        shop.load("sales", shop.sales(number, number))
    retention.prune(shop.con)
    assert shop.rows("SELECT item_id FROM _store.sales ORDER BY rowid") == [(0,)] * 3 + [(1,)] * 3
    assert shop.total() == (6, 6)
