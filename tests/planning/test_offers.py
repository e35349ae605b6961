"""The choice among an item's offers, its supplier's unit, and what is never bought."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

OFFERS = """item,supplier,unit_cost,min_order,lead_time,preferred,purchase_unit
URGENT,Far,2,,60d,,
URGENT,Local,3,,7d,,
STOCKED,Far,2,,9d,,
STOCKED,Local,3,,7d,,
EMPTY,Far,2,,60d,,
EMPTY,Local,3,,7d,,
LOYAL,Far,2,,7d,,
LOYAL,Local,3,,7d,yes,
BULK,Far,2.9,3000,7d,,
BULK,Local,3,,7d,,
BREAK,Local,3,1,7d,,
BREAK,Local,2.8,100,7d,,
BREAK,Local,2.5,5000,7d,,
SLIGHT,Local,3,1,7d,,
SLIGHT,Local,2.99,1000,7d,,
LEAST,Local,3,500,7d,,
EGGS,Local,3,,7d,,dozen
LEARNT,Slow,2,,,,
LEARNT,Local,3,,7d,,
"""
ITEMS = list(dict.fromkeys(row.split(",")[0] for row in OFFERS.splitlines()[1:]))


@pytest.fixture
def advice(shop, sales_of):
    """Every item sells 10 a day."""
    sales = sales_of(np.full((len(ITEMS) + 1, 91), 10), names=[*ITEMS, "Postage"])
    held = {"STOCKED": 110, "EMPTY": 0}
    stock = {"item": ITEMS, "on_hand": [held.get(item, 80) for item in ITEMS]}
    placed = [date(2021, 6, 1) + timedelta(14 * n) for n in range(12)]
    came = [day + timedelta(40) for day in placed]
    orders = {"item": "LEARNT", "supplier": "Slow", "quantity": 100}
    orders |= {"ordered_on": placed, "received_on": came}
    loaded = shop(sales, stock=stock, orders=orders, items=pl.read_csv(OFFERS.encode()))
    return {line["item"]: line for line in loaded.plan(method="textbook").to_dicts()}


@pytest.mark.slow
def test_each_line_has_the_whole_terms_of_its_best_offer(advice):
    chosen = {
        "URGENT": ("Local", 3, 7, "From Local, the cheapest that can deliver in time."),
        "STOCKED": ("Far", 2, 9, "From Far, the cheapest in total cost."),
        "EMPTY": ("Local", 3, 7, "From Local, the quickest to deliver."),
        "LOYAL": ("Local", 3, 7, "From Local, the preferred supplier."),
        # 0.10 off does not pay for holding 300 days of stock.
        "BULK": ("Local", 3, 7, "From Local, the cheapest in total cost."),
        "BREAK": ("Local", 2.8, 7, "For 100 or more the price is 2.8 rather than 3, which pays"),
        "SLIGHT": ("Local", 3, 7, "Order "),
        "LEAST": ("Local", 3, 7, "The minimum order of 500 raises it from"),
        "LEARNT": ("Local", 3, 7, "the cheapest that can deliver in time"),
    }
    for item, (*terms, words) in chosen.items():
        line = advice[item]
        assert [line["supplier"], line["unit_cost"], line["lead_time_days"]] == terms, item
        assert words in line["reason"], item
    assert advice["BREAK"]["order_quantity"] == 100
    assert advice["SLIGHT"]["order_quantity"] == advice["LOYAL"]["order_quantity"] < 100

    eggs = advice["EGGS"]
    dozens = -(-advice["LOYAL"]["order_quantity"] // 12)
    assert (eggs["purchase_quantity"], eggs["purchase_unit"]) == (dozens, "dozen")
    assert eggs["order_quantity"] == 12 * dozens
    assert f"That is {dozens:g} × dozen." in eggs["reason"]
    assert (advice["Postage"]["order_quantity"], advice["Postage"]["order_up_to"]) == (0, 0)


def test_sales_and_stock_of_a_sites_parts_are_planned_as_one_line(shop, sales_of):
    sales = sales_of(np.full((1, 28), 5), names=["A"])
    tills = pl.concat(sales.with_columns(location=pl.lit(at)) for at in ("Shop", "Kiosk"))
    stock = {"item": "A", "location": ["Shop/Shelf 1", "Kiosk"], "on_hand": [30, 20]}
    loaded = shop(tills, stock=stock, locations={"location": ["Kiosk"], "part_of": ["Shop"]})
    lines = loaded.plan(method="textbook")
    assert lines.select("location", "on_hand", "demand_mean").rows() == [("Shop", 50, 140)]
