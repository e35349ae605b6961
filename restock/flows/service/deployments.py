"""The nightly run, retraining and the backtest as Prefect deployments."""

import asyncio
import hashlib
import os
import signal
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect import Flow, flow, get_client
from prefect.client.schemas import filters
from prefect.context import FlowRunContext
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.server.schemas.schedules import CronSchedule
from prefect.states import Completed, Failed, Scheduled, State
from prefect.types.entrypoint import EntrypointType

from restock.errors import InputError
from restock.flows import pipelines
from restock.flows.service import health, server, tracking, watching
from restock.presentation.summary import Summary
from restock.settings import Config

POLL_SECONDS = 3
CATCH_UP = "catch-up"

_STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGBREAK", signal.SIGTERM)}

_PIPELINES = {
    "run": pipelines.nightly,
    "retrain": pipelines.retrain,
    "backtest": pipelines.backtest,
}


class _Runner(Runner):
    """Takes one run at a time. `on_stop` hears of a stop signal, and says if the server is up."""

    def __init__(self, name: str, folder: Path, on_stop: Callable[[], bool]) -> None:
        super().__init__(name=name, limit=1, query_seconds=POLL_SECONDS, prefetch_seconds=0)
        self._on_stop = on_stop
        # Prefect's choice is one folder in /tmp, which its first user locks all others out of.
        self._tmp_dir = folder / "runner"

    def handle_sigterm(self, *args: Any, **kwargs: Any) -> None:
        # Pausing the schedules would retry a dead server for minutes.
        self.pause_on_shutdown = self._on_stop()
        super().handle_sigterm(*args, **kwargs)

    def run_until_signal(self) -> None:
        handlers = {number: signal.signal(number, self.handle_sigterm) for number in _STOP_SIGNALS}
        try:
            # Prefect prints a traceback for each request that an outage fails.
            with Path(os.devnull).open("w", encoding="utf-8") as nowhere, redirect_stdout(nowhere):
                asyncio.run(self.start())
        except Exception:
            if not self.stopping:
                raise
        finally:
            for number, handler in handlers.items():
                signal.signal(number, handler)


@dataclass(frozen=True)
class NightlyService:
    """One database's deployments.

    The flows take no parameters. Their settings travel with them to each run's process,
    so no password reaches the Prefect server.
    """

    config: Config
    read_config: Callable[[], Config]
    log: Callable[[str], None]

    def __post_init__(self) -> None:
        for cron in filter(None, self._crons().values()):
            self._next_time(cron, datetime.now(UTC))

    def run_until_stopped(self, on_stop: Callable[[], bool]) -> None:
        """Register the deployments, and carry out their runs one at a time."""
        name = self._deployment_name()
        runner = _Runner(name, server.service_folder(self.config.db), on_stop)
        for pipeline, cron in self._crons().items():
            schedules = [Cron(cron, timezone=self.config.schedule.timezone)] if cron else []
            deployment = runner.add_flow(
                self._flow(pipeline),
                name=name,
                schedules=schedules,
                # A file's path would be made relative, which fails between two Windows drives.
                entrypoint_type=EntrypointType.MODULE_PATH,
            )
            when = "on request"
            if cron:
                first = self._next_time(cron, datetime.now(UTC))
                when = f'"{cron}", next at {first:%Y-%m-%d %H:%M} {self.config.schedule.timezone}'
            self.log(f"{tracking.flow_name(pipeline)}/{name}: {when}")
            if pipeline == "run":
                self._catch_up(deployment)  # type: ignore[arg-type]
        runner.run_until_signal()

    def _crons(self) -> dict[str, str | None]:
        schedule = self.config.schedule
        return {"run": schedule.cron, "retrain": schedule.retrain, "backtest": schedule.backtest}

    def _deployment_name(self) -> str:
        """Unique to the database, so that several can share one server."""
        db = self.config.db.resolve()
        folder = "".join(letter if letter.isalnum() else "-" for letter in db.parent.name)
        return f"{folder}-{hashlib.sha256(bytes(db)).hexdigest()[:6]}"

    def _next_time(self, cron: str, after: datetime) -> datetime:
        try:
            schedule = CronSchedule(cron=cron, timezone=self.config.schedule.timezone)
            return asyncio.run(schedule.get_dates(n=1, start=after))[0]
        except (ValueError, IndexError):
            remedy = 'Give minute, hour, day, month and weekday: "0 3 * * *" is 3 a.m. every day.'
            raise InputError(f'"{cron}" is not a cron line that ever comes due.', remedy) from None

    def _catch_up(self, deployment: UUID) -> None:
        """One run makes up for any number of missed ones, as it loads all that has arrived."""
        last, now = health.last_good_run(self.config.db), datetime.now(UTC)
        if last is None or self._next_time(self.config.schedule.cron, last.started_at) <= now:
            self.log("A run was missed: catching up." if last else "No run yet: starting one.")
            with get_client(sync_client=True) as client:
                client.create_flow_run_from_deployment(
                    deployment, state=Scheduled(scheduled_time=now), tags=[CATCH_UP]
                )

    def _flow(self, name: str) -> Flow[[], State]:
        def crashed(flow: object, flow_run: object, state: State) -> None:
            self.log(f"{name} crashed: {state.message}")
            watching.report_failure(self.config, name, f"The run crashed. {state.message}")

        hooks: list[Any] = [crashed]

        @flow(
            name=tracking.flow_name(name),
            description=_PIPELINES[name].__doc__,
            persist_result=False,
            on_crashed=hooks,
        )
        def scheduled() -> State:
            return self._perform(name)

        return scheduled

    def _perform(self, name: str) -> State:
        if _is_overtaken():
            return Completed(name="Skipped", message="Another run has started since this was due.")
        try:
            summary = self._watched(name)
        except Exception as error:
            self.log(f"{name} failed: {' '.join(watching.describe(error).splitlines())}")
            return Failed(message=watching.describe(error))
        for warning in summary.warnings:
            self.log(f"{name} warns: {warning.message}")
        self.log(f"{name} finished: {summary.results[0]}")
        return Completed(message=summary.results[0])

    def _watched(self, name: str) -> Summary:
        try:
            config = replace(self.read_config(), db=self.config.db)
            pipeline = replace(_PIPELINES[name](config), unattended=True)
        except InputError as error:
            # The settings that the service started with still know whom to tell.
            watching.report_failure(self.config, name, str(error))
            raise
        return watching.watched(config, name, lambda: tracking.run_as_tasks(pipeline))


def _is_overtaken() -> bool:
    """Whether this run was left waiting while another did its work. A run by hand never is."""
    context = FlowRunContext.get()
    this = context.flow_run if context else None
    if not this or not this.deployment_id or not (this.auto_scheduled or CATCH_UP in this.tags):
        return False
    ended = filters.FlowRunFilterStateName(any_=["Completed", "Failed"])
    since_due = filters.FlowRunFilter(
        deployment_id=filters.FlowRunFilterDeploymentId(any_=[this.deployment_id]),
        start_time=filters.FlowRunFilterStartTime(after_=this.expected_start_time),
        state=filters.FlowRunFilterState(name=ended),
    )
    with get_client(sync_client=True) as client:
        return bool(client.read_flow_runs(flow_run_filter=since_due, limit=1))
