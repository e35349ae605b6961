"""Items with a season, a trend or a step of their own, beside steady ones, in late February."""

import numpy as np
import polars as pl
import pytest
from dateutil.easter import easter
from scipy.stats import poisson

pytestmark = pytest.mark.slow
WINDOW = 42


@pytest.fixture(scope="module")
def garden(days, shared_shop):
    time = days("2025-03-09", 1150)
    to_easter = np.min(
        [
            (np.datetime64(easter(year)) - time.dates).astype(int) % 9999
            for year in range(2022, 2027)
        ],
        axis=0,
    )
    spring = 30 * np.exp(-(((time.of_year - 100) / 18) ** 2) / 2)
    rates = {f"steady {n}": np.full(len(time.dates), 2.0 + n) for n in range(8)} | {
        "seeds": spring,
        "new seeds": np.where(time.ahead > -400, 0.3 + spring, 0),
        "eggs": np.where((to_easter > 0) & (to_easter <= 18), 40, 0),
        "salt": np.where((time.of_year < 75) | (time.of_year > 330), 20, 0),
        "baubles": np.where(time.of_year > 320, 25, 0),
        "growing": 25 * 2 ** (time.ahead / 365),
        "stepped": np.where(time.ahead > -63, 36, 12),
        "gone": np.where(time.ahead < -420, 5, 0),
    }
    stock = {"item": ["baubles", "gone", "salt", "eggs"], "on_hand": [700, 300, 0, 0]}
    shared_shop.load(time.sales(rates), stock=stock)
    advice = shared_shop.plan(lead_time="3w", review="3w", horizon="52w")
    true = {item: rate[time.between(1, WINDOW)].sum() for item, rate in rates.items()}
    return shared_shop, {row["item"]: row for row in advice.to_dicts()}, true


@pytest.mark.parametrize(
    ("item", "error", "margin"),
    [
        ("seeds", 0.15, 1.35),
        ("eggs", 0.15, 1.35),
        ("growing", 0.1, 1.25),
        ("stepped", 0.1, 1.2),
        ("steady 7", 0.05, 1.12),
    ],
)
def test_the_mean_is_right_and_the_level_hides_nothing(garden, item, error, margin):
    _, lines, true = garden
    assert lines[item]["demand_mean"] == pytest.approx(true[item], rel=error)
    assert 0.97 <= lines[item]["order_up_to"] / poisson.ppf(0.95, true[item]) <= margin


def test_a_season_seen_once_is_flagged_and_has_a_wider_spread(garden):
    _, lines, true = garden
    once, often = lines["new seeds"], lines["seeds"]
    assert ("one_season" in once["flags"], "one_season" in often["flags"]) == (True, False)
    assert once["demand_sd"] / once["demand_mean"] > 1.5 * often["demand_sd"] / often["demand_mean"]
    assert once["order_up_to"] > true["new seeds"]


def test_nothing_is_ordered_to_land_after_its_season(garden):
    assert garden[1]["salt"]["order_quantity"] <= 5


def test_an_empty_shelf_out_of_season_is_not_taken_for_sold_out(garden):
    assert "sold_out" not in garden[1]["eggs"]["flags"]


def test_stock_that_waits_for_its_season_is_not_dead(garden):
    assert garden[0].sql("SELECT item, kind FROM excess_stock").rows() == [("gone", "dead")]


def test_forecasts_reach_a_year_ahead_and_name_their_parts(garden):
    store, lines, _ = garden
    query = "SELECT item, sum(COLUMNS('mean|season|holiday')) FROM forecasts GROUP BY item"
    year = {row["item"]: row for row in store.sql(query).to_dicts()}
    assert year["baubles"]["mean"] == pytest.approx(45 * 25, rel=0.15)
    assert year["eggs"]["mean"] == pytest.approx(18 * 40, rel=0.15)
    eve = store.sql("FROM forecasts WHERE date = '2025-04-19'")
    parts = eve.select("item", pl.col("season", "holiday") / pl.col("mean")).rows_by_key("item")
    assert parts["eggs"][0][1] > 0.8
    assert parts["seeds"][0][0] > 0.7
    assert "for holidays" in lines["eggs"]["reason"]
    assert "for the season" in lines["seeds"]["reason"]
