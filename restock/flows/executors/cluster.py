"""Run work on an existing Dask cluster, and say plainly what is wrong with one."""

import logging
import pickle
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from threading import Event
from typing import TYPE_CHECKING, Any, TypeVar

from restock.errors import InputError, RestockError
from restock.flows.executors.remote import SAME_VERSION, perform
from restock.planning.blocks.serialisation import pack

if TYPE_CHECKING:
    from distributed import Client, Future

CONNECT_SECONDS = 10.0
PATIENCE_SECONDS = 30.0  # for an answer, and for a first worker or one to replace the last

_POLL_SECONDS = 1.0
_OR_HERE = "or leave out --scheduler to plan on this machine."

T = TypeVar("T")


@contextmanager
def connected(address: str) -> Iterator["Cluster"]:
    """Under a Prefect flow, work goes through prefect-dask."""
    try:
        from distributed import Client

        if tracked := _in_a_flow():
            from prefect_dask import PrefectDaskClient as Client
    except ImportError as error:
        cause = f"--scheduler needs the package {error.name}, which is not installed."
        remedy = (
            "Install restock with its extra `cluster`, or: pip install distributed prefect-dask"
        )
        raise InputError(cause, remedy) from None
    with _quiet():
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except OSError as error:
            # The cause tells an unattended run that a retry may succeed.
            raise InputError(
                f"No Dask scheduler answers at {address}.", f"Check that it is running, {_OR_HERE}"
            ) from ConnectionError(error)
        except (ValueError, TypeError, RuntimeError, AssertionError) as error:
            cause = f"Cannot use {address!r} as a Dask scheduler: {error}"
            raise InputError(cause, "Give an address such as tcp://HOST:8786.") from None
        try:
            yield Cluster(client, address, tracked)
        finally:
            with suppress(OSError, CancelledError):
                client.close(timeout=CONNECT_SECONDS)


class Cluster:
    """One that has workers, all with this version of restock."""

    def __init__(self, client: "Client", address: str, tracked: bool) -> None:
        self._client, self._address, self._version = client, address, version("restock")
        self._staffed_at, self._started = time.monotonic(), 0
        while not (threads := self._staff()):
            time.sleep(_POLL_SECONDS / 5)
        self.workers, self.threads = sorted(threads), sum(threads.values())
        self._check_versions()
        self._submit: Callable[..., Future] = partial(client.submit, perform)
        if tracked:
            from restock.flows.executors import cluster_tasks

            self._submit = cluster_tasks.submitter(client, self._on_workers) or self._submit

    def start(self, function: Callable[..., T], *arguments: object) -> Callable[[], T]:
        """Begin a call. The result is a function that waits for what it returns.

        The arguments travel inside the task, so the scheduler can give it to another worker if
        the first one dies.
        """
        # The first round is dealt out; after that the scheduler knows best who is free.
        dealt = self.workers[self._started : self._started + 1]
        place = {"workers": dealt, "allow_other_workers": True} if dealt else {}
        self._started += 1
        with self._explained():
            future = self._submit(self._version, pack((function, *arguments)), pure=False, **place)
        return partial(self._result, future)

    def _result(self, future: "Future") -> Any:
        self._staffed_at = time.monotonic()
        done = Event()
        future.add_done_callback(lambda _: done.set())
        with self._explained():
            while not future.done() and not done.wait(_POLL_SECONDS):
                self._staff()
            return pickle.loads(self._ask(self._client.gather, future, patience=10))

    def _staff(self) -> dict[str, int]:
        """The threads of each worker. To have none for long is an error."""
        with self._explained():
            threads = self._ask(self._client.nthreads)
        if threads:
            self._staffed_at = time.monotonic()
        elif time.monotonic() - self._staffed_at > PATIENCE_SECONDS:
            state = "lost all its workers" if self._started else "has no workers"
            raise (RestockError if self._started else InputError)(
                f"The Dask cluster at {self._address} {state}.",
                f"Start some with `dask worker {self._address}`, {_OR_HERE}",
            ) from ConnectionError()
        return threads

    def _check_versions(self) -> None:
        """By a function of the standard library, which a process without restock can load."""
        found = {f"worker {name}": v for name, v in self._on_workers(version, "restock").items()}
        with self._explained():
            try:
                found["scheduler"] = self._ask(self._client.run_on_scheduler, version, "restock")
            except PackageNotFoundError as error:
                found["scheduler"] = error
        for name, theirs in found.items():
            if isinstance(theirs, PackageNotFoundError):
                raise InputError(f"The Dask {name} does not have restock.", SAME_VERSION)
            # Any other error is that of a worker that has just gone.
            if isinstance(theirs, str) and theirs != self._version:
                cause = f"The Dask {name} has restock {theirs}, not {self._version}."
                raise InputError(cause, SAME_VERSION)

    def _on_workers(self, function: Callable[..., object], *arguments: object) -> dict[str, Any]:
        """What a call returns, or raises, on each worker."""
        with self._explained():
            return self._ask(partial(self._client.run, on_error="return"), function, *arguments)

    def _ask(self, method: Callable[..., Any], *arguments: object, patience: float = 1) -> Any:
        """Call a method of the client, which by itself might wait for ever."""

        async def call() -> Any:
            return await method(*arguments)

        if self._client.status != "running":
            raise ConnectionError(self._client.status)
        return self._client.sync(call, callback_timeout=patience * PATIENCE_SECONDS)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.client import ClosedClientError

        try:
            yield
        except (KilledWorker, MemoryError):
            cause = "A block of items ran out of memory, or killed each Dask worker that tried it."
            raise RestockError(cause, "Give the workers more memory, or fewer threads.") from None
        except ImportError as error:
            cause = f"A Dask worker cannot load what it needs: {error}."
            raise InputError(cause, SAME_VERSION) from None
        except (OSError, CancelledError, ClosedClientError) as error:
            raise RestockError(
                f"The Dask cluster at {self._address} stopped answering. Nothing was changed.",
                f"Run again when it is back, {_OR_HERE}",
            ) from ConnectionError(error)


def _in_a_flow() -> bool:
    context = sys.modules.get("prefect.context")
    return bool(context and context.FlowRunContext.get())


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each fault that is explained here, and warns of large tasks."""
    logs = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado")]
    levels = [log.level for log in logs]
    for log in logs:
        log.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            yield
    finally:
        for log, level in zip(logs, levels, strict=True):
            log.setLevel(level)
