"""Two small planned businesses, and ways to look at their reports."""

import base64
import csv
import gzip
import json
import re
import shutil
from datetime import date, timedelta

import numpy as np
import pytest
from click.testing import CliRunner

from restock.cli import restock as command_line

HOSTILE = "</script><img src=x onerror=alert(1)>"
LAST_DAY = date(2024, 6, 30)

ITEMS = """\
item,description,supplier,unit_cost,price,pack_size,min_order,max_stock,order_cost,service_level,\
unmet,policy,perishable,active
TEA,Green tea,Leaf & Co,2,5,12,,,,90%,,,,
JAM,Crème de cassis jam,Leaf & Co,1,3,,,,,,,,,
OIL,=1+1,Leaf & Co,4,9,,,,,,,,,
CAP,,Leaf & Co,1,2,,,30,,,,,,
LOT,,Bulk,3,6,,,,20,,,,,
FIX,,Bulk,3,6,,,,20,,,fixed-quantity,,
MIN,,Bulk,1,2,,200,,,,,,,
OWE,,Bulk,1,2,,,,,,backorder,,,
OLD,,Bulk,1,2,,,,,,,,,false
BUN,,Bakery,1,3,6,,,,,,,true,
NUT,,Far,5,9,,,,,,,,,
"""
STOCK = {"TEA": 3, "JAM": 90, "OIL": 5000, "LOT": 10, "FIX": 5, "MIN": 30, "NUT": 2, HOSTILE: 1}


def write(path, header, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header.split(","), *rows])


def write_sales(folder, items, locations=("main",)):
    rng, days = np.random.default_rng(1), [LAST_DAY - timedelta(back) for back in range(140)]
    rows = [(d, i, at, rng.poisson(5)) for d in days[::-1] for i in items for at in locations]
    write(folder / "sales.csv", "date,item,location,quantity", rows)


def invoke(folder, *arguments, status=0):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.delenv("PREFECT_API_URL", raising=False)
        result = CliRunner().invoke(command_line, arguments, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def plan(folder, *options):
    kinds = {path.stem for path in folder.glob("*.csv")} - {"sales"}
    invoke(folder, "run", "sales.csv", *(f"--{kind}={kind}.csv" for kind in kinds), *options)
    invoke(folder, "report", "--no-backtest")
    return folder


@pytest.fixture(scope="session")
def restock():
    """Run a command in a folder, and insist on its exit status."""
    return invoke


@pytest.fixture(scope="session")
def hostile():
    return HOSTILE


@pytest.fixture(scope="session")
def shop(tmp_path_factory):
    """One location, with a line for each rule that can change an order. Do not change it."""
    folder = tmp_path_factory.mktemp("shop")
    items = [row.split(",")[0] for row in ITEMS.splitlines()[1:]] + [HOSTILE]
    write_sales(folder, items)
    (folder / "items.csv").write_text(
        f"{ITEMS}{HOSTILE},{HOSTILE},{HOSTILE},1,2{',' * 9}\n", "utf-8"
    )
    stock = [(item, STOCK.get(item, 0), 7 * (item == "OWE")) for item in items]
    write(folder / "stock.csv", "item,on_hand,backorders", stock)
    write(folder / "suppliers.csv", "supplier,min_order_value", [("Far", 400)])
    due = [("TEA", 10, LAST_DAY + timedelta(4)), ("OWE", 25, LAST_DAY + timedelta(12))]
    write(folder / "orders.csv", "item,quantity,expected_on", due)
    out = [(LAST_DAY - timedelta(back), "TEA", "false") for back in (9, 10)]
    write(folder / "availability.csv", "date,item,in_stock", out)
    return plan(folder)


@pytest.fixture(scope="session")
def chain(tmp_path_factory):
    """A depot and two shops. The depot is short of JAM, and one shop has too much OIL."""
    folder = tmp_path_factory.mktemp("chain")
    write_sales(folder, ("TEA", "JAM", "OIL"), ("East", "West"))
    held = {"TEA": (90, 4, 9), "JAM": (6, 1, 2), "OIL": (0, 900, 1)}
    places = ("Depot", "East", "West")
    stock = [(item, *pair) for item in held for pair in zip(places, held[item], strict=True)]
    write(folder / "stock.csv", "item,location,on_hand", stock)
    routes = [("Depot", "", ""), ("East", "Depot", "1d"), ("West", "Depot", "2d")]
    write(folder / "locations.csv", "location,supplied_by,lead_time", routes)
    write(folder / "items.csv", "item,unit_cost,pack_size", [(item, 2, 3) for item in held])
    return plan(folder, "--rebalance", "--budget=200")


@pytest.fixture
def copy(shop, tmp_path):
    """The shop, to change at will."""
    return shutil.copytree(shop, tmp_path / "shop")


@pytest.fixture(scope="session")
def rows():
    """The rows of a query in a folder, as dictionaries."""
    return lambda folder, query: json.loads(invoke(folder, "sql", query, "--format=json").stdout)


@pytest.fixture(scope="session")
def content():
    """The data in a folder's report, with each line's figures and detail under `by_line`."""

    def read(folder):
        page = (folder / "report.html").read_text("utf-8")
        data = json.loads(re.search(r'application/json">(.*?)</script>', page, re.DOTALL)[1])
        columns, data["by_line"] = data["lines"], {}
        for number, values in enumerate(zip(*columns.values(), strict=True)):
            line, (chunk, place) = dict(zip(columns, values, strict=True)), divmod(number, 100)
            if packed := data["details"][chunk]:
                line |= json.loads(gzip.decompress(base64.b64decode(packed)))[place] or {}
            data["by_line"][line["item"], line["location"]] = line
        return data

    return read
