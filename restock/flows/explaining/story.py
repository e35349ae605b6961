"""The steps from one line's history to its order, in words and numbers."""

from typing import NamedTuple

import numpy as np
import polars as pl

from restock.estimation.history.classes import CLASSES, in_buckets
from restock.flows.notes import days
from restock.flows.ordering.settling import CHANGES
from restock.flows.recalling.rework import Reworked
from restock.flows.recalling.scopes import scope_of
from restock.flows.recalling.workings import (
    Entry,
    Line,
    roughly,
    target_words,
    units,
    window_words,
    workings,
)
from restock.flows.surveying.timeline import day_date
from restock.presentation.summary import Table, counted

_RECENT = 8
_METHODS = {
    "forecast": "a forecast of level and season, shared with the other items",
    "moments": "the number and size of past purchases",
    "cyclic": "the rhythm of regular customers",
    "textbook": "the mean and spread of the last year",
}
_COMPARED = {
    "demand_mean": "Expected demand",
    "reorder_point": "Reorder point",
    "order_up_to": "Order up to",
    "order_quantity": "Order",
    "order_value": "Order value",
    "service_level": "Service level",
    "fill_rate": "Fill rate",
}


class Story(NamedTuple):
    title: str
    reason: str
    steps: dict[str, list[str]]
    """Sentences under each heading."""
    workings: list[Entry]
    outcome: list[str]
    what_if: "WhatIf | None" = None


class WhatIf(NamedTuple):
    workings: list[Entry]
    comparison: Table


class Explanation(NamedTuple):
    source: str
    asked: str
    """The what-if options."""
    stories: list[Story]
    notes: list[str]


def tell(stored: Line, figures: pl.DataFrame, planned: Reworked, tried: Reworked | None) -> Story:
    """`figures` are those of `planned`, beside the stored ones. All are of one item."""
    name = " ".join(filter(None, (stored["item"], stored["description"])))
    title = name if stored["location"] == "main" else f"{name}, at {stored['location']}"
    if (row := _row_of(stored, figures)) is None:
        return Story(title, stored["reason"], {}, [], ["Its sales are no longer loaded."])
    line = figures.row(row, named=True)
    steps = {
        "History": _history(line, planned, row),
        "Window": _window(line, stored, planned, row),
        "Demand": _demand(line, planned, row),
        "Level": _level(line, planned, row),
        "Stock": _stock(line, stored),
    }
    story = Story(title, stored["reason"], steps, workings(line), _outcome(stored, line))
    if tried is None:
        return story
    # A what-if can add or drop a depot's line, since perishables are bought direct.
    if (other := _row_of(stored, tried.figures)) is None:
        bypassed = "Under the what-if it would not pass through here."
        return story._replace(outcome=[*story.outcome, bypassed])
    return story._replace(what_if=_what_if(stored, tried.figures.row(other, named=True)))


def _row_of(stored: Line, figures: pl.DataFrame) -> int | None:
    return figures["location_id"].index_of(stored["location_id"])


def _history(line: Line, planned: Reworked, row: int) -> list[str]:
    history, (scope, place) = planned.alone.history, scope_of(row, planned.scopes)
    calendar, (sold, out) = history.panel.calendar, (table[place] for table in scope.sales(history))
    if not len(selling := np.flatnonzero(sold)):
        return ["It has never sold here."]
    first, last = map(day_date, calendar.start(selling[[0, -1]]))
    recent = in_buckets(sold[None, len(sold) % calendar.bucket :], calendar.bucket)[0, -_RECENT:]
    bucket = "month" if calendar.period == "month" else "week"
    pattern = f"Its pattern is {CLASSES[history.classes[row]]}."
    if line["supplies"]:
        pattern = f"That includes the {counted(line['supplies'], 'location')} that it supplies."
    sentences = [
        f"{units(sold.sum())} sold, net of returns, in {len(selling):,} of the "
        f"{counted(len(sold) - int(selling[0]), calendar.period)} since {first}; the last on "
        f"{last}. {pattern}"
    ]
    if len(recent):
        sentences += [f"The last {counted(len(recent), bucket)}: {'  '.join(map(units, recent))}"]
    if gaps := int(out.sum()):
        sentences += [
            f"{counted(gaps, calendar.period)} out of stock or unknown, not taken as zero."
        ]
    return sentences


def _window(line: Line, stored: Line, planned: Reworked, row: int) -> list[str]:
    lines = planned.alone.block.lines
    possible = lines["lead_days"].to_numpy()[row][lines["lead_chances"].to_numpy()[row] > 0.01]
    lead = days(line["lead_time_days"])
    if np.ptp(possible) > 0.1:
        lead += f" on average (from {possible.min():.0f} to {possible.max():.0f})"
    source = f" from {name}" if (name := line["source"] or stored["supplier"]) else ""
    again = f"is in {days(line['review'])}" if line["review"] else "can be placed at any time"
    waits = line["ready_days"] - line["lead_time_days"]
    onward = f"It can go on to the shops {days(waits)} later. " if waits > 0.05 else ""
    return [
        f"An order{source} takes {lead}, and should land on {stored['expected_on']}. {onward}"
        f"The next order {again}, so stock must cover {window_words(line)}."
    ]


def _demand(line: Line, planned: Reworked, row: int) -> list[str]:
    scope, place = scope_of(row, planned.scopes)
    low, high = (
        max(scope.window.whole_quantile(share)[place], 0) * scope.step[place]
        for share in (0.1, 0.9)
    )
    how = ", blended with ".join(_METHODS.get(name, name) for name in line["method"].split("+"))
    return [
        f"About {_about(line['demand_mean'])} should sell, with a standard deviation of "
        f"{_about(scope.window.std()[place] * scope.step[place])}; "
        f"8 times in 10, from {units(low)} to {units(high)}.",
        "It is the sum of each location's demand, allowing for how they move together."
        if line["supplies"]
        else f"Estimated from {how} (method {line['method']}).",
    ]


def _level(line: Line, planned: Reworked, row: int) -> list[str]:
    scope, place = scope_of(row, planned.scopes)
    covered = scope.window.cdf(np.rint(line["base"] / scope.step))[place]
    rest = "; the shops' own stock covers more" * (line["supplies"] > 0)
    ratio = f", at a critical ratio of {line['ratio']:.1%}" if line["ratio"] else ""
    point, top = units(line["reorder_point"]), units(line["order_up_to"])
    rule = f"reorder at {point} or under, up to {top}" if line["order_up_to"] > 0 else "keep none"
    rule = f"buy up to {top} for each cycle" if line["policy"] == "newsvendor" else rule
    return [
        f"The target is {target_words(line)}{ratio}. That takes {units(line['base'])}, which "
        f"covers the demand with a chance of {covered:.1%}{rest}.",
        f"Policy {line['policy']}: {rule}.",
    ]


def _stock(line: Line, stored: Line) -> list[str]:
    if line["policy"] == "newsvendor":
        return ["It is perishable: only what is fresh when the order lands counts."]
    if line["on_hand"] is None:
        return ["None was loaded, so there is a level but no quantity. Add it with --stock FILE."]
    owed = f", {units(line['backorders'])} owed" if line["backorders"] else ""
    sentences = [f"{units(line['on_hand'])} on hand{owed} and {units(line['on_order'])} on order."]
    if stored["stockout_risk"] is not None:
        fate = "is lost" if line["lost"] else "waits as a backorder"
        sentences.append(
            f"The chance of running short before an order can land is "
            f"{stored['stockout_risk']:.0%}. Unmet demand {fate}."
        )
    return sentences


def _outcome(stored: Line, line: Line) -> list[str]:
    worth = f"It is worth {stored['order_value']:,.2f}. " if stored["order_value"] else ""
    when = "At that level" if stored["order_quantity"] is None else "In the cycle after it lands"
    sentences = [
        f"{worth}{when}, the chance of no shortage is {stored['service_level']:.1%}, and "
        f"{stored['fill_rate']:.1%} of demand should be served at once."
    ]
    if not line["agrees"]:
        sentences.append(
            "The steps above no longer give the stored advice, which expected "
            f"{_about(stored['demand_mean'])} and set a level of {units(stored['order_up_to'])}. "
            "Plan again before you rely on it."
        )
    return sentences


def _what_if(stored: Line, line: Line) -> WhatIf:
    priced = None not in (line["order_quantity"], line["unit_cost"])
    line["order_value"] = line["order_quantity"] * line["unit_cost"] if priced else None

    def shown(name: str, value: float) -> str:
        formats = {"service_level": ".1%", "fill_rate": ".1%", "order_value": ",.2f"}
        if name in formats:
            return format(value, formats[name])
        return _about(value) if name == "demand_mean" else units(value)

    rows = [
        (
            words,
            *(shown(name, side[name]) if side[name] is not None else "" for side in (stored, line)),
        )
        for name, words in _COMPARED.items()
        if stored[name] is not None or line[name] is not None
    ]
    footnote = "Nothing was stored."
    if line["min_order_value"] or set((stored["flags"] or "").split(",")) & set(CHANGES):
        footnote += " The what-if is before supplier terms and the budget, which span many lines."
    return WhatIf(workings(line), Table("", ("", "Stored", "What if"), rows, footnote=footnote))


def _about(amount: float) -> str:
    return units(roughly(amount))
