"""The what-if for keeping several locations' stock in one place: pool."""

import sys

import click

from restock.cli import options
from restock.cli.options import configured
from restock.cli.progress import progress
from restock.cli.text import printable
from restock.settings import Config
from restock.settings.values import parse_duration


@click.command()
@click.option(
    "--group",
    "groups",
    metavar="[NAME=]A,B,...",
    multiple=True,
    help="Locations that share a pool. Repeatable.  [default: all in one]",
)
@click.option("--delay", metavar="TIME", default="0d", help="The time to serve from a pool.")
@click.option(
    "--format",
    "layout",
    type=click.Choice(["table", "csv"], case_sensitive=False),
    default="table",
    show_default=True,
    help="csv gives every item.",
)
@configured(options.DECISION, options.HISTORY)
def pool(config: Config, groups: tuple[str, ...], delay: str, layout: str) -> None:
    """Compare a stock at each location with shared pools.

    A what-if on the loaded sales: it stores nothing.
    """
    days = parse_duration(delay, "--delay")
    from restock.cli.screen import show
    from restock.flows.pooling import what_if

    with progress() as report:
        rows, summary = what_if(config, groups, days, report)
    rows = rows.rename({name: f"{name}_per_year" for name in ("separate_cost", "pooled_cost")})
    if layout == "table":
        show(summary)
    elif sys.stdout.isatty():
        click.echo("\n".join(map(printable, rows.write_csv().splitlines())))
    else:
        click.echo(rows.write_csv().encode(), nl=False)
