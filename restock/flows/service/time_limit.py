"""Stop a run that nobody watches, if it hangs: it holds the lock that the next night needs."""

import _thread
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from restock.errors import RestockError
from restock.warehouse.connections import interrupt_queries

# How long an interrupted run has to tidy up, before its process is ended.
GRACE_SECONDS = 30.0

# Not SIGINT, SIGTERM or SIGALRM: Polars and Prefect put handlers of their own on those.
if sys.platform == "win32":
    _SIGNAL = signal.SIGBREAK
else:
    _SIGNAL = signal.SIGUSR1


class OverdueError(RestockError):
    """A run has used up its time, that for retries included."""


@contextmanager
def time_limit(days: float, last_words: Callable[[str], None]) -> Iterator[None]:
    """Raise an error in the block once it has run for this long.

    Code that is stuck outside Python never sees the error. Then `last_words` gets its message,
    and the process ends, which is safe since a run changes nothing until it publishes.
    """
    overdue = OverdueError(
        f"The run was stopped at its time limit of {days * 24:g}h.",
        "See whether a source or a network drive hangs, or raise time_limit under [schedule].",
    )
    finished, expired = threading.Event(), threading.Event()
    interruptible = threading.current_thread() is threading.main_thread()

    def interrupt(number: int, frame: object) -> None:
        # A second error would break off the tidying up after an interrupted query.
        if expired.is_set() and not finished.is_set() and sys.exception() is None:
            raise overdue

    def keep_time() -> None:
        if finished.wait(min(days * 86_400, threading.TIMEOUT_MAX)):
            return
        expired.set()
        if interruptible:
            _signal_main_thread()
        interrupt_queries()  # DuckDB looks for signals only between a query's tasks.
        if not finished.wait(GRACE_SECONDS):
            try:
                print(overdue, file=sys.stderr, flush=True)
                last_words(str(overdue))
            finally:
                os._exit(overdue.exit_status)

    previous = signal.signal(_SIGNAL, interrupt) if interruptible else None
    timer = threading.Thread(target=keep_time, daemon=True)
    timer.start()
    try:
        yield
    except Exception:
        # DuckDB, Polars and Numba each turn an interruption into an error of their own.
        if expired.is_set():
            raise overdue from None
        raise
    finally:
        finished.set()
        timer.join()
        if previous is not None:
            signal.signal(_SIGNAL, previous)


def _signal_main_thread() -> None:
    if sys.platform == "win32":
        _thread.interrupt_main(_SIGNAL)
    else:  # A real signal also wakes a call that is waiting in the system.
        signal.pthread_kill(threading.main_thread().ident or 0, _SIGNAL)
