"""End every command with a message and a documented status, never with a traceback."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import click

from restock.cli.text import printable
from restock.errors import RestockError

_LEFT_TO_CLICK = (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError)


@contextmanager
def tidy_exits() -> Iterator[None]:
    """Turn errors and stop signals into one message on standard error."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    with _stop_signals() as received:
        try:
            yield
            sys.stdout.flush()
        except _LEFT_TO_CLICK:
            raise
        except (Exception, KeyboardInterrupt) as error:
            if os.environ.get("RESTOCK_TRACEBACK"):
                raise
            # DuckDB, Polars and Numba each turn an interruption into an error of their own.
            stopped = bool(received) or isinstance(error, KeyboardInterrupt)
            message, status = ("Stopped.", 1) if stopped else _explain(error)
            click.echo(printable(message, keep="\n"), err=True)
            sys.exit(status)


def _explain(error: BaseException) -> tuple[str, int]:
    if isinstance(error, RestockError):
        return str(error), error.exit_status
    if isinstance(error, OSError):
        return f"{error.filename or 'The system refused'}: {error.strerror or error}.", 1
    if isinstance(error, MemoryError):
        return "Out of memory.\nClose other programs, or use a larger machine.", 1
    return (
        f"restock failed unexpectedly. {type(error).__name__}: {error}\n"
        "Run again with RESTOCK_TRACEBACK=1 set, and report the output as a bug.",
        1,
    )


@contextmanager
def _stop_signals() -> Iterator[list[int]]:
    """Let a service manager's SIGTERM unwind like Ctrl-C, so that the draft is removed."""
    received: list[int] = []

    def stop(number: int, frame: object) -> None:
        received.append(number)
        raise KeyboardInterrupt

    on_main_thread = threading.current_thread() is threading.main_thread()
    # Windows has SIGBREAK, for Ctrl-Break and for a service wrapper's request to stop.
    names = ("SIGINT", "SIGTERM", "SIGBREAK") if on_main_thread else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    previous = {number: signal.signal(number, stop) for number in numbers}
    try:
        yield received
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
