"""Late lines, restored files and voided sales: no total goes wrong in silence."""

import os
import sqlite3
import time
from contextlib import closing

import polars as pl
import pytest

from restock.errors import InputError
from restock.ingest import Query
from restock.warehouse import inputs, loading, queries
from restock.warehouse.loading import origins, summaries

pytestmark = pytest.mark.slow


def day_of(shop, day, hours=False):
    """Two orders of 3 for each of four items."""
    lines = [
        {
            "date": f"{shop.day(day)} {10 + number}:00" if hours else str(shop.day(day)),
            "item": item,
            "quantity": 3,
            "order": f"T{day}-{number}",
        }
        for number, item in enumerate("ABCDABCD")
    ]
    return pl.DataFrame(lines)


def with_late_line(shop, day, late_for, order="LATE", hours=False):
    late = day_of(shop, late_for, hours)[0].with_columns(quantity=1, order=pl.lit(order))
    return pl.concat([late, day_of(shop, day, hours)], how="vertical_relaxed")


def sold(shop, day):
    query = f"SELECT sum(quantity) FROM sales WHERE item = 'A' AND date = '{shop.day(day)}'"
    return shop.rows(query)[0][0]


def aged(path, seconds):
    os.utime(path, (time.time() - seconds,) * 2)
    return path


@pytest.mark.parametrize("hours", [False, True])
@pytest.mark.parametrize("daily", [False, True])
def test_a_late_line_of_a_new_order_is_added_once(shop, hours, daily):
    days = [day_of(shop, day, hours) for day in (1, 2, 3)]
    shop.load_all("sales", *(days if daily else [pl.concat(days)]))
    late = with_late_line(shop, 4, late_for=2, hours=hours)
    report = shop.load("sales", late)
    assert (sold(shop, 2), report.added, report.replaced, report.warnings) == (7, 9, 0, [])
    loading.load(shop.con, "sales", [late])
    assert shop.total() == (33, 97)
    shop.load("sales", with_late_line(shop, 5, late_for=2, order="LATER", hours=hours))
    assert sold(shop, 2) == 8

    kept = queries.frame(shop.con, "FROM _store.traffic ORDER BY ALL")
    summaries.rebuild(shop.con)
    assert kept.equals(queries.frame(shop.con, "FROM _store.traffic ORDER BY ALL"))
    for _ in range(3):
        loading.undo(shop.con)
    assert shop.total() == (24, 72)


def test_a_late_line_that_its_own_day_also_lists_counts_once(shop):
    shop.load_all("sales", with_late_line(shop, 1, late_for=1), with_late_line(shop, 2, late_for=1))
    assert sold(shop, 1) == 7


@pytest.mark.parametrize("case", ["no codes", "a known order", "alone"])
def test_other_lines_on_a_touched_day_replace_it_with_a_warning(shop, case):
    first = day_of(shop, 1)
    late = with_late_line(shop, 2, late_for=1, order="T1-0" if case == "a known order" else "LATE")
    if case == "no codes":
        first, late = first.drop("order"), late.drop("order")
    shop.load("sales", first)
    (warning,) = shop.load("sales", late[0] if case == "alone" else late).warnings
    assert sold(shop, 1) == 1
    assert "few lines for 2024-01-01" in warning and "replaced 2" in warning
    assert "full export" in warning
    assert warning in [finding.message for finding in inputs.load_warnings(shop.con)]


def test_a_small_channel_is_not_taken_for_late_lines(shop):
    shop.load("sales", pl.concat(day_of(shop, day) for day in range(1, 7)))
    web = pl.concat(day_of(shop, day).head(3 if day == 6 else 1) for day in range(1, 7))
    with pytest.raises(InputError, match="another sales channel"):
        shop.load("sales", web.with_columns(order="W" + pl.col("order")))


def test_a_restored_file_is_read_again_and_then_skipped_unopened(shop, monkeypatch):
    monkeypatch.setattr(origins, "_SETTLED_SECONDS", -1)
    original, mistaken = day_of(shop, 1), day_of(shop, 1)
    mistaken[0, "quantity"] = 40
    copies = [shop.file(original, "copy.csv"), shop.file(day_of(shop, 2), "next.csv")]
    for content, total in ((original, 6), (mistaken, 43), (original, 6), (mistaken, 43)):
        folder = [shop.file(content, "day.csv"), *copies]
        shop.load_all("sales", *folder)
        assert sold(shop, 1) == total
        assert all(report.skipped for report in shop.load_all("sales", *folder))
    monkeypatch.delattr(origins, "fingerprint_of")
    assert all(report.skipped for report in shop.load_all("sales", *folder))


def test_a_path_that_held_other_days_meanwhile_is_still_skipped(shop):
    for day in (1, 2):
        shop.load("sales", shop.file(day_of(shop, day), "today.csv"))
    assert shop.load("sales", shop.file(day_of(shop, 1), "today.csv")).skipped


@pytest.mark.parametrize(("age", "warnings"), [(60, 1), (600, 0)])
def test_overriding_a_file_that_was_modified_later_is_warned_of(shop, age, warnings):
    fixed = shop.sales(2, 2, "ABCDEFGH")
    fixed[0, "quantity"] = 40
    fix = aged(shop.file(fixed, "fix.csv"), age)
    history = aged(shop.file(shop.sales(1, 3, "ABCDEFGH")), 300)
    found = [text for report in shop.load_all("sales", history, fix) for text in report.warnings]
    assert sum("fix.csv, which was modified later" in text for text in found) == warnings
    for load in (2, 1):
        loading.undo(shop.con, load)
    for path in (history, fix):
        shop.load("sales", path)
    assert sold(shop, 2) == 40


def test_a_file_that_loses_its_first_and_last_lines_says_so(shop):
    lines = day_of(shop, 1, hours=True)
    shop.load("sales", shop.file(lines, "day.csv"))
    path = shop.file(lines[1:-1], "day.csv")
    (warning,) = shop.load("sales", path).warnings
    assert "lacks 2 of the rows" in warning and shop.total() == (8, 24)
    shop.load("sales", path, replace=True)
    assert shop.total() == (6, 18)


def test_the_next_part_of_a_day_under_the_same_name_lacks_nothing(shop):
    for part in day_of(shop, 1, hours=True).iter_slices(4):
        assert not shop.load("sales", shop.file(part, "day.csv")).warnings
    assert shop.total() == (8, 24)


@pytest.mark.parametrize(("replace", "left"), [(True, 19), (False, 20)])
def test_a_query_that_is_the_whole_truth_loses_its_voided_last_day(shop, replace, left):
    query = Query(f"sqlite:///{shop.folder}/till.db", "SELECT * FROM lines")
    with closing(sqlite3.connect(shop.folder / "till.db", isolation_level=None)) as till:
        till.execute("CREATE TABLE lines (date TEXT, item TEXT, quantity REAL)")
        days = [(str(shop.day(day)),) for day in range(1, 21)]
        till.executemany("INSERT INTO lines VALUES (?, 'A', 1)", days)
        shop.load("sales", query, replace=replace)
        till.execute("DELETE FROM lines WHERE date = ? OR date < '2024-01-10'", days[-1])
    shop.load("sales", query, replace=replace)
    assert shop.total() == (left, left), "days that the till has purged stay"
    loading.undo(shop.con)
    assert shop.total() == (20, 20)
