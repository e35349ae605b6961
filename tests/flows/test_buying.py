"""A buyer's nights from the command line: limits, marking, and the next night."""

import csv
from datetime import date, timedelta
from pathlib import Path

import pytest
from click.testing import CliRunner

from restock.cli import restock

pytestmark = pytest.mark.slow

SUNDAY = date(2024, 6, 30)
ITEMS = """item,supplier,unit_cost,pack_size,min_order,max_stock,active
PACKED,Acme,2,12,,,
CAPPED,Acme,1,12,,50,
RETIRED,Acme,1,,,,no
THURSDAY,Weekly,2,,,,
URGENT,Bulk,5,6,,,
NEXT,Bulk,5,6,12,,
"""
STOCK = {"PACKED": 10, "CAPPED": 20, "RETIRED": 0, "THURSDAY": 5, "URGENT": 5, "NEXT": 90}


def call(*words):
    result = CliRunner().invoke(restock, words)
    assert result.exit_code == 0, result.output
    return result.stdout


def exported(*options):
    lines = csv.DictReader(call("export", "-", *options).splitlines())
    return {line["item"]: float(line["order_quantity"]) for line in lines}


@pytest.fixture(autouse=True)
def planned(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    days = [(SUNDAY - timedelta(back), 3 + back % 5) for back in range(90)]
    files = {
        "sales": "date,item,quantity\n"
        + "".join(f"{day},{item},{sold}\n" for day, sold in days for item in STOCK),
        "stock": "item,on_hand\n" + "".join(f"{item},{n}\n" for item, n in STOCK.items()),
        "items": ITEMS,
        "suppliers": "supplier,min_order_value,order_days\nBulk,600,\nWeekly,,Thu\n",
    }
    for kind, text in files.items():
        Path(f"{kind}.csv").write_text(text)
    call("run", "sales.csv", *(f"--{kind}={kind}.csv" for kind in list(files)[1:]))


def test_the_export_keeps_every_limit_with_and_without_a_budget():
    orders = exported()
    assert set(orders) == {"PACKED", "CAPPED", "URGENT", "NEXT"}
    assert (orders["PACKED"] % 12, orders["CAPPED"]) == (0, 24)
    assert 600 <= 5 * (orders["URGENT"] + orders["NEXT"]) <= 660
    call("plan", "--budget", "500")
    assert exported() == {item: orders[item] for item in ("PACKED", "CAPPED")}


def test_marked_lines_are_on_order_once_even_after_the_erp_shows_them():
    orders = exported("--mark-ordered")
    assert exported("--mark-ordered") == orders
    Path("open.csv").write_text(
        f"item,quantity,ordered_on,expected_on\nPACKED,{orders['PACKED']},2024-07-01,2024-07-08\n"
    )
    for command in (["plan"], ["run", "sales.csv", "--orders", "open.csv"]):
        call(*command)
        query = "SELECT item, on_order FROM recommendations WHERE on_order > 0"
        due = csv.DictReader(call("sql", query, "--format", "csv").splitlines())
        assert {line["item"]: float(line["on_order"]) for line in due} == orders
        assert exported() == {}


def test_a_loaded_file_is_not_overwritten_from_another_folder(monkeypatch):
    Path("out").mkdir()
    monkeypatch.chdir("out")
    result = CliRunner().invoke(restock, ["export", "../stock.csv", "--db", "../restock.duckdb"])
    assert result.exit_code == 2
    assert Path("../stock.csv").read_text().startswith("item,on_hand")
