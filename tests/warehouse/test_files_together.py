"""Codes, units and locations are matched across files."""

import polars as pl
import pytest

from restock.errors import InputError
from restock.settings import LoadOptions, ReadOptions
from restock.warehouse import inputs, loading, vintages

pytestmark = pytest.mark.slow

TONIGHT = vintages.Vintage()


def stock(shop):
    return shop.named(inputs.stock(shop.con), "item", "location", "on_hand")


def test_the_column_that_holds_the_sales_codes_is_the_item(shop):
    shop.load("sales", shop.sales(1, 2, ["301", "302"]))
    shop.load("stock", "ProductKey,ProductSKU,on hand\n301,X,302\n302,Y,301\n")
    assert stock(shop) == [("301", "main", 302), ("302", "main", 301)]


def test_a_name_stands_for_the_one_item_sold_under_it(shop):
    shop.load("sales", "date,sku,description,qty\n2024-01-01,M1,Blue mug,1\n")
    shop.load("stock", "Product,on hand\nblue mug,5\n")
    assert stock(shop) == [("M1", "main", 5)]


def test_columns_named_like_the_sales_locations_hold_their_stock(shop):
    shop.load("sales", pl.concat(shop.sales(1, 1, location=at) for at in ("Market", "Online")))
    shop.load("stock", "SKU,Market,Online,Total\nA,1,2,3\n")
    assert stock(shop) == [("A", "Market", 1), ("A", "Online", 2)]


def test_sizes_add_up_where_the_sales_do_not_tell_them_apart(shop):
    shop.load("sales", shop.sales(1, 2, ["Tee"]))
    shop.load("stock", "item,size,on hand\nTee,S,1\nTee,L,2\n")
    assert stock(shop) == [("Tee", "main", 3)]


def test_later_files_are_converted_to_the_unit_of_the_first(shop):
    shop.load("sales", shop.sales(1, 2, "A", unit="g"))
    shop.load("stock", "item,on hand (kg)\nA,2\n")
    assert stock(shop) == [("A", "main", 2000)]
    assert "loaded before" in shop.load("items", "item,stock unit\nA,kg\n").warnings[0]
    for _ in range(3):
        loading.undo(shop.con)
    shop.load("stock", "item,on hand (kg)\nA,2\n")
    assert stock(shop) == [("A", "main", 2)]


def test_cases_are_sized_by_items_that_the_same_command_loads_later(shop):
    sales = shop.file("date,item,qty,uom\n2024-01-01,A,2,case\n2024-01-01,A,1,each\n")
    items = loading.ComingItems([shop.file("item,pack size\nA,6\n")], ReadOptions())
    loading.load(shop.con, "sales", [sales], coming_items=[items])
    assert shop.total() == (2, 13)


def test_stock_kept_in_boxes_is_not_multiplied_by_the_order_multiple(shop):
    shop.load("items", "item,pack size,stock unit\nA,10,\nB,10,case\n")
    shop.load("stock", "item,on hand,uom\nA,3,box\nB,3,case\n")
    assert stock(shop) == [("A", "main", 3), ("B", "main", 3)]


def test_more_reserved_than_is_there_is_owed(shop):
    shop.load("stock", "item,on hand,committed\nA,10,25\n")
    assert inputs.stock(shop.con).select("on_hand", "backorders").rows() == [(0, 15)]


def test_free_lines_of_a_paid_order_are_demand(shop):
    lines = "2024-01-01,1,KIT,1,9\n2024-01-01,1,A,2,0\n2024-01-01,2,A,50,0\n"
    shop.load("sales", "date,order,item,qty,price\n" + lines)
    assert shop.rows("SELECT quantity FROM sales WHERE is_adjustment") == [(50,)]


@pytest.mark.parametrize(
    ("sold_at", "stocked_at", "network", "sites"),
    [
        (["WH"], ["WH", "WH/1", "WH/1/a"], "", [("WH", 3)]),
        (["WH", "WH/Shop"], ["WH/Shop/1", "WH/2"], "", [("WH", 1), ("WH/Shop", 1)]),
        (["N", "S"], ["N", "Back", "Loft"], "Back,N\nLoft,Back\n", [("N", 3)]),
        (["WH1", "WH2"], ["WH1-A-01", "WH1.B2", "WH2"], "", [("WH1", 2), ("WH2", 1)]),
        (["Aix", "Pau"], ["Aix", "Aix-les-Bains"], "", [("Aix", 1), ("Aix-les-Bains", 1)]),
        (["North", "7"], ["North Store", "Shop 007"], "", [("7", 1), ("North", 1)]),
        (["N", "S"], ["N", "N Store"], "", [("N", 1), ("N Store", 1)]),
        (["Shop"], [""], "", [("Shop", 1)]),
        ([""], ["WH/1", "WH/2"], "", [("main", 2)]),
        ([""], ["N", "S"], "", [("N", 1), ("S", 1)]),
        (["N", "S"], [""], "", [("main", 1)]),
    ],
)
def test_bins_and_parts_count_at_their_site(shop, sold_at, stocked_at, network, sites):
    sold = "".join(f"2024-01-01,A,1,{at}\n" for at in sold_at)
    shop.load("sales", "date,item,qty,location\n" + sold)
    shop.load("stock", "item,qty,location\n" + "".join(f"A,1,{at}\n" for at in stocked_at))
    if network:
        shop.load("locations", "location,part_of\n" + network)
    assert [row[1:] for row in stock(shop)] == sites


def test_orders_for_the_only_named_location_count_where_nothing_else_names_one(shop):
    shop.load("sales", shop.sales(1, 2))
    shop.load("stock", "item,qty\nA,1\n")
    assert not shop.load("orders", "item,qty,warehouse\nA,5,Main Warehouse\n").warnings
    assert shop.named(inputs.orders(shop.con), "location") == [("main",)]


def test_monthly_totals_on_any_day_of_the_month_have_no_gaps_in_days(shop):
    days = ["01-31", "02-29", "03-28", "04-30", "05-31", "06-28"]
    rows = "".join(f"2024-{day},I{n},1\n" for day in days for n in range(30))
    assert shop.load("sales", "date,item,qty\n" + rows).warnings == []


def test_entries_from_the_app_outlive_the_items_file(shop):
    def enter(rows):
        loading.load(shop.con, "items", [rows], options=LoadOptions(source="app"))

    def successors():
        return vintages.table(shop.con, "items", TONIGHT)["replaced_by_id"].count()

    shop.load("sales", shop.sales(1, 2))
    enter(pl.DataFrame({"item": ["A"], "replaced_by": ["B"]}))
    shop.load("items", "item,unit_cost,replaced_by\nA,1,\n", replace=True)
    entered = vintages.entered(shop.con, "items")
    assert (successors(), entered.select("item", "replaced_by").rows()) == (1, [("A", "B")])
    with pytest.raises(InputError, match="loop"):
        shop.load("items", "item,replaced_by\nB,A\n")
    enter(entered.clear())
    assert successors() == 0
    loading.undo(shop.con)
    assert successors() == 1
    loading.undo(shop.con, 2)
    assert successors() == 0


def test_columns_of_the_sales_codes_are_found_under_any_header(shop):
    shop.load("sales", pl.concat(shop.sales(1, 1, location=at) for at in ("North", "South")))
    shop.load("stock", "Thing,Where,on hand\nA,North,1\nB,South,2\n")
    assert stock(shop) == [("A", "North", 1), ("B", "South", 2)]


def test_a_stock_list_can_end_an_item_unless_the_items_say_otherwise(shop):
    def inactive():
        return shop.named(inputs.items(shop.con).filter(~pl.col("active")), "item")

    rows = "A,N,1,Discontinued\nB,N,1,Discontinued\nC,N,1,Discontinued\nC,S,1,Active\n"
    shop.load("stock", "item,location,qty,status\n" + rows)
    assert inactive() == [("A",), ("B",)]
    shop.load("items", "item,active\nA,yes\nB,\n")
    assert inactive() == [("B",)]
    shop.load("stock", "item,location,qty\nB,N,1\n")
    assert inactive() == []
