from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from restock.flows.backtest import backtest
from restock.settings import Settings

pytestmark = pytest.mark.slow

FIRST = date(2022, 1, 3)
WEEK = {"lead_time": "0d", "review": "7d", "unmet": "backorder"}


@pytest.fixture
def table(sales_of):
    """A matrix of items by days as rows with this column, but none for NaN."""
    return lambda values, name, **options: (
        sales_of(values, **options).rename({"quantity": name}).drop_nans(name)
    )


def refilled_weekly(demand, level):
    """The sales and closing stock of shelves that are filled to `level` each Monday."""
    so_far = np.minimum(demand.reshape(len(demand), -1, 7).cumsum(axis=2), level)
    sold = np.diff(so_far, axis=2, prepend=0)
    return sold.reshape(demand.shape), (level - so_far).reshape(demand.shape).astype(float)


@pytest.mark.parametrize("period", ["day", "week"])
def test_counts_alone_restore_demand_and_report_what_was_lost(
    shop, sales_of, table, random, period
):
    demand = random.poisson(10, (12, 182))
    sold, left = refilled_weekly(demand, np.array([50] * 8 + [200] * 4)[:, None, None])
    business = shop(sales_of(sold).with_columns(price=2), stock=table(left, "on_hand"))
    assert business.plan(period=period, **WEEK)["demand_mean"].mean() == pytest.approx(70, rel=0.06)
    lost = business.sql("FROM lost_sales")
    assert len(lost) == 8
    assert lost["lost_units"].sum() == pytest.approx((demand - sold).sum(), rel=0.1)
    assert lost["lost_value"].sum() == pytest.approx(2 * lost["lost_units"].sum(), rel=1e-3)
    assert lost["in_stock_share"].mean() == pytest.approx(5 / 7, abs=0.03)


def test_a_weekly_total_with_days_out_of_stock_is_scaled_up(shop, sales_of, table, random):
    in_stock = random.random((8, 280)) > 0.25
    weeks = (random.poisson(10, in_stock.shape) * in_stock).reshape(8, -1, 7).sum(axis=2)
    listed = table(in_stock, "in_stock").cast({"in_stock": pl.Boolean})
    advice = shop(sales_of(weeks, "1w"), availability=listed).plan(**WEEK)
    assert advice["demand_mean"].mean() == pytest.approx(70, rel=0.05)


def test_hours_out_of_stock_and_times_of_sale_tell_how_much_was_missed(
    shop, sales_of, table, random
):
    """On most days only 6 are baked, for 20 who come between 8 and 18."""
    rows, hours = [], np.zeros((6, 84))
    for item, day in np.ndindex(hours.shape):
        times = np.sort(random.uniform(8, 18, random.poisson(20)))[: 6 if day % 5 else None]
        hours[item, day] = (18 - times[-1]) * bool(day % 5)
        rows += [(f"I{item:05}", day * 86400 + int(time * 3600), 1) for time in times]
    sales = pl.DataFrame(rows, ["item", "date", "quantity"], orient="row")
    sales = sales.with_columns(date=pl.datetime(2022, 1, 3) + pl.duration(seconds="date"))
    listed = table(hours, "hours_out")
    for known in (
        shop(sales, availability=listed.select("date", "item", in_stock=pl.col("hours_out") == 0)),
        shop(sales.cast({"date": pl.Date}), availability=listed.with_columns(hours_open=10)),
    ):
        lines = known.plan(method="moments", **WEEK)
        assert lines["demand_mean"].mean() == pytest.approx(140, rel=0.06)
        in_stock = known.sql("SELECT avg(in_stock_share) FROM lost_sales").item()
        assert in_stock == pytest.approx(1 - hours.mean() / 10, abs=0.03)


def test_false_zeros_get_a_warning_and_an_availability_file_overrules_counts(
    shop, sales_of, table, random
):
    sold, day = random.poisson(10, (3, 120)), np.arange(120)
    left = np.array([0 * day, np.where(day < 60, 5, 0), day % 2 * 3])
    business = shop(sales_of(sold), stock=table(left, "on_hand"))
    business.plan(method="moments", **WEEK)
    assert business.sql("SELECT item FROM lost_sales").rows() == [("I00002",)]
    assert len(business.sql("FROM notes WHERE topic = 'stock_counts'")) == 2
    business.load(availability=sales_of(sold).select("date", "item", in_stock=True))
    assert business.plan(method="moments", **WEEK)["demand_mean"].to_numpy() == pytest.approx(
        7 * sold.mean(axis=1)
    )


def test_silence_means_stopped_with_stock_and_sold_out_without(shop, sales_of, table, random):
    sold, left = random.poisson(10, (8, 200)), np.full((8, 200), np.nan)
    sold[:3, -28:] = 0
    left[:2, -29::7], left[2, -1] = [[60], [0]], 0
    left[3:, -1] = 500
    business = shop(sales_of(sold), stock=table(left, "on_hand"))
    stopped, out, once, usual = business.plan(lead_time="4w").rows(named=True)[:4]
    assert stopped["order_quantity"] == 0
    assert out["demand_mean"] == pytest.approx(350, rel=0.12)
    assert (out["flags"], usual["flags"]) == ("review,sold_out", None)
    assert "sold_out" in once["flags"]
    assert "sold out, or withdrawn?" in once["reason"]


def test_an_empty_shelf_is_a_broken_promise_but_no_drift(shop, sales_of, random):
    sold = random.poisson(10, (30, 134))
    sold[:10, 120:] = 0
    business, sales = shop(), sales_of(sold)
    for days in (120, 134):
        business.load(sales.filter(pl.col("date") < FIRST + timedelta(days)))
        held = [0] * 10 + [days] * 20
        business.load(stock={"item": sales["item"].unique().sort(), "on_hand": held})
        business.plan()
    record = business.sql("FROM service_record").row(0, named=True)
    assert record["windows"] == 30
    assert 0.55 < record["achieved"] <= 20 / 30 < 0.85 < record["covered"]
    assert record["in_stock_share"] == pytest.approx(2 / 3, abs=0.01)
    assert "drift" not in business.warnings()


def test_the_backtest_scores_windows_that_ran_out_against_demand(shop, sales_of, table, random):
    demand = random.poisson(50, (20, 40))
    sold, out = (
        np.minimum(demand, 50),
        table(np.where(demand >= 50, 0, np.nan), "in_stock", every="1w"),
    )
    business = shop(sales_of(sold, "1w"), availability=out.cast({"in_stock": pl.Boolean}))
    backtest(business.con, Settings.parse({"lead_time": "1w"}))
    scores = business.sql("FROM backtests WHERE class = 'all'").rows_by_key("method", named=True)
    (ours,), (textbook,) = scores["auto"], scores["textbook"]
    assert ours["windows"] == 20 * 26
    assert ours["ran_out"] == pytest.approx(0.77, abs=0.06)
    assert textbook["achieved"] < 0.7 < 0.88 < ours["achieved"]
