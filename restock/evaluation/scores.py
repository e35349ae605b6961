"""Past levels against the demand that followed."""

from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.special import stdtrit

from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.search import least_real
from restock.estimation.history.classes import CLASSES
from restock.evaluation.origins import BacktestSample, ForecastOrigin
from restock.evaluation.stockouts import window_stock

_TOLERANCE = 1e-6
_HIGHEST_Z = 50  # a safety factor beyond which the textbook rule counts as unable to keep up


class Comparison(NamedTuple):
    """A method against the textbook rule, whose safety factor is set for equal service."""

    promised: float
    achieved: float
    stock_change: float | None
    """The share of stock more, or less if negative. None if the textbook rule cannot keep up."""
    in_value: bool
    """Whether that is by value, and not by units."""


def windows(sample: BacktestSample, origin: ForecastOrigin) -> pl.DataFrame:
    """One row per method and series that had sold, and whose window had stock at some time.

    Where the shelf ran out, the window is scored against its estimated demand, not its sales.
    """
    auto, _ = origin.linked["auto"]
    terms, panel = auto.cycle.terms, sample.panel.take(origin.rows)
    lead = origin.lead * (terms.lead_time > 0)  # a depot serves its own customers from its shelf
    before = panel.realised(origin.start, lead) * ~terms.perishable
    during = panel.realised(origin.start + lead, np.rint(terms.review).astype(int))
    stock = window_stock(panel, origin.start, lead + np.rint(terms.review).astype(int))
    shared = pl.DataFrame(
        {
            "start": np.full(len(panel), origin.start),
            "item": panel.series.item,
            "class": np.array(CLASSES)[auto.history.classes],
            "length": lead + terms.review,
            "before": before,
            "during": during,
            "ran_out": stock.ran_out,
            "in_stock_share": stock.in_stock_share,
            "step": auto.step,
            "unit_cost": auto.block.numbers("unit_cost"),
            "target": auto.levels.target,
        }
    )
    known = np.isfinite(before + during) & auto.history.panel.demand.any(axis=1)
    known &= stock.in_stock_share > 0
    return pl.concat(
        shared.with_columns(
            method=pl.lit(method),
            level=targets.levels.base * targets.step,
            promised=targets.cycle.window.cdf(targets.levels.base),
            mean=targets.cycle.window.mean() * targets.step,
            sd=targets.cycle.window.std() * targets.step,
        ).filter(known)
        for method, (targets, _) in origin.linked.items()
    )


def summarise(scored: pl.DataFrame) -> pl.DataFrame:
    """The rows of `backtests`."""
    groups = pl.concat([scored.with_columns(pl.lit("all").alias("class")), scored])
    rows = [
        {"method": method, "class": kind, **_figures(group)}
        for (method, kind), group in groups.group_by("method", "class", maintain_order=True)
    ]
    order = pl.col("class").cast(pl.Enum(["all", *CLASSES]))
    return pl.DataFrame(rows).fill_nan(None).sort(order, maintain_order=True)


def against_textbook(scored: pl.DataFrame, method: str) -> Comparison:
    """The stock of `method` against that of the textbook rule, with z set for equal service."""
    ours, theirs = (scored.filter(method=name) for name in (method, "textbook"))
    level, before, during = _columns(ours, "level", "before", "during")
    mean, sd, step, cost = _columns(theirs, "mean", "sd", "step", "unit_cost")
    achieved = _covered(level, before, during).mean()
    in_value = bool(np.isfinite(cost).all())
    worth = cost if in_value else 1.0

    def textbook(z: Floats) -> Floats:
        return np.maximum(np.ceil((mean + z * sd) / step - _TOLERANCE), 0) * step

    def as_good(z: Floats) -> np.bool_:
        covers = _covered(textbook(z), before, during).mean() >= achieved
        return (z > -10) & ((z > _HIGHEST_Z) | covers)

    z = least_real(as_good, 2.0, 1.0, halvings=20)
    own, theirs_held = ((_held(x, before, during) * worth).sum() for x in (level, textbook(z)))
    change = own / theirs_held - 1 if theirs_held else float(own > 0)
    promised = float(ours["promised"].to_numpy().mean())
    return Comparison(promised, float(achieved), change if z < _HIGHEST_Z else None, in_value)


def _figures(group: pl.DataFrame) -> dict[str, float]:
    level, before, during, target, promised = _columns(
        group, "level", "before", "during", "target", "promised"
    )
    covered, gap = _covered(level, before, during), level - before - during
    ratio = np.where(np.isnan(target), promised, target)
    low, high = _interval(group, covered)
    return {
        "windows": len(group),
        "target": float(target.mean()),
        "promised": float(promised.mean()),
        "achieved": float(covered.mean()),
        "achieved_low": low,
        "achieved_high": high,
        "fill_rate": float(1 - np.clip(-gap, 0, during).sum() / max(during.sum(), _TOLERANCE)),
        "stock": float(_held(level, before, during).mean()),
        "cost": float(np.maximum((1 - ratio) * gap, -ratio * gap).mean()),
        **group.select("ran_out", "in_stock_share").mean().row(0, named=True),
    }


def _interval(group: pl.DataFrame, covered: np.ndarray) -> tuple[float, float]:
    """Wilson's, for as many windows as are independent.

    An item's windows miss together, and so do all items' in one season; both count as clusters.
    """
    share, count = covered.mean(), len(covered)
    item, start, length = _columns(group, "item", "start", "length")
    season = (start - start.min()) // max(np.median(length), 1)
    variance, clusters = 0.0, 0
    for label in (item, season):
        sums = np.bincount(np.unique(label, return_inverse=True)[1], covered - share)
        if len(sums) > 1:
            own = (sums**2).sum() / count**2 * len(sums) / (len(sums) - 1)
            clusters, variance = (len(sums) if own >= variance else clusters), variance + own
    z = stdtrit(max(clusters - 1, 1), 0.975) if variance else 1.96
    distinct = len(np.unique(np.stack([item, season]), axis=1).T)
    size = min(share * (1 - share) / variance, count) if variance else distinct
    centre = share + z**2 / (2 * size)
    half = z * np.sqrt(share * (1 - share) / size + z**2 / (4 * size**2))
    return float((centre - half) / (1 + z**2 / size)), float((centre + half) / (1 + z**2 / size))


def _covered(level: Floats, before: Floats, during: Floats) -> np.ndarray:
    return before + during <= level + _TOLERANCE


def _held(level: Floats, before: Floats, during: Floats) -> Floats:
    """Halfway between the stock as the order lands and as its cycle ends."""
    return (np.maximum(level - before, 0) + np.maximum(level - before - during, 0)) / 2


def _columns(frame: pl.DataFrame, *names: str) -> list[np.ndarray]:
    return [frame[name].to_numpy() for name in names]
