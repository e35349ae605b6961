"""`restock serve`: check the settings, claim the database, and hand over to Prefect."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import tzlocal

from restock.errors import InputError, RestockError
from restock.flows.service import access, notifying, server, watching
from restock.flows.service.supervising import Watchdog
from restock.settings import Config

if TYPE_CHECKING:
    from restock.flows.service.deployments import NightlyService


def serve(
    read_config: Callable[[], Config],
    log: Callable[[str], None],
    *,
    cron: str | None = None,
    timezone: str | None = None,
    port: int | None = None,
) -> None:
    """Serve until stopped. Each run calls `read_config`, so it sees edits to the settings."""
    config = read_config()
    _refuse_unservable(config)
    for fault in notifying.unreachable(config):
        log(fault)
    schedule = replace(
        config.schedule,
        cron=config.schedule.cron if cron is None else cron,
        timezone=timezone or config.schedule.timezone or tzlocal.get_localzone_name() or "UTC",
    )
    config = replace(config, schedule=schedule)

    server.prepare_prefect(config.db)
    from restock.flows.service.deployments import NightlyService

    service = NightlyService(config, read_config, log)
    claim = server.service_folder(config.db) / "serve.lock"
    alert = partial(watching.report_failure, config, "serve")
    with server.sole_use(claim, f"Another `restock serve` already serves {config.db}."):
        log("Starting Prefect, which can take a minute. Stop with Ctrl-C.")
        with server.lasting_server(config.db, port or schedule.port) as prefect:
            _announce(prefect, log)
            with Watchdog(prefect.own, server.answers, log, alert) as watchdog:
                _outlast_outages(service, watchdog, alert)
    log("Stopped.")


def _announce(prefect: server.LastingServer, log: Callable[[str], None]) -> None:
    origin = server.public_address(prefect.url).removesuffix("/api")
    log(f"Prefect is at {origin}")
    if own := prefect.own:
        shortcut = access.write_shortcut(own.folder, origin, own.password)
        password = access.password_file(own.folder)
        log(f"To sign in, open {shortcut.as_uri()} or give the password in {password}")


def _outlast_outages(
    service: "NightlyService", watchdog: Watchdog, alert: Callable[[str], None]
) -> None:
    """Prefect's runner gives up on a server that stays away, so a new one takes over."""
    while True:
        missed_checks = watchdog.missed_checks
        try:
            return service.run_until_stopped(watchdog.stand_down)
        except Exception as error:
            if watchdog.missed_checks == missed_checks and server.answers():
                failure = RestockError(
                    f"The schedule stopped. {watching.describe(error)}",
                    "No run starts until `restock serve` is started again.",
                )
                alert(str(failure))
                raise failure from error
        try:
            watchdog.await_answer()
        except KeyboardInterrupt:
            return


def _refuse_unservable(config: Config) -> None:
    if not any(one.kind == "sales" for one in config.inputs):
        raise InputError(
            f"{config.path or 'restock.toml'} names no sales to load each night.",
            'Under [inputs], write sales = "exports/*.csv". `restock init` starts the file.',
        )
    if config.settings.as_of:
        raise InputError("as_of would make every night plan the same day.", "Leave it out.")
