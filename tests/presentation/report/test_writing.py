"""Where the report goes, what it leaves alone, and what it says when the data has moved on."""

import pytest

from restock.flows import report

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    "output", ["restock.duckdb", "restock.duckdb.wal", "sales.csv", "mine.html", "no/folder.html"]
)
def test_it_replaces_nothing_but_a_report(copy, restock, output):
    (copy / "mine.html").write_text("<h1>My own page</h1>")
    before = {path: path.read_bytes() for path in copy.iterdir()}
    assert "--output" in restock(copy, "report", "--output", output, status=2).stderr
    assert {path: path.read_bytes() for path in copy.iterdir()} == before


def test_it_needs_a_plan(copy, restock):
    assert "no database" in restock(copy, "report", "--db=new.duckdb", status=2).stderr
    restock(copy, "load", "sales", "sales.csv", "--db=new.duckdb")
    assert "restock plan" in restock(copy, "report", "--db=new.duckdb", status=2).stderr


def test_proof_is_made_when_none_is_stored_and_the_database_is_untouched(
    tmp_path, restock, content
):
    months = "".join(f"2023-{month:02}-01,A,{5 + month % 3}\n" for month in range(1, 7))
    (tmp_path / "sales.csv").write_text(f"date,item,quantity\n{months}")
    restock(tmp_path, "run", "sales.csv")
    before = (tmp_path / "restock.duckdb").read_bytes()
    restock(
        tmp_path,
        "report",
    )
    assert "textbook" in {row["method"] for row in content(tmp_path)["proof"]["scores"]}
    assert (tmp_path / "restock.duckdb").read_bytes() == before


def test_a_mail_preview_without_scripts_has_the_days_total(shop, rows):
    (run,) = rows(shop, "FROM runs")
    preview = (shop / "report.html").read_text("utf-8").split("noscript>")[1]
    assert f"{run['order_lines']} lines, worth {run['order_value']:,.2f}" in preview


def test_later_files_and_marks_do_not_change_the_workings(shop, copy, restock, content):
    restock(copy, "export", "sent.csv", "--mark-ordered")
    (copy / "count.csv").write_text("item,on_hand\nTEA,400\n")
    (copy / "more.csv").write_text("date,item,quantity\n2024-07-01,TEA,90\n2024-07-01,NEW,1\n")
    restock(copy, "load", "stock", "count.csv")
    restock(copy, "load", "sales", "more.csv")
    assert "2 files loaded" in restock(copy, "report", "--no-backtest").stderr
    page = (copy / "report.html").read_text("utf-8")
    assert "2 files loaded" in page
    assert "Already approved or marked as ordered" in page
    assert content(copy)["by_line"] == content(shop)["by_line"]


def test_changed_sales_keep_the_stored_sum_and_drop_its_charts(shop, copy, restock, content):
    sales = (copy / "sales.csv").read_text("utf-8").replace(",JAM,main,", ",JAM,main,1")
    (copy / "restated.csv").write_text(sales, "utf-8")
    restock(copy, "load", "sales", "restated.csv", "--replace")
    restock(copy, "report", "--no-backtest")
    jam, before = (content(folder)["by_line"]["JAM", "main"] for folder in (copy, shop))
    assert "stock" not in jam and jam["workings"] == before["workings"]
    assert jam["order_up_to"] == before["order_up_to"]
    assert "would now get other figures" in (copy / "report.html").read_text("utf-8")
    assert "Plan again before you rely on it" in restock(copy, "explain", "JAM").stdout


def test_a_failed_report_leaves_the_nightly_run_published(copy, restock, rows, monkeypatch):
    monkeypatch.setattr(report, "render", lambda content: 1 / 0)
    before = (copy / "report.html").read_bytes()
    assert "no report was written" in restock(copy, "run", "sales.csv", "--unattended").stderr
    assert rows(copy, "SELECT run_id FROM runs WHERE is_current") == [{"run_id": 2}]
    assert (copy / "report.html").read_bytes() == before
