"""Make each block on a Dask cluster a task of the current Prefect flow run."""

import socket
from collections.abc import Callable
from contextvars import Context
from importlib.metadata import version
from typing import Any
from urllib.parse import urlsplit

from distributed import Client, Future
from prefect import Flow, Task
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext, SettingsContext
from prefect.settings import PREFECT_API_URL

from restock.flows.executors.remote import perform

_LOOPBACK = ("127.0.0.1", "::1", "localhost")


def submitter(
    client: Client, on_workers: Callable[..., dict[str, Any]]
) -> Callable[..., Future] | None:
    """A way to submit `perform`; None if some worker could not report to the Prefect server."""
    run, settings = FlowRunContext.get(), SettingsContext.get()
    if run is None or run.flow is None or settings is None or not _can_report(on_workers):
        return None
    task = Task(perform, name="plan a block", cache_policy=NO_CACHE, persist_result=False)
    # Prefect sends the running flow and task to the worker, and ours hold the open database.
    stand_in = {"flow": Flow(perform, name=run.flow.name), "parameters": {}}

    def submit(*arguments: object, **options: Any) -> Future:
        with settings.model_copy(), run.model_copy(update=stand_in):
            return client.submit(task, *arguments, **options)

    return lambda *arguments, **options: Context().run(submit, *arguments, **options)


def _can_report(on_workers: Callable[..., dict[str, Any]]) -> bool:
    api = urlsplit(PREFECT_API_URL.value() or "")
    if not api.hostname:
        return False
    remote = set(on_workers(socket.gethostname).values()) != {socket.gethostname()}
    if remote and api.hostname in _LOOPBACK:
        return False
    port = api.port or (443 if api.scheme == "https" else 80)

    # Defined here, it travels by value: a worker answers without first importing Prefect.
    def connects(host: str, port: int) -> bool:
        with socket.create_connection((host, port), timeout=5):
            return True

    answers = on_workers(connects, api.hostname, port).values()
    equipped = on_workers(version, "prefect-dask").values()
    return all(answer is True for answer in answers) and all(isinstance(v, str) for v in equipped)
