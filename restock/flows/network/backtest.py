"""Past pooled levels against the demand that followed at all of their locations."""

import numpy as np
import polars as pl

from restock.flows.backtesting.origins import Origin, Past
from restock.flows.network.pooling import pools, sold_together
from restock.policies.nightly.projection import TOLERANCE
from restock.warehouse import results
from restock.warehouse.queries import Connection


def pooled_windows(past: Past, origin: Origin) -> pl.DataFrame:
    """One row per item at several locations whose window is known in full at each."""
    stocked = origin.stocked[past.night.settings.method or "auto"]
    if not len(groups := sold_together(stocked)):
        return pl.DataFrame()
    found, terms = pools(stocked, origin.model.seasons, groups), stocked.cycle.terms
    panel = past.panel.take(origin.rows)

    def demand(lead: np.ndarray, end: np.ndarray) -> np.ndarray:
        skipped = np.rint(lead * terms.perishable).astype(int)
        return panel.realised(origin.start + skipped, np.rint(end).astype(int) - skipped)

    lead, review = (
        groups.spread(x[found.leader]) * found.stretch for x in (origin.lead, terms.review)
    )
    together = groups.sum(demand(lead, lead + review))
    apart = demand(origin.lead, origin.lead + terms.review)
    covered = groups.sum(apart <= stocked.levels.base * stocked.step + TOLERANCE)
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


def store_pooled(con: Connection, past: Past, parts: list[pl.DataFrame]) -> list[str]:
    """Fill `pooling_backtests`, and say what it shows."""
    if not (parts := [part for part in parts if len(part)]):
        results.replace(con, "pooling_backtests", pl.DataFrame())
        return []
    as_of = past.night.timeline.as_of
    row = pl.concat(parts).select(pl.all().mean(), windows=pl.len(), as_of=as_of)
    results.replace(con, "pooling_backtests", row)
    words = (
        "Pooled levels covered {pooled_achieved:.1%} of {windows:,} windows (they promised "
        "{pooled_promised:.1%}). Kept apart, no location ran out in {network_achieved:.1%} "
        "({network_promised:.1%} promised)."
    )
    return [words.format(**row.row(0, named=True))]
