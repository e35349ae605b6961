import pytest

from restock.errors import InputError
from restock.warehouse import database, readonly


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("readonly") / "shop.duckdb"
    with database.draft(path) as draft:
        draft.con.execute("CREATE TABLE mine AS SELECT range AS n, n % 2 AS odd FROM range(300000)")
    return path


@pytest.mark.parametrize(
    "text",
    [
        "SELECT sum(n) FROM mine; ",
        "-- a remark\nFROM mine LIMIT 1",
        "DESCRIBE sales",
        "SHOW TABLES",
        "PRAGMA table_info('sales')",
        "SUMMARIZE mine",
        "EXPLAIN ANALYZE FROM sales",
        "PIVOT mine ON odd USING sum(n)",
        "SELECT '{\"a\": 1}'::JSON ->> 'a', current_date",
    ],
)
def test_queries_run(path, text):
    with readonly.query(path, text) as result:
        assert result.description and result.fetchall()


@pytest.mark.parametrize(
    "text",
    [
        "DELETE FROM mine",
        "SELECT 1; DROP TABLE mine",
        "COPY mine TO 'out.csv'",
        "EXPLAIN ANALYZE COPY mine TO 'shop.duckdb'",
        "COPY (PIVOT mine ON odd USING sum(n)) TO 'out.csv'",
        "EXPORT DATABASE 'out'",
        "ATTACH 'other.duckdb'",
        "SET enable_external_access = true",
        "FROM read_blob('shop.duckdb')",
        "FROM enable_logging(storage = 'file', storage_path = 'out')",
        "FROM nowhere",
        "SELEC 1",
        "",
    ],
)
def test_anything_else_is_refused_and_writes_nothing(path, text, monkeypatch):
    monkeypatch.chdir(path.parent)
    before = {file: file.read_bytes() for file in path.parent.iterdir()}
    with pytest.raises(InputError), readonly.query(path, text) as result:
        result.fetchall()
    assert {file: file.read_bytes() for file in path.parent.iterdir()} == before


def test_extensions_cannot_be_fetched(path):
    names = "autoinstall_known_extensions", "autoload_known_extensions", "enable_external_access"
    text = "SELECT " + ", ".join(f"current_setting('{name}')" for name in names)
    with readonly.query(path, text) as result:
        assert result.fetchall() == [(False, False, False)]
