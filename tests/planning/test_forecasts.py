from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from scipy import stats

from restock.estimation.forecast.demand import Forecast

pytestmark = pytest.mark.slow


def truly_covered(advice, mean):
    return stats.poisson.cdf(advice["order_up_to"].to_numpy(), mean).mean()


def test_a_bakery_gets_its_weekdays_and_its_holiday(shop, sales_of, random):
    days = np.arange(np.datetime64("2022-01-03"), np.datetime64("2024-02-15"))
    shape = random.uniform(0.6, 1.6, (12, 7))[:, np.arange(len(days)) % 7]
    feast = np.where(np.char.endswith(days.astype(str), "02-14"), 2, 1)
    rate = random.uniform(100, 500, (12, 1)) * shape * feast
    advice = shop(sales_of(random.poisson(rate)[:, :-2])).plan(lead_time="1d", review="1d")
    coming = rate[:, -2:].sum(axis=1)
    assert advice["demand_mean"].to_numpy() == pytest.approx(coming, rel=0.07)
    assert truly_covered(advice, coming) > 0.85
    assert (advice["order_up_to"].to_numpy() < 1.2 * coming).all()


def test_a_spares_store_keeps_its_promise(shop, sales_of, random):
    rate = random.gamma(2, 1 / 48, 1200)
    demand = random.poisson(rate[:, None], (len(rate), 72))
    store = shop(sales_of(demand, "1mo", date(2018, 1, 1)))
    advice = store.plan(lead_time="5m", review="1m").filter(demand.any(axis=1))
    achieved = truly_covered(advice, 6 * rate[demand.any(axis=1)])
    assert achieved == pytest.approx(advice["service_level"].mean(), abs=0.015)
    assert advice["order_up_to"].mean() < 1.6


def test_each_category_follows_its_own_year(shop, sales_of, random):
    turn = np.sin(2 * np.pi * np.arange(117) / 52.18)
    rate = 3 * (1 + 0.9 * np.repeat([turn, -turn], 40, axis=0))
    sales = sales_of(random.poisson(rate[:, :110]), "1w")
    items = {"item": sales["item"].unique().sort(), "category": ["ices"] * 40 + ["soups"] * 40}
    mean = shop(sales, items=items).plan(lead_time="6w")["demand_mean"].to_numpy()
    coming = rate[[0, 40], 110:].sum(axis=1)
    assert mean.reshape(2, 40).mean(axis=1) == pytest.approx(coming, rel=0.1, abs=1.5)


def test_periods_out_of_stock_are_not_low_demand(shop, sales_of, random):
    demand = random.poisson(20, (2, 120))
    demand[0, -25:] = 0
    sales = sales_of(demand)
    out = sales.filter(quantity=0).select("date", "item", in_stock=False)
    advice = shop(sales, availability=out).plan()
    assert advice["demand_mean"].to_list() == pytest.approx([280, 280], rel=0.08)


def test_odd_series_get_sane_levels(shop, sales_of, random):
    nothing = np.zeros(730)
    odd = {
        "constant": (nothing + 10, 140, 150),
        "dead": (np.r_[random.poisson(5, 365), nothing[:365]], 0, 1),
        "huge": (random.poisson(20_000, 730), 280_300, 284_000),
        "single": (np.r_[nothing[:400], 1, nothing[:329]], 0, 1),
        "three days": (np.r_[nothing[:-3], 4, 6, 5], 50, 150),
        "unsold": (nothing, 0, 0),
    }
    demand, least, most = zip(*odd.values(), strict=True)
    store = shop(sales_of(np.array(demand), names=list(odd)))
    advice = store.plan()
    level = advice["order_up_to"].to_numpy()
    assert ((least <= level) & (level <= most)).all(), level
    assert advice["flags"].to_list()[-2:] == ["little_history", "never_sold"]
    assert store.plan(fill_rate=0.95).filter(item="dead")["order_up_to"][0] <= 1


def test_kilograms_and_grams_give_the_same_stock(shop, sales_of, random):
    grams = random.poisson(4, (4, 100)) * random.integers(1, 900, (4, 100)) * [[1], [1], [250], [5]]

    def advice(unit):
        stock = {"item": [f"I0000{n}" for n in range(4)], "on_hand": [9000 / unit] * 4}
        rows = shop(sales_of(grams / unit), stock=stock).plan()
        return rows.select("order_up_to", "reorder_point", "order_quantity").to_numpy() * unit

    assert advice(1000) == pytest.approx(advice(1), rel=1e-9)


def test_forecasts_add_up_to_the_window_and_skip_a_closed_weekday(shop, sales_of, random):
    store = shop(sales_of(random.poisson(30, (3, 98)) * (np.arange(98) % 7 < 6)))
    advice = store.plan()
    days = store.sql("FROM forecasts ORDER BY item, date")
    assert days["date"].min() == advice["as_of"][0] + timedelta(1)
    assert days.filter(pl.col("date").dt.weekday() == 7)["p90"].max() == 0
    sums = days["mean"].to_numpy().reshape(3, -1)[:, :14].sum(axis=1)
    assert sums == pytest.approx(advice["demand_mean"].to_numpy(), rel=1e-5)


def test_a_series_whose_forecast_fails_falls_back_and_says_so(shop, sales_of, random, monkeypatch):
    store = shop(sales_of(random.poisson(9, (8, 60))))
    healthy, build = store.plan(method="forecast"), Forecast.__init__

    def spoil_the_first(self, *arguments):
        build(self, *arguments)
        self.cumulative[0] = np.nan

    monkeypatch.setattr(Forecast, "__init__", spoil_the_first)
    advice = store.plan(method="forecast")
    assert (advice["method"][0], advice["flags"][0]) == ("moments", "fallback")
    assert "forecast failed" in advice["reason"][0]
    assert 126 < advice["order_up_to"][0] < 170
    assert advice["order_up_to"][1] == healthy["order_up_to"][1]
