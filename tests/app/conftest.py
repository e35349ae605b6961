"""A small planned shop, and the app served from a folder on loopback."""

import csv
import shutil
import threading
from contextlib import closing
from datetime import date, timedelta

import httpx
import numpy as np
import pytest

from restock.app.server import AppServer
from restock.app.workspace import Workspace
from restock.flows import pipelines
from restock.flows.launch import launch
from restock.settings import Config
from restock.warehouse import database, queries

LAST_DAY = date(2024, 6, 30)
HOSTILE = "<img src=x onerror=alert(1)>"
SETTINGS = """\
# Ann's own note, which must stay.
lead_time = "7d"  # as agreed by phone

[inputs]
sales = "sales.csv"
stock = "stock.csv"
items = "items.csv"
suppliers = "suppliers.csv"

[documents]
currency = "EUR"
"""
ITEMS = [
    ("TEA", "Green tea", "Leaf", 2, 12, 3),
    ("JAM", "Plum jam", "Leaf", 1.5, 1, 20),
    ("OIL", "Olive oil", "Leaf", 4, 1, 200),
    ("NUT", "Walnuts", "Bulk", 5, 1, 30),
    (HOSTILE, HOSTILE, "Bulk", 1, 1, 10),
    ("CAVIAR", "New and dear", "Bulk", 900, 1, 0),
]


def write(path, header, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header.split(","), *rows])


class Served:
    """The app in a folder, with the ways in which others reach the same data."""

    def __init__(self, folder):
        self.folder, self.server = folder, AppServer(Workspace(folder / "restock.toml"))
        self.address = httpx.URL(self.server.address)
        self.client = httpx.Client(
            base_url=self.address.copy_with(query=None),
            params=self.address.params,
            timeout=120,
            trust_env=False,
        )

    def call(self, route, status=200, /, **given):
        answer = self.client.post(f"call/{route}", json=given)
        assert answer.status_code == status, answer.text
        return answer.json()

    def upload(self, name, content):
        return self.client.put("upload", params={"name": name}, content=content)

    def config(self):
        return Config.find(self.folder / "restock.toml")

    def nightly_run(self):
        launch(pipelines.run(self.config()))

    def rows(self, query):
        with closing(database.reader(self.folder / "restock.duckdb")) as con:
            return queries.frame(con, query).rows()

    def advice(self, item, column="order_quantity"):
        return self.rows(f"SELECT {column} FROM recommendations WHERE item = '{item}'")[0][0]


@pytest.fixture(scope="session")
def hostile():
    return HOSTILE


@pytest.fixture(scope="session")
def planned_shop(tmp_path_factory):
    """Leaf has a minimum order, and CAVIAR is to be reviewed. Do not change it."""
    folder, rng = tmp_path_factory.mktemp("shop"), np.random.default_rng(1)
    days = [LAST_DAY - timedelta(back) for back in reversed(range(84))]
    sales = [(day, item[0], rng.poisson(5)) for day in days for item in ITEMS[:-1]]
    write(folder / "sales.csv", "date,item,quantity", [*sales, (days[-2], "CAVIAR", 6)])
    write(folder / "stock.csv", "item,on_hand", [(item[0], item[-1]) for item in ITEMS])
    catalogue = [item[:-1] for item in ITEMS]
    write(folder / "items.csv", "item,description,supplier,unit_cost,pack_size", catalogue)
    write(folder / "suppliers.csv", "supplier,min_order_value", [("Leaf", 100)])
    (folder / "restock.toml").write_text(SETTINGS)
    launch(pipelines.run(Config.find(folder / "restock.toml")))
    return folder


@pytest.fixture
def empty(tmp_path, monkeypatch):
    """The app in an empty folder."""
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    (tmp_path / "work").mkdir()
    served = Served(tmp_path / "work")
    thread = threading.Thread(target=served.server.serve)
    thread.start()
    with served.client:
        yield served
    served.server.stop()
    thread.join()


@pytest.fixture
def app(empty, planned_shop):
    """The app in a copy of the planned shop."""
    shutil.copytree(planned_shop, empty.folder, dirs_exist_ok=True)
    return empty
