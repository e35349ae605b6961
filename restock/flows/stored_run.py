"""The current run, with its settings, its model and the inputs that it saw."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime
from importlib.metadata import version

from restock.errors import InputError
from restock.estimation.model import Model
from restock.flows.records import read_inputs
from restock.flows.retrain import model_to_read
from restock.planning.inputs.preparation import PlanningInputs
from restock.presentation.summaries.since_the_run import changes_since
from restock.settings import Config, Settings
from restock.warehouse import database, rewinding, run_results
from restock.warehouse.queries import Connection


@dataclass(frozen=True)
class StoredRun:
    """`con` shows the inputs as they stood when it was planned."""

    con: Connection
    run_id: int
    started_at: datetime
    as_of: date
    model_version: int
    settings: Settings
    outdated: list[str]
    """What has happened since, that a reader should know of."""

    def inputs(self, settings: Settings | None = None) -> PlanningInputs:
        """Read the inputs again, as on the day of the run."""
        today = self.started_at.replace(tzinfo=UTC).astimezone().date()
        return read_inputs(self.con, settings or self.settings, today)

    def model(self, inputs: PlanningInputs) -> Model:
        """The run's own model, or a new fit where an earlier release stored one of another form."""
        return model_to_read(self.con, inputs, self.model_version)


@contextmanager
def current_run(config: Config) -> Iterator[StoredRun]:
    """Open the database read-only at its current run."""
    with closing(database.reader(config.db)) as con:
        if (row := run_results.current(con)) is None:
            raise InputError("There is no current plan.", f"Make one: {config.command('plan')}")
        upgraded = row["restock_version"] != version("restock")
        outdated = changes_since(row["run_id"], run_results.since(con, row), upgraded, config)
        rewinding.rewind(con, row["run_id"], row["last_load_id"])
        facts = {name: row[name] for name in ("run_id", "started_at", "as_of", "model_version")}
        settings = Settings.from_json(row["settings"])
        yield StoredRun(con, **facts, settings=settings, outdated=outdated)
