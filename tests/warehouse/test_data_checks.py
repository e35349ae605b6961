import random

import polars as pl
import pytest

from restock.warehouse import inputs

MANY = [f"{number:05}" for number in range(1, 31)]


def findings(shop):
    return dict(inputs.load_warnings(shop.con))


def test_a_shop_that_shuts_on_sundays_draws_no_warning(shop):
    sales = shop.sales(1, 69, MANY).filter(pl.col("date").dt.weekday() != 7)
    assert not shop.load("sales", sales).warnings and not findings(shop)


def test_a_quiet_shops_empty_days_are_no_gap(shop):
    days = random.Random(0).sample(range(300), 120)
    shop.load("sales", shop.sales(1, 300, "A")[sorted(days)])
    assert not findings(shop)


def test_holidays_are_no_gap(shop):
    day = pl.col("date").dt.strftime("%m-%d")
    sales = shop.sales(1, 489, MANY).filter(
        ~day.is_in(["12-24", "12-25", "12-26", "03-29", "05-01"])
    )
    assert not shop.load("sales", sales).warnings


def test_a_gap_is_named_until_it_is_filled(shop):
    shop.load("sales", shop.sales(1, 30, MANY))
    [warning] = shop.load("sales", shop.sales(34, 34, MANY)).warnings
    assert "2024-01-31 to 2024-02-02" in warning and findings(shop) == {"gap": warning}
    shop.load("sales", shop.sales(31, 33, MANY))
    assert not findings(shop)


@pytest.mark.parametrize(
    ("every", "missing"), [("1w", "weeks of 2024-01-29"), ("1mo", "months of 2024-05.")]
)
def test_a_missing_week_or_month_is_a_gap(shop, every, missing):
    dates = pl.date_range(shop.day(1), shop.day(400), every, eager=True)[[0, 1, 2, 3, 5, 6, 7]]
    shop.load("sales", shop.sales(1, 400, MANY).filter(pl.col("date").is_in(dates.implode())))
    assert missing in findings(shop)["gap"]


def test_a_thin_last_day_suggests_an_early_export(shop):
    shop.load("sales", shop.sales(1, 35, MANY).head(-25))
    assert "2024-02-04, has 5 sales lines where 30" in findings(shop)["stops_early"]


def test_a_location_whose_export_stops_is_named(shop):
    ends = {"north": 30, "south": 27}
    shop.load_all("sales", *(shop.sales(1, end, MANY, location=name) for name, end in ends.items()))
    assert "south on 2024-01-27" in findings(shop)["stops_early"]


@pytest.mark.parametrize(("quantity", "warned"), [(290, False), (300, True)])
def test_a_line_a_hundred_times_the_usual_is_named(shop, quantity, warned):
    shop.load("sales", shop.sales(1, 9, quantity=3))
    report = shop.load("sales", shop.sales(10, 10, "A", quantity))
    assert ["300 of A on 2024-01-10 (usually 3)" in text for text in report.warnings] == [
        True
    ] * warned


@pytest.mark.parametrize("other", [-500, 60])
def test_a_cancelled_line_or_one_among_bulk_orders_is_no_outlier(shop, other):
    lines = [shop.sales(1, 30), shop.sales(30, 30, "A", 500), shop.sales(30, 30, "A", other)]
    assert not shop.load("sales", pl.concat(lines)).warnings


def test_a_warning_is_repeated_by_plans_until_newer_loads_come(shop):
    shop.load_all("sales", shop.sales(1, 9), shop.sales(10, 10, "A", 500))
    shop.run()
    assert "outlier" in findings(shop)
    shop.load("sales", shop.sales(11, 11))
    assert not findings(shop)


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("12", 'Leading zeros were probably lost in a spreadsheet: "12" here is "00012"'),
        ("ab 1", "spaces or punctuation"),
        ("SKU-345", "prefix"),
        ("New", "may be new"),
    ],
)
def test_codes_that_match_nothing_come_with_a_likely_cause(shop, code, cause):
    shop.load("stock", f"item,on_hand\n{code},1\nC,1\n")
    shop.load("sales", shop.sales(1, 2, ["00012", "345", "AB-1", "C"]))
    assert "1 of the 2 items in the stock file" in findings(shop)["unmatched_items"]
    assert cause in findings(shop)["unmatched_items"]


def test_a_location_without_sales_draws_a_warning_unless_it_is_a_warehouse(shop):
    shop.load("sales", pl.concat(shop.sales(1, 2, location=at) for at in ("north", "south")))
    [warning] = shop.load("stock", "item,on_hand\nA,1\n").warnings
    assert "Rows without a location are at main, but the sales are at north" in warning
    shop.load("locations", "location,supplied_by\nnorth,main\n")
    assert not findings(shop)
