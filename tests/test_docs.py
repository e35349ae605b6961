"""The demo runs, the manual's examples run on it, and its links lead somewhere."""

import doctest
import re
import shlex
import shutil
from datetime import date, timedelta
from itertools import takewhile
from pathlib import Path

import click
import numpy as np
import polars as pl
import pytest
import xlsxwriter
from click.testing import CliRunner

from restock.cli import restock
from restock.settings import Config
from restock.warehouse import database

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
WALKTHROUGHS = [ROOT / "README.md", ROOT / "docs" / "tutorial.md"]
ENDLESS = ("serve", "app")


def blocks(page, language):
    """The first line number and the text of each fenced block in a language."""
    text = page.read_text(encoding="utf-8")
    fence = re.compile(rf"^ *```{language}\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
    return [(text.count("\n", 0, hit.start()) + 2, hit[1]) for hit in fence.finditer(text)]


def pages_with(language):
    return [pytest.param(page, id=page.stem) for page in PAGES if blocks(page, language)]


def commands(page):
    """The words of each command in a page's console examples, up to any pipe or redirection."""
    for _, text in blocks(page, "console"):
        for line in re.findall(r"^ *\$ (.*)", text.replace("\\\n", " "), re.MULTILINE):
            for command in line.split(" && "):
                words = shlex.split(re.sub(r"^(\w+=\S* +)*", "", command), comments=True)
                yield list(takewhile(lambda word: not re.match(r"2?[|<>&]", word), words))


def succeed(*arguments):
    result = CliRunner().invoke(restock, arguments, env={"PREFECT_API_URL": None})
    assert result.exit_code == 0, f"restock {shlex.join(arguments)}\n{result.output}"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs") / "restock-demo"
    succeed("demo", str(folder))
    return folder


def readers_tables():
    """What a reader of the tutorial has at hand, by kind of input."""
    items, today = ["85123A", "TEA", "JAM"], date.today()
    days = pl.DataFrame({"date": [today - timedelta(back) for back in range(140, 0, -1)]})
    sales = days.join(pl.DataFrame({"item": items}), how="cross")
    soon, later = today + timedelta(3), today + timedelta(9)
    tables = {
        "sales": sales.with_columns(quantity=np.random.default_rng(0).poisson(6, len(sales))),
        "stock": {"item": items, "on hand": [4, 20, 900]},
        "orders": {"item": ["TEA"], "quantity": [12], "expected date": [soon]},
        "items": {"item": items, "supplier": "Acme", "unit cost": 2.5, "pack size": 6},
        "availability": {"date": [today - timedelta(9)], "item": ["TEA"], "in stock": [False]},
        "promotions": {"item": ["TEA"], "start": [soon], "end": [later], "discount": ["20%"]},
    }
    return {kind: pl.DataFrame(rows) for kind, rows in tables.items()}


def provide(path):
    """Write a file that an example loads. One not named after a kind has a sheet for each."""
    tables = readers_tables()
    if path.suffix == ".csv":
        tables[path.stem].write_csv(path)
        return
    with xlsxwriter.Workbook(path) as book:
        for kind in [path.stem] if path.stem in tables else tables:
            tables[kind].write_excel(book, kind)


@pytest.mark.parametrize("page", WALKTHROUGHS, ids=lambda page: page.stem)
@pytest.mark.slow
def test_a_reader_can_follow_the_console_examples(page, request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for program, *words in commands(page):
        if program == "cd":
            monkeypatch.chdir(words[0])
        elif program != "restock" or words[0] in ENDLESS:
            continue
        elif words == ["demo"]:
            shutil.copytree(request.getfixturevalue("demo"), "restock-demo")
        else:
            for path in map(Path, words if words[0] in ("run", "load") else ()):
                if path.suffix in (".csv", ".xlsx") and not path.exists():
                    provide(path)
            succeed(*words)
    with database.reader("restock.duckdb") as con:
        assert con.execute("FROM recommendations").fetchall()


@pytest.mark.parametrize("page", pages_with("console"))
def test_console_examples_are_well_formed(page):
    for program, *words in commands(page):
        if program == "restock" and not words[0].startswith("-"):
            restock.get_command(click.Context(restock), words[0]).make_context(words[0], words[1:])
        elif program.startswith("python") and words[0].startswith(("scripts/", "benchmarks/")):
            source = (ROOT / words[0]).read_text(encoding="utf-8")
            assert [word for word in words if word.startswith("--") and word not in source] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_commands_and_flags_named_in_the_text_exist(page):
    for name, rest in re.findall(r"`restock ([a-z]+)\b([^`]*)`", page.read_text(encoding="utf-8")):
        command = restock.get_command(context := click.Context(restock), name)
        flags = {flag for p in command.get_params(context) for flag in (*p.opts, *p.secondary_opts)}
        assert set(re.findall(r"(?<!\S)--[a-z][\w-]*", rest)) <= flags, f"restock {name}{rest}"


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
@pytest.mark.slow
def test_the_demo_has_something_to_show_for_each_feature(demo, rows):
    with database.reader(demo / "restock.duckdb") as con:
        assert con.execute(f"FROM {rows}").fetchall()


@pytest.mark.slow
def test_the_demo_reads_every_row_and_writes_its_report(demo):
    with database.reader(demo / "restock.duckdb") as con:
        assert con.execute("FROM rejects").fetchall() == []
    assert (demo / "report.html").exists()


@pytest.mark.parametrize("page", pages_with("pycon"))
@pytest.mark.slow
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
@pytest.mark.slow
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
