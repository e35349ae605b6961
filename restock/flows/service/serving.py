"""`restock serve`: check the settings, claim the database, and hand over to Prefect."""

from collections.abc import Callable
from dataclasses import replace

import tzlocal

from restock.errors import InputError
from restock.flows.service import server
from restock.flows.service.notifying import webhook_fault
from restock.settings import Config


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
    if fault := webhook_fault(config):
        log(fault)
    schedule = replace(
        config.schedule,
        cron=config.schedule.cron if cron is None else cron,
        timezone=timezone or config.schedule.timezone or tzlocal.get_localzone_name() or "UTC",
    )
    config = replace(config, schedule=schedule)

    server.prepare_prefect(config.db)
    from restock.flows.service.deployments import Service

    service = Service(config, read_config, log)
    claim = server.service_folder(config.db) / "serve.lock"
    with server.sole_use(claim, f"Another `restock serve` already serves {config.db}."):
        log("Starting Prefect, which can take a minute. Stop with Ctrl-C.")
        with server.prefect_api(config.db, lasting=True, port=port or schedule.port) as url:
            log(f"Prefect is at {server.public_address(url).removesuffix('/api')}")
            service.run_until_stopped()
    log("Stopped.")


def _refuse_unservable(config: Config) -> None:
    if not any(one.kind == "sales" for one in config.inputs):
        raise InputError(
            f"{config.path or 'restock.toml'} names no sales to load each night.",
            'Under [inputs], write sales = "exports/*.csv". `restock init` starts the file.',
        )
    if config.settings.as_of:
        raise InputError("as_of would make every night plan the same day.", "Leave it out.")
