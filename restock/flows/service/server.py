"""Find the Prefect server to use, or start one on loopback and stop it afterwards."""

import os
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from filelock import FileLock, Timeout

from restock.errors import BusyError, InputError, RestockError
from restock.flows.service import access
from restock.flows.service.own_server import ANY_PORT, LOOPBACK, STOP_SECONDS, OwnServer

API_URL = "PREFECT_API_URL"
API_PASSWORD = "PREFECT_API_AUTH_STRING"
USUAL_PORT = 4200
ANSWER_SECONDS = 15

_NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}


class LastingServer(NamedTuple):
    """The server of `restock serve`. `own` is None if restock did not start it."""

    url: str
    own: OwnServer | None


def prepare_prefect(db: Path) -> None:
    """Set Prefect's environment. Call this first: Prefect reads it once, as it is imported."""
    os.environ.update(_NO_TELEMETRY, PREFECT_SERVER_EPHEMERAL_ENABLED="false")
    # Prefect's own log, tracebacks included, still reaches the server.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    if not os.environ.get(API_URL):
        os.environ.setdefault("PREFECT_HOME", str(_folder(db)))


def service_folder(db: Path) -> Path:
    """The private folder beside the database, for locks, the password and Prefect's history."""
    folder = _folder(db)
    try:
        folder.mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        cause = f"Cannot create {folder}: {error.strerror}."
        raise InputError(cause, "Put the database in a folder that you may write to.") from None
    with suppress(OSError):  # Prefect, or an earlier restock, may have made it for all to read.
        folder.chmod(0o700)
    if not os.access(folder, os.R_OK | os.W_OK):
        raise InputError(f"{folder} belongs to another user.", "Run restock as that user.")
    return folder


@contextmanager
def sole_use(lock_file: Path, cause: str) -> Iterator[None]:
    """Hold a lock that the system frees when the process dies."""
    try:
        held = FileLock(lock_file).acquire(timeout=0)
    except Timeout:
        raise BusyError(cause, "Stop it, or wait for it to end.") from None
    with held:
        yield


@contextmanager
def prefect_api(db: Path) -> Iterator[str]:
    """Point Prefect at PREFECT_API_URL, else at a running `restock serve`, else at a new server."""
    prepare_prefect(db)
    if url := os.environ.get(API_URL):
        with _given_server(url):
            yield url
        return
    _bypass_proxies()
    folder = service_folder(db)
    with suppress(FileNotFoundError):
        url = (folder / "address").read_text()
    if url and _is_locked(folder / "server.lock"):
        with _pointed_at(url, access.stored_password(folder)):
            yield url
        return
    with _own_server(db, [ANY_PORT], interface=False) as own:
        yield own.url


@contextmanager
def lasting_server(db: Path, port: int | None) -> Iterator[LastingServer]:
    """Point Prefect at PREFECT_API_URL, else at a new server that other commands may join."""
    prepare_prefect(db)
    if url := os.environ.get(API_URL):
        with _given_server(url):
            yield LastingServer(url, None)
        return
    _bypass_proxies()
    with _own_server(db, [port] if port else [USUAL_PORT, ANY_PORT], interface=True) as own:
        (own.folder / "address").write_text(own.url)
        yield LastingServer(own.url, own)


def answers() -> bool:
    """Whether the server that Prefect points at is up, asked once."""
    from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    with temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}):
        return _is_healthy()


def public_address(url: str) -> str:
    """A URL without its credentials."""
    return urlsplit(url)._replace(netloc=urlsplit(url).netloc.rpartition("@")[2]).geturl()


def _folder(db: Path) -> Path:
    return db.resolve().with_suffix(".prefect")


def _bypass_proxies() -> None:
    """Prefect's client would send even loopback requests to the environment's proxy."""
    exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    os.environ["no_proxy"] = f"{exempt},{LOOPBACK}" if exempt else LOOPBACK


@contextmanager
def _given_server(url: str) -> Iterator[None]:
    with _pointed_at(url, os.environ.get(API_PASSWORD)):
        if not _is_healthy():
            raise RestockError(
                f"No Prefect server answers at {public_address(url)}.",
                f"Start it, or unset {API_URL} to do without it.",
            )
        yield


@contextmanager
def _own_server(db: Path, ports: Sequence[int], *, interface: bool) -> Iterator[OwnServer]:
    folder = service_folder(db)
    with sole_use(folder / "server.lock", f"Another restock runs a Prefect server for {db}."):
        (folder / "address").unlink(missing_ok=True)
        with closing(OwnServer(folder, interface=interface)) as own:
            own.start(ports)
            with _pointed_at(own.url, own.password), _delivering_queues():
                yield own


@contextmanager
def _pointed_at(url: str, password: str | None) -> Iterator[None]:
    """Tell Prefect in this process, and through the environment in those that it starts."""
    from prefect import settings

    values = {API_URL: url} | ({API_PASSWORD: password} if password else {})
    before = {name: os.environ[name] for name in values if name in os.environ}
    os.environ.update(values)
    try:
        with settings.temporary_settings({getattr(settings, n): v for n, v in values.items()}):
            yield
    finally:
        for name in values.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)


@contextmanager
def _delivering_queues() -> Iterator[None]:
    """Prefect sends logs and events in the background, and would retry a stopped server."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    try:
        yield
    finally:
        APILogWorker.drain_all(timeout=STOP_SECONDS)
        EventsWorker.drain_all(timeout=STOP_SECONDS)


def _is_healthy() -> bool:
    from prefect import get_client

    with get_client(httpx_settings={"timeout": ANSWER_SECONDS}, sync_client=True) as client:
        return client.api_healthcheck() is None


def _is_locked(lock_file: Path) -> bool:
    try:
        with FileLock(lock_file, timeout=0):
            return False
    except Timeout:
        return True
