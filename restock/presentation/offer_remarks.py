"""What a line's reason says of its supplier's terms: the choice, a minimum, and the unit."""

from collections.abc import Callable

import polars as pl

_GROUNDS = {
    "preferred": "the preferred supplier",
    "cheapest": "the cheapest in total cost",
    "in_time": "the cheapest that can deliver in time",
    "quickest": "the quickest to deliver",
}


def of_offers(number: Callable[[pl.Expr], pl.Expr]) -> list[tuple[pl.Expr, pl.Expr]]:
    """Pairs of a condition and a sentence. `number` writes a figure."""
    order, least, need = pl.col("order_quantity"), pl.col("min_order"), pl.col("net_requirement")
    buys = (pl.col("supply") == "buy") & (order > 0)
    is_break = pl.col("list_cost").is_not_null()
    is_raised = (need > 0) & (need < least) & (order >= least) & (least > pl.col("pack"))
    ground = pl.col("offer_choice").replace(_GROUNDS)
    factor, costs = pl.col("purchase_factor"), map(number, map(pl.col, ("unit_cost", "list_cost")))
    from_break = pl.format(" From {} the price is {} rather than {}", number(least), *costs)
    return [
        (
            buys & (factor != 1),
            pl.format(" That is {} × {}.", number(order / factor), "purchase_unit"),
        ),
        (buys, pl.format(" From {}, {}.", "supplier", ground)),
        (buys & is_break & ~is_raised, pl.format("{}.", from_break)),
        (
            buys & is_break & is_raised,
            pl.format(
                "{}, which pays for buying more than the {} needed.", from_break, number(need)
            ),
        ),
        (
            buys & ~is_break & is_raised,
            pl.format(" The minimum order of {} raises it from {}.", number(least), number(need)),
        ),
    ]
