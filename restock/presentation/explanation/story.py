"""The steps from one line's history to its order, in words and numbers."""

from typing import NamedTuple

import numpy as np
import polars as pl

from restock.estimation.history.classes import CLASSES, in_buckets
from restock.estimation.history.record import History
from restock.planning.blocks.solving import BlockSolution
from restock.planning.inputs.timeline import day_date
from restock.planning.network.scopes import DemandScope, scope_of
from restock.planning.order_constraints import CONSTRAINTS
from restock.presentation import demand_parts
from restock.presentation.explanation.stored_lines import StoredLines
from restock.presentation.explanation.workings import Line, SumRow, window_words
from restock.presentation.offer_remarks import offer_steps
from restock.presentation.summary import Table, counted
from restock.presentation.wording import days, examples, roughly, units

_RECENT = 8  # weeks or months of sales that are listed
_METHODS = {
    "forecast": "a forecast of level, season and promotions, shared with the other items",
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
    workings: list[SumRow]
    outcome: list[str]
    what_if: "WhatIf | None" = None


class WhatIf(NamedTuple):
    workings: list[SumRow]
    comparison: Table


class Explanation(NamedTuple):
    source: str
    asked: str
    """The what-if options."""
    stories: list[Story]
    notes: list[str]


def tell(
    stored: Line, run: StoredLines, planned: BlockSolution, tried: BlockSolution | None
) -> Story:
    """The story of a stored line. `planned` is its item planned again, and `tried` a what-if."""
    name = " ".join(filter(None, (stored["item"], stored["description"])))
    title = name if stored["location"] == "main" else f"{name}, at {stored['location']}"
    if (row := _row_of(stored, planned.lines)) is None:
        return Story(title, stored["reason"], {}, [], ["Its sales are no longer loaded."])
    if planned.lines["stand_in"][row]:
        return Story(title, stored["reason"], {}, [], [])
    line, (scope, place) = (
        run.beside(planned.lines).row(row, named=True),
        scope_of(row, planned.orders),
    )
    steps = {
        "History": _history(line, planned.standalone.history, scope, place),
        **offer_steps(line),
        "Window": _window(line, stored, planned.standalone.block.lines.row(row, named=True)),
        "Demand": _demand(line, scope, place),
        "Level": _level(line, scope, place),
        "Stock": _stock(line, stored),
    }
    story = Story(title, stored["reason"], steps, run.workings(line), _outcome(stored, line))
    if tried is None:
        return story
    # A what-if can add or drop a depot's line, since perishables are bought direct.
    if (other := _row_of(stored, tried.lines)) is None:
        bypassed = "Under the what-if it would not pass through here."
        return story._replace(outcome=[*story.outcome, bypassed])
    line = tried.lines.row(other, named=True)
    sum_rows = StoredLines(tried.lines, tried.trace).workings(line)
    return story._replace(what_if=WhatIf(sum_rows, _comparison(stored, line)))


def _row_of(stored: Line, figures: pl.DataFrame) -> int | None:
    return figures["location_id"].index_of(stored["location_id"])


def _history(line: Line, history: History, scope: DemandScope, place: int) -> list[str]:
    calendar, (sold, out) = history.panel.calendar, (table[place] for table in scope.sales(history))
    if not len(selling := np.flatnonzero(sold)):
        return ["It has never sold here."]
    first, last = map(day_date, calendar.start(selling[[0, -1]]))
    recent = in_buckets(sold[None, len(sold) % calendar.bucket :], calendar.bucket)[0, -_RECENT:]
    bucket = "month" if calendar.period == "month" else "week"
    pattern = f"Its pattern is {CLASSES[history.classes[scope.rows[place]]]}."
    if line["supplied_lines"]:
        pattern = (
            f"That includes the {counted(line['supplied_lines'], 'location')} that it supplies."
        )
    if line["includes"]:
        pattern += f" What sold as {examples(line['includes'])} counts too."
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


def _window(line: Line, stored: Line, terms: Line) -> list[str]:
    possible = np.array(terms["lead_days"])[np.array(terms["lead_chances"]) > 0.01]
    lead = days(line["lead_time_days"])
    if np.ptp(possible) > 0.1:
        lead += f" on average (from {possible.min():.0f} to {possible.max():.0f})"
    source = f" from {name}" if (name := line["source"] or stored["supplier"]) else ""
    again = (
        f"is in {days(line['review_days'])}" if line["review_days"] else "can be placed at any time"
    )
    waits = line["ready_days"] - line["lead_time_days"]
    onward = f"It can go on to the shops {days(waits)} later. " if waits > 0.05 else ""
    if line["closure_days"]:
        closed = f"from {line['closed_from']} to {line['closed_until']}"
        onward += f"The supplier's closure {closed} adds {days(line['closure_days'])}. "
    if line["shelf_life"]:
        onward += f"It keeps for {days(line['shelf_life'])}. "
    return [
        f"An order{source} takes {lead}, and should land on {stored['expected_on']}. {onward}"
        f"The next order {again}, so stock must cover {window_words(line)}."
    ]


def _demand(line: Line, scope: DemandScope, place: int) -> list[str]:
    low, high = (
        max(scope.window.whole_quantile(share)[place], 0) * scope.step[place]
        for share in (0.1, 0.9)
    )
    how = ", blended with ".join(_METHODS.get(name, name) for name in line["method"].split("+"))
    if line["donor_weight"]:
        how = f"the sales of {line['donor']} ({line['donor_weight']:.0%} of the weight), and {how}"
    return [
        f"About {_about(line['demand_mean'])} should sell, with a standard deviation of "
        f"{_about(scope.window.std()[place] * scope.step[place])}; "
        f"8 times in 10, from {units(low)} to {units(high)}.",
        *demand_parts.in_words(line),
        "It is the sum of each location's demand, allowing for how they move together."
        if line["supplied_lines"]
        else f"Estimated from {how} (method {line['method']}).",
    ]


def _level(line: Line, scope: DemandScope, place: int) -> list[str]:
    covered = scope.window.cdf(np.rint(line["base_stock"] / scope.step))[place]
    rest = "; the shops' own stock covers more" * (line["supplied_lines"] > 0)
    ratio = (
        f", at a critical ratio of {line['critical_ratio']:.1%}" if line["critical_ratio"] else ""
    )
    point, top = units(line["reorder_point"]), units(line["order_up_to"])
    rule = f"reorder at {point} or under, up to {top}" if line["order_up_to"] > 0 else "keep none"
    if line["reorder_point"] < 0 < line["order_up_to"]:
        rule = f"reorder only once {units(-line['reorder_point'])} are owed, up to {top}"
    rule = f"buy up to {top} for each cycle" if line["policy"] == "newsvendor" else rule
    return [
        f"The target is {_target(line)}{ratio}. That takes {units(line['base_stock'])}, which "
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
        fate = "is lost" if line["lost_sales"] else "waits as a backorder"
        sentences.append(
            f"The chance of running short before an order can land is "
            f"{stored['stockout_risk']:.0%}. Unmet demand {fate}."
        )
    return sentences


def _outcome(stored: Line, line: Line) -> list[str]:
    worth = f"It is worth {stored['order_value']:,.2f}. " if stored["order_value"] else ""
    when = "At that level" if stored["order_quantity"] is None else "In the cycle after it lands"
    sentences = [f"{worth}Nothing is known of its demand, so no service is promised."]
    if stored["service_level"] is not None:
        sentences = [
            f"{worth}{when}, the chance of no shortage is {stored['service_level']:.1%}, and "
            f"{stored['fill_rate']:.1%} of demand should be served at once."
        ]
    if stored["expected_waste"]:
        sentences.append(f"About {_about(stored['expected_waste'])} of it should expire unsold.")
    if not line["agrees"]:
        sentences.append(
            "The sum is that of the stored advice. The steps above it were worked out again, and "
            f"now expect {_about(line['demand_mean'])} and set a level of "
            f"{units(line['order_up_to'])}. Plan again before you rely on it."
        )
    return sentences


def _comparison(stored: Line, line: Line) -> Table:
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
    if line["min_order_value"] or set((stored["flags"] or "").split(",")) & set(CONSTRAINTS):
        footnote += " The what-if is before supplier terms and the budget, which span many lines."
    return Table("", ("", "Stored", "What if"), rows, footnote=footnote)


def _about(amount: float) -> str:
    return units(roughly(amount))


def _target(line: Line) -> str:
    if line["target_kind"] == "costs":
        return "the least cost of leftovers and shortages"
    kind = "fill rate" if line["target_kind"] == "fill_rate" else "service level"
    return f"a {line['target_value'] * 100:g}% {kind}"
