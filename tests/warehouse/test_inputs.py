import polars as pl
import pytest

from restock.warehouse import inputs
from restock.warehouse.freshness import freshness

SALES = """
    date,item,quantity,customer,order,price,description
    2024-01-01 09:30,ab1,2,Ann,N1,3,Mug
    2024-01-01 09:30,AB1,1,ANN,n1,3,Mug
    2024-01-02 10:00,AB1,-1,Ann,C1,3,mug
    2024-01-02 11:00,AB1,50,,,0,found
    2024-01-02 11:00,AB1,-9,,,0,found
    2024-01-02 11:00,AB1,-9,,,0,found
    2024-01-03 12:00,007,4,,,5,Jug
    2024-01-03 12:00,007,1,Bob,N2,0,Jug
    2024-01-03 12:00,X,0,,,5,
"""


def test_codes_ignore_case_and_show_the_commonest_spelling(shop):
    shop.load("sales", SALES)
    items = inputs.codes(shop.con, "item")
    assert items.drop("id").rows() == [
        ("007", "007", "Jug"),
        ("ab1", "AB1", "Mug"),
        ("x", "X", None),
    ]
    shop.load("sales", shop.sales(10, 19, ["Ab1", "0"]))
    later = inputs.codes(shop.con, "item")
    assert later.select("id", "code").rows() == [(0, "007"), (1, "Ab1"), (2, "X"), (3, "0")]


def test_sales_rows_leave_out_zeros_and_adjustments_but_not_gifts(shop):
    shop.load("sales", SALES)
    rows = inputs.sales_rows(shop.con, [0, 1, 2]).sort("day", "quantity")
    assert rows["quantity"].to_list() == [1, 2, -1, 1, 4]
    assert rows.row(0)[2:5] == (19723, 1, 0) and rows["second"][0] == 34200
    assert rows["order_id"][0] == rows["order_id"][1] != rows["order_id"][2]
    assert rows.select("customer_id", "order_id").row(4) == (-1, -1)
    assert inputs.sales_counts(shop.con) == (3, 1)
    assert inputs.traffic(shop.con).select("rows", "listed").rows() == [(2, 2), (0, 4), (2, 3)]
    assert shop.total() == (9, 39)


def test_a_price_column_of_zeros_does_not_turn_sales_into_adjustments(shop):
    shop.load("sales", shop.sales(1, 3, price=0))
    assert inputs.sales_rows(shop.con).height == 6


@pytest.mark.parametrize(("ids", "expected"), [([], []), ([1], [1]), (pl.Series([2, 0]), [0, 2])])
def test_sales_rows_keep_to_their_items_and_dates(shop, ids, expected):
    shop.load("sales", shop.sales(1, 5, "ABC"))
    rows = inputs.sales_rows(shop.con, ids, shop.day(2), shop.day(3))
    assert sorted(rows["item_id"]) == sorted(expected * 2)
    assert rows.dtypes == [pl.Int32] * 3 + [pl.Float64, pl.Int32, pl.Int64, pl.Int32]


def test_a_series_begins_with_its_first_row(shop):
    shop.load("sales", SALES)
    assert shop.named(inputs.series(shop.con, shop.day(2)), "item", "location") == [("AB1", "main")]
    assert inputs.series(shop.con).height == 3


def test_the_price_is_the_recent_one_if_there_is_one(shop):
    shop.load_all("sales", shop.sales(1, 9, price=2.0), shop.sales(200, 202, "A", price=3.0))
    assert shop.named(inputs.prices(shop.con), "item", "price") == [("A", 3), ("B", 2)]
    then = inputs.prices(shop.con, shop.day(100))
    assert shop.named(then, "item", "price") == [("A", 2), ("B", 2)]


def test_later_availability_overrides_only_the_periods_it_lists(shop):
    header = "date,item,in_stock\n"
    shop.load("availability", header + "2024-01-01,A,no\n2024-01-02,A,no\n2024-01-03,A,no\n")
    shop.load("availability", header + "2024-01-02,A,yes\n2024-01-05,A,no\n")

    def missing():
        return shop.named(inputs.missing_periods(shop.con, [0]), "location_id", "date")

    assert missing() == [(None, shop.day(day)) for day in (1, 3, 5)]
    shop.load("availability", header + "2024-01-02,B,yes\n2024-01-04,B,yes\n", replace=True)
    assert missing() == [(None, shop.day(day)) for day in (1, 5)]


def test_freshness_follows_each_input_and_ignores_skipped_files(shop):
    till = shop.file(shop.sales(1, 5))
    shop.load("sales", till)
    shop.load("sales", shop.sales(1, 3, "C"), source="web")
    shop.load("stock", "item,on_hand\nA,1\n")
    shop.load("sales", till)
    assert freshness(shop.con).select("kind", "source", "load_id", "last_date").rows() == [
        ("sales", "default", 1, shop.day(5)),
        ("sales", "web", 2, shop.day(3)),
        ("stock", None, 3, None),
    ]
