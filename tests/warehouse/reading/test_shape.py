import pytest

from restock.errors import InputError

CLEAN = [("2024-01-05", "A", 3), ("2024-01-06", "Total Care", 2)]


def test_titles_blanks_repeated_headers_totals_and_an_index_are_passed_over(load):
    result = load(
        "Sales report\nDate:,2024-02-01\n\n,,Date,,Item,Qty\n0,,2024-01-05,,A,3\n,,,,,\n"
        "Subtotal,,,,,3\n,,Date,,Item,Qty\n1,,2024-01-06,,Total Care,2\n,,Total,,,5\n,,,,TOTAL,5\n"
    )
    assert result.rows("date", "item", "quantity") == CLEAN
    assert (result.column("line"), result.rejects) == ([5, 9], {})
    assert "hold totals, and were skipped: 3" in result.said


def test_a_total_is_not_stocked_as_an_item(load):
    content = "item,stock\nTotal Care,1\nTotal de Luxe,2\nB,3\nGrand Total,6\n"
    assert load(content, "stock").column("item") == ["Total Care", "Total de Luxe", "B"]


def test_later_lines_of_an_order_take_its_fields_and_no_other_orders(load):
    result = load(
        "order,date,customer,store,item,qty\n1,2024-01-05,Ann,N,A,1\n,,,,B,2\n1,,,,C,3\n"
        "2,2024-01-06,,S,A,4\n,,,,Total Care,5\n3,,,S,A,6\n,,,,,21\n"
    )
    assert result.rows("order", "date", "customer", "location", "quantity") == [
        *[("1", "2024-01-05", "Ann", "N", quantity) for quantity in (1, 2, 3)],
        *[("2", "2024-01-06", None, "S", quantity) for quantity in (4, 5)],
    ]
    assert list(result.rejects) == [7, 8]


def test_a_blank_date_means_as_above_only_where_dates_are_never_repeated(load):
    outline = "date,item,qty\n2024-01-05,A,1\n,B,1\n2024-01-06,A,1\n,B,1\n"
    assert load(outline).column("date") == ["2024-01-05"] * 2 + ["2024-01-06"] * 2
    assert list(load(outline + "2024-01-06,C,1\n").rejects) == [3, 5]


@pytest.mark.parametrize(
    ("headers", "starts", "period"),
    [
        ("2024-01-08,2024-01-15", ["2024-01-08", "2024-01-15"], None),
        ("08/01/2024,15/01/2024", ["2024-01-08", "2024-01-15"], None),
        ("2024-W02,2024-W03", ["2024-01-08", "2024-01-15"], "week"),
        ("KW 52 2023,KW 1 2024", ["2023-12-25", "2024-01-01"], "week"),
        *[
            (headers, ["2024-01-01", "2024-02-01"], "month")
            for headers in (
                *("2024-01,2024-02", "Jan 24,Feb 24", "JAN24,FEB24", "janv.-24,févr.-24"),
                *(
                    "01/2024,02/2024",
                    "202401,202402",
                    "2024-01-31,2024-02-29",
                    "Qty Jan 24,Qty Feb 24",
                ),
            )
        ],
    ],
)
def test_a_column_per_period_becomes_a_row_per_period(load, headers, starts, period):
    result = load(f"Part,Description,{headers},Total\nA,Bolt,0,,0\nB,Nut,2,3,5\nTotal,,2,3,5\n")
    assert sorted(result.rows("item", "date", "quantity"), key=lambda row: row[:2]) == [
        *[("A", starts[0], 0), ("A", starts[1], None), ("B", starts[0], 2), ("B", starts[1], 3)]
    ]
    assert result.reading.period == period


@pytest.mark.parametrize(
    ("headers", "cause"),
    [
        ("Jan,Feb,Mar", "do not show their year"),
        ("Jan 15,Jan 22,Jan 29", "do not show their year"),
        ("2024-11,2024-13,2025-01", "not a valid date"),
        ("2024-01,Jan 24,2024-02", "same period"),
        ("2024-01,2024-02,2204-03", "not a plausible date"),
        ("01/02/2024,01/03/2024,01/04/2024", "--date-order"),
    ],
)
def test_period_headers_that_could_mislead_are_refused(load, headers, cause):
    with pytest.raises(InputError, match=cause):
        load(f"item,{headers}\nA,1,2,3\n")


def test_blank_cells_without_any_zero_draw_a_warning(load):
    assert "fill them with 0" in load("item,2024-01,2024-02\nA,1,\nB,,2\n").said


@pytest.mark.parametrize(
    ("header", "cells", "start", "period"),
    [
        ("Week", "2024-02", "2024-01-08", "week"),
        ("Week ending", "2024-01-14", "2024-01-08", "week"),
        ("Month", "2024-02", "2024-02-01", "month"),
        ("Year,Month", "2024,Feb", "2024-02-01", "month"),
        ("Year,Week", "2024,2", "2024-01-08", "week"),
    ],
)
def test_weeks_and_months_in_a_column_are_named_by_their_first_day(
    load, header, cells, start, period
):
    result = load(f"{header},item,qty\n{cells},A,1\n")
    assert (result.column("date"), result.reading.period) == ([start], period)


def test_a_dated_total_is_told_from_an_item_called_total_by_its_sum(load):
    rows = "date,item,qty\n2024-01-05,A,1\n2024-01-05,B,2\n2024-01-05,TOTAL,"
    assert load(rows + "3").column("item") == ["A", "B"]
    assert load(rows + "4").column("item") == ["A", "B", "TOTAL"]


def test_days_without_a_year_are_not_taken_for_months(load):
    with pytest.raises(InputError, match="without its year"):
        load("date,item,qty\nJan 15,A,1\nJan 16,A,1\nJan 17,A,1\n")


def test_the_only_column_before_the_periods_is_the_item_even_unnamed(load):
    assert load(",2024-01,2024-02\nA,1,2\n").column("item") == ["A", "A"]


def test_a_table_of_flags_does_not_load_as_unknown_sales(load):
    with pytest.raises(InputError, match='"True" is not a number'):
        load("item,2024-01,2024-02\nA,True,True\n")
