import io

import numpy as np
import polars as pl
import pytest
from click.testing import CliRunner
from scipy import stats

from restock.cli.pooling import pool
from restock.errors import InputError
from restock.flows.backtest import backtest
from restock.settings import Settings
from restock.warehouse import database

pytestmark = pytest.mark.slow

SHOPS = [f"S{number}" for number in range(9)]


@pytest.fixture(scope="module")
def db(business, tmp_path_factory):
    rng, path = np.random.default_rng(3), tmp_path_factory.mktemp("pooling") / "shops.duckdb"
    wave = rng.gamma(6, 40 / 6, 728)
    demand = {("lonely", "S0"): rng.poisson(3, 728)}
    for shop in SHOPS:
        demand["apart", shop] = rng.poisson(20, 728)
        demand["together", shop] = wave.round() + rng.integers(0, 2, 728)
        demand["slow", shop] = rng.poisson(0.05, 728)
        demand["cases", shop] = rng.poisson(2, 728) * 6
    with database.draft(path) as draft:
        shops = business(draft.con).sell(demand)
        shops.load("items", "item unit_cost", ("apart", 2.0), ("together", 1.0), ("slow", 50.0))
        shops.plan()
    return path


@pytest.fixture
def shops(business, db):
    with database.reader(db) as con:
        yield business(con)


@pytest.fixture
def rows(shops):
    return {row["item"]: row for row in shops.table("pooling").to_dicts()}


def what_if(db, *options):
    arguments = ["--db", db, "--method", "moments", "--format", "csv", *options]
    result = CliRunner().invoke(pool, arguments, catch_exceptions=False)
    return pl.read_csv(io.StringIO(result.stdout))


def test_nine_independent_shops_need_a_third_of_the_safety_stock(rows):
    row = rows["apart"]
    assert row["pooled_safety_stock"] / row["separate_safety_stock"] == pytest.approx(
        0.34, abs=0.05
    )
    assert row["network_service_level"] == pytest.approx(row["shop_service_level"] ** 9, abs=0.02)
    assert row["pooled_unserved"] < row["separate_unserved"] / 2
    assert row["pooled_value"] == 2 * row["pooled_stock"]


def test_nine_shops_that_move_together_save_almost_nothing(rows):
    row = rows["together"]
    assert row["correlation"] > 0.98
    assert row["pooled_safety_stock"] / row["separate_safety_stock"] > 0.97
    assert row["network_service_level"] > 0.93
    assert not row["worth_centralising"]


def test_a_slow_seller_is_pooled_as_a_count(rows):
    row = rows["slow"]
    demand = row["pooled_stock"] - row["pooled_safety_stock"]
    assert row["pooled_stock"] == pytest.approx(stats.poisson.ppf(0.95, demand), abs=1)
    assert row["worth_centralising"]
    assert rows["cases"]["pooled_stock"] % 6 == 0


def test_separate_stock_is_what_the_plan_recommends(shops, rows):
    levels = shops.table("recommendations").group_by("item").agg(pl.sum("order_up_to"))
    assert {item: row["separate_stock"] for item, row in rows.items()} == dict(
        levels.filter(pl.col("item") != "lonely").rows()
    )


def test_the_note_gives_the_total_in_money(shops, rows):
    total = sum(row["pooled_value"] or 0 for row in rows.values())
    assert f"{total:,.0f} in stock value" in shops.notes("pooling")
    assert "1 more have no unit cost" in shops.notes("pooling")


def test_the_what_if_takes_groups_and_a_delay_and_stores_nothing(db, rows):
    before = db.read_bytes()
    whole = what_if(db).filter(item="apart").row(0, named=True)
    assert whole["pooled_stock"] == rows["apart"]["pooled_stock"]
    parts = what_if(db, "--group", "West=s0,S1,S2,S3", "--group", "S4, S5").filter(item="apart")
    assert parts.select("pool", "locations").rows() == [("S4, S5", 2), ("West", 4)]
    kept = parts["pooled_safety_stock"] / parts["separate_safety_stock"]
    assert kept.to_list() == pytest.approx([2**-0.5, 0.5], abs=0.08)
    late = what_if(db, "--delay", "3d").filter(item="apart").row(0, named=True)
    assert late["pooled_stock"] - whole["pooled_stock"] == pytest.approx(3 * 180 + 9, rel=0.03)
    assert db.read_bytes() == before


@pytest.mark.parametrize(
    ("group", "words"), [("S0,Nowhere", "Nowhere"), ("S0,s0", "twice"), ("S0", "No item")]
)
def test_a_wrong_group_is_refused(db, group, words):
    with pytest.raises(InputError, match=words):
        what_if(db, "--group", group)


def test_the_backtest_scores_pooled_levels(business):
    rng = np.random.default_rng(0)
    demand = {(f"i{i}", shop): rng.poisson(4, 120) for i in range(40) for shop in SHOPS[:4]}
    shops = business().sell(demand)
    found = backtest(shops.con, Settings.parse({"method": "moments", "review": "14d"}))
    row = shops.table("pooling_backtests").row(0, named=True)
    assert row["pooled_achieved"] == pytest.approx(0.95, abs=0.04)
    assert row["network_achieved"] == pytest.approx(row["network_promised"], abs=0.08)
    assert len(found.pooling) == 1
