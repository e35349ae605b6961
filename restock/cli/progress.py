"""Show on standard error that long work is moving."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import click

from restock.cli.text import printable
from restock.progress import Progress

LOG_INTERVAL_SECONDS = 10


@contextmanager
def progress() -> Iterator[Progress]:
    """A callback for (label, done, total): a passing bar on a terminal, rare lines in a log."""
    if not sys.stderr.isatty():
        yield _log_lines()
        return
    from rich import progress as bars

    from restock.cli.screen import console

    columns = (
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TimeElapsedColumn(),
    )
    with bars.Progress(
        *columns, console=console(stderr=True), transient=True, redirect_stdout=False
    ) as display:
        task = display.add_task("Starting", total=None)

        def show(label: str, done: int, total: int) -> None:
            # A bar that reaches its total would stop its clock for the steps that follow.
            share = min(done / total, 0.999) if total else 0
            display.update(task, description=printable(label), completed=share, total=1)

        yield show


def _log_lines() -> Progress:
    last_line = time.monotonic()

    def log(label: str, done: int, total: int) -> None:
        nonlocal last_line
        if time.monotonic() - last_line >= LOG_INTERVAL_SECONDS:
            last_line = time.monotonic()
            count = f": {done:,} of {total:,}" if total > 1 else ""
            click.echo(f"{printable(label)}{count}", err=True)

    return log
