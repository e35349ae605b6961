import csv
import sqlite3
import zipfile
from contextlib import closing
from datetime import date, datetime
from pathlib import Path
from urllib.parse import urlsplit
from xml.etree import ElementTree

import polars as pl
import pytest
from click.testing import CliRunner

from restock.cli.export import export as command
from restock.errors import InputError, RestockError
from restock.flows.export import Request, export
from restock.settings import Config
from restock.warehouse import database, inputs, results

pytestmark = pytest.mark.slow

ODD = "Nord A/S: 'fresh' [goods] and sundry supplies"
LINES = [
    # item, location, supplier, supply, quantity, pack, reorder point, level, description
    ("00123", "York", "Acme", "buy", 24.0, 12.0, 19.0, 20.0, "=HYPERLINK(1)"),
    ("00123", "Hull", "Acme", "buy", 0.0, 12.0, 0.0, 1.0, None),
    ("CHEESE", "York", ODD, "buy", 2.5, None, 3.25, 4.0, "<r>Brie & co</r>"),
    ("'; DROP--", "York", None, "buy", 1.0, None, 0.0, 1.0, "Thé"),
    ("OLD", "York", "Acme", "buy", 0.0, None, -1.0, 0.0, None),
    ("MOVED", "Hull", "Acme", "transfer", 9.0, None, 5.0, 6.0, None),
]
ORDERED = {"00123": 24, "CHEESE": 2.5, "'; DROP--": 1}


def planned(path, lines):
    names = "item location supplier supply order_quantity pack_size reorder_point order_up_to"
    frame = pl.DataFrame(lines, schema=[*names.split(), "description"], orient="row")
    frame = frame.with_columns(pl.col(pl.Null).cast(pl.String))
    zeros = "safety_stock on_order demand_mean demand_sd lead_time_days review_days"
    with database.draft(path) as draft:
        run = {"run_id": 1, "as_of": date(2024, 3, 3)}
        constants = dict.fromkeys(zeros.split(), 0.0) | run
        constants |= {"unit_cost": 2.0, "service_level": 0.95, "fill_rate": 0.99}
        texts = dict.fromkeys(["method", "policy", "reason"], pl.lit("text"))
        ids = {f"{code}_id": pl.col(code).rank("dense") for code in ("item", "location")}
        results.append(
            draft.con, "recommendations", frame.with_columns(**constants, **texts, **ids)
        )
        run |= {"started_at": datetime(2024, 3, 4), "period": "day", "is_history": False}
        run |= dict.fromkeys(["seconds", "series", "order_lines"], 0)
        run |= dict.fromkeys(["settings", "timings", "restock_version"], "")
        results.append(draft.con, "runs", pl.DataFrame([run]))
    return Config(db=path)


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return planned(tmp_path_factory.mktemp("export") / "restock.duckdb", LINES)


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_only_lines_to_buy_are_written(config):
    summary = export(config, Request("orders.parquet"))
    assert dict(pl.read_parquet("orders.parquet")["item", "order_quantity"].iter_rows()) == ORDERED
    assert summary.results == ["Wrote 3 order lines worth 55.00 from run 1 to orders.parquet."]


def test_csv_keeps_codes_and_defuses_formulas(config):
    summary = export(config, Request("orders.csv", suppliers=[" ACME"], everything=True))
    written = rows("orders.csv")
    assert [row["item"] for row in written] == ["00123", "00123", "OLD"]
    line = written[1]
    assert (line["order_quantity"], line["packs"]) == ("24", "2")
    assert line["description"] == "'=HYPERLINK(1)"
    assert written[2]["reorder_point"] == "-1"
    assert [warning.topic for warning in summary.warnings] == ["formula"]


def test_standard_output_holds_the_csv_alone(config):
    result = CliRunner().invoke(command, ["-", "--db", str(config.db)])
    assert len(list(csv.DictReader(result.stdout.splitlines()))) == 3
    assert "Wrote 3 order lines" in result.stderr


def test_a_workbook_has_a_sheet_per_supplier_and_no_formula(config):
    export(config, Request("orders.xlsx"))
    sheets = pl.read_excel("orders.xlsx", sheet_id=0)
    assert list(sheets) == ["Acme", "Nord A S  'fresh'  goods  and s", "No supplier"]
    assert [sheet["item", "description"].row(0) for sheet in sheets.values()] == [
        ("00123", "=HYPERLINK(1)"),
        ("CHEESE", "<r>Brie & co</r>"),
        ("'; DROP--", "Thé"),
    ]
    with zipfile.ZipFile("orders.xlsx") as book:
        assert not ElementTree.fromstring(book.read("xl/worksheets/sheet1.xml")).findall(".//{*}f")


@pytest.mark.parametrize("name", ["none.csv", "none.xlsx", "none.parquet"])
def test_a_night_without_orders_leaves_a_header(config, name):
    export(config, Request(name, locations=["hull"]))
    read = {".csv": pl.read_csv, ".xlsx": pl.read_excel, ".parquet": pl.read_parquet}
    frame = read[Path(name).suffix](name)
    assert frame.is_empty() and "order_quantity" in frame.columns


def test_without_stock_the_levels_go_out_with_a_warning(tmp_path):
    config = planned(tmp_path / "bare.duckdb", [("A", "main", None, "buy", None, None, 4, 5, None)])
    assert export(config, Request("orders.csv")).warnings[0].topic == "no_stock"
    assert [(row["order_quantity"], row["order_up_to"]) for row in rows("orders.csv")] == [
        ("", "5")
    ]
    export(config, Request("rules.csv", format="odoo"))
    assert "location_id" not in rows("rules.csv")[0]


def test_lines_are_marked_once_and_only_when_written(tmp_path):
    config = planned(tmp_path / "marks.duckdb", LINES)

    def on_order():
        with closing(database.reader(config.db)) as con:
            return sorted(inputs.orders(con)["quantity", "ordered_on"].iter_rows())

    with pytest.raises(InputError):
        export(config, Request("missing/orders.csv", mark_ordered=True))
    assert on_order() == []
    export(config, Request("acme.xlsx", suppliers=["Acme"], mark_ordered=True))
    assert on_order() == [(24, date(2024, 3, 4))]
    again = export(config, Request("all.xlsx", mark_ordered=True))
    assert [quantity for quantity, _ in on_order()] == [1, 2.5, 24]
    assert "already marked 1 line" in again.warnings[0].message


def test_a_failed_write_keeps_the_old_file(config, monkeypatch):
    def full_disk(frame, file):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    Path("orders.csv").write_text("yesterday")
    monkeypatch.setattr("restock.warehouse.export.files.write_csv", full_disk)
    with pytest.raises(InputError, match="No space"):
        export(config, Request("orders.csv"))
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [
        ("orders.csv", "yesterday")
    ]


def test_the_database_and_the_inputs_are_never_replaced(config):
    Path("sales").mkdir()
    Path("link.csv").symlink_to(config.db)
    export(config, Request("shop.db"))
    config = config.with_files({"sales": ["sales"], "stock": ["stock-*.csv"], "items": ["i.csv"]})
    for target in ("link.csv", "shop.db", "sales/new.csv", "stock-1.csv", "i.csv", "sales"):
        with pytest.raises(InputError, match=target):
            export(config, Request(target, format="csv"))


@pytest.mark.parametrize(
    "request_",
    [
        Request("orders.pdf"),
        Request("missing/orders.csv"),
        Request("orders.csv", suppliers=["Acne"]),
        Request("orders.csv", table="orders"),
        Request("orders.csv", format="odoo", mark_ordered=True),
        Request("shop.db", format="erpnext"),
        Request("mysql://me:secret@127.0.0.1/shop"),
        Request("host=127.0.0.1 password=secret", format="csv"),
        Request("postgresql://me:secret@x@127.0.0.1/shop"),
        Request("postgresql://me:secret/x@127.0.0.1/shop"),
        Request("postgresql://me:secret%zz@127.0.0.1/shop"),
    ],
)
def test_a_bad_request_writes_nothing_and_shows_no_password(config, request_):
    with pytest.raises(InputError) as refusal:
        export(config, request_)
    assert "secret" not in f"{refusal.value} {request_}"
    assert not list(Path().iterdir())


@pytest.fixture(params=["sqlite", "postgresql"])
def theirs(request):
    """The address of the user's database, and a connection to it."""
    if request.param == "sqlite":
        url, con = "sqlite:///shop.db", sqlite3.connect("shop.db", isolation_level=None)
    else:
        url = request.getfixturevalue("postgres_url")
        con = pytest.importorskip("psycopg").connect(url, autocommit=True)
    with closing(con):
        yield url, con


def test_a_table_holds_the_latest_export_once(config, theirs):
    url, con = theirs
    for _ in range(2):
        summary = export(config, Request(url, table='to "buy"; 100%'))
    assert dict(con.execute('SELECT item, order_quantity FROM "to ""buy""; 100%"')) == ORDERED
    assert con.execute('SELECT count(*) FROM "to ""buy""; 100%"').fetchone() == (3,)
    assert "://" not in summary.markdown()


def test_someone_elses_table_is_left_alone(config, theirs):
    url, con = theirs
    con.execute("CREATE TABLE customers AS SELECT 'kept' AS item")
    with pytest.raises(InputError, match="already exists"):
        export(config, Request(url, table="customers"))
    assert con.execute("SELECT * FROM customers").fetchall() == [("kept",)]


def test_a_row_that_the_database_refuses_undoes_the_whole_export(config, theirs):
    url, con = theirs
    export(config, Request(url, table="guarded", suppliers=["Acme"]))
    con.execute("CREATE UNIQUE INDEX one_a_location ON guarded (location)")
    with pytest.raises(InputError, match="Nothing was changed"):
        export(config, Request(url, table="guarded"))
    assert con.execute("SELECT item FROM guarded").fetchall() == [("00123",)]


def test_a_wrong_password_is_not_repeated(config, postgres_url):
    with pytest.raises(RestockError, match="authentication failed") as refusal:
        export(config, Request(postgres_url.replace(urlsplit(postgres_url).password, "secret")))
    assert "secret" not in str(refusal.value)
