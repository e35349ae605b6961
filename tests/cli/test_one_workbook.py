"""A planner who keeps everything in one workbook, and comes back a week later."""

import shutil
from datetime import date, timedelta

import pytest
import xlsxwriter

pytestmark = pytest.mark.slow

END = date.today() - timedelta(1)
PLAIN = ("--method", "textbook")
ORDERED = "SELECT order_quantity, on_order FROM recommendations"


def sales(first, last):
    days = (END - timedelta(back) for back in range(first, last))
    return [("Date", "Item", "Qty"), *((str(day), "TEA", 10) for day in days)]


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name.replace("_", " "))
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path.name


def test_a_stock_sheet_with_a_strange_header_is_not_passed_over_for_the_sales(restock, shop):
    book = workbook(shop / "a.xlsx", Sales=sales(0, 60), Stock=[("Item", "Shelf"), ("TEA", 100)])
    refusal = restock("run", book, "--stock", book, *PLAIN, status=2).stderr
    assert "--column on_hand=HEADER" in refusal
    assert '"Shelf"' in refusal


@pytest.mark.parametrize("kind", ["stock", "orders"])
def test_the_sales_are_refused_as_stock_or_orders(restock, kind):
    refusal = restock("run", "sales.csv", f"--{kind}", "sales.csv", *PLAIN, status=2).stderr
    assert "these rows are the sales" in refusal


@pytest.mark.parametrize("prefix", ["", "sales="])
def test_two_sheets_of_sales_are_read_beside_one_of_stock(restock, rows, shop, prefix):
    stock = [("Item", "Free stock"), ("TEA", 100)]
    book = workbook(shop / "a.xlsx", Sales_1=sales(30, 60), Sales_2=sales(0, 30), Stock=stock)
    assert "repeat the option" in restock("run", book, status=2).stderr
    sheets = ("--sheet", f"{prefix}Sales 1", "--sheet", f"{prefix}Sales 2")
    for _ in range(2):
        restock("run", book, "--stock", book, *sheets, *PLAIN)
        assert rows("SELECT count(*) AS n FROM sales") == [{"n": 60}]
        assert rows(ORDERED) == [{"order_quantity": 40, "on_order": 0}]


def test_a_column_of_what_is_on_order_counts_unless_an_orders_file_speaks(restock, rows, shop):
    stock = [("Item", "On hand", "Qty on order"), ("TEA", 100, 30)]
    book = workbook(shop / "a.xlsx", Sales=sales(0, 60), Stock=stock)
    restock("run", book, "--stock", book, *PLAIN)
    assert rows(ORDERED) == [{"order_quantity": 10, "on_order": 30}]
    restock("export", "orders.csv", "--mark-ordered")
    restock("plan", *PLAIN)
    assert rows(ORDERED) == [{"order_quantity": 0, "on_order": 40}]
    stock[1] = ("TEA", 100, 40)
    restock("run", "--stock", workbook(shop / "b.xlsx", Stock=stock), *PLAIN)
    assert rows(ORDERED) == [{"order_quantity": 0, "on_order": 40}]
    restock("unmark")
    for listed, on_order in (("TEA,5\n", 5), ("", 0)):
        (shop / "open.csv").write_text(f"item,quantity\n{listed}")
        restock("run", "--orders", "open.csv", *PLAIN)
        assert rows(ORDERED)[0]["on_order"] == on_order


def test_a_marked_line_is_named_until_it_is_unmarked(restock, rows, shop):
    book = workbook(shop / "a.xlsx", Sales=sales(0, 60), Stock=[("Item", "Stock"), ("TEA", 100)])
    restock("run", book, "--stock", book, *PLAIN)
    restock("export", "orders.csv", "--mark-ordered")
    assert "restock unmark" in restock("plan", *PLAIN).stderr
    assert "JAM" in restock("unmark", "JAM", status=2).stderr
    assert "Unmarked 1 line" in restock("unmark", "tea").stdout
    assert "40 due" in " ".join(restock("explain", "TEA").stdout.split())
    restock("plan", *PLAIN)
    assert rows(ORDERED) == [{"order_quantity": 40, "on_order": 0}]


def test_an_export_spares_a_renamed_input_and_any_workbook_but_its_own(restock, shop):
    restock("run", "sales.csv", "--stock", "stock.csv", *PLAIN)
    shutil.copy("sales.csv", "copy.csv")
    assert "loaded as an input" in restock("export", "copy.csv", status=2).stderr
    book = workbook(shop / "mine.xlsx", Sums=[(1, 2)])
    assert "did not write" in restock("export", book, status=2).stderr
    for _ in range(2):
        restock("export", "orders.xlsx")


def test_a_suppliers_part_number_is_not_the_supplier(restock, rows, shop):
    lines = "".join(f"{item},A-{item},Acme\n" for item in ("TEA", "JAM", "OIL"))
    (shop / "items.csv").write_text(f"Item,Supplier Code,Supplier\n{lines}")
    restock("run", "sales.csv", "--items", "items.csv", *PLAIN)
    assert rows("SELECT DISTINCT supplier FROM recommendations") == [{"supplier": "Acme"}]


def test_the_blanks_of_a_pivot_table_can_be_read_as_zero(restock, rows, shop):
    months = ",".join(f"2023-{month:02}" for month in range(1, 13))
    (shop / "pivot.csv").write_text(f"Item,{months}\nA{',6,' * 6}\nB{',6' * 12}\n")
    means = []
    for options in ((), ("--blanks", "zero", "--db", "other.duckdb")):
        warned = "--blanks zero" in restock("run", "pivot.csv", *PLAIN, *options).stderr
        assert warned == (not options)
        means.append(
            rows("SELECT demand_mean FROM recommendations WHERE item = 'A'", *options[2:])[0]
        )
    assert means[1]["demand_mean"] == pytest.approx(means[0]["demand_mean"] / 2, rel=0.02)


def test_a_forgotten_option_draws_a_warning(restock):
    restock("run", "sales.csv", "--lead-time", "3w", "--fill-rate", "98%", *PLAIN)
    warning = restock("plan", "--service-level", "90%", *PLAIN).stderr
    assert "The last run had --lead-time, and this one has not" in warning


def test_fortnightly_totals_draw_a_warning(restock, shop):
    lines = "".join(f"{END - timedelta(14 * back)},TEA,140\n" for back in range(1, 12))
    (shop / "totals.csv").write_text(f"date,item,quantity\n{lines}")
    assert "only every 14 days" in restock("run", "totals.csv", *PLAIN).stderr
