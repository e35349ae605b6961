"""How a catalogue is cut into blocks, and how those are stored, does not show in its plan."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from restock.flows.records import read_inputs
from restock.planning.inputs import preparation
from restock.settings import Settings
from restock.warehouse import publishing

START, DAYS, ITEMS = date(2024, 1, 1), 280, [f"I{number}" for number in range(9)]


def day(number):
    return START + timedelta(number)


@pytest.fixture
def chain(shop, sales_of, random):
    """Two items are promoted and rob the others, and the last is sold in the north alone."""
    is_on = np.arange(DAYS) // 7 % 8 == 3
    rates = 10 * np.where(is_on, np.array([3, 3, *[0.7] * 7])[:, None], 1)
    sales = pl.concat(
        sales_of(random.poisson(rates[:count]), start=START, names=ITEMS[:count]).with_columns(
            location=pl.lit(location)
        )
        for location, count in (("north", 9), ("south", 8))
    )
    starts = [*range(21, DAYS, 56), DAYS]
    return shop(
        sales,
        items={"item": ITEMS, "category": "jam"},
        stock=sales.select("item", "location", on_hand=20).unique(),
        promotions=[
            {"item": i, "start": day(n), "end": day(n + 6)} for i in ITEMS[:2] for n in starts
        ],
        overrides=[
            {"item": item, "start": day(DAYS + 7), "end": day(DAYS + 9), "quantity": 90}
            for item in ("I0", "I8")
        ],
    )


@pytest.mark.slow
def test_many_blocks_stored_in_many_batches_give_the_plan_of_one(chain, monkeypatch):
    def plan():
        advice = chain.plan(lead_time="3d", review="7d").drop("run_id")
        views = ("forecasts", "planned_orders", "override_record")
        return [advice, *(chain.sql(f"FROM {view}").drop("run_id", strict=False) for view in views)]

    whole = plan()
    monkeypatch.setattr(preparation, "_BLOCK_SERIES", 4)
    monkeypatch.setattr(publishing, "_ROWS_AT_ONCE", 400)
    for cut, uncut in zip(plan(), whole, strict=True):
        assert len(uncut) > 1
        assert_frame_equal(cut, uncut, check_row_order=False, rel_tol=1e-4)


@pytest.mark.slow
def test_an_item_that_is_never_promoted_gives_way_to_those_that_are(chain):
    advice = chain.plan(lead_time="0d", review="7d").filter(pl.col("item") > "I1")
    assert advice["demand_mean"].mean() == pytest.approx(7 * 7, rel=0.1)


def test_rows_find_their_line_as_a_join_would(chain, random):
    inputs = read_inputs(chain.con, Settings())
    block = inputs.block(inputs.lines[4:])
    key = ["item_id", "location_id"]
    rows = pl.DataFrame(
        random.integers(0, 13, (2, 500)), dict.fromkeys(key, pl.Int32), orient="col"
    )
    rows = rows.with_columns(pl.col("location_id") % 5).with_columns(pl.all().replace(0, None))
    joined = rows.join(block.lines.select(key).with_row_index("series"), key, maintain_order="left")
    assert len(joined) > 20
    assert block.numbered(rows).rows() == joined.rows()
