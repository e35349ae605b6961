from datetime import timedelta

import numpy as np
import polars as pl
import pytest

from restock.estimation import training
from restock.estimation.forecast import heads
from restock.flows.retrain import retrain
from restock.settings import Settings

pytestmark = pytest.mark.slow


def up_to(sales, days):
    return sales.filter(pl.col("date") < sales["date"].min() + timedelta(days))


def test_the_same_sales_give_the_same_numbers_in_any_order(shop, sales_of, random):
    sales = sales_of(random.poisson(random.gamma(2, 3, (9, 1)), (9, 80)))
    assert shop(sales).plan().equals(shop(sales.reverse()).plan())


def test_a_model_is_reused_until_it_is_stale(shop, sales_of, random):
    sales, store = sales_of(random.poisson(8, (3, 230))), shop()
    for days in (200, 205, 230):
        store.load(up_to(sales, days)).plan()
    assert store.sql("FROM models")["cause"].to_list() == ["first run", "28 days of new sales"]


def test_a_new_model_that_does_worse_is_stored_but_not_used(shop, sales_of, random, monkeypatch):
    sales, train = sales_of(random.poisson(8, (12, 165))), training.train
    store = shop(up_to(sales, 150))
    store.plan()
    before = store.load(sales).plan()

    def badly(samples, effort=1):
        network = train(samples, effort)
        network.outer[0, heads.NAMES.index("level: ordinary")] += 5
        return network

    monkeypatch.setattr(training, "train", badly)
    monkeypatch.setattr(
        training, "_choose", lambda *_: dict.fromkeys(training.CLASSES, training.CANDIDATES[0])
    )
    assert retrain(store.con, Settings())[:2] == (1, True)
    assert store.sql("SELECT is_accepted, is_current FROM models").rows() == [
        (True, True),
        (False, False),
    ]
    assert store.plan().drop("run_id").equals(before.drop("run_id"))


def test_broken_promises_are_seen_and_trigger_retraining(shop, sales_of, random):
    rate = np.where(np.arange(170) < 155, 10, 20)
    sales, store = sales_of(random.poisson(rate, (40, 170))), shop()
    for days in (150, 155, 160):
        store.load(up_to(sales, days)).plan(lead_time="2d", review="2d")
        assert ("drift" in store.warnings()) == (days == 160)
    kept, broken = store.sql("FROM service_record ORDER BY as_of")["achieved"]
    assert kept > 0.8 > 0.2 > broken
    assert store.sql("FROM models")["cause"].to_list() == ["first run", "drift"]


def test_a_jump_in_the_orders_is_flagged(shop, sales_of):
    sales, store = sales_of(np.full((2, 70), 10)), shop()
    for days, on_hand in ((60, 130), (61, 131), (62, 129), (63, 128), (64, 0)):
        stock = {"item": ["I00000", "I00001"], "on_hand": [on_hand] * 2}
        store.load(up_to(sales, days), stock=stock).plan(method="textbook")
        assert ("order_value" in store.warnings()) == (on_hand == 0)
