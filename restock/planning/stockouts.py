"""What past stock-outs cost each line, and which lines they leave little known of."""

import numpy as np
import polars as pl

from restock.estimation.censoring import summary
from restock.estimation.censoring.counts import CountFault
from restock.estimation.history.record import History
from restock.planning.notices import Notices

_FAULT_NAMES = np.array([fault.name.lower() for fault in CountFault])


def stockout_columns(history: History, lines: pl.DataFrame) -> dict[str, np.ndarray]:
    """The columns of `ORDER_LINES` on stock-outs. `history` is that of the lines, restored."""
    panel, active = history.panel, lines["active"].to_numpy()
    empty = lines["on_hand"].cast(pl.Float64).to_numpy() == 0
    if panel.in_stock is not None:
        empty = empty | (panel.in_stock[:, -1] == 0)
    losses, fault = summary.losses(panel), history.count_faults
    return {
        "in_stock_share": losses.in_stock_share,
        "sold_units": losses.sold,
        "lost_units": losses.lost,
        "mostly_sold_out": active & summary.nearly_always_out(panel),
        "fell_silent": summary.fell_silent(panel.as_sold(), active & empty),
        "count_fault": _FAULT_NAMES[np.zeros(len(panel), int) if fault is None else fault],
    }


def lost_sales(lines: pl.DataFrame) -> pl.DataFrame:
    """The rows of `lost_sales`."""
    return lines.filter(pl.col("lost_units") > 0).select(
        "item",
        "location",
        "in_stock_share",
        "sold_units",
        "lost_units",
        lost_value=pl.col("lost_units") * pl.col("price"),
    )


def note_stockouts(lines: pl.DataFrame, notices: Notices) -> None:
    """Tell what stock-outs cost, and warn of the lines and counts that cannot be relied on."""
    lost, share = pl.col("lost_units"), pl.col("in_stock_share")
    totals = lines.select(
        lines=(lost > 0).sum(),
        in_stock=share.mean(),
        lost=lost.sum(),
        lost_share=lost.sum() / (lost + pl.col("sold_units")).sum(),
    ).row(0, named=True)
    if round(totals["lost"]):
        notices.add("lost_sales", **totals)
    warnings = {
        "mostly_sold_out": pl.col("mostly_sold_out") & ~pl.col("fell_silent"),
        "fell_silent": pl.col("fell_silent"),
        **{f"{name}_stock": pl.col("count_fault") == name for name in _FAULT_NAMES[1:].tolist()},
    }
    for code, condition in warnings.items():
        if len(items := lines.filter(condition)["item"]):
            notices.add(code, items=items)
