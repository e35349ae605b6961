"""Is the nightly advice current? What `restock status` answers."""

from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any, NamedTuple

from restock.presentation.summary import Note, Summary, Table, counted
from restock.warehouse import database, vintages
from restock.warehouse.freshness import current_run, freshness

_PERIOD_DAYS = {"day": 1, "week": 7, "month": 31}
_DATED_BY_CONTENT = ("sales", "stock", "orders", "availability")


class GoodRun(NamedTuple):
    run_id: int
    started_at: datetime
    as_of: date
    period: str


class Freshness(NamedTuple):
    """`reaches` is an input's last date or, when it has none, the day it was written."""

    kind: str
    source: str | None
    loaded_at: datetime
    reaches: date


@dataclass(frozen=True)
class Health:
    """The state of one database at `now`, judged by a limit of `stale_after` days."""

    now: datetime
    stale_after: float
    run: GoodRun | None
    inputs: list[Freshness]
    failure: str | None
    settings_fault: str | None = None

    @property
    def stale_inputs(self) -> list[Note]:
        """Only sales and stock must keep changing; an items file may be right for years."""
        period = _PERIOD_DAYS[self.run.period if self.run else "day"]
        # Sales are dated by the start of their period, and the next one has to end first.
        allowed = {"sales": 2 * period - 1, "stock": period}
        return [
            Note(f"stale_{one.kind}", f"Stale {self._name(one)}: nothing after {one.reaches}.")
            for one in self.inputs
            if one.kind in allowed and self._age(one) > allowed[one.kind] + self.stale_after
        ]

    @property
    def problems(self) -> list[Note]:
        """What a monitor should raise. Empty when all is well."""
        problems = [Note("failure", self.failure)] if self.failure else []
        if self.settings_fault and self.settings_fault not in (self.failure or ""):
            problems.append(Note("settings", self.settings_fault))
        if self.run is None:
            problems.append(Note("stale_run", "No run has finished yet."))
        elif (days := (self.now - self.run.started_at).total_seconds() / 86_400) > self.stale_after:
            problems.append(Note("stale_run", f"The last good run was {days:.1f} days ago."))
        return problems + self.stale_inputs

    def summary(self) -> Summary:
        """The verdict first, as monitors show only one line."""
        verdict = " ".join(problem.message for problem in self.problems)
        results = [f"Not healthy. {verdict}" if verdict else "Healthy."]
        if run := self.run:
            results.append(
                f"Last good run: {run.run_id}, at {_local(run.started_at)}, as of {run.as_of}."
            )
        rows = [
            (self._name(one), _local(one.loaded_at), one.reaches, counted(self._age(one), "day"))
            for one in self.inputs
        ]
        table = Table("", ("Input", "Last loaded", "Reaches", "Age"), rows)
        return Summary(results=results, tables=[table] if rows else [])

    def _age(self, one: Freshness) -> int:
        return max((self.now.astimezone().date() - one.reaches).days, 0)

    def _name(self, one: Freshness) -> str:
        alone = sum(other.kind == one.kind for other in self.inputs) == 1
        return one.kind if alone else f"{one.kind} ({one.source})"


def check_health(db: Path, stale_after: float, settings_fault: str | None = None) -> Health:
    """Read the state of a database, which may not exist if the very first run failed."""
    now, run = datetime.now(UTC), last_good_run(db)
    failure = failure_since(db, run)
    inputs = [] if failure and not db.exists() else _freshness(db)
    fault = settings_fault and " ".join(settings_fault.splitlines())
    return Health(now, stale_after, run, inputs, failure, fault)


def has_run(db: Path) -> bool:
    """Whether there is a database, or word of a run that failed to make one."""
    return db.exists() or _failure_file(db).exists()


def last_good_run(db: Path) -> GoodRun | None:
    """The run that `recommendations` shows."""
    if not db.exists():
        return None
    with closing(database.reader(db)) as con:
        row = current_run(con)
    return None if row is None else GoodRun(row[0], row[1].replace(tzinfo=UTC), *row[2:])


def record_failure(db: Path, message: str) -> None:
    """A failed run may not touch the database, so it leaves a file beside it, if it can.

    Its last line is the time, since copying or restoring a folder changes the file's own.
    """
    with suppress(OSError):
        text = f"{message}\n{datetime.now(UTC).isoformat()}"
        _failure_file(db).write_text(text, encoding="utf-8", errors="replace")


def failure_since(db: Path, run: GoodRun | None) -> str | None:
    """What went wrong, if an unattended run has failed since this good one."""
    file = _failure_file(db)
    if not file.exists():
        return None
    lines = file.read_text(encoding="utf-8", errors="replace").splitlines()
    try:
        failed_at, lines = datetime.fromisoformat(lines[-1]).astimezone(), lines[:-1]
    except (ValueError, IndexError):  # Version 0.1 wrote no time.
        failed_at = datetime.fromtimestamp(file.stat().st_mtime, UTC)
    if run and run.started_at > failed_at:
        return None
    return f"The run at {_local(failed_at)} failed: {' '.join(lines)}"


def _freshness(db: Path) -> list[Freshness]:
    with closing(database.reader(db)) as con:
        rows, last_sale = freshness(con).to_dicts(), vintages.last_sales_date(con)
    return [
        Freshness(
            row["kind"], row["source"], row["loaded_at"].replace(tzinfo=UTC), _reach(row, last_sale)
        )
        for row in rows
    ]


def _reach(load: dict[str, Any], last_sale: date | None) -> date:
    """A date that lies ahead, as a customer's order or a promotion does, shows nothing fresh."""
    if load["kind"] not in _DATED_BY_CONTENT or not load["last_date"]:
        return _local_day(load["modified_at"] or load["loaded_at"])
    if load["kind"] == "sales" and last_sale:
        return min(load["last_date"], last_sale)
    return load["last_date"]


def _failure_file(db: Path) -> Path:
    return Path(f"{db.resolve()}.failed")


def _local_day(stored: datetime) -> date:
    """The tables hold UTC, and ages are counted from today's local date."""
    return stored.replace(tzinfo=UTC).astimezone().date()


def _local(moment: datetime) -> str:
    return f"{moment.astimezone():%Y-%m-%d %H:%M %Z}"
