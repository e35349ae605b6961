import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import duckdb
import pytest

from restock.errors import InputError
from restock.warehouse import connections, database, formats

pytestmark = pytest.mark.slow

EVERY_VIEW = """
import sys, duckdb
con = duckdb.connect()
con.execute(f"ATTACH '{sys.argv[1]}' AS other (READ_ONLY)")
views = con.sql("FROM duckdb_views() WHERE database_name = 'other' AND schema_name = 'main'")
for (view,) in views.select("view_name").fetchall():
    con.execute(f'FROM other."{view}"').fetchall()
print(duckdb.__version__[0], con.execute("SELECT sum(quantity) FROM other.sales").fetchone()[0])
"""


@pytest.fixture
def path(tmp_path, open_shop):
    with database.draft(tmp_path / "first.duckdb") as draft:
        shop = open_shop(draft.con, tmp_path)
        shop.load("sales", shop.sales(1, 3, order="N1", customer="Ann", price=2.5))
    with database.draft(tmp_path / "first.duckdb") as draft:
        shop = open_shop(draft.con, tmp_path)
        shop.load("sales", shop.sales(3, 4, quantity=2))
        shop.run()
    return (tmp_path / "first.duckdb").rename(tmp_path / "renamed.duckdb")


def layout(con):
    query = """
        SELECT schema_name, table_name, column_name, data_type, comment FROM duckdb_columns()
        WHERE NOT internal AND database_name = current_database() ORDER BY ALL
    """
    return con.execute(query).fetchall()


@pytest.mark.parametrize("version", range(formats.latest() + 1))
def test_a_database_of_each_format_is_brought_up_to_date(tmp_path, version):
    with connections.connect(tmp_path / "old.duckdb") as con:
        if version:
            formats.migrate(con, version)
    with database.draft(tmp_path / "old.duckdb"):
        pass
    with database.reader(tmp_path / "old.duckdb") as con, database.memory() as new:
        assert formats.version(con) == formats.latest()
        assert layout(con) == layout(new)


def test_a_migration_keeps_the_data_and_a_failed_one_the_file(path, tmp_path, monkeypatch):
    schema = shutil.copytree(formats.SCHEMA, tmp_path / "schema")
    step = schema / f"v{formats.latest() + 1}" / "10_step.sql"
    step.parent.mkdir()
    monkeypatch.setattr(formats, "SCHEMA", schema)
    before = path.read_bytes()
    step.write_text("DELETE FROM _store.sales; FROM nowhere")
    with pytest.raises(duckdb.CatalogException):
        database.reader(path)
    assert path.read_bytes() == before
    step.write_text("CREATE VIEW units AS SELECT sum(quantity) FROM sales")
    with database.reader(path) as con:
        assert con.execute("FROM units").fetchall() == [(12,)]


def newer(path):
    with database.draft(path) as draft:
        draft.con.execute("UPDATE _store.format SET version = version + 1")


def someone_elses(path):
    with duckdb.connect(path) as con:
        con.execute("CREATE TABLE sales (n INT)")


def sqlite(path):
    with closing(sqlite3.connect(path)) as con:
        con.execute("CREATE TABLE sales (n INT)")


def truncated(path):
    newer(path)
    os.truncate(path, 20_000)


@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("a.duckdb", newer, "Upgrade restock"),
        ("a.duckdb", someone_elses, "did not create"),
        ("a.duckdb", truncated, "cannot be opened"),
        ("a.db", sqlite, "cannot be opened"),
        ("a.csv", lambda path: path.write_text("item\nA\n"), "cannot be opened"),
    ],
)
def test_a_newer_or_foreign_file_is_refused_untouched(tmp_path, name, make, cause):
    make(path := tmp_path / name)
    before = path.read_bytes()
    with pytest.raises(InputError, match=cause), database.draft(path):
        pass
    with pytest.raises(InputError, match=cause):
        database.reader(path)
    assert path.read_bytes() == before


def test_the_views_work_renamed_and_attached(path):
    with duckdb.connect(path, read_only=True) as con:
        assert con.execute("SELECT sum(quantity) FROM sales").fetchall() == [(12,)]
    done = subprocess.run([sys.executable, "-c", EVERY_VIEW, path], capture_output=True, text=True)
    assert done.stdout.endswith(" 12.0\n"), done.stderr


def test_a_duckdb_1_client_reads_every_view(path):
    python = os.environ.get("RESTOCK_OLD_DUCKDB_PYTHON")
    if not python:
        pytest.skip("RESTOCK_OLD_DUCKDB_PYTHON does not name a Python with DuckDB 1.x")
    done = subprocess.run([python, "-c", EVERY_VIEW, path], capture_output=True, text=True)
    assert done.stdout == "1 12.0\n", done.stderr


def test_every_public_column_has_a_comment(shop):
    public = [column for column in layout(shop.con) if column[0] == "main"]
    assert public and [column[1:3] for column in public if not column[4]] == []


def test_the_history_has_the_comments_of_the_current_advice(shop):
    history, current = (
        [column[2:] for column in layout(shop.con) if column[:2] == ("main", view)]
        for view in ("recommendation_history", "recommendations")
    )
    assert history and history == current
