"""One line's order as a sum that a buyer can check, from expected demand to the last pack."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from restock.flows.notes import days
from restock.flows.ordering.settling import CHANGES

Line = dict[str, Any]

_DECIMALS = 4


class Entry(NamedTuple):
    """A total is the sum of all the other entries above it."""

    words: str
    amount: float
    is_total: bool = False


def workings(line: Line) -> list[Entry]:
    """`line` is a row of `Reworked.figures`; with a `final` order, the sum goes on to that."""
    entries, total = [], 0.0
    for words, reached in _steps(line):
        if reached is None:
            entries.append(Entry(words, total, is_total=True))
        elif (change := round(reached - total, _DECIMALS)) or not entries:
            entries.append(Entry(words, change + 0.0))
            total = round(total + change, _DECIMALS) + 0.0
    return entries


def units(amount: float) -> str:
    """A quantity, with no more decimals than it has.

    >>> units(1200.0), units(0.25), units(-0.00001)
    ('1,200', '0.25', '0')
    """
    return f"{round(amount, _DECIMALS) + 0.0:,.{_DECIMALS}f}".rstrip("0").rstrip(".")


def roughly(demand: float) -> float:
    """An expected demand, to the decimals that a buyer would read."""
    return round(demand, 1 if demand >= 1 else 3)


def window_words(line: Line) -> str:
    """The time whose demand the level must cover."""
    if line["policy"] == "newsvendor":
        return f"the {days(line['review'])} after the order lands"
    return f"the next {days(line['ready_days'] + line['review'])}"


def target_words(line: Line) -> str:
    if line["goal"] == "costs":
        return "the least cost of leftovers and shortages"
    share = f"{line['share'] * 100:g}%"
    return f"a {share} {'fill rate' if line['goal'] == 'fill_rate' else 'service level'}"


def _steps(line: Line) -> Iterator[tuple[str, float | None]]:
    """Each step with the running total that it leads to; None asks for that total."""
    mean, base = line["demand_mean"], line["base"]
    through = ", here and at the locations that it supplies" * (line["supplies"] > 0)
    yield f"Expected demand in {window_words(line)}{through}", roughly(mean)
    above = "Safety stock" if base >= mean else "Less than that will do"
    shared = ", allowing for a short depot" * (line["supply"] == "transfer")
    shared = ", beside what they hold" if line["supplies"] else shared
    yield f"{above} for {target_words(line)}{shared}", base
    yield "Stock needed", None
    if line["order_quantity"] is not None:
        yield from _from_stock(line)
        yield from _to_order(line)
    elif abs(line["order_up_to"] - base) > 10**-_DECIMALS:
        capped = line["order_up_to"] >= line["cap"] or line["order_up_to"] < base
        yield _limit(line) if capped else "Room for an economic lot", line["order_up_to"]
        yield "Order up to", None


def _from_stock(line: Line) -> Iterator[tuple[str, float | None]]:
    changes = {
        "On hand": -(line["on_hand"] or 0),
        "Owed to customers": line["backorders"] or 0,
        "Already on order": -line["on_order"],
        "Spared for other shops": line["moved_out"],
        "Coming from other shops": -line["moved_in"],
    }
    total, gap = line["base"], line["base"] - line["position"]
    for words, change in changes.items():
        yield words, (total := total + change)
    if line["supplies"]:
        yield "Allowing for the shops' stock, and for any sales lost before it lands", gap
    else:
        yield "Of that, not fresh when it is needed", gap
    yield "More than is needed", max(gap, 0)
    if line["enough"] > max(gap, 0):
        yield "Open orders that may land too late to help", line["enough"]
    elif line["goal"] == "costs":
        yield "Sales lost before it lands, and leftovers that serve later", line["enough"]
    else:
        yield "Sales that are lost before it lands, and their safety stock", line["enough"]


def _to_order(line: Line) -> Iterator[tuple[str, float | None]]:
    if not line["need"] and line["just_ordered"]:
        yield "Too little to add to the order just placed", 0
    elif not line["need"]:
        yield f"Waits until stock falls to {units(line['reorder_point'])}", 0
    elif line["policy"] == "fixed-quantity":
        yield "Ordered in fixed lots", line["need"]
    else:
        yield "Raised to an economic lot", line["need"]
    packs = f"packs of {units(line['pack_size'])}" if line["pack_size"] else "whole units"
    yield f"Rounded up to {packs}", line["in_packs"]
    yield f"Raised to the minimum order of {units(line['min_order'] or 0)}", line["at_minimum"]
    yield _limit(line), line["allowed"]
    shipped = line["order_quantity"] - line["moved_in"] * (line["supply"] == "transfer")
    yield "Rounded down instead, which costs less", shipped + line["unmet"]
    yield f"{line['source']} is short", shipped
    yield "With what other shops send", line["order_quantity"]
    if line.get("final") is not None:
        flags = (line["flags"] or "").split(",")
        causes = [words for flag, words in CHANGES.items() if flag in flags and line["agrees"]]
        yield causes[0] if causes else "Not accounted for: the inputs have changed", line["final"]
    yield "Transfer" if line["supply"] == "transfer" else "Order", None


def _limit(line: Line) -> str:
    if not line["active"]:
        return "Inactive, so never ordered"
    if not line["order_day"] and line["order_quantity"] is not None:
        return f"The supplier's next order day is in {days(line['wait'])}"
    return f"Limited by a max_stock of {units(line['cap'])}"
