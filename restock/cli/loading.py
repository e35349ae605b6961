"""The commands that change the stored inputs: load and undo."""

from typing import Any

import click

from restock.cli import options
from restock.cli.options import configured
from restock.cli.performing import perform
from restock.settings import KINDS, Config, LoadOptions


class _KindChoice(click.Choice):
    """A kind of input, spelt as in restock.toml or as the option of `run`."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(str(value).replace("-", "_"), param, ctx)


@click.command(epilog=f"KIND is one of {', '.join(KINDS)}.")
@click.argument("kind", type=_KindChoice(KINDS, case_sensitive=False), metavar="KIND")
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

    Each FILE may be a folder or a pattern; with none, the inputs of that kind in restock.toml are
    loaded.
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
