"""The flags and remarks of lines on which the buyer's knowledge, or a shelf life, has acted."""

import polars as pl

from restock.planning.order_checks import IS_OUTLIVED
from restock.presentation.expressions import about, days, names, number

_WORTH_TELLING = 0.05  # of the order, or of the stock: less waste than this is ordinary chance

_ORDER, _OVERRIDDEN = pl.col("order_quantity"), pl.col("overridden")
_WASTES = pl.col("expected_waste") > _WORTH_TELLING * _ORDER
_EXPIRES = pl.col("expiring") > _WORTH_TELLING * (pl.col("on_hand") + pl.col("on_order"))

FLAGS = {
    "replaced": pl.col("stand_in") == "replaced",
    "kit": pl.col("stand_in") == "kit",
    "borrowed": pl.col("donor_weight") > 0,
    "override": _OVERRIDDEN != 0,
    "customer_orders": pl.col("firm_demand") > 0,
    "closure": pl.col("closure_days") > 0,
    "min_stock": pl.col("display_stock") > 0,
    "expiring": _EXPIRES | (pl.col("expired") > 0),
    "waste": _WASTES,
    "shelf_life": IS_OUTLIVED,
}

STAND_IN = pl.when(FLAGS["replaced"]).then(
    pl.format("Replaced by {}, where its demand, stock and orders count.", names("stands_for"))
).when(FLAGS["kit"]).then(
    pl.format("Made of {}, where its demand, stock and orders count.", names("stands_for"))
)  # fmt: skip
"""The whole reason of a line that stands for others; else null."""


def _sentence(text: str, *fields: pl.Expr | str) -> pl.Expr:
    return pl.format(f" {text}", *fields)


def _about(name: str) -> pl.Expr:
    return number(about(pl.col(name).abs()))


_LIMITED = pl.col("outside_life") > 0
REMARKS = [
    (pl.col("includes").is_not_null(), _sentence("That includes {}.", names("includes"))),
    (FLAGS["borrowed"], _sentence("It is new, and is taken to sell like {}.", "donor")),
    (_LIMITED & pl.col("launches"), _sentence("It goes on sale on {}.", "sells_from")),
    (_LIMITED & ~pl.col("launches"), _sentence("Its last day of sale is {}.", "sells_until")),
    (_OVERRIDDEN > 0, _sentence("Your override adds {}.", _about("overridden"))),
    (_OVERRIDDEN < 0, _sentence("Your override takes off {}.", _about("overridden"))),
    (
        FLAGS["customer_orders"],
        _sentence("Customers have ordered {} of it.", _about("firm_demand")),
    ),
    (
        FLAGS["closure"],
        _sentence("{} is closed from {} to {}.", "supplier", "closed_from", "closed_until"),
    ),
    (FLAGS["min_stock"], _sentence("It keeps {} on display.", number(pl.col("min_stock")))),
    (pl.col("expired") > 0, _sentence("Another {} have expired.", number(pl.col("expired")))),
    (_EXPIRES, _sentence("About {} in stock or due will expire unsold.", _about("expiring"))),
    (_WASTES, _sentence("About {} of this order may expire unsold.", _about("expected_waste"))),
    (
        IS_OUTLIVED,
        _sentence(
            "No order can meet the target: it keeps {}, and is delivered every {}.",
            days(pl.col("shelf_life")),
            days(pl.col("review_days")),
        ),
    ),
]
"""Each condition with its sentence. They need a column `launches`: whether sells_from is ahead."""
