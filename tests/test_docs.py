"""The demo runs, the manual's examples run on it, and its links lead somewhere."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from restock.settings import Config
from restock.warehouse import database

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    """The first line number and the text of each fenced block in a language."""
    text = page.read_text(encoding="utf-8")
    fence = re.compile(rf"^ *```{language}\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
    return [(text.count("\n", 0, hit.start()) + 2, hit[1]) for hit in fence.finditer(text)]


def pages_with(language):
    return [pytest.param(page, id=page.stem) for page in PAGES if blocks(page, language)]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs") / "restock-demo"
    environment = {name: value for name, value in os.environ.items() if name != "PREFECT_API_URL"}
    subprocess.run([sys.executable, "-m", "restock", "demo", folder], check=True, env=environment)
    return folder


@pytest.mark.parametrize(
    "rows",
    [
        "recommendations WHERE supply = 'buy' AND order_quantity > 0",
        "recommendations WHERE policy = 'newsvendor'",
        "backtests",
        "lead_times",
        "pooling",
        "transfers",
    ],
)
def test_the_demo_has_something_to_show_for_each_feature(demo, rows):
    with database.reader(demo / "restock.duckdb") as con:
        assert con.execute(f"FROM {rows}").fetchall()


def test_the_demo_reads_every_row_and_writes_its_report(demo):
    with database.reader(demo / "restock.duckdb") as con:
        assert con.execute("FROM rejects").fetchall() == []
    assert (demo / "report.html").exists()


@pytest.mark.parametrize("page", pages_with("pycon"))
def test_python_examples_print_what_the_page_says(page, demo, monkeypatch):
    """They run in the demo's folder, and a page's blocks share their names."""
    monkeypatch.chdir(demo)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    names = {}
    for line, text in blocks(page, "pycon"):
        example = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), line - 1)
        runner.run(example, clear_globs=False)
        names = example.globs
    assert runner.tries
    assert not runner.failures


@pytest.mark.parametrize("page", pages_with("sql"))
def test_sql_examples_run_on_the_demo(page, demo, monkeypatch):
    """Each page has a draft of its own, so an example may create a table."""
    monkeypatch.chdir(demo)
    with database.draft(demo / "restock.duckdb", publish=False) as draft:
        for line, text in blocks(page, "sql"):
            assert draft.con.execute(text).description, f"{page.name}:{line}"


@pytest.mark.parametrize("page", pages_with("toml"))
def test_settings_examples_are_valid(page, tmp_path):
    for _, text in blocks(page, "toml"):
        (tmp_path / "restock.toml").write_text(text, encoding="utf-8")
        assert Config.find(tmp_path / "restock.toml").path


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_between_pages_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
