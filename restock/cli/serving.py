"""The commands of the nightly service: serve and status."""

import sys
from collections.abc import Callable
from datetime import datetime

import click

from restock.cli import options
from restock.cli.options import configured
from restock.cli.text import printable
from restock.errors import InputError
from restock.settings import Config
from restock.settings.service import parse_timezone
from restock.settings.values import parse_duration


@click.command()
@click.option("--cron", metavar="LINE", help='When to run.  [default: "0 3 * * *"]')
@click.option("--timezone", metavar="ZONE", help="Such as Europe/Paris.  [default: this machine's]")
@click.option(
    "--port",
    type=click.IntRange(1, 65_535),
    metavar="N",
    help="For the Prefect server, if restock starts one.  [default: 4200, if free]",
)
@configured(options.EVERY_NIGHT, options.READING, reread=True)
def serve(
    read_config: Callable[[], Config], cron: str | None, timezone: str | None, port: int | None
) -> None:
    """Run on a schedule, on the inputs named in restock.toml.

    Uses the Prefect server at PREFECT_API_URL, or else starts one on this machine.
    """
    from restock.flows.service import serving

    zone = None if timezone is None else parse_timezone(timezone, "--timezone")
    serving.serve(read_config, _log, cron=cron, timezone=zone, port=port)


@click.command()
@click.option("--stale-after", metavar="TIME", help="How far behind is too far.  [default: 3d]")
@configured(reread=True)
def status(read_config: Callable[[], Config], stale_after: str | None) -> None:
    """Show the last good run and the age of each input.

    Exits with 1 if the run or an input is stale, if the last unattended run failed, or if the
    settings have a fault.
    """
    from restock.cli.screen import show
    from restock.flows.service.health import check_health, has_run
    from restock.flows.service.salvage import salvaged

    try:
        config, fault = read_config(), None
    except InputError as error:
        config, fault = salvaged(*options.places()), str(error)
        if not has_run(config.db):
            raise
    limit = config.schedule.stale_after
    if stale_after is not None:
        limit = parse_duration(stale_after, "--stale-after")
    health = check_health(config.db, limit, fault)
    show(health.summary())
    if health.problems:
        sys.exit(1)


def _log(message: str) -> None:
    click.echo(f"{datetime.now():%Y-%m-%d %H:%M:%S}  {printable(message)}", err=True)
