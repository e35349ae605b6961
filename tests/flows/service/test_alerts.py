"""An alert reaches each kind of receiver in its own format, and survives a passing fault."""

import email
import email.policy
import socketserver
import threading
from types import SimpleNamespace

import pytest
import requests

from restock.errors import InputError
from restock.flows.service import receivers
from restock.flows.service.notifying import send, unreachable
from restock.settings import Config
from restock.settings.service import Notify

pytestmark = pytest.mark.slow

SUBJECT, BODY = "restock run failed", "Thé <b> & {{body}}"


def settings(**notify):
    return Config(notify=Notify.parse(notify, "[notify]"))


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The seconds that a delivery would have slept."""
    slept = []
    monkeypatch.setattr(receivers, "time", SimpleNamespace(sleep=slept.append))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return slept


@pytest.fixture
def rerouted(hook, monkeypatch):
    """Every request of Apprise's goes to the hook instead. This lists where it was meant for."""
    meant, post = [], requests.post

    def to_hook(url, **options):
        meant.append(url)
        return post(hook.url, **options)

    monkeypatch.setattr(requests, "post", to_hook)
    return meant


def test_a_webhook_gets_text_and_is_tried_again_when_it_asks(hook, waits):
    hook.replies += [(429, {"Retry-After": "7"}), (503, {})]
    assert send(settings(webhook=hook.url), SUBJECT, BODY) == []
    assert hook.posts == [("/", {"text": f"{SUBJECT}\n{BODY}"})] * 3
    assert waits == [7, 4]


@pytest.mark.parametrize(
    ("reply", "wait"),
    [
        ((None, {}), 1),
        ((429, {"Retry-After": "86400"}), 60),
        ((429, {"Retry-After": "Fri, 01 Jan 2100 00:00:00 GMT"}), 60),
        ((429, {"Retry-After": "soon"}), 1),
    ],
)
def test_the_wait_for_a_webhook_is_bounded(hook, waits, reply, wait):
    hook.replies.append(reply)
    assert send(settings(webhook=hook.url), SUBJECT, BODY) == []
    assert waits == [wait]


@pytest.mark.parametrize(("status", "tries"), [(404, 1), (500, 3)])
def test_a_failing_webhook_does_not_keep_the_alert_from_others(hook, status, tries):
    hook.replies += [(status, {})] * tries
    config = settings(webhook=f"{hook.url}/secret", urls=hook.url.replace("http", "json"))
    assert send(config, SUBJECT, BODY) == [f"Could not notify the webhook: it answered {status}."]
    assert [path for path, _ in hook.posts] == ["/secret"] * tries + ["/"]


def test_discord_gets_its_own_format(hook, rerouted):
    assert send(settings(urls="discord://1234/token"), SUBJECT, BODY) == []
    assert rerouted[0].endswith("/api/webhooks/1234/token")
    assert SUBJECT in hook.posts[0][1]["content"]


def test_teams_gets_a_card_at_the_second_try(hook, rerouted):
    hook.replies.append((502, {}))
    assert send(settings(urls="workflow://127.0.0.1:1/flow/signature"), SUBJECT, BODY) == []
    (attachment,) = hook.posts[1][1]["attachments"]
    assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
    assert SUBJECT in [block.get("text") for block in attachment["content"]["body"]]


def test_mail_is_sent(monkeypatch):
    letters = []

    class Postbox(socketserver.StreamRequestHandler):
        def handle(self):
            self.wfile.write(b"220 ready\r\n")
            for line in self.rfile:
                if line.upper().startswith(b"DATA"):
                    self.wfile.write(b"354 go on\r\n")
                    letters.append(b"".join(iter(self.rfile.readline, b".\r\n")))
                self.wfile.write(b"250 ok\r\n")

    monkeypatch.setattr("socket.getfqdn", lambda: "localhost")
    with socketserver.TCPServer(("127.0.0.1", 0), Postbox) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        port = server.server_address[1]
        monkeypatch.setenv("MAIL", f"mailto://127.0.0.1:{port}?from=a@shop.test&to=b@shop.test")
        assert send(settings(urls=["${MAIL}"]), SUBJECT, BODY) == []
    letter = email.message_from_bytes(letters[0], policy=email.policy.default)
    assert (letter["Subject"], letter["To"]) == (SUBJECT, "b@shop.test")
    assert "Thé" in letter.get_body().get_content()


def test_an_address_that_cannot_work_is_named_by_its_place_alone(hook):
    config = settings(urls=[hook.url.replace("http", "json"), "pigeon://secret"])
    (fault,) = unreachable(config)
    assert "address 2" in fault
    assert "secret" not in f"{fault} {send(config, SUBJECT, BODY)} {config}"
    with pytest.raises(InputError, match="not an address"):
        settings(urls="buyer@shop.test")
