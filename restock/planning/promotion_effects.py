"""The rows of `promotion_effects`: what each kind of promotion does, with its interval."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from restock.estimation.distributions.base import Floats
from restock.estimation.model import Model
from restock.estimation.promotions import regressors as term
from restock.planning.blocks.targets import StockTargets
from restock.planning.inputs.promotions import PromotionPlan
from restock.planning.tables import KEY

_Z = 1.959964  # for an interval of 95%
_USUAL_DISCOUNT = 0.2  # at which a kind is shown if no listed promotion has it


def shared_effect_rows(model: Model, plan: PromotionPlan) -> pl.DataFrame:
    """For the business and each category: each kind, the dip, and the sales taken by others."""
    effects, learnt = model.effects, plan.rows.filter(pl.col("uplift").is_null())
    usual = dict(learnt.group_by("kind").agg(pl.col("discount").mean()).iter_rows())
    kinds = {k: usual.get(k, _USUAL_DISCOUNT) for k in term.kinds_among(effects.terms)}
    if not kinds:
        return pl.DataFrame()
    discount = float(np.mean(learnt["discount"].to_numpy())) if len(learnt) else _USUAL_DISCOUNT
    rows: list[tuple[str, str | None, float | None, Mapping[str, Any]]]
    rows = [("promotion", kind, each, _weights(kind, each)) for kind, each in kinds.items()]
    dip = {term.AFTER: 1, term.EARLIER_DISCOUNT: term.depth_of(discount)}
    rows += [("dip", None, discount, dip), ("cannibalisation", None, None, {term.OTHERS: 1})]
    groups = pl.DataFrame({"category": [None, *model.categories]}, {"category": pl.String})
    return pl.concat(
        groups.with_columns(
            effect=pl.lit(effect),
            kind=pl.lit(kind, pl.String),
            discount=pl.lit(discount, pl.Float64),
            **_interval(weights, effects.terms, effects.mean, effects.covariance),
        )
        for effect, kind, discount, weights in rows
    )


def own_effect_rows(targets: StockTargets) -> pl.DataFrame:
    """For each item and kind that it has had; and for each location, if the item has several."""
    promotions = targets.history.panel.promotions
    if promotions is None or not targets.estimate.forecast_weight.any():
        return pl.DataFrame()
    if (uplift := targets.estimator.description.uplift) is None:
        return pl.DataFrame()
    lines = targets.block.lines.select(KEY)[uplift.rows].with_columns(series=uplift.rows)
    lines = lines.with_row_index("row").with_columns(
        item_row=pl.col("item_id").rle_id(), locations=pl.len().over("item_id")
    )
    offers = promotions.offers.take(np.isnan(promotions.offers.uplift))
    rows = pl.DataFrame({"series": offers.series, "kind": offers.kind, "discount": offers.discount})
    rows, mean = rows.join(lines, on="series"), pl.col("discount").mean()
    by_item = rows.group_by("item_id", "kind", row="item_row").agg(mean)
    by_location = rows.filter(pl.col("locations") > 1).group_by(*KEY, "kind", "row").agg(mean)
    parts = []
    for table, posterior in ((by_item, uplift.learnt.items), (by_location, uplift.learnt.series)):
        for (number,), part in table.sort("row").group_by("kind", maintain_order=True):
            kind, at = promotions.kinds[number], part["row"].to_numpy()
            weights = _weights(kind, part["discount"].to_numpy())
            found = _interval(weights, uplift.terms, posterior.mean[at], posterior.covariance[at])
            parts.append(part.drop("row").with_columns(kind=pl.lit(kind), **found))
    return pl.concat(parts, how="diagonal") if parts else pl.DataFrame()


def _weights(kind: str, discount: Floats | float) -> dict[str, Floats | float]:
    """The regressors in the first week of a promotion."""
    return {term.ANY: 1, term.kind_term(kind): 1, term.DISCOUNT: term.depth_of(discount)}


def _interval(
    weights: Mapping[str, Any], terms: tuple[str, ...], mean: Floats, covariance: Floats
) -> dict[str, Floats]:
    contrast = np.column_stack([np.zeros(len(mean)) + weights.get(name, 0) for name in terms])
    centre = (contrast * mean).sum(axis=1)
    margin = _Z * np.sqrt(np.einsum("ij,ijk,ik->i", contrast, covariance, contrast))
    ends = {"uplift": centre, "uplift_low": centre - margin, "uplift_high": centre + margin}
    return {name: np.expm1(values) for name, values in ends.items()}
