"""Approved orders reach an ERP whole, once, and in the unit that restock counts."""

import shutil
from datetime import date, timedelta
from pathlib import Path

import polars as pl
import pytest
from click.testing import CliRunner

from restock.cli import restock as command_line

pytestmark = pytest.mark.slow

ITEMS = """item,supplier,unit_cost,stock_unit
TEA,Acme,2.5,
JAM,Acme,3,
BRIE,Café Nord,,kg
SALT,,1,
"""
ORDERS = ("export", "po.csv", "--purchase-orders", "--unit", "Units", "--format")


def restock(*arguments, status=0):
    result = CliRunner().invoke(command_line, arguments, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


@pytest.fixture(scope="module")
def approved(tmp_path_factory):
    """A database with an order for each supplier at each of two shops."""
    folder = tmp_path_factory.mktemp("approved")
    series = [(item, town) for item in ("TEA", "JAM", "BRIE", "SALT") for town in ("York", "Hull")]
    days = [date.today() - timedelta(back) for back in range(1, 29)]
    sales = [(day, *pair, 2 + day.day % 3) for day in days for pair in series]
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.delenv("PREFECT_API_URL", raising=False)
        frame = pl.DataFrame(sales, ["date", "item", "location", "quantity"], orient="row")
        frame.write_csv("sales.csv")
        frame.select("item", "location", on_hand=9).unique().write_csv("stock.csv")
        Path("items.csv").write_text(ITEMS, encoding="utf-8")
        files = ("sales.csv", "--stock", "stock.csv", "--items", "items.csv")
        restock("run", *files, "--method", "textbook")
        restock("export", "marked.csv", "--mark-ordered")
    return folder / "restock.duckdb"


@pytest.fixture(autouse=True)
def in_own_folder(approved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(approved, tmp_path)


def awaited():
    query = "FROM purchase_orders WHERE supplier IS NOT NULL AND outstanding > 0"
    return pl.read_csv(restock("sql", query, "--format", "csv").stdout_bytes)


def imported(line_prefix):
    """Both importers' rule: a row with no cell of the order's own adds a line to the one above."""
    documents = []
    for row in pl.read_csv("po.csv").iter_rows(named=True):
        line = {k.removeprefix(line_prefix): v for k, v in row.items() if line_prefix in k}
        head = {key: value for key, value in row.items() if line_prefix not in key}
        if any(head.values()):
            documents.append(head | {"lines": []})
        documents[-1]["lines"].append(line)
    return documents


@pytest.mark.parametrize(("version", "unit"), [(18, "product_uom"), (19, "product_uom_id")])
def test_odoo_gets_each_order_with_its_lines(version, unit):
    told = restock(*ORDERS, f"odoo{version}", "--warehouse", "york=York: Receipts").output
    orders = imported("order_line/")
    found = {
        (order["name"], order["partner_id"], line["product_id"], line["product_qty"])
        for order in orders
        for line in order["lines"]
    }
    assert found == set(awaited()["order_code", "supplier", "item", "quantity"].rows())
    assert (len(orders), len(found)) == (4, 6)
    assert {order["picking_type_id"] for order in orders} == {"York: Receipts", "Hull"}
    lines = [line for order in orders for line in order["lines"]]
    units = {line["product_id"]: line[unit] for line in lines}
    assert units == {"TEA": "Units", "JAM": "Units", "BRIE": "kg"}
    assert len({record["id"] for record in orders + lines}) == 10
    assert "price_unit" not in lines[0], "BRIE has no cost, and an empty price would be zero"
    assert "needs a supplier" in told


def test_odoo_finds_an_order_again_and_gets_prices_if_all_are_known():
    restock(*ORDERS, "odoo17")
    ids = {order["id"] for order in imported("order_line/")}
    restock(*ORDERS, "odoo17", "--supplier", "acme", "--location", "hull")
    (order,) = imported("order_line/")
    assert order["id"] in ids
    assert [line["price_unit"] for line in order["lines"]] == [3, 2.5]


def test_erpnext_gets_each_order_with_its_lines():
    restock(*ORDERS, "erpnext")
    fields = {"order_confirmation_no": "order_code", "transaction_date": "ordered_on"}
    fields |= {"item_code": "item", "warehouse": "location", "qty": "quantity"}
    fields |= {"rate": "unit_cost", "schedule_date": "expected_on"}
    lines = [order | line for order in imported("items.") for line in order["lines"]]
    found = {tuple(line[field] for field in fields) for line in lines}
    assert found == set(awaited().select(fields.values()).rows())
    assert len(found) == 6


def test_an_order_under_way_goes_out_only_by_name_and_only_what_is_awaited():
    code = awaited().filter(supplier="Acme")["order_code"][0]
    restock("receive", code, "TEA=1")
    restock(*ORDERS, "erpnext")
    assert code not in Path("po.csv").read_text(encoding="utf-8")
    restock(*ORDERS, "erpnext", "--order", code.lower())
    (order,) = imported("items.")
    wanted = dict(awaited().filter(order_code=code)["item", "outstanding"].rows())
    assert {line["item_code"]: line["qty"] for line in order["lines"]} == wanted
    restock("cancel", code)
    assert "no open line" in restock(*ORDERS, "erpnext", "--order", code, status=2).stderr


@pytest.mark.parametrize("layout", ["odoo18", "erpnext"])
def test_with_nothing_approved_the_file_has_only_its_header(layout):
    restock("unmark")
    assert "restock approve" in restock(*ORDERS, layout).output
    assert pl.read_csv("po.csv").is_empty()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--purchase-orders --format erpnext", "--unit Nos"),
        ("--purchase-orders", "for an ERP"),
        ("--format odoo18 --unit Units", "Add --purchase-orders"),
        ("--purchase-orders --format odoo18 --unit Units --mark-ordered", "already"),
    ],
)
def test_a_request_that_cannot_be_met_writes_nothing(options, message):
    assert message in restock("export", "po.csv", *options.split(), status=2).stderr
    assert not Path("po.csv").exists()
