"""A run says what it did, and one that fails changes nothing."""

import shlex
from datetime import date, timedelta

import duckdb
import pytest

from restock.errors import InputError

pytestmark = pytest.mark.slow

# Spares fitting a model where the numbers do not matter.
UNFITTED = ("--method", "textbook")


def test_a_run_says_what_it_read_assumed_and_advises(restock, rows):
    result = restock("run", "sales.csv", "--stock", "stock.csv")
    assert "210 rows from sales.csv" in result.stderr
    assert 'item="SKU"' in result.stderr
    for note in rows("FROM notes WHERE kind = 'assumption'"):
        assert note["message"] in result.stderr
    (tea,) = rows("FROM recommendations WHERE item = 'TEA'")
    most_urgent = next(
        line for line in result.stdout.splitlines() if line.startswith(("TEA", "JAM"))
    )
    assert most_urgent.split()[:3] == ["TEA", f"{tea['order_quantity']:.0f}", "2"]
    assert tea["reason"] in result.stdout
    assert "OIL" not in result.stdout


def test_without_stock_a_run_gives_levels_and_a_next_command_that_works(restock, rows):
    result = restock("run", "sales.csv", "--db", "my shop.duckdb", *UNFITTED)
    assert "Reorder at" in result.stdout
    (hint,) = [line for line in result.stderr.splitlines() if "--stock FILE" in line]
    restock(*shlex.split(hint.partition(": restock")[2].replace("FILE", "stock.csv")), *UNFITTED)
    assert rows(
        "SELECT count(order_quantity) n FROM recommendations", "--db", "my shop.duckdb"
    ) == [{"n": 3}]


def test_many_files_are_summed_up_and_not_loaded_twice(restock, shop, rows):
    (shop / "daily").mkdir()
    for day in range(1, 21):
        (shop / "daily" / f"{day}.csv").write_text(f"date,item,qty,till\n2024-03-{day:02},A,1,x\n")
    first = restock("load", "sales", "daily").stderr
    assert "20 rows from 20 files" in first
    assert first.count(".csv") <= 1
    assert "20 files already loaded" in restock("load", "sales", "daily").stderr
    assert rows("SELECT count(*) AS n FROM sales") == [{"n": 20}]


def test_the_settings_file_names_the_inputs_and_an_option_beats_it(restock, shop, rows):
    (shop / "restock.toml").write_text(
        'lead_time = "3d"\nreview = "2d"\n[inputs]\nsales = "sales.csv"\nstock = "stock.csv"'
    )
    restock("run", "--lead-time", "2w", *UNFITTED)
    query = "SELECT lead_time_days, review_days, on_hand FROM recommendations WHERE item = 'TEA'"
    assert rows(query) == [{"lead_time_days": 14, "review_days": 2, "on_hand": 2}]


def test_a_query_in_the_settings_file_is_a_source(restock, shop, rows, postgres_url, monkeypatch):
    password = postgres_url.split(":")[2].partition("@")[0]
    monkeypatch.setenv("WORD", password)
    (shop / "restock.toml").write_text(
        f'[inputs.stock]\nurl = "{postgres_url.replace(password, "${WORD}")}"\n'
        "query = \"SELECT 'TEA' AS item, 7 AS on_hand\""
    )
    assert password not in restock("load", "stock").output
    assert [load["rows"] for load in rows("FROM loads")] == [1]


def test_a_past_night_is_shown_as_history(restock):
    result = restock("run", "sales.csv", "--as-of", str(date.today() - timedelta(10)), *UNFITTED)
    assert "history, not the current advice" in result.stdout
    assert "TEA" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run"], "restock run sales.csv"),
        (["run", "absent.csv"], "no such file"),
        (["run", "empty.csv"], "empty"),
        (["run", "stock.csv"], "no column for date"),
        (["run", "more.csv", "--stock", "absent.csv"], "absent.csv"),
        (["run", "more.csv", "--service-level", "100%"], "--service-level"),
        (["run", "more.csv", "--service-level", ".9", "--fill-rate", ".9"], "only one"),
        (["run", "more.csv", "--as-of", "1999-01-01"], "1999"),
        (["run", "more.csv", "--column", "item"], "lacks a field or a header"),
        (["load", "stock"], "No stock file"),
        (["undo", "99"], "no load 99"),
        (["rum"], "Did you mean run"),
    ],
)
def test_bad_input_exits_2_and_changes_nothing(restock, shop, loaded, arguments, message):
    (shop / "empty.csv").touch()
    (shop / "more.csv").write_text(f"date,item,quantity\n{date.today()},TEA,3\n")
    before = loaded.read_bytes()
    assert message in restock(*arguments, status=2).stderr
    assert loaded.read_bytes() == before


@pytest.mark.parametrize("command", ["plan", "retrain", "backtest", "undo", "status"])
def test_a_command_that_needs_a_database_creates_none(restock, shop, command):
    assert "no database" in restock(command, status=2).stderr
    assert sorted(file.name for file in shop.iterdir()) == ["sales.csv", "stock.csv"]


def test_a_dry_run_reports_and_leaves_no_database(restock, shop):
    assert "210 rows" in restock("load", "sales", "sales.csv", "--dry-run").stderr
    assert not (shop / "restock.duckdb").exists()


def test_a_dry_run_leaves_a_database_as_it_was(restock, loaded):
    before = loaded.read_bytes()
    assert "3 rows" in restock("load", "stock", "stock.csv", "--dry-run").stderr
    assert loaded.read_bytes() == before


def test_undo_takes_back_the_latest_load(restock, rows, loaded):
    assert "210 rows removed" in restock("undo").stdout
    assert rows("FROM sales") == []


def test_a_database_held_for_writing_exits_3(restock, loaded):
    with duckdb.connect(loaded):
        assert "held by" in restock("run", "sales.csv", status=3).stderr


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (InputError("Cause.", "Remedy."), 2, "Cause.\nRemedy."),
        (KeyError("slip"), 1, "RESTOCK_TRACEBACK"),
        (KeyboardInterrupt(), 1, "Stopped."),
    ],
)
def test_a_failure_in_planning_also_drops_the_load(
    restock, loaded, monkeypatch, error, status, message
):
    def fail(*arguments):
        raise error

    before = loaded.read_bytes()
    monkeypatch.setattr("restock.flows.plan.plan", fail)
    assert message in restock("run", "--stock", "stock.csv", status=status).stderr
    assert loaded.read_bytes() == before


def test_markup_and_escape_codes_in_an_item_stay_text(restock, shop, write_sales):
    write_sales(shop / "odd.csv", items=["[/bold]:smile:"])
    (shop / "items.csv").write_text("item,description\n[/bold]:smile:,a\x1b[2Jb\n")
    screen = restock("run", "odd.csv", "--items", "items.csv", *UNFITTED).output
    assert "[/bold]:smile:" in screen
    assert "\x1b" not in screen


def test_retrain_and_backtest_report_their_results(restock, rows, loaded):
    assert restock("retrain").stdout.strip()
    screen = restock("backtest", "--lead-time", "7d", "--review", "14d").stdout
    scores = rows("FROM backtests WHERE class = 'all'")[0]
    assert f"{scores['promised']:.1%}" in screen
