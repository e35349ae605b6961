from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest

from restock.errors import InputError
from restock.evaluation.origins import look_back, origins
from restock.evaluation.replay import Replay
from restock.flows.backtest import backtest
from restock.flows.records import read_inputs
from restock.settings import Settings

pytestmark = pytest.mark.slow


def test_later_sales_and_returns_cannot_leak_into_a_past_night(shop, sales_of, random):
    sales = sales_of(6 * random.poisson(3, (6, 18)), "1w").with_columns(customer=pl.lit("ann"))
    cut = date(2022, 3, 7)
    later = pl.when(pl.col("date") >= cut)
    changed = sales.with_columns(
        quantity=later.then(pl.col("quantity") * -9 + 100).otherwise("quantity")
    )

    def levels(rows):
        con = shop(rows).con
        nights = origins(look_back(read_inputs(con, Settings())))
        return [(o.start, [s.levels.base * s.step for s, _ in o.linked.values()]) for o in nights]

    pairs = list(zip(levels(sales), levels(changed), strict=True))
    same = [np.array_equal(ours, theirs) for (_, ours), (_, theirs) in pairs]
    assert same == [start <= 9 for (start, _), _ in pairs]
    assert any(same)


def test_the_first_origin_gets_the_levels_of_a_run_on_that_night(shop, sales_of, random):
    store = shop(sales_of(random.poisson(20, (6, 24)), "1w"))
    first = next(origins(look_back(read_inputs(store.con, Settings()))))
    targets = first.standalone
    advice = store.plan(as_of=targets.block.timeline.as_of)
    assert advice["order_up_to"].to_list() == (targets.levels.order_up_to * targets.step).tolist()


def test_growth_shows_the_textbook_rule_breaking_its_promise(shop, sales_of, random):
    rate = random.uniform(20, 60, (40, 1)) * np.linspace(1, 2, 40)
    store = shop(sales_of(random.poisson(rate), "1w"))
    result = backtest(store.con, Settings())
    rows = {
        row["method"]: row for row in store.sql("FROM backtests WHERE class = 'all'").to_dicts()
    }
    ours, theirs = rows["auto"], rows["textbook"]
    assert theirs["achieved_high"] < 0.9 < theirs["promised"]
    assert ours["achieved"] == pytest.approx(ours["promised"], abs=0.04)
    assert ours["achieved_low"] < ours["achieved"] < ours["achieved_high"]
    assert ours["cost"] < theirs["cost"]
    assert result.comparison.achieved == ours["achieved"]
    nightly, levels, _ = store.sql("FROM policy_replays").to_dicts()
    assert nightly["achieved"] == pytest.approx(nightly["promised"], abs=0.04)
    assert nightly["stock"] <= levels["stock"]


def test_too_short_a_history_is_refused(shop, sales_of):
    with pytest.raises(InputError, match="too few to backtest"):
        backtest(shop(sales_of([3, 4, 5, 6])).con, Settings())


def test_the_replay_keeps_to_the_depot_and_the_budget(shop, sales_of, random):
    """Shops alone wait a week for their goods. Their depot waits four, and holds stock for that."""
    sales = sales_of(random.poisson(30, (4, 30)), "1w", names=[*"ABCD"]).rename(
        {"item": "location"}
    )
    items = {"item": ["tea"], "unit_cost": [1]}
    chain = {
        "location": [*"ABCD", "Depot"],
        "supplied_by": ["Depot"] * 4 + [None],
        "lead_time": ["1w"] * 4 + ["4w"],
    }

    def replayed(locations=None, **settings):
        store = shop(sales.with_columns(item=pl.lit("tea")), items=items, locations=locations)
        inputs = read_inputs(store.con, Settings.parse({"method": "moments", **settings}))
        sample = look_back(inputs)
        replay = Replay(sample := replace(sample, starts=sample.starts[-10:]), "moments", "nightly")
        for origin in origins(sample):
            replay.review(origin)
        return replay.figures()

    alone, linked, poor = replayed(), replayed(chain), replayed(chain, budget=30)
    assert linked["stock"] > 1.1 * alone["stock"]
    assert linked["fill_rate"] > 0.97 > 0.9 > poor["fill_rate"]
