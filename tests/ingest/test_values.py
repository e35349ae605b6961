from datetime import date, timedelta

import pytest

from restock.errors import InputError


def dated(*dates):
    return "date;item;quantity\n" + "".join(f"{text};A;1\n" for text in dates)


def counted(*quantities, separator=";"):
    rows = [("date", "item", "quantity"), *(("2024-01-05", "A", f'"{q}"') for q in quantities)]
    return "\n".join(map(separator.join, rows))


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-15", "2024/3/15", "20240315", "45366", "45366.0", "15/03/2024", "3/15/24"),
        *("15.03.24", "15-Mar-24", "15MAR2024", "March 15th, 2024", "Fri, 15 Mar 2024"),
        *("15 mars 2024", "15. März 2024", "viernes, 15 de marzo de 2024", "2024年3月15日"),
    ],
)
def test_every_spelling_gives_the_same_day(load, text):
    assert load(dated(text)).column("date") == ["2024-03-15"]


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-15 23:30:00", "2024-03-15T23:30:00-08:00", "2024-03-15 23:30:00 +1300"),
        *("2024-03-15T23:30:00.123Z", "3/15/2024 11:30 PM", "15/03/2024 23h30", "45366.979166667"),
        *("Mar 15, 2024 11:30:00 pm PDT", "Fri Mar 15 23:30:00 CET 2024", "20240315233000"),
        *("15-MAR-24 11.30.00.000000 PM", "2024-03-15T233000"),
        "Fri Mar 15 2024 23:30:00 GMT+0100 (Central European Standard Time)",
    ],
)
def test_a_stamp_keeps_its_local_date_and_time(load, text):
    assert load(dated(text)).rows("date", "time") == [("2024-03-15", "23:30:00")]


def test_midnight_throughout_is_no_time_of_day(load):
    assert "time" not in load(dated("2024-03-15 00:00:00")).frame.columns


def test_one_date_settles_the_order_of_the_whole_column(load):
    assert load(dated("03/04/2024", "13/04/2024")).column("date")[0] == "2024-04-03"
    assert load(dated("03/04/2024", "03/13/2024")).column("date")[0] == "2024-03-04"


def test_an_order_that_nothing_shows_is_asked_for(load):
    with pytest.raises(InputError, match=r'(?s)"03/04/2024".*3 April or March 4.*--date-order'):
        load(dated("03/04/2024"))
    assert load(dated("03/04/2024"), date_order="mdy").column("date") == ["2024-03-04"]


def test_a_column_in_two_orders_is_never_read_cell_by_cell(load):
    with pytest.raises(InputError, match="two ways"):
        load(dated("13/01/2024", "01/14/2024"))
    result = load(dated(*["13/01/2024"] * 30, "01/14/2024"))
    assert "another order" in result.rejects[32]


def test_a_file_that_shows_its_order_outweighs_the_option_and_says_so(load):
    result = load(dated("03/04/2024", "03/13/2024", "03/14/2024"), date_order="dmy")
    assert result.column("date")[0] == "2024-03-04"
    assert "despite --date-order" in result.said


def test_files_borrow_the_order_from_each_other_and_from_earlier_loads(take, write):
    unsure, sure = write(dated("03/04/2024"), "a.csv"), write(dated("13/04/2024"), "b.csv")
    together = take(unsure, sure)
    assert together.column("date")[0] == "2024-04-03"
    assert take(unsure, known=together.reading.conventions).column("date") == ["2024-04-03"]
    with pytest.raises(InputError, match="--date-order"):
        take(unsure, sure, write(dated("04/13/2024"), "c.csv"))


def test_two_digit_years_in_front_are_not_taken_for_days(load):
    content = dated("24-01-05", "24-01-06", "24-01-07")
    with pytest.raises(InputError, match="ymd"):
        load(content)
    assert load(content, date_order="ymd").column("date")[0] == "2024-01-05"


@pytest.mark.parametrize("year", ["0024", "1900", "1970", "2004", "2025", "2042", "2204"])
def test_one_mistyped_year_is_rejected(load, year):
    days = [date(2024, 1, 1) + timedelta(n) for n in range(40)]
    result = load(dated(*days, f"{year}-01-20"))
    assert result.column("date") == list(map(str, days))
    assert "mistyped" in result.rejects[42]


def test_a_sparse_or_interrupted_history_keeps_all_its_dates(load):
    sparse = [date(2012 + n, 1 + n, 1) for n in range(12)] * 2
    resumed = [date(year, 1, day) for year in (2019, 2024) for day in range(1, 21)]
    for days in (sparse, resumed):
        assert not load(dated(*days)).rejects


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("1,5", 1.5), ("1.234,5", 1234.5), ("1,234.5", 1234.5), ("1\u202f234,5", 1234.5)],
        *[("1'234.5", 1234.5), ("1,23,456", 123456), ("1.234.567", 1234567), ("0,125", 0.125)],
        *[("(3)", -3), ("3-", -3), ("−3", -3), ("+3", 3), ("1.2E+03", 1200), ("3 pcs", 3)],
    ],
)
def test_numbers_are_read_as_written(load, text, value):
    assert load(counted(text)).column("quantity") == [value]


@pytest.mark.parametrize("text", ["1,2,3", "1 2", "12.34.5", "2²", "$5", "1e99", "inf", "5%"])
def test_what_is_no_quantity_is_rejected(load, text):
    assert list(load(counted("1", text)).rejects) == [3]


@pytest.mark.parametrize("text", ["-$2.50", "($2.50)", "$(2.50)", "-2,50 €", "EUR -2,5", "£-2.5"])
def test_currency_signs_are_passed_over(load, text):
    assert load(f"date;item;qty;price\n2024-01-05;A;1;{text}").column("price") == [-2.5]


def test_the_column_settles_what_a_mark_before_three_digits_means(load):
    assert load(counted("1.234", "2,5")).column("quantity")[0] == 1234
    assert load(counted("1.234", "2.5")).column("quantity")[0] == 1.234
    assert load("sku;stock;backorders\nA;1.234;2,5", "stock").column("on_hand") == [1234]
    assert load(counted("1,200", "7", separator=",")).column("quantity")[0] == 1200
    assert load(counted("1.250", "2.125", separator=",")).column("quantity")[0] == 1.25


@pytest.mark.parametrize(
    "content",
    [counted("1.234", "7"), counted("1,234", separator=","), counted("1.200", "7", separator=",")],
)
def test_a_mark_that_nothing_settles_is_asked_for(load, content):
    with pytest.raises(InputError, match="--decimal"):
        load(content)
    either = [load(content, decimal=mark).column("quantity")[0] for mark in ".,"]
    assert max(either) == pytest.approx(1000 * min(either))


@pytest.mark.parametrize("repeats", [1, 1000])
def test_codes_stay_text_less_a_spreadsheets_damage(load, repeats):
    codes = {"00123": "00123", "17850.0": "17850", " a1\xa0": "a1", "1.10": "1.10", "NA": "NA"}
    codes |= {"'007": "007", "Cafe\u0301": "Café", "1E5": "1E5", "\x1b[31mX\x1b[0m": "X"}
    codes |= {"17,851": "17851", "17\u202f852": "17852", "123.456": "123.456", "'B'": "B"}
    content = "item;stock\n" + "".join(f"{code};1\n" for code in codes) * repeats
    assert load(content, "stock").column("item") == list(codes.values()) * repeats


def test_a_barcode_that_lost_digits_is_rejected_lest_items_merge(load):
    result = load("item,stock\n4.00638E+12,1\n4.006381333931E+12,2\n", "stock")
    assert result.column("item") == ["4006381333931"]
    assert "lost its last digits" in result.rejects[2]


def test_a_word_in_an_optional_column_leaves_one_value_unknown_and_is_counted(load):
    result = load("date,item,qty,price,customer\n2024-01-05,A,1,N/A,NULL\n2024-01-05,A,1,2,7\n")
    assert result.rows("price", "customer") == [(None, None), (2, "7")]
    assert '"price": 1 value like "N/A"' in result.said


@pytest.mark.parametrize(
    ("good", "bad", "loads"), [(2, 3, True), (76, 4, True), (75, 4, False), (0, 1, False)]
)
def test_a_file_is_refused_past_five_percent_and_three_rows(load, good, bad, loads):
    content = counted(*["1"] * good, *["x"] * bad)
    if loads:
        assert len(load(content).rejects) == bad
    else:
        with pytest.raises(InputError, match=rf'line {good + 2}: quantity "x" is not a number'):
            load(content)


def test_dates_that_a_spreadsheet_half_converted_are_refused(load):
    with pytest.raises(InputError, match="swapped day and month"):
        load(dated("2024-11-03", "2024-12-03", "13/03/2024", "14/03/2024"))
    assert not load(dated("2024-03-11", "2024-03-12", "13/03/2024", "14/03/2024")).rejects


def test_a_column_that_is_not_used_can_settle_one_that_is(load):
    result = load("date;item;qty;Net value;Due\n03/04/2024;A;2,000;10,50;30/04/2024\n")
    assert result.rows("date", "quantity") == [("2024-04-03", 2)]


def test_cells_guarded_against_a_spreadsheet_are_unwrapped(load):
    result = load('date,item,qty\n="2024-01-15",="007",="2"\n')
    assert result.rows("date", "item", "quantity") == [("2024-01-15", "007", 2)]
