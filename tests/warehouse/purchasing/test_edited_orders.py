from datetime import date

import pytest
import xlsxwriter

from restock.errors import InputError
from restock.settings import ReadOptions
from restock.warehouse.purchasing import advice, breaches, edited_files

pytestmark = pytest.mark.slow

ITEMS = """item,supplier,unit_cost,pack_size,min_order,supplier_item
A,Acme,2,12,24,X-1
A,Acme,1.5,12,480,X-1
A,Other,3,,,Y-9
007,Acme,5,,,
"""
LINES = """
    SELECT order_code, supplier, item, quantity, recommended, unit_cost, supplier_item
    FROM purchase_orders
"""


@pytest.fixture
def buyer(buyer):
    buyer.shop.load("items", ITEMS)
    buyer.shop.load("suppliers", "supplier,min_order_value\nAcme,100\n")
    buyer.advise({"A": 36, "B": 0}, supplier="Acme", unit_cost=2.0, pack_size=12.0)
    return buyer


def read(folder, text):
    (folder / "edited.csv").write_text(text)
    return edited_files.read(folder / "edited.csv", ReadOptions()).rows


def test_a_workbook_may_have_lines_changed_added_and_totalled(buyer, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "edited.xlsx") as book:
        sheet = book.add_worksheet("Acme")
        sheet.write_row(0, 0, ["Checked on Monday"])
        sheet.write_row(2, 0, ["supplier", "item", "order_quantity", "unit_cost", "run_id"])
        for row, cells in enumerate([("Acme", "a", 480, 2, 1), ("", 7, 2.125), ("", "", 482)], 3):
            sheet.write_row(row, 0, cells)
        book.add_worksheet("Notes").write(0, 0, "ring Jo")
    rows, skipped = edited_files.read(tmp_path / "edited.xlsx", ReadOptions())
    assert [place[-5:] for place in skipped] == ['otes"', "row 6"]
    for _ in range(2):
        buyer.approve(rows)
    assert buyer.shop.rows(LINES) == [
        ("PO-00001", "Acme", "A", 480, 36, 1.5, "X-1"),
        ("PO-00001", "Acme", "007", 2.125, None, 5, None),
    ]


def test_a_line_moved_to_another_supplier_takes_that_ones_terms(buyer):
    buyer.approve([{"item": "A", "supplier": "other", "order_quantity": 36, "unit_cost": 2}])
    assert buyer.shop.rows(LINES) == [("PO-00001", "Other", "A", 36, 36, 3, "Y-9")]


def test_packs_count_only_where_the_quantity_was_left_alone(buyer):
    placed = buyer.approve(
        [
            {"item": "A", "order_quantity": 36, "packs": 5, "expected_on": date(2024, 2, 1)},
            {"item": "B", "order_quantity": 24, "packs": 0},
        ]
    )
    assert placed["quantity", "expected_on"].rows() == [(60, date(2024, 2, 1)), (24, buyer.day(18))]


def test_an_edit_that_breaks_the_terms_is_found_and_kept(buyer):
    placed = buyer.approve([{"item": "A", "order_quantity": 13}])
    found = breaches.find(buyer.con, placed, advice.current(buyer.con))
    assert [len(rows) for rows in found] == [1, 1, 0, 1, 0]
    assert buyer.awaited() == [("PO-00001", "A", 13)]


def test_a_list_that_names_no_run_is_ordered_once_across_runs(buyer):
    for _ in range(2):
        buyer.approve([{"item": "A", "order_quantity": 48}])
        buyer.advise({"A": 0}, supplier="Acme")
    assert buyer.awaited() == [("PO-00001", "A", 48)]


def test_a_row_that_cannot_be_ordered_is_named(buyer):
    line = {"item": "A", "order_quantity": 1}
    for cause, rows in {
        'Line 2: .* item "Z"': [line, line | {"item": "Z"}],
        'supplier "Acne"': [line | {"supplier": "Acne"}],
        "order_quantity is -1": [line | {"order_quantity": -1}],
        "Line 1 and Line 2": [line, line],
        "from run 9": [line | {"run_id": 9}],
        "supply itself": [line | {"supplier": "main"}],
    }.items():
        with pytest.raises(InputError, match=cause):
            buyer.approve(rows)
    assert buyer.awaited() == []


def test_a_european_spreadsheets_numbers_and_dates_are_read(tmp_path):
    rows = read(tmp_path, "item;Order quantity;unit_cost;expected_on\nA;1.200;2,5;25.03.2024\n")
    assert rows["order_quantity", "unit_cost", "expected_on"].rows() == [
        (1200, 2.5, date(2024, 3, 25))
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("item;order_quantity\nA;1.200\n", "row 2: cannot tell"),
        ("item,order_quantity\nA,12\nB,ask Jo\n", 'row 3: "ask Jo"'),
        ("item,order_quantity,expected_on\nA,1,03/04/2024\n", "day from the month"),
        ("item,order_quantity,order_quantity\nA,1,2\n", "two columns"),
        ("item,on_hand\nA,1\n", "no columns called"),
    ],
)
def test_a_cell_that_is_in_doubt_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)
