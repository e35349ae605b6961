"""The views join: one spelling of each code, and the run that each row belongs to."""

import polars as pl
import pytest
from click.testing import CliRunner

from restock.cli import restock
from restock.flows.plan import plan
from restock.settings import Settings
from restock.warehouse import database, loading, queries
from restock.warehouse.purchasing import advice

pytestmark = pytest.mark.slow

CODED = """
    SELECT table_name, column_name FROM duckdb_columns()
    WHERE schema_name = 'main' AND NOT internal AND data_type = 'VARCHAR'
        AND regexp_full_match(column_name, 'item|.*location|supplie.*')
"""
PLANNED = {
    *("recommendations", "forecasts", "customer_moments", "planned_orders", "excess_stock"),
    *("lead_times", "pooling", "transfers", "placement"),
}


def sales(shop, first, last, spell):
    return pl.concat(
        shop.sales(first, last, [spell("tea"), spell("jam")], 5, location=spell(place))
        for place in ("north", "south")
    )


def orders(count, supplier):
    rows = [f"tea,depot,{supplier},9,P{n},2024-01-02,2024-01-09\n" for n in range(count)]
    header = "item,location,supplier,quantity,order,ordered_on,received_on\n"
    return header + "".join(rows) + f"tea,depot,{supplier},4,Q,2024-01-29,\n"


@pytest.fixture
def chain(shop):
    shop.load("sales", sales(shop, 1, 30, str.lower))
    shop.load("stock", "item,location,on_hand\ntea,depot,50\ntea,north,0\njam,south,9000\n")
    shop.load("locations", "location,supplied_by\nnorth,depot\nsouth,depot\n")
    shop.load("items", "item,supplier\ntea,acme\njam,acme\n")
    shop.load("orders", orders(3, "acme"))
    plan(shop.con, Settings.parse({"method": "moments"}))
    return shop


def spellings(shop):
    """Each code as the views spell it, and the views that have any."""
    found = {
        (view, code)
        for view, column in shop.rows(CODED)
        for (code,) in shop.rows(f"SELECT DISTINCT {column} FROM {view} WHERE {column} NOT NULL")
    }
    assert {view for view, _ in found} >= PLANNED | {"recommendation_history", "open_orders"}
    return {code for _, code in found}


def test_every_view_follows_a_change_of_spelling_and_its_undoing(chain):
    before = {"tea", "jam", "north", "south", "depot", "acme"}
    assert spellings(chain) == before
    chain.load("sales", sales(chain, 31, 90, str.upper))
    chain.load("orders", orders(20, "ACME"))
    assert spellings(chain) == {"TEA", "JAM", "NORTH", "SOUTH", "depot", "ACME"}
    assert not advice.current(chain.con).bought["supplier_id"].has_nulls()
    for _ in range(2):
        loading.undo(chain.con)
    assert spellings(chain) == before


def test_the_views_of_the_current_run_name_it(chain):
    plan(chain.con, Settings.parse({"method": "moments"}))
    plan(chain.con, Settings.parse({"method": "moments", "as_of": "2024-01-25"}))
    for view in PLANNED:
        assert chain.rows(f"SELECT DISTINCT run_id FROM {view}") == [(2,)], view


def test_a_planned_order_lands_a_lead_time_later(chain):
    plan(chain.con, Settings.parse({"method": "moments", "lead_time": "2d:0.5,5d:0.5"}))
    ahead = queries.frame(chain.con, "FROM planned_orders WHERE item = 'tea' ORDER BY date")
    assert len(ahead) > 1
    assert set((ahead["expected_on"] - ahead["date"]).dt.total_days()) == {4}
    tonight = "SELECT expected_on FROM recommendations WHERE item = 'tea' AND supply = 'buy'"
    assert chain.rows(tonight) == [(ahead["expected_on"][0],)]


def test_open_orders_are_those_of_each_locations_latest_file(shop):
    header, listed = (
        "item,location,quantity\n",
        "SELECT location, quantity FROM open_orders ORDER BY 1",
    )
    shop.load("orders", header + "A,north,1\nA,south,2\n")
    shop.load("orders", header + "A,north,3\n")
    assert shop.rows(listed) == [("north", 3), ("south", 2)]
    shop.load("orders", header)
    assert shop.rows(listed) == []
    loading.undo(shop.con)
    assert shop.rows(listed) == [("north", 3), ("south", 2)]


def test_the_pool_command_names_its_columns_as_the_view_does(shop):
    with database.draft(shop.folder / "pool.duckdb") as draft:
        loading.load(draft.con, "sales", [sales(shop, 1, 30, str.lower)])
    words = ["pool", "--format", "csv", "--method", "moments", "--db", f"{shop.folder}/pool.duckdb"]
    header = CliRunner().invoke(restock, words).stdout.splitlines()[0].split(",")
    assert {"run_id", *header} == {"pool", *queries.frame(shop.con, "FROM pooling").columns}
