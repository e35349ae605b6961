"""The folder that the app works in, and what it remembers of the database between requests."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from restock.app.edits import Edits
from restock.app.jobs import Jobs
from restock.errors import InputError
from restock.flows.line_planner import LinePlanner
from restock.flows.run_overview import read_overview
from restock.flows.service import health
from restock.presentation.app import listing
from restock.presentation.app.order_sheet import ROUTE, Orderable
from restock.presentation.report.content import Row
from restock.settings import Config, ReadOptions, Settings
from restock.settings.config import DEFAULT_DB, FILE_NAME
from restock.warehouse import database, desk, overview, run_results
from restock.warehouse.queries import Connection

DEMO_FOLDER = "restock-demo"
UPLOADS_FOLDER = "uploads"


@dataclass(frozen=True)
class RunView:
    """What stays the same for as long as a run is the current one."""

    run: Row
    good_run: health.GoodRun | None
    overview: Row
    notes: frozenset[str]
    lines: pl.DataFrame
    orderable: Orderable
    planner: LinePlanner


@dataclass(frozen=True)
class DeskView:
    """One published state of the database, which `stamp` tells from any other."""

    stamp: str
    current: RunView
    since: dict[str, int]
    approvals: pl.DataFrame
    late: pl.DataFrame
    headline: str | None


class Workspace:
    """`db` stands in for the settings' database. The settings file need not exist yet."""

    def __init__(self, settings_file: Path, db: Path | None = None) -> None:
        self.jobs, self.is_demo = Jobs(), False
        self._own_file, self._db = settings_file, db
        self._reading, self._background = threading.Lock(), ThreadPoolExecutor(1)
        self._seen: tuple[str, DeskView | None] = "", None

    @property
    def demo_folder(self) -> Path:
        return self._own_file.parent / DEMO_FOLDER

    @property
    def settings_file(self) -> Path:
        return self.demo_folder / FILE_NAME if self.is_demo else self._own_file

    @property
    def uploads(self) -> Path:
        return self.settings_file.parent / UPLOADS_FOLDER

    def config(self, draft: Path | None = None) -> Config:
        """The settings as they are now, or as a `draft` beside their file has them."""
        file = draft or self.settings_file
        found = Config.find(file) if file.exists() else Config(db=file.parent / DEFAULT_DB)
        return found.with_options(None if self.is_demo else self._db, Settings(), ReadOptions())

    def connection(self) -> closing[Connection]:
        """For the length of one request."""
        return closing(database.reader(self.config().db))

    def edits(self) -> Edits:
        return Edits(self.config().db)

    def view(self) -> DeskView:
        """The published state. It is read again only when the file has been replaced."""
        if (found := self.view_if_planned()) is None:
            raise InputError("There is no plan yet.", "Add your sales first.")
        return found

    def view_if_planned(self) -> DeskView | None:
        config = self.config()
        with self._reading:
            if (stamp := _stamp(config.db)) != self._seen[0]:
                self._seen = stamp, self._read(config, stamp) if stamp else None
            return self._seen[1]

    def later(self, task: Callable[[], object]) -> None:
        """Work ahead. An error is dropped: it comes again when the result is really asked for."""
        self._background.submit(task)

    def warm_up(self) -> None:
        self.later(self.view_if_planned)

    def close(self) -> None:
        self._background.shutdown(cancel_futures=True)

    def _read(self, config: Config, stamp: str) -> DeskView | None:
        with closing(database.reader(config.db)) as con:
            if (run := run_results.current(con)) is None:
                return None
            last = self._seen[1]
            current = (
                last.current if last and last.current.run == run else self._run(config, con, run)
            )
            proof = run_results.evidence(con)["summary"]
            return DeskView(
                stamp,
                current,
                run_results.since(con, run),
                desk.approvals(con, run["run_id"]),
                overview.late_deliveries(con, current.overview["order_on"]),
                proof[0]["headline"] if proof else None,
            )

    def _run(self, config: Config, con: Connection, run: Row) -> RunView:
        glance, lines = read_overview(con, run)
        lines = listing.searchable(lines)
        # A transfer that was edited stays on the sheet, even if this run would not make it.
        edited = self.edits().all().filter(pl.col("source") != "").select(*ROUTE, advised=0.0)
        moves = pl.concat([desk.transfers(con), edited]).unique(
            ROUTE, keep="first", maintain_order=True
        )
        orderable = Orderable.of(lines, moves, desk.suppliers(con), desk.offers(con))
        planner = LinePlanner(config, run["run_id"], lines)
        self.later(lambda: planner.prepare(lines["item_id"].head(1).to_list()))
        notes = frozenset(run_results.notes(con, run["run_id"])["message"])
        return RunView(
            run, health.last_good_run(config.db), glance, notes, lines, orderable, planner
        )


def _stamp(db: Path) -> str:
    """Empty while there is no database."""
    if not db.is_file() or not (status := db.stat()).st_size:
        return ""
    return f"{status.st_ino}-{status.st_size}-{status.st_mtime_ns}"
