"""Random loads and undos, checked against the rules written out on a dictionary."""

import random
from collections import Counter

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from restock.errors import InputError
from restock.warehouse import inputs, loading, queries
from restock.warehouse.loading import buckets, staging, summaries

pytestmark = pytest.mark.slow


def random_file(shop, chance, truth):
    first = chance.randint(1, 12)
    places = chance.sample(["north", "south"], chance.randint(1, 2))
    cells = {}
    for day in range(first, first + chance.randint(1, 6)):
        for cell in ((item, place, shop.day(day)) for item in "ABCD" for place in places):
            if cell not in truth or chance.random() < 0.1:
                truth[cell] = [chance.randint(-1, 5) for _ in range(chance.randint(0, 2))]
            if truth[cell]:
                cells[cell] = truth[cell]
    return cells


def as_frame(cells):
    rows = [(*cell, quantity) for cell, lines in cells.items() for quantity in lines]
    return pl.DataFrame(rows, ["item", "location", "date", "quantity"], orient="row")


def after_loading(state, cells, replace):
    if replace:
        places, days = {cell[1] for cell in cells}, [cell[2] for cell in cells]
        state = {
            cell: lines
            for cell, lines in state.items()
            if not (cell[1] in places and min(days) <= cell[2] <= max(days))
        }
    return state | cells


def check(shop, state):
    expected = Counter(as_frame(state).rows())
    assert Counter(shop.rows("SELECT item, location, date, quantity FROM sales")) == expected
    tables = (
        "FROM _store.series ORDER BY 1, 2",
        "FROM _store.traffic WHERE listed > 0 ORDER BY 1, 2",
    )
    kept = [queries.frame(shop.con, table) for table in tables]
    shop.con.begin()
    summaries.rebuild(shop.con)
    for table, summary in zip(tables, kept, strict=True):
        assert_frame_equal(queries.frame(shop.con, table), summary)
    shop.con.rollback()


@pytest.mark.parametrize("seed", range(3))
def test_sales_follow_the_rules_through_loads_and_undos(shop, seed, monkeypatch):
    if seed == 0:  # Make small files take the path of huge ones.
        monkeypatch.setattr(staging, "BATCH_ROWS", 1)
        monkeypatch.setattr(buckets, "CHUNK_ROWS", 1)
        monkeypatch.setattr(buckets, "PIECE_ROWS", 16)
        monkeypatch.setattr(buckets, "MEMORY_BYTES", 0)
    chance, truth, states = random.Random(seed), {}, [{}]
    for _ in range(10):
        if len(states) > 1 and chance.random() < 0.25:
            loading.undo(shop.con)
            states.pop()
        else:
            cells, replace = random_file(shop, chance, truth), chance.random() < 0.3
            try:
                report = shop.load("sales", as_frame(cells), replace=replace)
            except InputError as error:
                assert not replace and "another sales channel" in error.cause
            else:
                if not report.skipped:
                    states.append(after_loading(states[-1], cells, replace))
        check(shop, states[-1])
    assert len(states) > 2


def test_many_items_in_many_chunks_come_back_whole_and_in_runs(shop, monkeypatch):
    monkeypatch.setattr(staging, "BATCH_ROWS", 1)
    monkeypatch.setattr(buckets, "CHUNK_ROWS", 1)
    monkeypatch.setattr(buckets, "PIECE_ROWS", 80_000)
    monkeypatch.setattr(buckets, "MEMORY_BYTES", 2_000_000)
    items = pl.int_range(70_000, eager=True).shuffle(0)
    days = [
        pl.DataFrame({"item": "i" + items.cast(str), "quantity": items + 1, "date": shop.day(day)})
        for day in (1, 2)
    ]
    loading.load(shop.con, "sales", days)
    assert shop.rows("SELECT count(*), count_if(item[2:]::INT + 1 = quantity) FROM sales") == [
        (140_000, 140_000)
    ]
    ids = queries.frame(shop.con, "SELECT item_id FROM _store.sales ORDER BY rowid")["item_id"]
    assert (ids.cum_max() - ids).max() <= 5_000
    assert inputs.sales_rows(shop.con, range(65_000, 66_000)).height == 2_000
