"""One line's order as a sum that a buyer can check, read from the trace of its plan."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from restock.planning.trace import Rule
from restock.presentation.wording import DECIMALS, days, roughly, units

Line = dict[str, Any]
Step = tuple[str, float, float | None]
"""A row of a trace: the rule, the quantity after it, and its parameter."""

CONSTRAINT_WORDS = {
    Rule.BUDGET: "Cut to fit the budget",
    Rule.HELD_BACK: "Held back: the order is under the supplier's minimum value",
    Rule.TOPPED_UP: "Raised to reach the supplier's minimum value",
    Rule.JOINED: "Ordered early, to share the supplier's order cost",
}
_CAPTIONS: dict[str, str] = {
    Rule.DEMAND: "Expected demand in {window}{through}",
    Rule.SELLING_LIFE: "Of that, on days when it is not on sale",
    Rule.OVERRIDE: "Your override, against that forecast",
    Rule.FIRM_ORDERS: "Ordered by customers",
    Rule.SERVICE_LEVEL: "{margin} for a {percent} service level{beside}",
    Rule.FILL_RATE: "{margin} for a {percent} fill rate{beside}",
    Rule.COSTS: "{margin} for the least cost of leftovers and shortages{beside}",
    Rule.DISPLAY: "More, to keep {units} on display",
    Rule.LOT_ALLOWANCE: "Room for an economic lot",
    Rule.ON_HAND: "On hand",
    Rule.EXPIRED: "Of that, expired",
    Rule.BACKORDERS: "Owed to customers",
    Rule.ON_ORDER: "Already on order",
    Rule.MOVED_OUT: "Spared for other shops",
    Rule.MOVED_IN: "Coming from other shops",
    Rule.NOT_FRESH: "Of that, not fresh when it is needed",
    Rule.ECHELON_STOCK: "What its shops {hold}, against their usual stock",
    Rule.EXPIRING: "Stock that is expected to expire unsold by then",
    Rule.SURPLUS: "More than is needed",
    Rule.LOST_SALES: "Sales that are expected to be lost before it lands",
    Rule.DISPLAY_KEPT: "Rounded, to keep {units} on display",
    Rule.WASTE: "Safety stock that does not pay, as it would too often expire",
    Rule.EXPIRY_RISK: "{expiry}",
    Rule.SHORTER_EXPOSURE: "Safety stock for the days before it lands, which it cannot protect",
    Rule.LEFTOVERS: "Safety stock that does not pay, as it comes too late or later orders serve",
    Rule.LATE_RECEIPTS: "Open orders that may land too late to help",
    Rule.JUST_ORDERED: "Too little to add to the order just placed",
    Rule.REORDER_POINT: "Waits until stock falls to {units}",
    Rule.FIXED_LOTS: "Ordered in fixed lots",
    Rule.ECONOMIC_LOT: "Raised to an economic lot",
    Rule.PACKS: "Rounded up to {packs}",
    Rule.MIN_ORDER: "Raised to the minimum order of {units}",
    Rule.INACTIVE: "Inactive, so never ordered",
    Rule.ORDER_DAY: "The supplier's next order day is in {days}",
    Rule.MAX_STOCK: "Limited by a max_stock of {units}",
    Rule.ROUNDED_DOWN: "Rounded down instead, which costs less",
    Rule.RATIONED: "{source} is short",
    Rule.REBALANCED: "With what other shops send",
    **{rule.value: words for rule, words in CONSTRAINT_WORDS.items()},
    # A run of format 1 kept no trace, and its migration wrote these two in place of one.
    "safety_stock": "{margin}",
    "untraced": "Lots, packs and limits, which that release of restock did not record",
}
_OF_DEMAND = (Rule.DEMAND, Rule.SELLING_LIFE, Rule.OVERRIDE, Rule.FIRM_ORDERS)
_OF_THE_LEVEL = (
    *_OF_DEMAND,
    Rule.SERVICE_LEVEL,
    Rule.FILL_RATE,
    Rule.COSTS,
    Rule.DISPLAY,
    "safety_stock",
)


class SumRow(NamedTuple):
    """A total should be the sum of all the other rows above it."""

    words: str
    amount: float
    is_total: bool = False


def workings(line: Line, trace: Iterable[Step]) -> list[SumRow]:
    """`line` is a row of recommendations. The last total is its own figure, not the trace's."""
    rows: list[SumRow] = []
    steps, total = list(trace), 0.0
    of_the_level = sum(rule in _OF_THE_LEVEL for rule, _, _ in steps)
    for place, (rule, reached, parameter) in enumerate(steps, 1):
        reached = roughly(reached) if rule in _OF_DEMAND and place < of_the_level else reached
        if (change := round(reached - total, DECIMALS) + 0.0) or not rows:
            rows.append(SumRow(_caption(rule, change, parameter or 0, line), change))
            total = round(total + change, DECIMALS) + 0.0
        if place == of_the_level:
            rows.append(SumRow("Stock needed", total, is_total=True))
    if line["order_quantity"] is not None:
        words = "Transfer" if line["supply"] == "transfer" else "Order"
        rows.append(SumRow(words, round(line["order_quantity"], DECIMALS), is_total=True))
    elif len(steps) > of_the_level:
        rows.append(SumRow("Order up to", round(line["order_up_to"], DECIMALS), is_total=True))
    return rows


def window_words(line: Line, length: float | None = None) -> str:
    """The time whose demand the level must cover; `length` is its days, if they are known."""
    if line["policy"] == "newsvendor":
        return f"the {days(line['review_days'])} after the order lands"
    served = min(line["review_days"], line["shelf_life"] or line["review_days"])
    return f"the next {days(line['ready_days'] + served if length is None else length)}"


def _caption(rule: str, change: float, parameter: float, line: Line) -> str:
    is_depot = bool(line["supplied_lines"])
    beside = ", allowing for a short depot" if line["supply"] == "transfer" else ""
    return _CAPTIONS[rule].format(
        units=units(parameter),
        days=days(parameter),
        percent=f"{parameter * 100:g}%",
        packs=f"packs of {units(parameter)}" if parameter else "whole units",
        window=window_words(line, parameter),
        through=", here and at the locations that it supplies" if is_depot else "",
        margin="Safety stock" if change >= 0 else "Less than that will do",
        beside=", beside what they hold" if is_depot else beside,
        hold="lack" if change > 0 else "hold extra",
        expiry="Cover for more expiring than that"
        if change > 0
        else "Less safety stock, as a busy spell would sell what else expires",
        source=line["source"],
    )
