"""A shop that has sold 10 a day of A and B for ten days, and advice that is stated, not planned."""

import polars as pl
import pytest

from restock.warehouse import inputs, results
from restock.warehouse.purchasing import advice, approving, edits


class Buyer:
    def __init__(self, shop):
        self.shop, self.con, self.day = shop, shop.con, shop.day
        self.sold_until = 0

    def sell(self, until, **place):
        self.shop.load("sales", self.shop.sales(self.sold_until + 1, until, quantity=10, **place))
        self.sold_until = until

    def count(self, day=None, **on_hand):
        dated = {"date": self.day(day)} if day else {}
        rows = [{"item": item, "on_hand": units, **dated} for item, units in on_hand.items()]
        return self.shop.load("stock", pl.DataFrame(rows))

    def advise(self, quantities, **columns):
        """Record a run that advises these quantities, due in a week."""
        run_id = self.shop.run()
        self.con.execute("UPDATE _store.runs SET period = 'day', started_at = '2100-01-01'")
        ids = {
            kind: dict(inputs.codes(self.con, kind).select("code", "id").iter_rows())
            for kind in ("item", "location")
        }
        zeros = "reorder_point order_up_to safety_stock on_order demand_mean demand_sd"
        usual = {
            **dict.fromkeys([*zeros.split(), "service_level", "fill_rate"], 0.0),
            **{"run_id": run_id, "as_of": self.day(self.sold_until), "location": "main"},
            **{"supply": "buy", "method": "", "policy": "", "reason": ""},
            **{"lead_time_days": 7.0, "review_days": 7.0},
            "expected_on": self.day(self.sold_until + 8),
        }
        rows = [usual | columns | {"item": i, "order_quantity": n} for i, n in quantities.items()]
        rows = [row | {f"{kind}_id": ids[kind][row[kind]] for kind in ids} for row in rows]
        results.append(self.con, "recommendations", pl.DataFrame(rows))

    def approve(self, rows):
        lines = edits.resolve(self.con, pl.DataFrame(rows), advice.current(self.con))
        return approving.place(self.con, approving.split(self.con, lines).new, "approval")

    def order(self, quantities, **columns):
        self.advise(quantities, **columns)
        return self.approve({"item": list(quantities), "order_quantity": list(quantities.values())})

    def awaited(self):
        return self.shop.rows("SELECT order_code, item, quantity FROM open_orders ORDER BY ALL")

    def on_hand(self):
        return dict(self.shop.named(inputs.stock(self.con), "item", "on_hand"))


@pytest.fixture
def buyer(shop):
    buyer = Buyer(shop)
    buyer.sell(10)
    return buyer
