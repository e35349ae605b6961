"""One change at a time, with its progress for any page to read."""

import threading
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager

from restock.errors import BusyError, RestockError
from restock.flows.launch import launch
from restock.flows.pipelines import Pipeline
from restock.presentation.app import wording
from restock.presentation.report.content import Row


class Jobs:
    """`progress` has the step, done and total of the job under way, and is None between jobs."""

    def __init__(self) -> None:
        self.progress: Row | None = None
        self.is_stopping: Callable[[], bool] = lambda: False
        self._lock = threading.Lock()

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Hold this while checking that a change is still wanted, and while making it."""
        if not self._lock.acquire(blocking=False):
            remedy = "Try again when it has finished. Nothing was changed."
            raise BusyError("restock is still busy with another task.", remedy)
        try:
            self.report("Starting", 0, 0)
            yield
        finally:
            self.progress = None
            self._lock.release()

    def run(self, pipeline: Pipeline, known: Callable[[], Container[str]] = tuple) -> Row:
        """Take a pipeline's steps during a `turn`, and return what it has to say.

        `known` is then asked for the warnings that the buyer sees elsewhere.
        """
        return wording.outcome(launch(pipeline, self.report), known())

    def report(self, step: str, done: int, total: int) -> None:
        if self.is_stopping():
            raise RestockError("restock was stopped.")
        self.progress = {"step": step, "done": done, "total": total}
