"""A database that the first release wrote opens whole, and its last run can still be used.

The fixture has a depot, two nights, a backtest, marked orders, and a user's own table and view.
"""

import csv
import json
import lzma
from contextlib import chdir
from hashlib import sha256
from pathlib import Path

import pytest
from click.testing import CliRunner

from restock.cli import restock as command_line
from restock.warehouse import database, formats

pytestmark = pytest.mark.slow

HERE = Path(__file__).parent
SHOWN = json.loads(lzma.decompress((HERE / "format-1.json.xz").read_bytes()))
ADVICE = [
    dict(zip(SHOWN["recommendations"]["columns"], row, strict=True))
    for row in SHOWN["recommendations"]["rows"]
]


def unpack(folder):
    (folder / "restock.duckdb").write_bytes(lzma.decompress((HERE / "format-1.db.xz").read_bytes()))
    return folder


def restock(folder, *words):
    with chdir(folder):
        result = CliRunner().invoke(command_line, words, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture(scope="module")
def migrated(tmp_path_factory):
    with database.reader(unpack(tmp_path_factory.mktemp("release")) / "restock.duckdb") as con:
        yield con


@pytest.fixture
def folder(tmp_path):
    return unpack(tmp_path)


def test_the_released_schema_has_not_changed():
    scripts = sorted((formats.SCHEMA / "v1").iterdir(), key=lambda file: file.name)
    text = "".join(script.read_text(encoding="utf-8") for script in scripts)
    assert sha256(text.encode()).hexdigest()[:16] == "dcfd481b4384fc87"


@pytest.mark.parametrize("view", SHOWN)
def test_each_view_shows_what_it_showed(migrated, view):
    columns = ", ".join(f'"{name}"::VARCHAR' for name in SHOWN[view]["columns"])
    rows = migrated.execute(f"SELECT {columns} FROM {view} ORDER BY ALL").fetchall()
    assert [list(row) for row in rows] == SHOWN[view]["rows"]


@pytest.mark.parametrize("view", SHOWN)
def test_new_columns_come_after_the_old_ones(migrated, view):
    names = [column[0] for column in migrated.execute(f"FROM {view} LIMIT 0").description]
    assert names[: len(SHOWN[view]["columns"])] == SHOWN[view]["columns"]


def test_the_fixture_has_what_a_migration_could_lose(migrated):
    empty = [view for view, shown in SHOWN.items() if not shown["rows"]]
    assert empty == []
    assert migrated.execute("SELECT count(*) FROM open_orders WHERE is_marked").fetchall() > [(0,)]
    assert migrated.execute("SELECT count(*) FROM shelf_plan").fetchall() == [(len(ADVICE),)]


def test_explain_ends_at_the_stored_order(folder):
    for line in (line for line in ADVICE if line["item"] in ("TEA", "BUN")):
        told = restock(folder, "explain", line["item"], f"--location={line['location']}")
        steps = [row.split()[:2] for row in told.splitlines() if row[:10].isspace()]
        *_, (_, total) = (step for step in steps if step[0] == "=")
        assert float(total.replace(",", "")) == float(line["order_quantity"])
        assert "Expected demand" in told


def test_the_report_is_written(folder):
    restock(folder, "report")
    page = (folder / "report.html").read_text("utf-8")
    assert "Green tea" in page and "past windows" in page


def test_export_gives_the_stored_orders(folder):
    restock(folder, "export", "orders.csv")
    with (folder / "orders.csv").open(encoding="utf-8-sig") as file:
        written = {(r["item"], r["location"]): r["order_quantity"] for r in csv.DictReader(file)}
    bought = {
        (line["item"], line["location"]): float(line["order_quantity"])
        for line in ADVICE
        if line["supply"] == "buy" and float(line["order_quantity"]) > 0
    }
    assert bought and {key: float(written[key]) for key in bought} == bought


def test_a_new_plan_counts_the_marked_orders_and_keeps_the_users_table(folder):
    restock(folder, "plan")
    with database.reader(folder / "restock.duckdb") as con:
        due = "SELECT on_order FROM recommendations WHERE item = 'TEA' AND location = 'Depot'"
        marked = "SELECT sum(quantity) FROM open_orders WHERE item = 'TEA' AND is_marked"
        assert con.execute(due).fetchall() == con.execute(marked).fetchall() > [(0,)]
        assert con.execute("SELECT count(*) FROM shelf_plan").fetchall() == [(len(ADVICE),)]
