"""Tell people what happened, through Prefect's notification blocks."""

import asyncio
from collections.abc import Callable
from functools import partial

from restock.errors import InputError, RestockError
from restock.flows.service.server import prefect_api, prepare_prefect
from restock.settings import Config
from restock.settings.document import with_secrets


def send(config: Config, subject: str, body: str) -> list[str]:
    """Notify every receiver, and return a sentence for each that could not be reached."""
    receivers: dict[str, Callable[[str, str], None]] = {
        slug: partial(_to_saved_block, config, slug) for slug in config.notify.blocks
    }
    if config.notify.webhook:
        receivers["the webhook"] = partial(_to_webhook, config, config.notify.webhook)
    failures = []
    for name, deliver in receivers.items():
        try:
            deliver(subject, body)
        except Exception as error:
            failures.append(f"Could not notify {name}: {_without_address(error)}")
    return failures


def webhook_fault(config: Config) -> str | None:
    """Why an alert would be lost, as far as that is known without sending one."""
    try:
        if config.notify.webhook and not with_secrets(config.notify.webhook).strip():
            return "No alert can reach the webhook: its environment variable is empty."
    except InputError as error:
        return f"No alert can reach the webhook. {error.cause}"
    return None


def _to_webhook(config: Config, url: str, subject: str, body: str) -> None:
    prepare_prefect(config.db)
    from prefect.blocks.notifications import CustomWebhookNotificationBlock

    # Slack, Mattermost and Google Chat all show "text".
    payload = {"text": "{{subject}}\n{{body}}"}
    block = CustomWebhookNotificationBlock(
        name="restock", url=with_secrets(url), json_data=payload, headers=None, cookies=None
    )
    block.notify(body, subject)


def _to_saved_block(config: Config, slug: str, subject: str, body: str) -> None:
    with prefect_api(config.db):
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


def _without_address(error: Exception) -> str:
    """A webhook's address is its password, and HTTP errors quote it."""
    if isinstance(error, RestockError):
        return error.cause
    status = getattr(getattr(error, "response", None), "status_code", None)
    return f"it answered {status}." if status else f"{type(error).__name__}."
