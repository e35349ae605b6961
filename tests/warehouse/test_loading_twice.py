import os
import sqlite3
import zipfile

import polars as pl
import pytest

from restock.errors import InputError
from restock.ingest import Query
from restock.warehouse import inputs, loading

pytestmark = pytest.mark.slow

STAMPED = "date,item,quantity\n"


def test_the_same_bytes_are_skipped_under_any_name_or_source(shop):
    sales = shop.sales(1, 5)
    first, twin = shop.load_all("sales", sales, sales)[::-1]
    again = shop.load("sales", sales, source="web")
    assert (first.added, twin.skipped, again.skipped) == (10, True, True)
    assert again.load_id == first.load_id and "undo load 1" in again.warnings[0]
    assert shop.load("sales", sales, source="web", replace=True).skipped
    assert shop.total() == (10, 10)


def test_a_rewritten_file_of_the_same_size_and_time_is_not_skipped(shop):
    path = shop.file(shop.sales(1, 1), "today.csv")
    shop.load("sales", path)
    status = path.stat()
    shop.file(shop.sales(2, 2), "today.csv")
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert shop.load("sales", path).added == 2


def test_equal_lines_in_one_file_are_all_real(shop):
    shop.load("sales", pl.concat([shop.sales(1, 3)] * 2))
    report = shop.load("sales", pl.concat([shop.sales(1, 4)] * 2))
    assert (report.added, report.unchanged, report.replaced) == (4, 12, 0)
    assert shop.total() == (16, 16)


def test_a_restated_export_stores_only_what_changed(shop):
    shop.load("sales", shop.sales(1, 10))
    restated = shop.sales(4, 12)
    restated[0, "quantity"] = 7
    report = shop.load("sales", restated)
    assert (report.added, report.unchanged, report.replaced) == (5, 13, 1)
    assert shop.total() == (24, 30)


def test_files_are_taken_in_order_of_their_last_date(shop):
    unfinished = shop.sales(1, 5)
    finished = shop.sales(5, 6, quantity=3)
    shop.load_all("sales", finished, unfinished)
    assert shop.total() == (12, 8 + 12)


def test_another_channel_is_refused_and_leaves_nothing_behind(shop):
    shop.load("sales", shop.sales(1, 10))
    web = shop.sales(1, 10, "ABC", quantity=2)
    with pytest.raises(InputError, match=r"(?s)another sales channel.*--source.*--replace"):
        shop.load_all("sales", shop.sales(-5, 0), web)
    assert shop.total() == (20, 20)
    assert inputs.codes(shop.con, "item").height == 2
    shop.load("sales", web, source="web")
    assert shop.total() == (50, 80)


@pytest.mark.parametrize(("changed", "accepted"), [(4, True), (5, False)])
def test_a_fifth_of_an_overlap_may_differ_besides_the_last_day(shop, changed, accepted):
    shop.load("sales", shop.sales(1, 11))
    restated = shop.sales(1, 11)
    restated[[*range(changed), 20, 21], "quantity"] = 9
    if accepted:
        assert shop.load("sales", restated).replaced == changed + 2
    else:
        with pytest.raises(InputError, match="5 of the 20"):
            shop.load("sales", restated)


def test_daily_files_do_not_make_every_day_a_last_day(shop):
    shop.load_all("sales", *(shop.sales(day, day) for day in range(1, 6)))
    with pytest.raises(InputError, match="another sales channel"):
        shop.load("sales", shop.sales(1, 5, quantity=2))


def test_a_channel_of_single_units_is_told_by_its_days_or_its_orders(shop):
    shop.load("sales", shop.sales(1, 20, order="till").gather_every(3))
    for web in (shop.sales(1, 20).gather_every(2), shop.sales(1, 20, order="web").gather_every(3)):
        with pytest.raises(InputError, match="another sales channel"):
            shop.load("sales", web)


def test_shared_zeros_do_not_hide_another_channel(shop):
    till, web = shop.sales(1, 30, quantity=0), shop.sales(1, 30, quantity=0)
    till[[3, 20], "quantity"], web[[8, 31], "quantity"] = 4, 5
    shop.load("sales", till)
    with pytest.raises(InputError, match="another sales channel"):
        shop.load("sales", web)


def test_lowering_the_last_day_is_allowed_but_warned_of(shop):
    shop.load("sales", shop.sales(1, 5, quantity=5))
    report = shop.load("sales", shop.sales(5, 5, quantity=2))
    assert any("lowered 2 of the 2" in warning for warning in report.warnings)
    assert not shop.load("sales", shop.sales(5, 5, quantity=6)).warnings


def test_files_of_other_items_or_locations_add_up(shop):
    shop.load_all(
        "sales",
        shop.sales(1, 5, "AB", location="north"),
        shop.sales(1, 5, "CD", 2, location="north"),
        shop.sales(1, 5, "AB", 3, location="south"),
    )
    assert shop.total() == (30, 60)


def test_replace_is_the_whole_truth_for_its_locations_dates_and_source(shop):
    shop.load_all("sales", *(shop.sales(1, 6, location=place) for place in ("north", "south")))
    shop.load("sales", shop.sales(1, 6, "B", location="north"), source="web")
    report = shop.load("sales", shop.sales(1, 4, "A", 5, location="north"), replace=True)
    assert report.replaced == 8 and "lacks 4 of the 8" in report.warnings[0]
    assert shop.total() == (12 + 6 + 4 + 4, 12 + 6 + 4 + 20)


def test_replace_rereads_a_file_only_if_it_is_no_longer_the_whole_truth(shop):
    truth = shop.file(shop.sales(1, 3))
    shop.load("sales", truth, replace=True)
    assert shop.load("sales", truth, replace=True).skipped
    shop.load("sales", shop.sales(2, 2, "C"))
    assert shop.load("sales", truth, replace=True).replaced == 1


def test_rows_missing_from_a_restated_export_are_kept_with_a_warning(shop):
    shop.load("sales", shop.sales(1, 10))
    report = shop.load("sales", shop.sales(1, 11).filter(pl.int_range(22) != 6))
    assert shop.total() == (22, 22)
    assert any("lacks 1 of" in warning for warning in report.warnings)


@pytest.mark.parametrize("replace", [False, True])
def test_a_file_with_times_replaces_only_inside_its_span(shop, replace):
    morning = STAMPED + "2024-01-01 09:00,A,1\n2024-01-01 11:00,A,2\n"
    later = STAMPED + "2024-01-01 11:00,A,2\n2024-01-01 15:00,A,4\n"
    evening = STAMPED + "2024-01-01 19:00,A,8\n"
    shop.load_all("sales", evening, later, morning, replace=replace)
    assert shop.total() == (4, 15)


def test_an_empty_cell_does_not_erase_a_known_quantity(shop):
    shop.load("sales", "item,2024-01,2024-02,2024-03\nA,1,2,\nB,3,4,5\n")
    shop.load("sales", "item,2024-01,2024-02,2024-03,2024-04\nA,,2,6,\nB,3,4,5,7\n")
    assert shop.total() == (7, 28)
    assert shop.named(inputs.missing_periods(shop.con), "item", "date") == [("A", shop.day(92))]
    assert inputs.declared_period(shop.con) == "month"


def test_unfilled_future_columns_do_not_mask_the_sales_that_come_later(shop):
    report = shop.load("sales", "item,2024-01,2024-02,2024-03,2024-04\nA,1,2,,\n")
    assert (report.added, report.last_date) == (2, shop.day(32))
    shop.load("sales", "item,2024-03,2024-04,2024-05\nA,3,4,5\n")
    assert shop.total() == (5, 15) and inputs.missing_periods(shop.con).is_empty()


def test_reading_a_file_again_with_other_options_replaces_the_mistake(shop):
    path = shop.file(STAMPED + "01/02/2024,A,1\n01/03/2024,A,2\n")
    shop.load("sales", path, read={"date_order": "dmy"})
    assert shop.load("sales", path, read={"date_order": "dmy", "decimal": "."}).skipped
    assert shop.load("sales", path).skipped
    shop.load("sales", path, read={"date_order": "mdy"})
    assert shop.rows("SELECT date FROM sales ORDER BY 1") == [(shop.day(2),), (shop.day(3),)]


def test_a_lone_ambiguous_date_follows_the_files_before_it(shop):
    shop.load("sales", STAMPED + "31/01/2024,A,1\n")
    assert shop.load("sales", STAMPED + "01/02/2024,A,1\n").last_date == shop.day(32)


def test_an_archive_is_skipped_until_one_of_its_members_is_undone(shop):
    path = shop.folder / "days.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for day in (1, 2):
            archive.writestr(f"{day}.csv", shop.sales(day, day).write_csv())
    shop.load_all("sales", path)
    assert [report.skipped for report in shop.load_all("sales", path)] == [True, True]
    loading.undo(shop.con, 1)
    shop.load_all("sales", path)
    assert shop.total() == (4, 4)


def test_a_frame_loaded_twice_counts_once(shop):
    for _ in range(2):
        loading.load(shop.con, "sales", [shop.sales(1, 3)])
    assert shop.total() == (6, 6)


def test_a_query_fetches_only_recent_days_the_second_time(shop):
    with sqlite3.connect(shop.folder / "till.db") as till:
        till.execute("CREATE TABLE lines (date TEXT, item TEXT, quantity REAL)")

    def load_through(last, first):
        with till:
            rows = [(str(shop.day(day)), "A", 1) for day in range(first, last + 1)]
            till.executemany("INSERT INTO lines VALUES (?, ?, ?)", rows)
        return shop.load("sales", Query(f"sqlite:///{shop.folder}/till.db", "SELECT * FROM lines"))

    assert load_through(60, 1).rows == 60
    second = load_through(62, 61)
    till.close()
    assert (second.first_date, second.added) == (shop.day(46), 2)
    assert shop.total() == (62, 62)


def test_every_row_is_loaded_or_rejected(shop):
    text = shop.sales(1, 10).write_csv() + "2024-01-11,A,many\n"
    report = shop.load("sales", shop.file(text, "till.csv"))
    assert (report.rows, report.added, report.rejected) == (21, 20, 1)
    [(file, line)] = shop.rows("SELECT file, line FROM rejects")
    assert (file.endswith("till.csv"), line) == (True, 22)


def test_a_real_wholesalers_daily_files_load_once(shop, real_data):
    files = sorted((real_data / "online-retail").glob("*.csv"))
    shop.load_all("sales", *files)
    assert all(report.skipped for report in shop.load_all("sales", *files))
    assert shop.total() == (541_909, 5_176_450)
    assert shop.rows("SELECT DISTINCT item FROM sales WHERE item ILIKE '85123a'") == [("85123A",)]
    assert "74,215" not in str(inputs.load_warnings(shop.con))
