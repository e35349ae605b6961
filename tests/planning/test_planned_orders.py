from datetime import date

import numpy as np
import polars as pl
import pytest

pytestmark = pytest.mark.slow

STOCK = {"item": ["I00000"], "on_hand": [100]}


@pytest.mark.parametrize("every", ["1w", "1d"])
def test_the_wait_for_an_order_day_counts_once(shop, sales_of, every):
    """The sales end on a Sunday. Weekly runs order for Thursday now, and daily ones wait for it."""
    sales = sales_of(np.full(20, 70) if every == "1w" else np.full(140, 10), every)
    items = {"item": ["I00000"], "supplier": ["Acme"]}
    suppliers = {"supplier": ["Acme"], "order_days": ["Thu"]}
    store = shop(sales, stock=STOCK, items=items, suppliers=suppliers)
    store.plan(lead_time="7d", method="moments")
    ahead = store.sql("SELECT date, expected_on FROM planned_orders ORDER BY date")
    assert ahead.row(0) == (date(2022, 5, 26), date(2022, 6, 2))
    assert set((ahead["expected_on"] - ahead["date"]).dt.total_days()) == {7}


def test_a_daily_purchase_is_planned_to_the_end_of_a_long_horizon(shop, sales_of):
    store = shop(sales_of(np.full(140, 10)), stock=STOCK)
    store.plan(lead_time="1d", review="1d", horizon="11w", method="moments")
    assert store.sql("FROM planned_orders").select(pl.col("date").max()).item() == date(2022, 8, 7)
