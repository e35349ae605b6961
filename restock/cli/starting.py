"""The commands for a first visit: demo and init."""

from contextlib import chdir
from pathlib import Path

import click

from restock.cli import options
from restock.cli.performing import perform
from restock.cli.text import printable
from restock.settings import Config
from restock.settings.config import FILE_NAME, quoted, write_template


@click.command()
@click.argument("folder", type=options.PATH, default="restock-demo")
@options.PREFECT[0]
def demo(folder: Path, prefect: bool) -> None:
    """Make up a small shop chain, and plan for it.

    The files go to FOLDER, by default restock-demo. No file is ever overwritten.
    """
    from restock.demo import write_demo
    from restock.flows import pipelines

    done = "Wrote a made-up grocer's files to" if write_demo(folder) else "Using the demo in"
    click.echo(printable(f"{done} {folder}"), err=True)
    with chdir(folder):
        perform(pipelines.demo(Config.find()), prefect, f"Go to its folder: cd {quoted(folder)}")


@click.command()
@click.option("--config", type=options.PATH, help="Where to write.  [default: restock.toml]")
@click.pass_context
def init(context: click.Context, config: Path | None) -> None:
    """Write a commented restock.toml."""
    path = config or context.find_root().params["config"] or Path(FILE_NAME)
    write_template(path)
    click.echo(printable(f"Wrote {path}. Name your files under [inputs], then: restock run"))
