"""Deliver one message to one receiver, or raise an error that does not give its address away."""

import asyncio
import time
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import TYPE_CHECKING

from restock.errors import RestockError
from restock.flows.service.server import prefect_api
from restock.settings.document import with_secrets

if TYPE_CHECKING:
    from apprise import Apprise

# The waits before each further try. An alert is worth some seconds, but not the night.
RETRY_SECONDS = (1.0, 4.0)
LONGEST_WAIT_SECONDS = 60.0
ANSWER_SECONDS = 10.0


def to_webhook(address: str, subject: str, body: str) -> None:
    """POST the JSON that Slack, Mattermost and Google Chat all show."""
    import httpx

    url, payload = with_secrets(address).strip(), {"text": f"{subject}\n{body}"}
    for wait in (*RETRY_SECONDS, None):
        try:
            reply = httpx.post(url, json=payload, timeout=ANSWER_SECONDS)
        except (httpx.TimeoutException, httpx.NetworkError, httpx.RemoteProtocolError):
            if wait is None:
                raise
            time.sleep(wait)
            continue
        if reply.is_success:
            return
        can_pass = reply.is_server_error or reply.status_code in (408, 429)
        if wait is None or not can_pass:
            raise RestockError(f"it answered {reply.status_code}.")
        asked = _seconds_asked(reply.headers.get("Retry-After", ""))
        time.sleep(min(max(wait, asked), LONGEST_WAIT_SECONDS))


def to_service(address: str, subject: str, body: str) -> None:
    """Send through Apprise, which speaks the format of Teams, Discord, mail and many more."""
    service = apprise_service(address)
    for wait in (0, *RETRY_SECONDS):
        time.sleep(wait)
        if service.notify(body=body, title=subject, body_format="text"):
            return
    raise RestockError("it could not be reached, or refused the message.")


def apprise_service(address: str) -> "Apprise":
    """The receiver at an address. Nothing is sent."""
    from apprise import Apprise, AppriseAsset

    service = Apprise(asset=AppriseAsset(app_id="restock", app_desc="restock", async_mode=False))
    if not service.add(with_secrets(address)):
        raise RestockError("Apprise does not understand its address.")
    return service


def to_saved_block(db: Path, slug: str, subject: str, body: str) -> None:
    """Send through a notification block that is saved on the Prefect server."""
    with prefect_api(db):
        from prefect.blocks.abstract import NotificationBlock
        from prefect.blocks.core import Block

        try:
            block = Block.load(slug)
        except ValueError:
            raise RestockError("the Prefect server has no such block.") from None
        if not isinstance(block, NotificationBlock):
            raise RestockError("it is not a notification block.")
        with block.raise_on_failure():
            # Blocks from other packages may offer only a coroutine.
            sending: object = block.notify(body, subject)
            if asyncio.iscoroutine(sending):
                asyncio.run(sending)


def _seconds_asked(retry_after: str) -> float:
    """HTTP's Retry-After is a number of seconds or a date."""
    with suppress(ValueError):
        return float(retry_after)
    with suppress(ValueError, TypeError):
        return (parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds()
    return 0.0
