"""Copy an empty database's schema from a template, in a fifth of the time that building it takes.

Hundreds of tests start from an empty database. Older databases are still migrated, and restock
started as a process knows nothing of this.
"""

from functools import cache

import pytest

from restock.warehouse import connections, formats

# These look at what building the schema leaves in the file.
BUILT_FOR = ("tests/warehouse/test_formats.py", "tests/releases/")


@pytest.fixture(scope="session")
def copy_schema(tmp_path_factory):
    """A function that gives a connection's empty database the latest schema."""
    build = formats.migrate

    @cache
    def template():
        path = tmp_path_factory.mktemp("schema") / "template.duckdb"
        with connections.connect(path) as con:
            build(con)
        return str(path).replace("'", "''")

    def copy(con):
        (name,) = con.execute("SELECT current_database()").fetchone()
        con.execute(f"""
            ATTACH '{template()}' AS template (READ_ONLY);
            COPY FROM DATABASE template TO "{name}";
            DETACH template
        """)

    return copy


@pytest.fixture(scope="module", autouse=True)
def _copied_schema(request, copy_schema):
    build = formats.migrate

    def migrate(con, target=None):
        if target or formats.version(con):
            build(con, target)
        else:
            copy_schema(con)

    with pytest.MonkeyPatch.context() as patch:
        if not request.node.nodeid.startswith(BUILT_FOR):
            patch.setattr(formats, "migrate", migrate)
        yield
