import warnings
from datetime import timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest

import restock
from restock.errors import DataWarning

pytestmark = pytest.mark.slow

RATES = {"a": 10, "b": 3}


def test_a_pandas_frame_comes_back_as_one_and_leaves_no_file(sales_of, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sales = sales_of(np.full((2, 40), 10)).to_pandas().rename(columns={"item": "thing"})
    stock = pd.DataFrame({"item": ["I00000"], "on_hand": [100]})
    with pytest.warns(UserWarning, match="missing from the stock file"):
        advice = restock.recommend(
            sales, stock=stock, columns={"sales.item": "thing"}, unmet="backorder", method="moments"
        )
    assert isinstance(advice, pd.DataFrame)
    assert advice["order_quantity"].tolist() == [40, 140]
    assert not list(tmp_path.iterdir())


def test_a_misspelt_setting_is_refused_with_a_suggestion(sales_of):
    with pytest.raises(restock.errors.InputError, match="Did you mean lead_time"):
        restock.recommend(sales_of([1, 2]), leadtime="2w")


def advise(sales, **options):
    return restock.recommend(sales, **{"method": "textbook"} | options)


def doubts(sales, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        advise(sales, **options)
    return "\n".join(str(one.message) for one in caught if one.category is DataWarning)


@pytest.fixture
def long():
    days = pd.date_range("2024-01-01", periods=70)
    parts = [pd.DataFrame({"date": days, "item": i, "quantity": q}) for i, q in RATES.items()]
    return pd.concat(parts, ignore_index=True)


def weekly(long):
    return long.groupby(["item", pd.Grouper(key="date", freq="W")]).quantity.sum().reset_index()


def by_date(long):
    return long.pivot(index="date", columns="item", values="quantity")


@pytest.mark.filterwarnings("error::restock.errors.DataWarning")
@pytest.mark.parametrize(
    "shape",
    [
        lambda long: long,
        pl.from_pandas,
        lambda long: long.set_index(["item", "date"]).quantity,
        lambda long: long.set_index(["date", "item"]).quantity.rename_axis([None, None]),
        lambda long: long.set_index("item").rename_axis(None),
        lambda long: long.set_index("date").rename_axis(None).to_period("D"),
        by_date,
        lambda long: by_date(long).T,
        lambda long: by_date(long).reset_index(),
        lambda long: by_date(long).rename_axis(index=None, columns=None),
        lambda long: by_date(long).rename(index=str).rename_axis(index=None, columns=None),
        lambda long: long.assign(store="x").pivot(index="date", columns=["item", "store"]),
    ],
)
def test_every_shape_reads_alike_and_a_missing_quantity_is_unknown(long, shape):
    long["quantity"] = long.quantity.mask((long.item == "a") & (long.date > "2024-03-01"))
    advice = advise(shape(long))
    assert list(advice["item"]) == ["a", "b"]
    assert list(advice["demand_mean"]) == pytest.approx([140, 42])


def test_a_pivot_of_quantities_and_prices_is_not_added_up(long):
    with pytest.raises(restock.errors.InputError, match="several figures"):
        advise(long.assign(price=2).pivot(index="date", columns="item"))


def test_blanks_may_be_declared_zero(long):
    gappy = long.assign(quantity=long.quantity.mask(long.index % 2 == 0))
    assert advise(gappy, blanks="zero").equals(advise(gappy.fillna(0)))


def test_series_serve_as_one_items_sales_and_as_stock(long):
    advice = advise(by_date(long)["a"], stock=pd.Series({"a": 100}))
    assert advice[["item", "order_quantity"]].to_numpy().tolist() == [["a", 40]]


def test_it_logs_what_it_read_and_assumed(long, caplog):
    with caplog.at_level("INFO", "restock"):
        advise(long.rename(columns={"quantity": "Units"}))
    assert 'quantity="Units"' in caplog.text
    assert "Assumed: Target: a 95% chance" in caplog.text


def test_a_rejected_row_is_shown_with_its_input_and_reason(long):
    items = pd.DataFrame({"item": ["a", "b"], "service_level": [0.9, 1.0]})
    said = doubts(long, items=items)
    assert said.startswith("items: 1 row could not be used.\n  line 2 (b, 1.0): ")
    assert "below 100%" in said and "rejects" not in said


def test_errors_name_keywords(long):
    with pytest.raises(restock.errors.InputError, match=r'(?s)^sales: .*columns=\{"item": '):
        advise(long.rename(columns={"item": "thing"}))
    with pytest.raises(restock.errors.InputError, match="keeps no run"):
        advise(long, keep_runs=3)


def test_settings_in_the_stock_frame_are_not_dropped_in_silence(long):
    stock = pd.DataFrame({"item": ["a", "b"], "on_hand": 5, "Lead time": 28})
    assert '"Lead time" had no effect' in doubts(long, stock=stock)
    assert not doubts(long, stock=stock, items=stock)


def test_weeks_dated_on_sundays_draw_a_warning_until_the_column_says_which_end(long):
    assert "Week ending" in doubts(weekly(long))
    for title in ("Week ending", "Week starting"):
        assert not doubts(weekly(long).rename(columns={"date": title}))
        assert not doubts(by_date(weekly(long)).rename_axis(title))
    assert not doubts(long, period="week")


def test_a_bare_duration_draws_a_warning_unless_the_sales_are_daily(long):
    assert 'Write "2w" for weeks' in doubts(long, period="week", lead_time=2)
    assert not doubts(long, period="week", lead_time="2d") + doubts(long, lead_time=2)


def test_codes_that_were_merged_are_named(long):
    assert '"A" = "a"' in doubts(long.replace({"b": "A"}))


@pytest.mark.parametrize("dtype", ["int32", "uint64", "Int64", "category"])
def test_integer_codes_join_back(long, dtype):
    long = long.assign(item=long.item.map({"a": 101, "b": 20}).astype(dtype), location=7)
    advice = advise(long)
    assert advice["item"].tolist() == [20, 101]
    assert len(long.merge(advice, on=["item", "location"])) == len(long)
    assert advise(by_date(long))["item"].tolist() == [20, 101]


def test_codes_stay_text_when_one_is_no_integer(long):
    sales = long.assign(item=long.item.map({"a": 1, "b": 2}))
    assert 'because "007" does not fit' in doubts(sales, stock=pd.Series({"007": 1, "1": 1}))


@pytest.mark.parametrize(
    "lead_time", [timedelta(14), pd.Timedelta("14D"), {7: 0.5, "3w": 0.5}, {timedelta(14): 1}]
)
def test_lead_times_may_be_python_values(long, lead_time):
    advice = advise(long, lead_time=lead_time, review=timedelta(hours=24))
    assert advice["demand_mean"].tolist() == pytest.approx([150, 45])


def test_a_column_may_be_set_aside(long):
    priced = long.assign(price=long.index % 2)
    assert 'columns={"price": None}' in doubts(priced)
    assert advise(priced, columns={"price": None})["demand_mean"][0] == pytest.approx(140)


@pytest.mark.filterwarnings("error::pandas.errors.PerformanceWarning")
def test_a_frame_in_many_pieces_is_read_quietly():
    days = pd.date_range("2024-01-01", periods=120)
    wide = pd.concat([pd.Series({"a": 10}, name=day) for day in days], axis=1).rename_axis("item")
    assert advise(wide)["demand_mean"].tolist() == pytest.approx([140])
