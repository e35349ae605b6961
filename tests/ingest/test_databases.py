import sqlite3
import traceback
from contextlib import closing
from datetime import date
from urllib.parse import urlsplit

import pytest

from restock.errors import BusyError, InputError
from restock.ingest import Query
from restock.ingest.sources import databases

SELECT = "SELECT * FROM till;"


@pytest.fixture
def sqlite_url(tmp_path):
    def create(*rows):
        with closing(sqlite3.connect(tmp_path / "shop.db")) as con, con:
            con.execute('CREATE TABLE till ("Sale Date", sku, qty)')
            con.executemany("INSERT INTO till VALUES (?, ?, ?)", rows)
        return f"sqlite:///{tmp_path / 'shop.db'}"

    return create


@pytest.mark.parametrize("days", [("2024-01-31", "2024-02-01 08:00"), ("31/01/2024", "01/02/2024")])
def test_only_recent_days_are_taken_however_dates_are_stored(take, sqlite_url, days):
    url = sqlite_url((days[0], "A", 1), (days[1], 7, 1.234))
    assert take(Query(url, SELECT)).column("item") == ["A", "7"]
    recent = take(Query(url, SELECT, date(2024, 2, 1)))
    assert recent.rows("date", "item", "quantity") == [("2024-02-01", "7", 1.234)]
    assert take(Query(url, SELECT, date(2025, 1, 1))).reading.rows == 0


def test_old_rows_are_not_even_fetched(take, sqlite_url):
    url = sqlite_url(("2023-01-01", "A", "spoilt"), ("2024-02-01", "A", 1))
    for sql in (SELECT, 'SELECT * FROM till WHERE "Sale Date" >= :since -- nightly'):
        assert take(Query(url, sql, date(2024, 2, 1))).rows("line", "quantity") == [(1, 1)]


def test_a_query_cannot_write_and_a_missing_database_is_not_created(take, sqlite_url, tmp_path):
    url = sqlite_url(("2024-02-01", "A", 1))
    with pytest.raises(InputError, match="single SELECT"):
        take(Query(url, "DELETE FROM till RETURNING *"))
    assert take(Query(url, SELECT)).frame.height == 1
    with pytest.raises(InputError, match="no such database"):
        take(Query(f"{url}x", SELECT))
    assert not (tmp_path / "shop.dbx").exists()


def test_postgresql_types_and_recent_days(take, postgres_url):
    sql = (
        "SELECT sold_at::timestamp, sku, qty::numeric(9, 3) FROM (VALUES "
        "('2024-01-31', '50%', 2), ('2024-02-01 23:30', '007', 1.25)) AS t(sold_at, sku, qty)"
    )
    assert take(Query(postgres_url, sql)).rows("item", "quantity") == [("50%", 2), ("007", 1.25)]
    recent = take(Query(postgres_url, sql, date(2024, 2, 1)))
    assert recent.rows("line", "date", "time") == [(1, "2024-02-01", "23:30:00")]


def test_sqlite_codes_keep_their_digits_and_letters(take, sqlite_url):
    url = sqlite_url(("2024-02-01", 2**53 + 1, 1), ("2024-02-01", 2.5, 1))
    assert take(Query(url, f"{SELECT} -- nightly")).column("item") == [str(2**53 + 1), "2.5"]
    assert take(Query(url, "SELECT x'4131' AS sku"), kind="items").column("item") == ["A1"]


def test_postgresql_numeric_codes_and_intervals(take, postgres_url):
    sql = "SELECT 17850::numeric(12, 3) AS sku, interval '2 weeks 12 hours' AS lead_time"
    result = take(Query(postgres_url, sql), kind="items")
    assert result.rows("item", "lead_time") == [("17850", "14.5d")]


def test_a_password_reaches_no_message(take, postgres_url):
    parts = urlsplit(postgres_url)
    secret, server = parts.password, f"127.0.0.1:{parts.port}"
    for url, sql in [
        (postgres_url, "SELECT * FROM nowhere"),
        (postgres_url.replace(secret, f"{secret}-wrong"), SELECT),
        (postgres_url.replace(secret, f"{secret}%zz"), SELECT),
        (postgres_url.replace(secret, f"a@{secret}"), SELECT),
        (postgres_url.replace(secret, f"{secret}/a?b"), SELECT),
        (f"postgresql://restock@{server}/postgres?password={secret}", SELECT),
        (f"mysql://restock:{secret}@{server}/shop", SELECT),
        (f"host=127.0.0.1 password={secret}", SELECT),
    ]:
        query = Query(url, sql)
        with pytest.raises(InputError) as caught:
            take(query)
        told = "".join(traceback.format_exception(caught.value)) + repr(query) + query.name
        assert secret not in told


@pytest.mark.parametrize("kind", ["date", "timestamp", "timestamptz"])
@pytest.mark.parametrize("odd", ["infinity", "-infinity", "12024-01-01", "0044-03-15 BC"])
def test_an_impossible_date_costs_only_its_own_row(take, postgres_url, kind, odd):
    sql = (
        f"SELECT day::{kind} AS date, 'A' AS sku, 1 AS qty "
        f"FROM (VALUES ('2024-02-01'), ('{odd}'), ('2024-02-02')) AS t(day)"
    )
    result = take(Query(postgres_url, sql))
    assert result.column("date") == ["2024-02-01", "2024-02-02"]
    assert list(result.rejects) == [2]


def test_an_order_that_is_due_at_infinity_is_still_open(take, postgres_url):
    sql = (
        "SELECT 'A' AS item, 5 AS quantity, day::date AS expected_on "
        "FROM (VALUES ('2024-02-01'), ('infinity')) AS t(day)"
    )
    result = take(Query(postgres_url, sql), kind="orders")
    assert result.rows("quantity", "expected_on") == [(5, "2024-02-01"), (5, None)]


def test_a_locked_postgresql_table_is_not_waited_for_for_ever(take, postgres_url, monkeypatch):
    import psycopg

    monkeypatch.setattr(databases, "LOCK_SECONDS", 0.05)
    with psycopg.connect(postgres_url) as other:
        other.execute("CREATE TABLE held (sku text)")
        other.commit()
        other.execute("LOCK TABLE held")
        with pytest.raises(BusyError, match="locked"):
            take(Query(postgres_url, "SELECT * FROM held"), kind="items")


def test_a_slow_postgresql_query_is_stopped_unless_the_user_allows_it(
    take, postgres_url, monkeypatch
):
    monkeypatch.setattr(databases, "QUERY_SECONDS", 0.1)
    sql = "SELECT 'A' AS sku FROM pg_sleep(0.2)"
    with pytest.raises(InputError, match="time limit"):
        take(Query(postgres_url, sql), kind="items")
    patient = f"{postgres_url}?options=-c%20statement_timeout%3D1h"
    assert take(Query(patient, sql), kind="items").column("item") == ["A"]


def test_a_locked_or_slow_sqlite_database_is_given_up(take, sqlite_url, tmp_path, monkeypatch):
    monkeypatch.setattr(databases, "LOCK_SECONDS", 0.05)
    monkeypatch.setattr(databases, "QUERY_SECONDS", 0.05)
    url = sqlite_url(("2024-02-01", "A", 1))
    with closing(sqlite3.connect(tmp_path / "shop.db")) as other:
        other.execute("BEGIN EXCLUSIVE")
        with pytest.raises(BusyError, match="locked"):
            take(Query(url, SELECT))
    endless = "WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) AS sku FROM n"
    with pytest.raises(InputError, match="time limit"):
        take(Query(url, endless), kind="items")
