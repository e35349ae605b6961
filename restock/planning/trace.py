"""The record of how each line's quantity came about, which explanations read."""

from enum import StrEnum, auto

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from restock.planning.tables import KEY, TRACE

_ROUNDING_ERROR = 1e-7  # units


class Rule(StrEnum):
    """What can change a line's quantity, in the order in which the rules act."""

    DEMAND = auto()
    SELLING_LIFE = auto()
    OVERRIDE = auto()
    FIRM_ORDERS = auto()
    SERVICE_LEVEL = auto()
    FILL_RATE = auto()
    COSTS = auto()
    DISPLAY = auto()
    LOT_ALLOWANCE = auto()
    ON_HAND = auto()
    EXPIRED = auto()
    BACKORDERS = auto()
    ON_ORDER = auto()
    MOVED_OUT = auto()
    MOVED_IN = auto()
    NOT_FRESH = auto()
    ECHELON_STOCK = auto()
    EXPIRING = auto()
    SURPLUS = auto()
    LOST_SALES = auto()
    DISPLAY_KEPT = auto()
    WASTE = auto()
    EXPIRY_RISK = auto()
    SHORTER_EXPOSURE = auto()
    LEFTOVERS = auto()
    LATE_RECEIPTS = auto()
    JUST_ORDERED = auto()
    REORDER_POINT = auto()
    FIXED_LOTS = auto()
    ECONOMIC_LOT = auto()
    PACKS = auto()
    MIN_ORDER = auto()
    INACTIVE = auto()
    ORDER_DAY = auto()
    MAX_STOCK = auto()
    ROUNDED_DOWN = auto()
    RATIONED = auto()
    REBALANCED = auto()
    JOINED = auto()
    TOPPED_UP = auto()
    HELD_BACK = auto()
    BUDGET = auto()


_POSITIONS = {rule: position for position, rule in enumerate(Rule)}


class Trace:
    """Running quantities of some lines, and the steps that changed them.

    >>> trace = Trace(pl.DataFrame({"item_id": [1, 2], "location_id": 1}), np.array([5.0, 12.0]))
    >>> trace.record(Rule.PACKS, [12, 12], parameter=12)
    >>> trace.frame().select("item_id", "rule", "quantity").rows()
    [(1, 'packs', 12.0)]
    """

    def __init__(self, lines: pl.DataFrame, quantity: np.ndarray | None = None) -> None:
        self._keys = lines.select(KEY)
        self.quantity = np.full(len(lines), np.nan) if quantity is None else quantity
        self._steps: list[pl.DataFrame] = []

    def record(
        self,
        rule: Rule,
        quantity: ArrayLike,
        where: ArrayLike = True,
        parameter: ArrayLike = np.nan,
    ) -> None:
        """Note the quantity after a rule, on the lines `where` it applies and changes anything."""
        after, parameter = (
            np.broadcast_to(np.asarray(values, float), self.quantity.shape)
            for values in (quantity, parameter)
        )
        same = np.abs(after - self.quantity) <= _ROUNDING_ERROR
        changed = np.asarray(where) & ~same & ~np.isnan(after)
        if len(rows := np.flatnonzero(changed)):
            step = {"row": rows, "quantity": after[rows], "parameter": parameter[rows]}
            self._steps.append(pl.DataFrame(step | {"position": _POSITIONS[rule]}))
            self.quantity = np.where(changed, after, self.quantity)

    def add(self, rule: Rule, change: ArrayLike, where: ArrayLike = True) -> None:
        """Note a rule that adds to the running quantity."""
        self.record(rule, self.quantity + np.asarray(change), where)

    def frame(self) -> pl.DataFrame:
        """The steps so far, as a `TRACE` table."""
        if not self._steps:
            return pl.DataFrame(schema={name: x.dtype for name, x in TRACE.columns.items()})
        steps = pl.concat(self._steps)
        rules = pl.Series("rule", [rule.value for rule in Rule]).gather(steps["position"])
        return TRACE.conform(self._keys[steps["row"]].with_columns(*steps, rules))
