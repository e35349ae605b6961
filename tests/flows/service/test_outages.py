"""What the service does about a Prefect server that is silent, or that keeps dying."""

import queue
import signal
import threading
import time
from types import SimpleNamespace

import pytest

from restock.errors import InputError, RestockError
from restock.flows.service import serving, supervising
from restock.flows.service.supervising import Watchdog

PATIENCE_SECONDS = 30


@pytest.fixture(autouse=True)
def hurried(monkeypatch):
    monkeypatch.setattr(supervising, "CHECK_SECONDS", 0.002)
    monkeypatch.setattr(supervising, "SILENCE_SECONDS", 0.02)


@pytest.fixture
def stopped():
    """Set when the main thread is asked to stop."""
    asked = threading.Event()
    previous = signal.signal(signal.SIGTERM, lambda *_: asked.set())
    yield asked
    signal.signal(signal.SIGTERM, previous)


def test_an_outage_of_someone_elses_server_is_told_once_and_outlasted():
    up, alerts, sessions = threading.Event(), queue.Queue(), []

    def run_until_stopped(on_stop):
        sessions.append(up.is_set())
        if not up.is_set():
            assert "has not answered" in alerts.get(timeout=PATIENCE_SECONDS)
            threading.Timer(0.1, up.set).start()
            raise RuntimeError("Service exceeded error threshold.")

    service = SimpleNamespace(run_until_stopped=run_until_stopped)
    with Watchdog(None, up.is_set, print, alerts.put) as watchdog:
        serving._outlast_outages(service, watchdog, alerts.put)
    assert sessions == [False, True]
    assert alerts.empty()


def test_a_schedule_that_fails_on_a_sound_server_ends_the_service_with_an_alert(monkeypatch):
    def run_until_stopped(on_stop):
        raise ExceptionGroup("in a task group", [PermissionError("401")])

    monkeypatch.setattr(serving.server, "answers", lambda: True)
    alerts, service = [], SimpleNamespace(run_until_stopped=run_until_stopped)
    with pytest.raises(RestockError, match="401") as caught:
        serving._outlast_outages(service, Watchdog(None, bool, print, print), alerts.append)
    assert alerts == [str(caught.value)]


def test_a_server_that_hangs_is_replaced():
    up, alerts = threading.Event(), queue.Queue()
    own = SimpleNamespace(has_exited=False, restart=up.set, log="server.log")
    with Watchdog(own, up.is_set, print, alerts.put):
        assert "was restarted" in alerts.get(timeout=PATIENCE_SECONDS)
    assert alerts.empty()


def port_is_taken():
    raise InputError("Port 4200 cannot be used.")


@pytest.mark.parametrize(
    ("restart", "told", "message"),
    [(lambda: None, 4, "after 3 restarts"), (port_is_taken, 1, "Port 4200")],
)
def test_a_server_that_cannot_be_kept_alive_ends_the_service(stopped, restart, told, message):
    own, alerts = SimpleNamespace(has_exited=True, restart=restart, log="server.log"), []
    deadline = time.monotonic() + PATIENCE_SECONDS
    with pytest.raises(RestockError, match=message), Watchdog(own, bool, print, alerts.append):
        while not stopped.is_set() and time.monotonic() < deadline:
            time.sleep(0.01)
    assert stopped.is_set()
    assert len(alerts) == told
    assert message in alerts[-1]
