"""Find the Prefect server to use, or start one on loopback and stop it afterwards."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from filelock import FileLock, Timeout

from restock.errors import BusyError, InputError, RestockError

API_URL = "PREFECT_API_URL"
LOOPBACK = "127.0.0.1"
USUAL_PORT = 4200
ANY_PORT = 0
START_SECONDS = 300
STOP_SECONDS = 20

_NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}


def prepare_prefect(db: Path) -> None:
    """Set Prefect's environment. Call this first: Prefect reads it once, as it is imported."""
    os.environ.update(_NO_TELEMETRY, PREFECT_SERVER_EPHEMERAL_ENABLED="false")
    # Prefect's own log, tracebacks included, still reaches the server.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    if not os.environ.get(API_URL):
        os.environ.setdefault("PREFECT_HOME", str(_folder(db)))


def service_folder(db: Path) -> Path:
    """The folder beside the database that holds the service's locks and Prefect's history."""
    folder = _folder(db)
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        cause = f"Cannot create {folder}: {error.strerror}."
        raise InputError(cause, "Put the database in a folder that you may write to.") from None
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
def prefect_api(db: Path, *, lasting: bool = False, port: int | None = None) -> Iterator[str]:
    """Point Prefect at PREFECT_API_URL, else at a running `restock serve`, else at a new server.

    A `lasting` server has a web interface, and lets other commands on the database use it.
    """
    prepare_prefect(db)
    if url := os.environ.get(API_URL):
        with _pointed_at(url):
            if not _answers():
                raise RestockError(
                    f"No Prefect server answers at {public_address(url)}.",
                    f"Start it, or unset {API_URL} to do without it.",
                )
            yield url
        return
    _bypass_proxies()
    folder = service_folder(db)
    address = folder / "address"
    with suppress(FileNotFoundError):
        url = address.read_text()
    if url and not lasting and _is_locked(folder / "server.lock"):
        with _pointed_at(url):
            yield url
        return
    with sole_use(folder / "server.lock", f"Another restock runs a Prefect server for {db}."):
        address.unlink(missing_ok=True)
        with _own_server(folder, port, lasting) as url:
            if lasting:
                address.write_text(url)
            yield url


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
def _own_server(folder: Path, port: int | None, lasting: bool) -> Iterator[str]:
    settings = {
        "PREFECT_SERVER_UI_ENABLED": str(lasting),
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(folder / "interface"),
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
    }
    ports = [port] if port else [USUAL_PORT, ANY_PORT] if lasting else [ANY_PORT]
    program = [sys.executable, "-P", "-m", f"{__package__}.server_process"]
    # Its own session keeps Ctrl-C from stopping the server before its clients have signed off.
    with (folder / "server.log").open("wb") as log:
        server = subprocess.Popen(
            [*program, LOOPBACK, *map(str, ports)],
            env=os.environ | settings,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            start_new_session=True,
        )
    try:
        assert server.stdout
        url = server.stdout.readline().decode().strip()
        if not url and port:
            raise InputError(f"Port {port} cannot be used.", "Choose another with --port.")
        _await_start(url, folder / "server.log")
        with _pointed_at(url), _delivering_queues():
            yield url
    finally:
        try:
            server.communicate(timeout=STOP_SECONDS)
        except subprocess.TimeoutExpired:
            server.kill()
            server.wait()


def _await_start(url: str, log: Path) -> None:
    """The request waits at the open port until the server answers, or fails as it dies."""
    import httpx

    try:
        httpx.get(f"{url}/health", timeout=START_SECONDS, trust_env=False)
    except httpx.HTTPError:
        raise RestockError("The Prefect server did not start.", f"Its log is {log}.") from None


@contextmanager
def _pointed_at(url: str) -> Iterator[None]:
    from prefect.settings import PREFECT_API_URL, temporary_settings

    inherited = API_URL in os.environ
    os.environ[API_URL] = url
    try:
        with temporary_settings({PREFECT_API_URL: url}):
            yield
    finally:
        if not inherited:
            del os.environ[API_URL]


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


def _answers() -> bool:
    from prefect import get_client

    client = get_client(sync_client=True)
    return client.api_healthcheck() is None


def _is_locked(lock_file: Path) -> bool:
    try:
        with FileLock(lock_file, timeout=0):
            return False
    except Timeout:
        return True
