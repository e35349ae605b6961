"""Tell everyone under [notify] what happened."""

from collections.abc import Callable
from functools import partial

from restock.errors import RestockError
from restock.flows.service import receivers
from restock.settings import Config
from restock.settings.document import with_secrets

_WEBHOOK = "the webhook"


def send(config: Config, subject: str, body: str) -> list[str]:
    """Notify every receiver, and return a sentence for each that could not be reached."""
    deliveries: dict[str, Callable[[str, str], None]] = {
        name: partial(receivers.to_webhook if name == _WEBHOOK else receivers.to_service, address)
        for name, address in _addresses(config).items()
    }
    # These come last: they need the Prefect server, whose loss may be the news.
    for slug in config.notify.blocks:
        deliveries[slug] = partial(receivers.to_saved_block, config.db, slug)
    failures = []
    for name, deliver in deliveries.items():
        try:
            deliver(subject, body)
        except Exception as error:
            failures.append(f"Could not notify {name}: {_without_address(error)}")
    return failures


def unreachable(config: Config) -> list[str]:
    """Why an alert would be lost, as far as that is known without sending one."""
    faults = []
    for name, address in _addresses(config).items():
        try:
            if not with_secrets(address).strip():
                raise RestockError("Its environment variable is empty.")
            if name != _WEBHOOK:
                receivers.apprise_service(address)
        except RestockError as error:
            faults.append(f"No alert can reach {name}. {error.cause}")
    return faults


def _addresses(config: Config) -> dict[str, str]:
    """Each address under a name that is safe to show."""
    webhook = {_WEBHOOK: config.notify.webhook} if config.notify.webhook else {}
    urls = enumerate(config.notify.urls, start=1)
    return webhook | {f"address {number} of urls": url for number, url in urls}


def _without_address(error: Exception) -> str:
    """A receiver's address is its password, and HTTP errors quote it."""
    if isinstance(error, RestockError):
        return error.cause
    status = getattr(getattr(error, "response", None), "status_code", None)
    return f"it answered {status}." if status else f"{type(error).__name__}."
