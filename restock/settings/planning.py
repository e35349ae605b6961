"""The settings of a plan, and what happens when two of them compete."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from datetime import date
from functools import partial
from typing import Any, Self

from restock.errors import InputError
from restock.settings import values
from restock.settings.countries import parse_country
from restock.settings.values import Cost

PARSERS: dict[str, values.Parser] = {
    **values.ROW_SETTINGS,
    "as_of": values.parse_date,
    "period": partial(values.parse_choice, choices=values.PERIODS),
    "country": parse_country,
    "budget": values.parse_amount,
    "scheduler": values.parse_text,
    "rebalance": values.parse_flag,
    "return_days": values.parse_duration,
    "horizon": values.parse_duration,
    "keep_runs": values.parse_count,
    "abc_targets": values.parse_class_targets,
}

# Each of these decides the stock level by itself, so only one can hold.
TARGETS = ("service_level", "fill_rate", "shortage_cost")


@dataclass(frozen=True)
class Settings:
    """What the user asked of a plan. None means not given; durations are in days.

    >>> Settings.parse({"review": "2w", "fill_rate": "98%"}).review
    14.0
    """

    as_of: date | None = None
    period: str | None = None
    lead_time: tuple[tuple[float, float], ...] | None = None
    lead_time_sd: float | None = None
    review: float | None = None
    service_level: float | None = None
    fill_rate: float | None = None
    holding_cost: Cost | None = None
    shortage_cost: Cost | None = None
    order_cost: float | None = None
    unmet: str | None = None
    method: str | None = None
    policy: str | None = None
    budget: float | None = None
    scheduler: str | None = None
    rebalance: bool | None = None
    return_days: float | None = None
    horizon: float | None = None
    keep_runs: int | None = None
    country: str | None = None
    abc_targets: tuple[tuple[str, float], ...] | None = None

    @classmethod
    def parse(cls, raw: Mapping[str, object], label: Callable[[str], str] = str) -> Self:
        """Read settings as written. `label` spells a setting's name for error messages."""
        for name in raw:
            if name not in PARSERS:
                raise InputError(
                    f"{label(name)} is not a setting.",
                    f"{values.suggestion(name, PARSERS)}The settings are {', '.join(PARSERS)}.",
                )
        given = {name: text for name, text in raw.items() if text is not None}
        settings = cls(**{name: PARSERS[name](text, label(name)) for name, text in given.items()})
        settings._refuse_contradictions(label)
        return settings

    def given(self) -> dict[str, Any]:
        """The settings that have a value."""
        every = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in every.items() if value is not None}

    def over(self, weaker: Self) -> Self:
        """These settings, completed by weaker ones that do not compete with them."""
        given = self.given()
        displaced: dict[str, Any] = {}
        if any(target in given for target in TARGETS):
            displaced |= dict.fromkeys((*TARGETS, "abc_targets"))
        if self._has_lead_time_distribution():
            displaced["lead_time_sd"] = None
        merged = replace(weaker, **displaced | given)
        merged._refuse_contradictions(str)
        return merged

    def to_json(self) -> str:
        """The given settings, as kept with each run."""
        plain = {
            name: value._asdict() if isinstance(value, Cost) else value
            for name, value in self.given().items()
        }
        return json.dumps(plain, default=date.isoformat)

    @classmethod
    def from_json(cls, text: str) -> Self:
        """The inverse of `to_json`."""
        rebuild: dict[str, Callable[[Any], Any]] = {
            "as_of": date.fromisoformat,
            "lead_time": lambda distribution: tuple(map(tuple, distribution)),
            "abc_targets": lambda pairs: tuple(map(tuple, pairs)),
            "holding_cost": lambda cost: Cost(**cost),
            "shortage_cost": lambda cost: Cost(**cost),
        }
        plain = json.loads(text)
        return cls(**plain | {name: rebuild[name](plain[name]) for name in plain.keys() & rebuild})

    def _has_lead_time_distribution(self) -> bool:
        return len(self.lead_time or ()) > 1

    def _refuse_contradictions(self, label: Callable[[str], str]) -> None:
        targets = [label(name) for name in TARGETS if name in self.given()]
        if len(targets) > 1:
            raise InputError(
                f"{' and '.join(targets)} each decide how much stock to hold.",
                "Give only one of them.",
            )
        if self._has_lead_time_distribution() and self.lead_time_sd:
            raise InputError(
                f"{label('lead_time')} lists probabilities, which already fix its spread.",
                f"Leave out {label('lead_time_sd')}, or give a single lead time.",
            )
