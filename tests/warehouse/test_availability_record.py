from datetime import timedelta

import numpy as np
import polars as pl
import pytest

from restock.warehouse import inputs, loading, retention

pytestmark = pytest.mark.slow


def counts(shop, item, first, values):
    days = [shop.day(first + n) for n in range(len(values))]
    return pl.DataFrame({"date": days, "item": item, "on_hand": values}).drop_nulls()


def days_at_zero(shop, as_of=None, item=0):
    """By painting the runs in order, as planning does."""
    spans = inputs.shelf_spans(shop.con, [item], as_of or shop.day(999), as_of).filter("is_count")
    shelf = {}
    for first, last, value in spans.select("first_date", "last_date", "on_shelf").rows():
        shelf |= {first + timedelta(n): value for n in range((last - first).days + 1)}
    return sorted((day - shop.day(0)).days for day, value in shelf.items() if value == 0)


def test_every_count_outlives_pruning_and_the_latest_word_stands(shop):
    random, said = np.random.default_rng(0), {}
    shop.load("sales", shop.sales(1, 60, "A"))
    for _ in range(8):
        first = int(random.integers(1, 45))
        values = [0, *random.choice([0, 0, 3, None], 11).tolist(), 3]
        shop.load("stock", counts(shop, "A", first, values))
        said |= {first + n: value for n, value in enumerate(values) if value is not None}
        shop.run()
        retention.prune(shop.con, keep_runs=2)
        assert days_at_zero(shop) == sorted(day for day, value in said.items() if value == 0)


def test_nightly_counts_with_no_date_shrink_to_a_row_for_each_spell(shop):
    for night, held in enumerate([9, 8, 0, 0, 0, 7, 6, 5], 1):
        shop.load("sales", shop.sales(night, night))
        shop.load("stock", f"item,on_hand\nA,{held}\nB,{99 - night}")
        shop.run()
        retention.prune(shop.con, keep_runs=1)
    assert days_at_zero(shop) == [3, 4, 5]
    assert shop.rows("SELECT count(*) FROM _store.shelf_spans WHERE load_id = 0") == [(4,)]


def test_the_record_follows_undo_and_past_nights(shop):
    shop.load("sales", shop.sales(1, 5, "A"))
    shop.load("stock", counts(shop, "A", 3, [4, 0, 2]))
    shop.run()
    shop.load("sales", shop.sales(6, 7, "A"))
    shop.load("stock", counts(shop, "A", 3, [0, 1, 1, 1, 0]))
    assert (days_at_zero(shop), days_at_zero(shop, shop.day(5))) == ([3, 7], [4])
    loading.undo(shop.con)
    assert days_at_zero(shop) == [4]


def test_an_item_that_drops_out_of_the_file_is_at_zero_unless_most_do(shop):
    for night, listed in enumerate(["ABCD", "BCD", "D"], 1):
        shop.load("sales", shop.sales(night, night, "ABCD"))
        shop.load("stock", pl.DataFrame({"item": list(listed), "on_hand": 9 - night}))
    assert (days_at_zero(shop), days_at_zero(shop, item=1)) == ([2], [])


def test_a_count_on_the_morning_after_the_sales_closes_their_last_day(shop):
    shop.load("sales", shop.sales(1, 5, "A"))
    shop.load("stock", counts(shop, "A", 6, [0]))
    assert days_at_zero(shop) == [5]


def test_counts_that_never_change_or_fall_below_zero_get_a_warning(shop):
    shop.load("sales", shop.sales(1, 9))
    assert not shop.load("stock", counts(shop, "A", 1, [9, 8, 7, 6, 5, 4])).warnings
    (frozen,) = shop.load("stock", counts(shop, "A", 1, [9] * 6)).warnings
    (negative,) = shop.load("stock", counts(shop, "A", 1, [1, 0, -1, -2, 5, 4])).warnings
    assert "never changes" in frozen
    assert "below zero (2)" in negative
