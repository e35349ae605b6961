"""Rows and columns that look like something that the readers leave out or take apart."""

import pytest

from restock.errors import InputError
from restock.warehouse import inputs


def on_hand(shop):
    return shop.named(inputs.stock(shop.con), "item", "location", "on_hand")


def test_a_bad_on_order_does_not_cost_the_count(shop):
    shop.load("stock", "Item,On hand,On order\nA,500,-2\nB,3,1\n")
    assert on_hand(shop) == [("A", "main", 500), ("B", "main", 3)]


def test_two_measures_of_stock_are_not_two_locations(shop):
    with pytest.raises(InputError, match="cannot tell whether"):
        shop.load("stock", "Item,Stock (Physical),Stock (System)\nA,5,7\n")


@pytest.mark.parametrize(
    "rows", ["A,10 B,5 C,5 D,4 Mint_Total,24 Z,3", "A,0 Mint,0 Mint_Total,0 Z,4"]
)
def test_an_item_called_total_stays_though_the_rows_above_add_up_to_it(shop, rows):
    shop.load("stock", "Item,On hand\n" + rows.replace(" ", "\n").replace("_", " "))
    assert len(on_hand(shop)) == len(rows.split())


def test_a_sale_paid_by_transfer_is_a_sale(shop):
    lines = "".join(f"2024-01-01,A,1,{tender}\n" for tender in ("Cash", "Card", "Transfer"))
    shop.load("sales", f"Date,Item,Qty,Type\n{lines}")
    assert shop.total() == (3, 3)


def test_a_cancelled_line_and_its_cancelled_reversal_both_go(shop):
    lines = "2024-01-01,A,5,Paid\n2024-01-02,A,2,Cancelled\n2024-01-02,A,-2,Cancelled\n"
    shop.load("sales", f"Date,Item,Qty,Status\n{lines}")
    assert shop.total() == (1, 5)
