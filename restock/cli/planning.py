"""The commands that estimate demand and decide: run, plan, retrain and backtest."""

from collections.abc import Callable

import click

from restock.cli import options
from restock.cli.options import configured
from restock.cli.performing import perform
from restock.errors import InputError
from restock.settings import KINDS, Config, LoadOptions

_FILES = tuple(
    click.option(f"--{name.replace('_', '-')}", metavar="FILE", multiple=True, help=kind.help)
    for name, kind in KINDS.items()
    if name != "sales"
)


@click.command()
@click.argument("sales", nargs=-1)
@configured(
    _FILES, options.PLANNING, options.READING, options.LOADING, options.PREFECT, reread=True
)
@click.option(
    "--unattended",
    is_flag=True,
    help="For cron: leave unfinished files, write the report, and send notifications.",
)
def run(
    read_config: Callable[[], Config],
    source: str | None,
    replace: bool,
    prefect: bool,
    unattended: bool,
    **files: tuple[str, ...],
) -> None:
    """Load sales and other files, then plan: the main job.

    SALES are files, folders or patterns. A kind of input that is not named here is taken
    from restock.toml. A run that fails changes nothing.
    """
    from restock.flows import pipelines

    try:
        config = read_config().with_files(files)
        config = config.with_load_options("sales", LoadOptions(source, replace))
        pipeline = pipelines.nightly(config) if unattended else pipelines.run(config)
    except InputError as error:
        if unattended:
            from restock.flows.service.salvage import salvaged
            from restock.flows.service.watching import report_failure

            report_failure(salvaged(*options.places()), "run", str(error))
        raise
    perform(pipeline, prefect)


@click.command()
@configured(options.PLANNING, options.PREFECT)
def plan(config: Config, prefect: bool) -> None:
    """Plan from what is already loaded."""
    from restock.flows import pipelines

    perform(pipelines.plan(config), prefect)


@click.command()
@configured(options.DECISION, options.HISTORY, options.PREFECT)
def retrain(config: Config, prefect: bool) -> None:
    """Refit the forecasts and choose their methods again."""
    from restock.flows import pipelines

    perform(pipelines.retrain(config), prefect)


@click.command()
@configured(options.DECISION, options.HISTORY, options.PREFECT)
def backtest(config: Config, prefect: bool) -> None:
    """Replay the past, and compare promised with achieved service."""
    from restock.flows import pipelines

    perform(pipelines.backtest(config), prefect)
