"""What is said of a line's supplier and terms: the choice of offer, a minimum, and the unit."""

from typing import Any

import polars as pl

from restock.presentation import wording
from restock.presentation.expressions import number

_GROUNDS = {
    "preferred": "the preferred supplier",
    "cheapest": "the cheapest in total cost",
    "in_time": "the cheapest that can deliver in time",
    "quickest": "the quickest to deliver",
}


def remarks() -> list[tuple[pl.Expr, pl.Expr]]:
    """Pairs of a condition and a sentence, for a line's reason."""
    order, least, need = pl.col("order_quantity"), pl.col("min_order"), pl.col("net_requirement")
    buys = (pl.col("supply") == "buy") & (order > 0)
    is_break = pl.col("list_cost").is_not_null() & (least > 0)
    is_raised = (need > 0) & (need < least) & (order >= least) & (least > pl.col("pack"))
    ground, factor = pl.col("offer_choice").replace(_GROUNDS), pl.col("purchase_factor")
    costs = (number(pl.col(name)) for name in ("unit_cost", "list_cost"))
    at_break = pl.format(" For {} or more the price is {} rather than {}", number(least), *costs)
    pays = pl.format("{}, which pays for buying more than the {} needed.", at_break, number(need))
    raised = pl.format(" The minimum order of {} raises it from {}.", number(least), number(need))
    in_their_unit = pl.format(" That is {} × {}.", number(order / factor), "purchase_unit")
    return [
        (buys & (factor != 1), in_their_unit),
        (buys, pl.format(" From {}, {}.", "supplier", ground)),
        (buys & is_break, pl.when(is_raised).then(pays).otherwise(pl.format("{}.", at_break))),
        (buys & ~is_break & is_raised, raised),
    ]


def offer_steps(line: dict[str, Any]) -> dict[str, list[str]]:
    """For `explain`: every offer that was open to a line that has several, under one heading."""
    if not line["offers"] or line["supply"] != "buy":
        return {}
    sentences = [_offer(offer, line) for offer in line["offers"]]
    if any(offer["total_cost"] for offer in line["offers"]):
        sentences.append("The total cost of a unit adds ordering, holding and expiry to its price.")
    return {"Offers": sentences}


def _offer(offer: dict[str, Any], line: dict[str, Any]) -> str:
    price, least, total = offer["unit_cost"], offer["min_order"], offer["total_cost"]
    terms = [
        "no price" if price is None else f"{wording.units(price)} each",
        f"at least {wording.units(least)}" if least else "",
        wording.days(offer["lead"]) + ("" if offer["in_time"] else " (later than the stock lasts)"),
        f"total cost {total:,.2f}" if total else "",
    ]
    taken = ""
    if all(offer[name] == line[name] for name in ("supplier", "min_order")):
        ground = _GROUNDS.get(line["offer_choice"], _GROUNDS["cheapest"])
        taken = f" Taken, as {ground}."
    return f"{offer['supplier'] or 'Its supplier'}: {', '.join(filter(None, terms))}.{taken}"
