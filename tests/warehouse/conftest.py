"""An empty database, and short ways to put files into it."""

import shutil
import textwrap
from datetime import date, timedelta

import duckdb
import polars as pl
import pytest

from restock.settings import LoadOptions, ReadOptions
from restock.warehouse import database, inputs, loading, results


class Shop:
    def __init__(self, con, folder):
        self.con, self.folder, self.files = con, folder, 0

    def file(self, content, name=None):
        """Write CSV text or a frame."""
        self.files += 1
        path = self.folder / (name or f"file{self.files}.csv")
        is_text = isinstance(content, str)
        path.write_text(textwrap.dedent(content).lstrip() if is_text else content.write_csv())
        return path

    def load_all(self, kind, *contents, read=None, as_of=None, **options):
        sources = [
            self.file(one) if isinstance(one, str | pl.DataFrame) else one for one in contents
        ]
        read = ReadOptions(**read or {})
        return loading.load(self.con, kind, sources, read, LoadOptions(**options), as_of=as_of)

    def load(self, kind, content, **options):
        (report,) = self.load_all(kind, content, **options)
        return report

    def rows(self, query):
        return self.con.execute(query).fetchall()

    def total(self):
        return self.rows("SELECT count(*), coalesce(sum(quantity), 0) FROM sales")[0]

    def named(self, frame, *columns):
        """The sorted rows of a frame, with codes in place of ids."""
        for kind in ("item", "location", "supplier"):
            if f"{kind}_id" in frame.columns:
                codes = inputs.codes(self.con, kind).select(
                    pl.col("id"), pl.col("code").alias(kind)
                )
                frame = frame.join(codes, left_on=f"{kind}_id", right_on="id", how="left")
        return frame.select(columns).sort(columns).rows()

    def run(self, as_of=None):
        """Record a planning run, as of the last sales unless it is for a past night."""
        run_id = self.rows("SELECT coalesce(max(run_id), 0) + 1 FROM _store.runs")[0][0]
        row = {
            "run_id": run_id,
            "as_of": as_of or inputs.traffic(self.con)["date"].max(),
            "is_history": as_of is not None,
            "last_load_id": inputs.last_load_id(self.con),
            "started_at": date(2024, 1, 1),
            **dict.fromkeys(["seconds", "series", "order_lines"], 0),
            **dict.fromkeys(["period", "settings", "timings", "restock_version"], ""),
        }
        results.append(self.con, "runs", pl.DataFrame([row]))
        note = {"run_id": run_id, "position": 0, "kind": "info", "topic": "", "message": ""}
        results.append(self.con, "notes", pl.DataFrame([note]))
        return run_id

    @staticmethod
    def day(number):
        """Day 1 is Monday 1 January 2024."""
        return date(2023, 12, 31) + timedelta(number)

    def sales(self, first, last, items="AB", quantity=1, **constant):
        """One line an item a day."""
        lines = [
            {"date": self.day(day), "item": item, "quantity": quantity, **constant}
            for day in range(first, last + 1)
            for item in items
        ]
        return pl.DataFrame(lines)


@pytest.fixture(scope="session")
def open_shop():
    return Shop


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    """Copying this file is much quicker than creating the schema."""
    path = tmp_path_factory.mktemp("empty") / "empty.duckdb"
    with database.draft(path):
        pass
    return path


@pytest.fixture
def shop(tmp_path, empty_database):
    with duckdb.connect(shutil.copy(empty_database, tmp_path), config={"threads": 1}) as con:
        con.execute("PRAGMA disable_checkpoint_on_shutdown")
        yield Shop(con, tmp_path)
