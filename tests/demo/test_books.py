"""The made-up chain has every feature that the demo is to show, whatever the date."""

from datetime import date, timedelta

import polars as pl
import pytest
from polars import col

from restock.demo import write_demo
from restock.demo.exports import generate


@pytest.fixture(scope="module", params=(0, 5))
def last_day(request):
    return date(2025, 1, 3) + timedelta(50 * request.param)


@pytest.fixture(scope="module")
def tables(last_day):
    return generate(last_day)


def test_exactly_one_order_is_overdue_and_nothing_is_from_the_future(tables, last_day):
    orders = tables["orders"]
    overdue = orders.filter(col("received_on").is_null(), col("expected_on") <= last_day)
    assert overdue["order"].n_unique() == 1
    assert orders["received_on"].max() <= tables["sales"]["date"].max() == last_day


def test_sales_show_closures_seasons_weights_returns_and_lives(tables, last_day):
    sales = tables["sales"]
    assert sales.filter(col("location") == "Station", col("date").dt.weekday() == 7).is_empty()
    assert sales.filter(col("date").dt.strftime("%m%d") == "1225").is_empty()
    ice_cream = sales.filter(item="DL-306").group_by(col("date").dt.month()).agg(pl.sum("quantity"))
    months = dict(ice_cream.rows())
    assert months[7] > 3 * months[1]
    assert (sales["quantity"] < 0).any()
    assert (sales["quantity"] % 1 > 0).any()
    assert (last_day - sales.filter(item="CF-207")["date"].min()).days < 60
    assert (last_day - sales.filter(item="DR-407")["date"].max()).days > 180


def test_eggs_sell_before_easter_and_promotions_lift_sales(tables, last_day):
    sales, promotions = tables["sales"], tables["promotions"]
    eggs = sales.filter(col("date").dt.year() == 2024, item="PN-612")["date"]
    assert date(2024, 3, 9) <= eggs.min() < eggs.max() == date(2024, 3, 30)
    crisps = sales.filter(item="PN-606").group_by(cut=col("price") < 1.95).agg(pl.mean("quantity"))
    assert dict(crisps.rows())[True] > 1.7 * dict(crisps.rows())[False]
    assert promotions["start"].min() < last_day < promotions["end"].max()


def test_stock_is_never_negative_and_sometimes_runs_out(tables):
    assert tables["stock"]["on_hand"].min() >= 0
    assert 0 < len(tables["availability"]) < len(tables["sales"]) / 10


def test_the_same_day_gives_the_same_files_and_a_second_demo_keeps_edits(tmp_path):
    for name in "ab":
        assert write_demo(tmp_path / name, date(2025, 6, 1))
    for file in (tmp_path / "a").iterdir():
        assert file.read_bytes() == (tmp_path / "b" / file.name).read_bytes()
    (tmp_path / "a" / "stock.csv").write_text("edited")
    assert not write_demo(tmp_path / "a")
    assert (tmp_path / "a" / "stock.csv").read_text() == "edited"
