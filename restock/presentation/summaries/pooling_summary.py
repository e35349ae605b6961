"""Sum up what some grouping of locations into pools would save."""

import polars as pl

from restock.planning.network.pooling import pooling_total
from restock.planning.notices import Notices
from restock.presentation.notices import assumptions, in_words
from restock.presentation.summary import Summary, Table
from restock.presentation.wording import days

_ITEMS_SHOWN = 10
_FORMATS = dict.fromkeys(("Separate", "Pooled", "Safety", "Pooled safety", "Saving"), ",.0f")
_FORMATS |= {"Correlation": ".2f", "One shop": ".1%", "All shops": ".1%"}


def pooling_summary(rows: pl.DataFrame, delay: float, notices: Notices) -> Summary:
    """`rows` are those of `compare_pools`, and `delay` the days to serve from a pool."""
    summary = Summary(assumed=assumptions(notices), tables=_tables(rows))
    if delay:
        summary.assumed.append(f"Serving from a pool adds {days(delay)} to the lead time.")
    summary.results.append(in_words(pooling_total(rows, rows["pool"].n_unique())))
    return summary


def _tables(rows: pl.DataFrame) -> list[Table]:
    priced = rows["separate_value"].is_not_null().any()
    measure = "value" if priced else "stock"
    figures = {
        "Separate": pl.col("separate_stock"),
        "Pooled": pl.col("pooled_stock"),
        "Safety": pl.col("separate_safety_stock"),
        "Pooled safety": pl.col("pooled_safety_stock"),
        "Saving": pl.col(f"separate_{measure}") - pl.col(f"pooled_{measure}"),
    }
    by_pool = rows.group_by(Pool="pool", maintain_order=True).agg(
        Items=pl.len(), **{name: figure.sum() for name, figure in figures.items()}
    )
    by_item = rows.select(
        Pool="pool",
        Item="item",
        **{name: figures[name] for name in ("Separate", "Pooled", "Saving")},
        Correlation="correlation",
        **{"One shop": "shop_service_level", "All shops": "network_service_level"},
    ).sort(-pl.col("Saving"), "Item", "Pool", nulls_last=True)[:_ITEMS_SHOWN]
    chances = "One shop, All shops: the chance that it, or every one, lasts the cycle on its own."
    titles = (f"Stock in units (Saving: in {'money' if priced else 'units'})", "Largest savings")
    return [
        Table(title, table.columns, table.rows(), _FORMATS, footnote)
        for title, table, footnote in zip(titles, (by_pool, by_item), ("", chances), strict=True)
    ]
