"""An ERP, applying its own rule to the file, orders what restock would."""

import math
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import polars as pl
import pytest

from restock.errors import InputError
from restock.flows.export import Request, export
from restock.settings import Config
from restock.warehouse import database, results

pytestmark = pytest.mark.slow

LINES = [
    # item, location, supplier, supply, pack, reorder point, level
    ("SLOW", "Depot", "Acme", "buy", 12.0, 6.0, 7.0),
    ("BUSY", "Depot", "Acme", "buy", 6.0, 19.0, 48.0),
    ("LOOSE", "Depot", "Café Nord", "buy", None, 3.0, 9.0),
    ("CHEESE", "Depot", "Café Nord", "buy", 2.5, 3.25, 4.0),
    ("FLOUR", "Depot", "Café Nord", "buy", 2.5, 4.0, 10.0),
    ("Thé", "Depot", "Café Nord", "buy", None, 3.25, 4.5),
    ("OLD", "Depot", "Acme", "buy", 12.0, -1.0, 0.0),
    ("BUSY", "York", None, "transfer", None, 4.0, 9.0),
    ("BUSY", "Hull", None, "transfer", None, 0.0, 1.0),
]


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    names = "item location supplier supply pack_size reorder_point order_up_to"
    frame = pl.DataFrame(LINES, schema=names.split(), orient="row")
    figures = "safety_stock on_order demand_mean demand_sd lead_time_days review_days fill_rate"
    run = {"run_id": 1, "as_of": date(2024, 3, 3)}
    frame = frame.with_columns(
        **run,
        **dict.fromkeys([*figures.split(), "service_level", "order_quantity"], 1.0),
        **dict.fromkeys(["method", "policy", "reason"], pl.lit("text")),
        **{f"{code}_id": pl.col(code).rank("dense") for code in ("item", "location")},
    )
    run |= {"started_at": datetime(2024, 3, 4), "period": "day", "is_history": False}
    run |= dict.fromkeys(["seconds", "series", "order_lines"], 0)
    run |= dict.fromkeys(["settings", "timings", "restock_version"], "")
    path = tmp_path_factory.mktemp("erp") / "restock.duckdb"
    with database.draft(path) as draft:
        results.append(draft.con, "recommendations", frame)
        results.append(draft.con, "runs", pl.DataFrame([run]))
    return Config(db=path)


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def exported(config, layout, **options):
    """The file's rows as text, and what the user was told."""
    summary = export(config, Request("erp.csv", format=layout, **options))
    return pl.read_csv("erp.csv", infer_schema=False).to_dicts(), summary


def exact(number):
    return Decimal(str(number or 0))


def odoo_orders(version, rule, stock, vendor_unit):
    """Below the minimum it fills to the maximum. 18 stays under that, and 19 has no multiple."""
    least, most = exact(rule["product_min_qty"]), exact(rule["product_max_qty"])
    multiple = vendor_unit if version == 19 else exact(rule["qty_multiple"])
    if stock >= least:
        return 0
    wanted = max(least, most) - stock
    to_whole = math.floor if version == 18 and most else math.ceil
    return to_whole(wanted / multiple) * multiple if multiple else wanted


def stocks(point, level):
    step = 1 if point % 1 == level % 1 == 0 else Decimal("0.25")
    return [level - step * count for count in range(-2, 60)]


@pytest.mark.parametrize("version", [17, 18, 19])
def test_each_odoo_orders_what_restock_would_at_any_stock(config, version):
    rules, _ = exported(config, f"odoo{version}")
    assert ("qty_multiple" in rules[0]) == (version < 19)
    bought = {line[0]: map(exact, line[4:]) for line in LINES if line[3] == "buy"}
    assert sorted(rule["product_id"] for rule in rules) == sorted(bought)
    for rule in rules:
        pack, point, level = bought[rule["product_id"]]
        for stock in stocks(point, level):
            need = level - stock if stock <= point else 0
            wanted = math.ceil(need / pack) * pack if pack else need
            assert odoo_orders(version, rule, stock, pack) == wanted, (rule, stock)


def test_odoo_without_a_version_is_17_with_a_warning(config):
    rules, summary = exported(config, "odoo", warehouses={"depot": "WH/Stock"})
    assert rules == exported(config, "odoo17", warehouses={"depot": "WH/Stock"})[0]
    assert {rule["location_id"] for rule in rules} == {"WH/Stock"}
    assert [warning.topic for warning in summary.warnings] == ["odoo_version"]


def test_a_rule_keeps_its_external_id_from_release_to_release(config):
    rules, _ = exported(config, "odoo18", suppliers=["acme"])
    assert rules[0]["product_id"] == "BUSY"
    assert rules[0]["id"] == "restock_29b92cf57875f2089690"


def erpnext_imports(rows):
    """Each item's new reorder table. A row without an ID belongs to the item above."""
    tables = {}
    for row in rows:
        item, warehouse, level, quantity, kind = row.values()
        table = tables.setdefault(item, {}) if item else list(tables.values())[-1]
        assert exact(quantity) or not exact(level), "ERPNext refuses a level with no quantity"
        table[warehouse] = (kind, float(level), float(quantity))
    return tables


@pytest.mark.parametrize("choice", [{}, {"suppliers": ["Acme"]}, {"locations": ["york"]}])
def test_erpnext_loses_no_location_of_an_item(config, choice):
    rows, summary = exported(config, "erpnext", warehouses={"hull": "Hull - AC"}, **choice)
    assert erpnext_imports(rows)["BUSY"] == {
        "Depot": ("Purchase", 19, 30),
        "York": ("Transfer", 4, 5),
        "Hull - AC": ("Transfer", 0, 1),
    }
    assert "Raise Material Request" in " ".join(summary.next_steps)


def test_erpnext_orders_whole_packs_and_nothing_of_an_item_not_stocked(config):
    tables = erpnext_imports(exported(config, "erpnext", suppliers=["Acme"])[0])
    assert list(tables) == ["BUSY", "OLD", "SLOW"]
    assert tables["SLOW"] == {"Depot": ("Purchase", 6, 12)}
    assert tables["OLD"] == {"Depot": ("Purchase", 0, 0)}


def test_only_a_csv_for_people_that_needs_it_starts_with_a_byte_order_mark(config):
    def is_marked(**options):
        export(config, Request("out.csv", **options))
        return Path("out.csv").read_bytes().startswith(b"\xef\xbb\xbf")

    assert is_marked()
    assert not is_marked(suppliers=["Acme"])
    assert not is_marked(format="erpnext")


@pytest.mark.parametrize(
    "options",
    [
        {"format": "odoo18", "suppliers": ["Acne"]},
        {"format": "odoo18", "locations": ["York"]},
        {"format": "erpnext", "warehouses": {"Leeds": "Stores"}},
        {"warehouses": {"York": "Stores"}},
    ],
)
def test_a_request_that_cannot_be_met_writes_nothing(config, options):
    with pytest.raises(InputError):
        export(config, Request("erp.csv", **options))
    assert not Path("erp.csv").exists()
