"""Under cron, trouble reaches a receiver and `restock status`."""

import os
import sqlite3
import sys
from contextlib import closing
from datetime import UTC, date, datetime, timedelta

import pytest

pytestmark = pytest.mark.slow


@pytest.fixture
def configure(shop, receiver):
    def configure(notify=f'webhook = "{receiver.url}/hook"'):
        (shop / "restock.toml").write_text(
            'method = "textbook"\n[inputs]\nsales = "sales*.csv"\nstock = "stock.csv"\n'
            f"[schedule]\nsettle_seconds = 0\n[notify]\n{notify}"
        )

    configure()
    return configure


def test_a_failure_is_told_until_a_good_run_follows(restock, shop, configure, receiver):
    restock("run", "--unattended")
    assert restock("status").stdout.startswith("Healthy")
    assert (shop / "report.html").exists()

    (shop / "stock.csv").rename(shop / "away.csv")
    restock("run", status=2)
    assert receiver.posts.empty(), "neither a good run nor a person's slip is news"
    restock("run", "--unattended", status=2)
    text = receiver.posts.get_nowait()[1]["text"]
    assert "failed" in text
    assert "stock.csv" in text
    assert "stock.csv" in restock("status", status=1).stdout
    assert "from an earlier run" in restock("export", "orders.csv").stderr

    (shop / "away.csv").rename(shop / "stock.csv")
    restock("run")
    restock("status")
    assert "from an earlier run" not in restock("export", "orders.csv").stderr

    os.utime(shop / "restock.duckdb.failed")  # as when the folder is copied
    restock("status")
    (shop / "restock.duckdb.failed").write_text("As version 0.1 wrote it.")
    assert "As version 0.1 wrote it." in restock("status", status=1).stdout


@pytest.mark.parametrize(
    ("top", "end"),
    [
        ('lead_tme = "3d"', ""),
        ('lead_time = "3d', ""),
        ("", 'lead_time = "3d"'),
        ("", "lead time 3d"),
    ],
)
def test_a_fault_in_the_settings_is_told_and_recorded(restock, shop, configure, receiver, top, end):
    settings = shop / "restock.toml"
    sound = f'db = "shop.duckdb"\n{settings.read_text()}\n'
    settings.write_text(f"{top}\n{sound}{end}")
    restock("status", status=2)
    restock("run", status=2)
    assert receiver.posts.empty()
    cause = restock("run", "--unattended", status=2).stderr.splitlines()[0]
    assert cause in receiver.posts.get_nowait()[1]["text"]
    assert "failed" in restock("status", status=1).stdout
    settings.write_text(sound)
    assert "failed" in restock("status", status=1).stdout


def test_status_tells_of_a_fault_in_the_settings_before_the_night(restock, shop, loaded):
    (shop / "restock.toml").write_text('lead_tme = "3d"')
    assert "lead_tme" in restock("status", status=1).stdout


@pytest.mark.parametrize("value", [None, ""])
def test_a_webhook_without_its_variable_is_warned_of_on_a_good_night(restock, configure, value):
    if value is not None:
        os.environ["NO_SUCH_HOOK"] = value
    configure('webhook = "${NO_SUCH_HOOK}"')
    assert "No alert can reach the webhook" in restock("run", "--unattended").stderr


def test_a_sqlite_source_is_the_same_from_any_folder(restock, shop, rows, monkeypatch):
    with closing(sqlite3.connect(shop / "till.db", isolation_level=None)) as till:
        till.execute("CREATE TABLE lines (date TEXT, item TEXT, quantity REAL)")
        till.execute("INSERT INTO lines VALUES ('2024-01-01', 'A', 1), ('2024-03-01', 'A', 1)")
    (shop / "restock.toml").write_text(
        'inputs.sales = { url = "sqlite:///till.db", query = "SELECT * FROM lines" }'
    )
    restock("load", "sales")
    (shop / "elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    restock("load", "sales", "--config", "../restock.toml")
    name = f"sqlite:///{shop.resolve() / 'till.db'}"
    loads = rows("SELECT file, rows FROM loads ORDER BY load_id", "--config", "../restock.toml")
    assert loads == [{"file": name, "rows": 2}, {"file": name, "rows": 1}]


def test_stale_sales_are_told(restock, shop, configure, receiver, write_sales):
    write_sales(shop / "sales.csv", days_ago=9)
    restock("run", "--unattended")
    assert "Stale sales" in receiver.posts.get_nowait()[1]["text"]
    assert "Stale sales" in restock("status", status=1).stdout
    restock("status", "--stale-after", "2w")


@pytest.mark.skipif(os.name != "posix", reason="sets the time zone through TZ")
def test_an_undated_count_is_of_the_local_day_it_was_written(restock, shop, start):
    written = datetime(2024, 3, 9, 17, tzinfo=UTC).timestamp()
    os.utime(shop / "stock.csv", (written, written))
    restock("load", "stock", "stock.csv")
    assert "nothing after 2024-03-10" in start("status", env={"TZ": "JST-9"}).communicate()[0]


def test_a_line_dated_ahead_does_not_make_old_sales_fresh(restock, shop, write_sales):
    write_sales(shop / "sales.csv", days_ago=9)
    with (shop / "sales.csv").open("a") as sales:
        print(f"{date.today() + timedelta(5)},TEA,3", file=sales)
    restock("load", "sales", "sales.csv")
    assert "Stale sales" in restock("status", status=1).stdout


def test_a_jump_in_order_value_is_told(restock, shop, configure, receiver, write_sales):
    (shop / "items.csv").write_text("item,unit_cost\nTEA,2\nJAM,2\nOIL,2\n")
    header, *lines = (shop / "sales.csv").read_text().splitlines()
    for days_left in (3, 2, 1):
        (shop / "sales.csv").write_text("\n".join([header, *lines[: -3 * days_left]]))
        restock("run", "--items", "items.csv")
    write_sales(shop / "sales.csv")
    configure(f'webhook = "{receiver.url}/hook"\non = "order-value"')
    restock("run", "--unattended", "--review", "6m")
    assert "1 warning" in receiver.posts.get_nowait()[1]["text"]


def test_drift_is_told(restock, shop, configure, receiver):
    """Demand triples just after a plan, so none of that plan's levels is enough."""
    rows = [
        f"{date.today() - timedelta(back)},I{item},{30 if back <= 5 else 9 + (back + item) % 3}"
        for back in range(70, 0, -1)
        for item in range(20)
    ]
    (shop / "stock.csv").write_text("item,on_hand\nI0,5\n")
    configure(f'webhook = "{receiver.url}/hook"\non = "drift"')
    for known in (rows[: -5 * 20], rows):
        assert receiver.posts.empty()
        (shop / "sales.csv").write_text("\n".join(["Day,SKU,Qty", *known, ""]))
        restock("run", "--unattended", "--lead-time", "2d", "--review", "2d")
    text = receiver.posts.get_nowait()[1]["text"]
    assert "1 warning" in text
    assert "Recent levels covered 0.0%" in text


def test_a_broken_receiver_neither_fails_the_run_nor_shows_its_address(
    restock, configure, receiver, monkeypatch
):
    monkeypatch.setattr("restock.flows.service.receivers.RETRY_SECONDS", ())
    configure(f'webhook = "{receiver.url}/broken/secret"\non = "success"')
    screen = restock("run", "--unattended").output
    assert receiver.posts.get_nowait()[0] == "/broken/secret"
    assert "Could not notify the webhook: it answered 500" in screen
    assert "/secret" not in screen


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells how a file was opened")
def test_a_file_still_being_written_waits_for_the_next_run(restock, shop, configure, rows):
    configure("")
    day = (shop / "sales.csv").read_text().splitlines()[-1][:10]
    with (shop / "sales-new.csv").open("w") as upload:
        print(f"Day,SKU,Qty\n{day},NEW,1", end="", file=upload, flush=True)
        assert "still being written" in restock("run", "--unattended").stderr
        assert rows("FROM sales WHERE item = 'NEW'") == []
        upload.write("2\n")
    restock("load", "sales")
    assert rows("SELECT quantity FROM sales WHERE item = 'NEW'") == [{"quantity": 12}]
