"""`restock sql` gives exact values to programs, and readable ones to people."""

import csv
import io

import pytest

pytestmark = pytest.mark.usefixtures("loaded")


def test_json_is_strict_and_loses_no_column(rows):
    query = "SELECT 0.1::DOUBLE + 0.2 AS a, 'nan'::DOUBLE AS a, DATE '2024-03-01' d, [1.5] AS l"
    assert rows(query) == [{"a": 0.1 + 0.2, "a_1": None, "d": "2024-03-01", "l": [1.5]}]


def test_csv_has_every_row_and_survives_quotes(restock):
    query = "SELECT range AS n, 'a,\"b\"' AS text FROM range(25000)"
    output = restock("sql", "-", "--format", "csv", stdin=query).stdout
    *_, last = table = list(csv.reader(io.StringIO(output)))
    assert (len(table), last) == (25_001, ["24999", 'a,"b"'])


def test_a_table_says_when_it_stops_short(restock):
    result = restock("sql", "FROM range(5000)")
    assert result.stdout.split()[-1] == "999"
    assert "--format csv" in result.stderr


def test_a_wide_table_keeps_every_value_whole_on_a_narrow_terminal(restock, monkeypatch):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("COLUMNS", "60")
    numbers = [str(1_000_000 + index) for index in range(30)]
    screen = restock("sql", "SELECT " + ", ".join(f"{n} AS c" for n in numbers)).stdout
    assert set(numbers) <= set(screen.split())


def test_a_tiny_number_is_not_shown_as_zero(restock):
    assert "4e-05" in restock("sql", "SELECT 0.00004::DOUBLE AS x").stdout


@pytest.mark.parametrize("query", ["DROP VIEW sales", "COPY loads TO 'stock.csv'", "SELEC 1", ""])
def test_a_change_or_a_slip_exits_2(restock, shop, query):
    before = {file: file.read_bytes() for file in shop.iterdir()}
    restock("sql", query, status=2)
    assert {file: file.read_bytes() for file in shop.iterdir()} == before
