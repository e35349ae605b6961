import pytest

from restock.errors import InputError
from restock.ingest.sources import encodings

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
        ("W/E 14/01/2024,W/E 21/01/2024", ["2024-01-08", "2024-01-15"], "week"),
        ("W02-24,W03-24", ["2024-01-08", "2024-01-15"], "week"),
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
        ("2024-11,2024-12,2024-13", "not a valid date"),
        ("2024-01,Jan 24,2024-02", "same period"),
        ("2024-01,2024-02,2204-03", "not a plausible date"),
        ("01/02/2024,01/03/2024,01/04/2024", "--date-order"),
    ],
)
def test_period_headers_that_could_mislead_are_refused(load, headers, cause):
    with pytest.raises(InputError, match=cause):
        load(f"item,{headers}\nA,1,2,3\n")


def test_blank_cells_without_any_zero_draw_a_warning(load):
    assert "pass --blanks zero" in load("item,2024-01,2024-02\nA,1,\nB,,2\n").said


@pytest.mark.parametrize(
    ("header", "cells", "start", "period"),
    [
        ("Week", "2024-02", "2024-01-08", "week"),
        ("Week ending", "2024-01-14", "2024-01-08", "week"),
        ("Month", "2024-02", "2024-02-01", "month"),
        ("Year,Month", "2024,Feb", "2024-02-01", "month"),
        ("Week", "2024-01-08/2024-01-14", "2024-01-08", "week"),
        ("Week ending", "2024-W02", "2024-01-08", "week"),
        ("Month", "02/24", "2024-02-01", "month"),
        ("Month", "2024-02-29", "2024-02-01", "month"),
        ("Year,Month", "2024.0,2.0", "2024-02-01", "month"),
        ("Year,Month,Day", "2024,2,5", "2024-02-05", None),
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


@pytest.mark.parametrize("days", [["Jan 15", "Jan 16"], ["15-Jan"]])
def test_days_without_a_year_are_not_taken_for_months(load, days):
    with pytest.raises(InputError, match="without its year"):
        load("date,item,qty\n" + "".join(f"{day},A,1\n" for day in days))


def test_the_only_column_before_the_periods_is_the_item_even_unnamed(load):
    assert load(",2024-01,2024-02\nA,1,2\n").column("item") == ["A", "A"]


def test_a_table_of_flags_does_not_load_as_unknown_sales(load):
    with pytest.raises(InputError, match='"True" is not a number'):
        load("item,2024-01,2024-02\nA,True,True\n")


def test_a_pivot_table_gives_the_rows_of_its_source(load):
    result = load(
        "Sum of Qty,,Column Labels,,,\n,,2023,2023 Total,2024,Grand Total\nItem,Store,Dec,,Jan,\n"
        "Mug,N,1,1,2,3\n,S,0,0,4,4\nMug Total,,1,1,6,7\nPot,N,5,5,6,11\n,S,7,7,8,15\n"
        "Pot Total,,12,12,14,26\nGrand Total,,13,13,20,33\n"
    )
    series = [("Mug", "N"), ("Mug", "S"), ("Pot", "N"), ("Pot", "S")]
    assert result.rows("item", "location") == series * 2
    assert result.column("quantity") == [1, 0, 5, 7, 2, 4, 6, 8]
    assert result.column("date") == ["2023-12-01"] * 4 + ["2024-01-01"] * 4


def test_group_sums_hidden_among_the_items_are_refused(load):
    with pytest.raises(InputError, match="tabular form"):
        load("Row Labels,Jan 24,Feb 24\nCups,3,5\nA,1,2\nB,2,3\nGrand Total,3,5\n")


def test_a_blank_location_means_as_above_only_where_none_is_named_twice(load, monkeypatch):
    outline = "store,item,stock\nN,A,1\n,B,1\nS,A,1\n,B,1\n"
    assert load(outline, "stock").column("location") == ["N", "N", "S", "S"]
    assert load(outline + "N,C,1\n", "stock").column("location") == ["N", None, "S", None, "N"]
    monkeypatch.setattr(encodings, "BLOCK_BYTES", 64)
    long = outline + "".join(f",C{n},1\n" for n in range(40))
    assert load(long, "stock").column("location") == ["N"] * 2 + ["S"] * 42


@pytest.mark.parametrize(("last", "items"), [(3, ["A", "B"]), (4, ["A", "B", "Total stock"])])
def test_a_total_with_a_longer_name_is_known_by_its_sum(load, last, items):
    assert load(f"item,stock\nA,1\nB,2\nTotal stock,{last}\n", "stock").column("item") == items


def test_an_item_that_equals_a_sum_by_chance_stays(load):
    content = "item,stock\nA,5\nB,7\nTotal Care,12\nC,1\n"
    assert load(content, "stock").column("item") == ["A", "B", "Total Care", "C"]


def test_a_heading_gives_its_value_to_the_rows_below(load):
    section = "Store: {}\nDate,Item,Qty\n2024-01-15,A,1\nTotal,,1\n\n"
    result = load("".join(map(section.format, ["North", "South"])))
    assert (result.column("location"), result.rejects) == (["North", "South"], {})


def test_a_row_of_units_and_a_footer_are_no_records(load):
    result = load(
        "date,item,qty\n,,(pcs)\n2024-01-05,A,3\n2024-01-06,Total Care,2\n\n"
        "Printed on 16/01/2024,,\nPage 1 of 1,,\n*** End of report ***,,\n"
    )
    assert (result.rows("date", "item", "quantity"), result.rejects) == (CLEAN, {})


@pytest.mark.parametrize(
    "content",
    [
        "date,item,qty,price\n2024-01-15,A,2,10\ndate,item,price,qty\n2024-01-16,A,10,2\n",
        "item,2023-01,2023-02\nA,1,2\nitem,2024-01,2024-02\nA,1,2\n",
    ],
)
def test_a_second_table_is_not_read_under_the_header_of_the_first(load, content):
    with pytest.raises(InputError, match="second table starts on line 3"):
        load(content)


@pytest.mark.parametrize(
    "header",
    [
        ",Jan 24,,Feb 24,\nItem,Qty,Value,Qty,Value",
        "Item,Jan 24 Qty,Jan 24 Sales,Feb 24 Qty,Feb 24 Sales",
    ],
)
def test_of_two_columns_a_period_the_units_are_read(load, header):
    assert load(f"{header}\nA,1,10,2,20\n").column("quantity") == [1, 2]


def test_numbers_past_twelve_show_that_the_headers_are_weeks(load):
    result = load("item,202412,202413,202414\nA,1,2,3\n")
    assert result.column("date") == ["2024-03-18", "2024-03-25", "2024-04-01"]


def test_a_stock_list_may_have_a_column_per_location(load):
    result = load("SKU,On hand (North),On hand (South),Stock value\nA,1,2,30\nB,,4,40\n", "stock")
    expected = [("A", "North", 1), ("A", "South", 2), ("B", "South", 4)]
    assert result.rows("item", "location", "on_hand") == expected


@pytest.mark.parametrize("headers", ["Stock Jan,Stock Feb", "Stock Min,Stock Max"])
def test_months_and_limits_are_no_locations(load, headers):
    with pytest.raises(InputError, match="--column on_hand"):
        load(f"SKU,{headers}\nA,1,2\n", "stock")
