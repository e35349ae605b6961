"""The commands that change the stored inputs: load and undo."""

import click

from restock.cli import options
from restock.cli.options import configured
from restock.cli.performing import perform
from restock.settings import KINDS, Config, LoadOptions


@click.command()
@click.argument("kind", type=click.Choice(KINDS, case_sensitive=False), metavar="KIND")
@click.argument("files", nargs=-1, metavar="[FILE]...")
@configured(options.READING, options.LOADING, options.PREFECT)
@click.option("--dry-run", is_flag=True, help="Show what would be loaded, and change nothing.")
def load(
    config: Config,
    kind: str,
    files: tuple[str, ...],
    source: str | None,
    replace: bool,
    dry_run: bool,
    prefect: bool,
) -> None:
    """Load files without planning.

    KIND is sales, stock, orders, items, availability, locations or suppliers. Each FILE may be
    a folder or a pattern; with none, the inputs of that kind in restock.toml are loaded.
    """
    from restock.flows import pipelines

    config = config.with_files({kind: files}).with_load_options(kind, LoadOptions(source, replace))
    perform(pipelines.load(config, kind, dry_run=dry_run), prefect)


@click.command()
@click.argument("load_id", type=click.IntRange(1, 2**31 - 1), required=False)
@configured()
def undo(config: Config, load_id: int | None) -> None:
    """Take back a load, and restore the rows that it replaced.

    LOAD_ID comes from the `loads` table; without it, the latest load is undone.
    """
    from restock.flows import pipelines

    perform(pipelines.undo(config, load_id))
