"""The command that opens the app."""

import threading
import webbrowser
from pathlib import Path

import click

from restock.cli import options
from restock.cli.options import configured
from restock.settings import Config
from restock.settings.config import FILE_NAME


@click.command()
@click.option("--port", type=click.IntRange(1, 65_535), metavar="N", help="[default: any free one]")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@configured()
def app(config: Config, port: int | None, no_browser: bool) -> None:
    """Do the whole job in a browser, from files to orders.

    Works in the current folder, which may be empty. Only this machine can reach it.
    """
    from restock.app.server import AppServer
    from restock.app.workspace import Workspace

    server = AppServer(Workspace(config.path or Path(FILE_NAME), options.places()[1]), port)

    def announce() -> None:
        click.echo(server.address)
        click.echo("restock is open at that address. Ctrl-C stops it.", err=True)
        if not no_browser:  # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()

    server.serve(announce)
