"""Write known rows in many dialects, and expect them back."""

import csv
import io
from datetime import date

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from restock.errors import InputError
from restock.ingest.sources import encodings, records

seeded = settings(
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
codes = st.text('AZaz09é ,;|"-/', max_size=8).map(lambda text: f"X{text}é")
days = st.dates(date(2023, 1, 1), date(2023, 9, 30))
quantities = st.integers(-9_999_999, 9_999_999).map(lambda cents: cents / 100)
sales = st.lists(st.tuples(days, codes, quantities), min_size=1, max_size=12)
NUMBERS = [
    str,
    lambda value: f"{value:,.2f}",
    lambda value: f"{value:,.2f}".translate(str.maketrans(",.", ".,")),
    lambda value: f"{value:,.2f}".translate(str.maketrans(",.", "\xa0,")),
    lambda value: f"({-value:.2f})" if value < 0 else f"{value:.2f}",
]


def written(rows, **dialect):
    text = io.StringIO(newline="")
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


@seeded
@given(
    sales,
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d-%b-%y", "%Y%m%d", "%d.%m.%Y 10:30"]),
    st.sampled_from(NUMBERS),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.fixed_dictionaries(
        {
            "delimiter": st.sampled_from(",;\t|"),
            "lineterminator": st.sampled_from(["\n", "\r\n", "\r"]),
            "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        }
    ),
    st.sampled_from([[], [["Sales, 2023"], []]]),
)
def test_sales_come_back_from_any_dialect(load, rows, form, number, encoding, dialect, titles):
    rows = [*rows, (date(2023, 5, 25), "Café", 1.5)]
    cells = [[day.strftime(form), code, number(quantity)] for day, code, quantity in rows]
    content = written([*titles, ["Date", "SKU", "Qty"], *cells], **dialect).encode(encoding)
    result = load(content, encoding="cp1252")
    assert result.rows("date", "item", "quantity") == [(str(d), c, q) for d, c, q in rows]


@seeded
@given(st.lists(st.lists(st.none() | st.integers(0, 5000), min_size=3, max_size=3), min_size=1))
def test_wide_cells_come_back_with_blanks_unknown(load, grid):
    months = ["2023-11", "2023-12", "2024-01"]
    result = load(written([["item", *months], *([f"P{n}", *row] for n, row in enumerate(grid))]))
    assert {(item, day): cell for item, day, cell in result.rows("item", "date", "quantity")} == {
        (f"P{n}", f"{month}-01"): cell
        for n, row in enumerate(grid)
        for month, cell in zip(months, row, strict=True)
    }


@seeded
@given(st.lists(st.lists(st.text('ab,"\n', max_size=3), min_size=5, max_size=5), min_size=1))
def test_records_agree_with_the_standard_library(rows):
    found = records.split(written(rows, lineterminator="\n").encode(), ",", 5, range(5), True)
    assert found.frame.select("0", "1", "2", "3", "4").fill_null("").rows() == list(
        map(tuple, rows)
    )


@pytest.mark.parametrize("stray_quote", ["", '5" pot'])
def test_the_size_of_blocks_changes_nothing(load, monkeypatch, stray_quote):
    lines = ["Title", "order,date,item,qty,note"]
    for n in range(300):
        day = "13/01/2024" if n == 290 else "03/01/2204" if n == 7 else "03/01/2024"
        lines += [
            f'{n},{day},Aé,"1,200","two\r\nlines"',
            f",,B,{n}{'.5' * (n == 295)},{stray_quote}",
        ]
    content = "\r\n".join(lines)
    whole = load(content)
    monkeypatch.setattr(encodings, "BLOCK_BYTES", 701)
    pieces = load(content)
    assert pieces.frame.equals(whole.frame)
    assert pieces.rejects == whole.rejects
    assert (whole.frame.height, whole.rows("date", "quantity")[0]) == (598, ("2024-01-03", 1200))


@seeded
@given(st.lists(st.tuples(st.integers(0, 70), st.binary(max_size=3)), min_size=1, max_size=4))
def test_damage_gives_rows_or_a_message_and_never_a_traceback(load, edits):
    content = bytearray(b'date,item,qty\n13/01/2024 10:30,"A, b",1.5\n14/01/2024,B,(2)\nTotal,,3\n')
    for position, replacement in edits:
        content[position : position + 1] = replacement
    try:
        assert load(bytes(content)).frame["quantity"].is_finite().all()
    except InputError as error:
        assert error.remedy
