"""Dates that need their header, or a neighbouring column, to be whole."""

import polars as pl

from restock.ingest.columns.layout import Layout
from restock.ingest.vocabulary import means


def with_whole_dates(frame: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Under "Week", 2024-05 is a week. A bare day, week or month takes its year from "Year"."""
    title = layout.title("date")
    if "date" not in frame.columns or frame["date"].dtype.is_temporal():
        return frame
    text, year = _part("date"), _part("year")
    if layout.key == "date":
        return frame.with_columns(date=pl.concat_str(text, year, separator=" "))
    if means(title, "day") and {"year", "month"} <= {*frame.columns}:
        dated = pl.concat_str(year, _part("month"), text, separator=" ")
        return frame.with_columns(
            date=pl.when(text.str.len_chars() < 3).then(dated).otherwise(text)
        )
    if not (means(title, "week") or means(title, "month")):
        return frame
    if "year" in frame.columns:
        is_bare = text.str.contains(r"^\D*$|^\d\d?$|^(?i:w|wk|week|kw|cw|s|sem)\W*\d\d?$")
        text = pl.when(is_bare).then(pl.concat_str(year, text, separator=" ")).otherwise(text)
    if means(title, "week"):
        text = text.str.replace(r"^(\d{4})\W?(\d\d)$|^(\d{4})\W(\d)$", "${1}${3}-W${2}${4}")
        text = text.str.replace(r"^(\d\d?)\W(\d{4})$", "${2}-W${1}")
    else:
        text = text.str.replace(r"^(0?[1-9]|1[0-2])[-/.](1[3-9]|[23]\d)$", "20${2}-${1}")
    return frame.with_columns(date=text)


def _part(field: str) -> pl.Expr:
    """A column with gaps reaches us from pandas as 2024.0."""
    return pl.col(field).cast(pl.String).str.replace(r"^(\d+)\.0$", "${1}")
