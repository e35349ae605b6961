"""The economic order quantity, for steady demand."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from restock.estimation.distributions import checks, labels
from restock.policies.results import Numbers, Result, plain


@dataclass(frozen=True, repr=False)
class EconomicLot(Result):
    """A steady cycle of orders. Costs and times are in the unit of time that `rate` uses."""

    quantity: Numbers
    cost: Numbers
    """Per unit of time, purchases included."""
    cycle: Numbers
    reorder_point: Numbers
    fill_rate: Numbers
    peak_stock: Numbers
    mean_stock: Numbers
    time_in_stock: Numbers
    """How long the average unit sold lay on the shelf."""
    turnover: Numbers
    cover: Numbers
    """How long the peak stock lasts."""
    peak_backlog: Numbers
    mean_backlog: Numbers
    mean_wait: Numbers
    mean_wait_if_waiting: Numbers
    elasticities: dict[str, Numbers]
    """The percentage by which the best quantity moves when an argument rises by 1%."""


@labels.labelled()
def eoq(
    rate: ArrayLike,
    *,
    order_cost: ArrayLike,
    holding_cost: ArrayLike,
    unit_cost: ArrayLike = 0,
    lead_time: ArrayLike = 0,
    quantity: ArrayLike | None = None,
    backorder_cost: ArrayLike | None = None,
    lost_sale_cost: ArrayLike | None = None,
) -> EconomicLot:
    """The lot √(2·rate·order_cost / holding_cost), or the outcome of a given `quantity`.

    With `backorder_cost` b, per unit and unit of time, the lot grows by √((b + h)/b). With
    `lost_sale_cost`, per unit, nothing is stocked where losing every sale is cheaper.

    >>> eoq(10, order_cost=10, holding_cost=2).quantity
    10.0
    """
    given = {
        name: check(value, name)
        for name, value, check, needed in [
            ("rate", rate, checks.non_negative, True),
            ("order_cost", order_cost, checks.non_negative, True),
            ("holding_cost", holding_cost, checks.positive, True),
            ("unit_cost", unit_cost, checks.non_negative, True),
            ("lead_time", lead_time, checks.non_negative, True),
            ("quantity", quantity, checks.positive, False),
            ("backorder_cost", backorder_cost, checks.positive, False),
            ("lost_sale_cost", lost_sale_cost, checks.non_negative, False),
        ]
        if needed or value is not None
    }
    shape = checks.common_shape(**given)
    demand, fixed, holding = given["rate"], given["order_cost"], given["holding_cost"]
    served = 1 / (1 + holding / given.get("backorder_cost", np.inf))
    lot = given.get("quantity", np.sqrt(2 * demand * fixed / (holding * served)))
    # Holding and backlog together cost as much as holding `served` of a plain sawtooth.
    cost = demand * (given["unit_cost"] + _ratio(fixed, lot, 0)) + holding * served * lot / 2
    stocked: Any = True
    if lost_sale_cost is not None and quantity is None:
        idle = demand * given["lost_sale_cost"]
        stocked, cost = cost <= idle, np.minimum(cost, idle)
    figures = _sawtooth(demand * stocked, lot * stocked, served, given["lead_time"])
    slopes = {"rate": 0.5, "order_cost": 0.5, "holding_cost": -served / 2}
    if backorder_cost is not None:
        slopes["backorder_cost"] = (served - 1) / 2
    figures |= {"cost": cost, "fill_rate": np.where(demand > 0, served * stocked, 1)}
    return EconomicLot(
        **{name: plain(value, shape) for name, value in figures.items()},
        elasticities={name: plain(slope * stocked, shape) for name, slope in slopes.items()},
    )


def _sawtooth(rate: Any, lot: Any, served: Any, lead_time: Any) -> dict[str, Any]:
    peak, backlog = lot * served, lot * (1 - served)
    mean_stock, mean_backlog = peak * served / 2, backlog * (1 - served) / 2
    return {
        "quantity": lot,
        "cycle": _ratio(lot, rate, np.inf),
        "reorder_point": rate * lead_time - backlog,
        "peak_stock": peak,
        "mean_stock": mean_stock,
        "time_in_stock": _ratio(mean_stock, rate, np.where(lot > 0, np.inf, 0)),
        "turnover": _ratio(rate, mean_stock, np.where(rate > 0, np.inf, 0)),
        "cover": _ratio(peak, rate, np.where(lot > 0, np.inf, 0)),
        "peak_backlog": backlog,
        "mean_backlog": mean_backlog,
        "mean_wait": _ratio(mean_backlog, rate, 0),
        "mean_wait_if_waiting": _ratio(backlog / 2, rate, 0),
    }


def _ratio(top: Any, bottom: Any, otherwise: Any) -> Any:
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), otherwise)
