"""A buyer's day at the command line."""

import shutil
from datetime import date, timedelta
from pathlib import Path

import duckdb
import pytest
from click.testing import CliRunner

from restock.cli import restock

pytestmark = pytest.mark.slow

SUNDAY = date(2024, 6, 30)
PLAIN = ("--method", "moments")


def call(*words, status=0):
    result = CliRunner().invoke(restock, words, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return " ".join(result.output.split())


def rows(query):
    with duckdb.connect("restock.duckdb", read_only=True) as con:
        return con.execute(query).fetchall()


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("approving")
    days = [(SUNDAY - timedelta(back), 8 + back % 5) for back in range(60)]
    files = {
        "sales": "date,item,quantity\n"
        + "".join(f"{day},{item},{sold}\n" for day, sold in days for item in ("TEA", "JAM")),
        "stock": "item,on_hand,date\nTEA,130,2024-07-03\nJAM,20,2024-07-03\n",
        "items": "item,supplier,unit_cost,min_order\nTEA,Acme,2,300\nJAM,Bolt,3,\n",
    }
    for kind, text in files.items():
        (folder / f"{kind}.csv").write_text(text)
    named = [f"--{kind}={folder / kind}.csv" for kind in ("stock", "items")]
    call("run", str(folder / "sales.csv"), *named, *PLAIN, f"--db={folder / 'restock.duckdb'}")
    return folder / "restock.duckdb"


@pytest.fixture(autouse=True)
def shop(planned, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(planned, tmp_path)


def test_orders_are_dated_from_the_count_and_approved_once():
    assert "Would approve 2 lines" in call("approve", "--dry-run")
    call("export", "jam.csv", "--supplier", "Bolt", "--mark-ordered")
    assert "not ordered again: 1 line (in PO-00001)" in call("approve")
    assert rows("SELECT order_code, item, ordered_on, expected_on FROM purchase_orders") == [
        ("PO-00001", "JAM", date(2024, 7, 3), date(2024, 7, 10)),
        ("PO-00002", "TEA", date(2024, 7, 3), date(2024, 7, 10)),
    ]
    assert sorted(path.suffix for path in Path().glob("*/PO-00002.*")) == [".eml", ".pdf", ".xlsx"]
    assert "Still open: TEA 180" in call("receive", "2", "tea=120")
    assert "PO-00002 Acme main 1 360.00" in call("orders")


def test_lines_struck_from_a_file_do_not_come_back_unnoticed():
    Path("edited.csv").write_text("item,supplier,order_quantity\nTEA,Bolt,300\nJAM,Bolt,0\n")
    assert "second order" not in call("approve", "edited.csv", "--no-documents")
    assert "the first left out: PO-00002 (JAM)" in call("approve", "--no-documents")


def test_outdated_advice_is_approved_only_on_purpose():
    call("export", "orders.xlsx")
    Path("count.csv").write_text("item,on_hand\nTEA,900\nJAM,20\n")
    call("load", "stock", "count.csv")
    assert "after run 1" in call("approve", status=2)
    call("plan", *PLAIN)
    assert "run 2 has replaced" in call("approve", "orders.xlsx", status=2)
    call("approve", "orders.xlsx", "--outdated", "--no-documents")
    assert "Nothing new" in call("approve")
    assert rows("SELECT item, run_id FROM purchase_orders") == [("TEA", 1), ("JAM", 1)]


def test_a_document_that_fails_leaves_the_approval_and_says_so():
    Path("purchase-orders").mkdir()
    Path("purchase-orders/PO-00002.pdf").write_text("sent last year")
    told = call("approve", status=1)
    assert "approval stands" in told and "written for PO-00001" in told
    assert "restock documents PO-00002" in told
    assert Path("purchase-orders/PO-00002.pdf").read_text() == "sent last year"
    assert rows("SELECT count(*) FROM open_orders") == [(2,)]
    call("documents", "PO-00002")
    assert Path("purchase-orders/PO-00002.pdf").read_bytes().startswith(b"%PDF")
