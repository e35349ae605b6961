"""Watch the Prefect server under `restock serve`: notice its loss, restart it, and tell."""

import signal
import threading
import time
from collections.abc import Callable
from contextvars import copy_context
from typing import Self

from restock.errors import RestockError
from restock.flows.service.own_server import OwnServer

CHECK_SECONDS = 3.0
# Long enough for a server that a large plan has starved of processor time to get a word in.
SILENCE_SECONDS = 60.0
# A server that keeps dying needs a person, and must not send them an alert a minute.
MOST_RESTARTS = 3
RESTART_WINDOW_SECONDS = 3600.0


class Watchdog:
    """A thread that watches while its `with` block runs.

    `own` is None if the server is someone else's, and can only be waited for. If restock's own
    cannot be kept alive, the main thread gets SIGTERM and the block ends with an error.
    """

    def __init__(
        self,
        own: OwnServer | None,
        answers: Callable[[], bool],
        log: Callable[[str], None],
        alert: Callable[[str], None],
    ) -> None:
        self._own, self._answers, self._log, self._alert = own, answers, log, alert
        self._done = threading.Event()
        self._restarts: list[float] = []
        self._silent_since: float | None = None
        self._reported = False
        self._failure: RestockError | None = None
        # Prefect keeps its settings in the context, which a new thread does not inherit.
        self._thread = threading.Thread(target=copy_context().run, args=[self._watch], daemon=True)
        self.missed_checks = 0

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._done.set()
        self._thread.join()
        if self._failure:
            raise self._failure

    def stand_down(self) -> bool:
        """Stop watching, because the service is stopping. Returns whether the server is up."""
        self._done.set()
        return self._silent_since is None and not (self._own and self._own.has_exited)

    def await_answer(self) -> None:
        """Return once the server answers again."""
        time.sleep(CHECK_SECONDS)
        while not self._answers():
            time.sleep(CHECK_SECONDS)

    def _watch(self) -> None:
        while not self._done.wait(CHECK_SECONDS):
            fault = self._fault()
            if not fault or self._done.is_set():
                continue
            if self._own:
                self._restart(self._own, fault)
            elif not self._reported:
                self._reported = True
                self._tell(f"The Prefect server {fault}. No run starts until it is back.")

    def _fault(self) -> str | None:
        exited = self._own is not None and self._own.has_exited
        if not exited and self._answers():
            if self._reported:
                self._log("The Prefect server answers again.")
            self._silent_since, self._reported = None, False
            return None
        self.missed_checks += 1
        self._silent_since = self._silent_since or time.monotonic()
        if exited:
            return "stopped"
        silent = time.monotonic() - self._silent_since >= SILENCE_SECONDS
        return f"has not answered for {SILENCE_SECONDS:g} seconds" if silent else None

    def _restart(self, own: OwnServer, fault: str) -> None:
        """The alert comes last, since saved notification blocks are kept on the server."""
        now = time.monotonic()
        self._restarts = [at for at in self._restarts if now - at < RESTART_WINDOW_SECONDS]
        if len(self._restarts) >= MOST_RESTARTS:
            self._give_up(own, f"{fault}, after {MOST_RESTARTS} restarts within an hour.")
            return
        self._restarts.append(now)
        self._log(f"The Prefect server {fault}: restarting it.")
        try:
            own.restart()
        except (RestockError, OSError) as error:
            why = error.cause if isinstance(error, RestockError) else f"{error.strerror}."
            self._give_up(own, f"{fault}, and could not be restarted. {why}")
            return
        self._silent_since = None
        self._tell(f"The Prefect server {fault}, and was restarted. Its log is {own.log}.")

    def _give_up(self, own: OwnServer, what: str) -> None:
        self._failure = RestockError(
            f"The Prefect server {what}",
            f"No run starts until `restock serve` is started again. First read {own.log}.",
        )
        self._alert(str(self._failure))
        if not self._done.is_set():
            self._done.set()
            signal.raise_signal(signal.SIGTERM)

    def _tell(self, message: str) -> None:
        self._log(message)
        self._alert(message)
