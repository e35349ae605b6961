"""Fit the shared demand model to a sample of the lines."""

import numpy as np
import polars as pl
from threadpoolctl import threadpool_limits

from restock.estimation import training
from restock.estimation.model import Model
from restock.planning.blocks.block import Block
from restock.planning.inputs.line_settings import SERVICE_LEVEL
from restock.policies.nightly.levels import critical_ratio

_MOST_CATEGORIES = 200  # the largest get patterns of their own; each costs a row of every pattern
_TARGET_RANGE = (0.5, 0.99)  # beyond it, too few past windows tell one method from another


def fit(block: Block, incumbent: tuple[Model, int] | None = None) -> training.Trained:
    """`incumbent` is the model to compare with, and the number of periods that it saw."""
    counts = block.lines["category"].str.to_lowercase().drop_nulls().value_counts()
    counts = counts.filter(pl.col("count") > 1).sort("count", "category", descending=[True, False])
    categories = tuple(counts["category"][:_MOST_CATEGORIES])
    history = block.history(categories)
    terms = block.terms(history.panel.step)
    ratio = np.where(terms.by_cost, critical_ratio(terms, terms.review), terms.service_level)
    target = np.nan_to_num(ratio, nan=SERVICE_LEVEL).clip(*_TARGET_RANGE)
    in_use = incumbent and training.Incumbent(
        incumbent[0], block.history(incumbent[0].categories), incumbent[1]
    )
    with threadpool_limits(1):
        return training.fit(history, block.window, target, categories, in_use)
