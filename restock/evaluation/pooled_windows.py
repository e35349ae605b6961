"""Past pooled levels against the demand that followed at all of their locations."""

import numpy as np
import polars as pl

from restock.evaluation.origins import BacktestSample, ForecastOrigin
from restock.planning.network.pooling import pools, sold_together
from restock.policies.nightly.projection import TOLERANCE


def pooled_windows(sample: BacktestSample, origin: ForecastOrigin) -> pl.DataFrame:
    """One row per item at several locations whose window is known in full at each."""
    targets = origin.standalone
    if not len(groups := sold_together(targets)):
        return pl.DataFrame()
    found, terms = pools(targets, origin.model.seasons, groups), targets.cycle.terms
    panel = sample.panel.take(origin.rows)

    def demand(lead: np.ndarray, end: np.ndarray) -> np.ndarray:
        skipped = np.rint(lead * terms.perishable).astype(int)
        return panel.realised(origin.start + skipped, np.rint(end).astype(int) - skipped)

    lead, review = (
        groups.spread(x[found.leader]) * found.stretch for x in (origin.lead, terms.review)
    )
    together = groups.sum(demand(lead, lead + review))
    apart = demand(origin.lead, origin.lead + terms.review)
    covered = groups.sum(apart <= targets.levels.base * targets.step + TOLERANCE)
    return pl.DataFrame(
        {
            "pooled_promised": found.pooled.service_level,
            "pooled_achieved": together <= found.pooled.stock + TOLERANCE,
            "shop_promised": found.separate.service_level,
            "shop_achieved": covered / groups.sizes,
            "network_promised": found.network_service_level,
            "network_achieved": covered == groups.sizes,
            "separate_stock": found.separate.stock,
            "pooled_stock": found.pooled.stock,
        }
    ).filter(np.isfinite(together + groups.sum(apart)))


def summarise_pooled(windows: list[pl.DataFrame]) -> pl.DataFrame:
    """The one row of `pooling_backtests`, or none."""
    if not (windows := [part for part in windows if len(part)]):
        return pl.DataFrame()
    return pl.concat(windows).select(pl.all().mean(), windows=pl.len())
