"""The settings of unattended runs: when they happen, and who is told."""

import re
from dataclasses import dataclass, field
from typing import Self
from zoneinfo import ZoneInfo, available_timezones

from restock.errors import InputError
from restock.settings import values
from restock.settings.document import as_list, parsed_table

EVENTS = ("failure", "stale", "drift", "order-value", "warning", "success")
MOST_RETRIES = 50  # Prefect refuses a task with more.


@dataclass(frozen=True)
class Schedule:
    """Cron lines for each pipeline; one of None runs only on request.

    A file counts as complete once it has not changed for `settle_seconds`. A run or an input
    is stale when it is more than `stale_after` days behind. An unattended run is stopped after
    `time_limit` days.
    """

    cron: str = "0 3 * * *"
    timezone: str | None = None
    retrain: str | None = None
    backtest: str | None = None
    port: int | None = None
    settle_seconds: float = 30.0
    retry_seconds: tuple[float, ...] = (60.0, 300.0, 900.0)
    stale_after: float = 3.0
    time_limit: float = 6 / 24

    @classmethod
    def parse(cls, raw: object, where: str) -> Self:
        """Read the [schedule] table."""
        parsers: dict[str, values.Parser] = {
            "cron": values.parse_text,
            "timezone": parse_timezone,
            "retrain": values.parse_text,
            "backtest": values.parse_text,
            "port": _parse_port,
            "settle_seconds": _parse_seconds,
            "retry_seconds": _parse_waits,
            "stale_after": values.parse_duration,
            "time_limit": _parse_time_limit,
        }
        return cls(**parsed_table(raw, parsers, where))


@dataclass(frozen=True)
class Notify:
    """Who is told, and of which events.

    `urls` are Apprise addresses, and `blocks` names Prefect notification blocks.
    """

    webhook: str | None = field(default=None, repr=False)
    blocks: tuple[str, ...] = ()
    on: tuple[str, ...] = ("failure", "stale", "drift", "order-value")
    urls: tuple[str, ...] = field(default=(), repr=False)

    @classmethod
    def parse(cls, raw: object, where: str) -> Self:
        """Read the [notify] table."""
        parsers: dict[str, values.Parser] = {
            "webhook": _parse_webhook,
            "urls": lambda urls, name: tuple(_parse_url(one, name) for one in as_list(urls)),
            "blocks": lambda slugs, name: tuple(_parse_slug(one, name) for one in as_list(slugs)),
            "on": lambda events, name: tuple(
                values.parse_choice(event, name, EVENTS) for event in as_list(events)
            ),
        }
        return cls(**parsed_table(raw, parsers, where))


def parse_timezone(text: object, name: str) -> str:
    """The name of a time zone, such as Europe/Paris."""
    zone = values.parse_text(text, name)
    try:
        return ZoneInfo(zone).key
    except (KeyError, ValueError, OSError):
        remedy = f"{values.suggestion(zone, available_timezones())}Write it like Europe/Paris."
        raise InputError(f'{name}: "{zone}" is not a time zone.', remedy) from None


def _parse_seconds(raw: object, name: str) -> float:
    if isinstance(raw, bool) or not isinstance(raw, int | float) or not 0 <= raw <= 86_400:
        cause = f'{name}: "{raw}" is not a number of seconds up to a day.'
        raise InputError(cause, "Write it like 30, without quotes.")
    return float(raw)


def _parse_time_limit(raw: object, name: str) -> float:
    # Elsewhere a bare number counts days, and "30m" is thirty months.
    if not re.fullmatch(r"[\d.,]+ *[hd][a-z]*", str(raw).strip().lower()):
        raise InputError(
            f'{name}: "{raw}" is not in hours or days.', 'Write it like "6h" or "0.5h".'
        )
    if not (days := values.parse_duration(raw, name)):
        raise InputError(f"{name} leaves no time for a run.", 'Write it like "6h".')
    return days


def _parse_waits(raw: object, name: str) -> tuple[float, ...]:
    waits = tuple(_parse_seconds(wait, name) for wait in as_list(raw))
    if len(waits) > MOST_RETRIES:
        raise InputError(f"{name} lists {len(waits)} waits.", f"Give at most {MOST_RETRIES}.")
    return waits


def _parse_port(raw: object, name: str) -> int:
    port = values.parse_count(raw, name)
    if port > 65_535:
        raise InputError(f"{name}: {port} is not a port.", "Write it like 4200.")
    return port


def _parse_webhook(raw: object, name: str) -> str:
    url = values.parse_text(raw, name)
    if not url.startswith(("http://", "https://", "${")):
        raise InputError(f"{name} is not a web address.", "Start it with https://.")
    return url


def _parse_url(raw: object, name: str) -> str:
    url = values.parse_text(raw, name)
    if "://" not in url and not url.startswith("${"):
        remedy = 'Write each like "discord://ID/TOKEN" or "mailtos://USER:PASSWORD@HOST".'
        raise InputError(f"{name} holds something that is not an address.", remedy)
    return url


def _parse_slug(raw: object, name: str) -> str:
    slug = values.parse_text(raw, name)
    if slug.count("/") != 1:
        cause = f'{name}: "{slug}" does not name a Prefect block.'
        raise InputError(cause, "Write its type and name, like slack-webhook/buyers.")
    return slug
