"""Dates with a time of day."""

import re
from datetime import time

import polars as pl

from restock.ingest.values.distinct import spread

_STAMP = (
    r"^(.*?)(?:[\sT,]+|^)(\d{1,2}[:h]\d\d(?::\d\d)?)(?:[.,]\d+)?\s*([AaPp]\.?\s?[Mm]\.?)?"
    r"\s*(?:Uhr|[A-Z]{1,5})?\s*(?:[+-]\d\d?:?(?:\d\d)?)?\s*(?:[A-Z]{2,5}|\[.*\]|\(.*\))?(\s\d{4})?$"
)
# Oracle's 10.30.00 and ISO's T103000.
_ODD_CLOCK = r"(\d[ T])(\d\d)(?:\.(\d\d)\.|(\d\d))(\d\d)\b"
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:([ T])\d\d:\d\d(:\d\d)?)?")


def typed_if_iso(column: pl.Series) -> pl.Series:
    """The fast path: a column of nothing but ISO dates or stamps becomes a typed one."""
    column = column.cast(pl.String) if column.dtype == pl.Categorical else column
    found = column.dtype == pl.String and len(column) and _ISO.fullmatch(column[0] or "")
    if not found:
        return column
    if found[1]:
        clock = "%H:%M:%S" if found[2] else "%H:%M"
        typed = column.str.to_datetime(f"%Y-%m-%d{found[1]}{clock}", strict=False)
    else:
        typed = column.str.to_date("%Y-%m-%d", strict=False)
    return typed if typed.null_count() == column.null_count() else column


def split_stamps(column: pl.Series) -> tuple[pl.Series, pl.Series | None]:
    """The date part of each text, and the time of day if any has one. A zone is ignored."""
    column = column.cast(pl.String)
    values = column.unique().drop_nulls()
    if not values.str.contains(rf"\d[:h]\d|^\d{{5}}[.,]\d|^\d{{10,14}}$|{_ODD_CLOCK}").any():
        return column, None
    texts = values.str.replace_all("[\u202f\xa0]", " ").str.replace(_ODD_CLOCK, "$1$2:$3$4:$5")
    parts = texts.str.extract_groups(_STAMP).struct.unnest()
    first, hours, half, year = parts.get_columns()
    dates = (first + year.fill_null("")).fill_null(values)
    times = spread((hours + half.fill_null("")).fill_null(values), _clock, pl.Time)
    return column.replace_strict(values, dates), column.replace_strict(values, times)


def without_time(text: str) -> str:
    found = re.match(_STAMP, text)
    return found[1] + (found[4] or "") if found else text


def _clock(text: str) -> time | None:
    if found := re.fullmatch(r"(?:\d{5}|0)[.,](\d+)", text):
        hours, seconds = divmod(min(86_399, round(float(f".{found[1]}") * 86_400)), 3600)
        return time(hours, *divmod(seconds, 60))
    found = re.fullmatch(r"(\d\d?)[:h](\d\d)(?::(\d\d))?(?:([ap])\W*m\W*)?", text.lower())
    found = found or re.fullmatch(r"(?:19|20)\d{6}(\d\d)(\d\d)(\d\d)?()", text)
    if not found:
        return None
    hour, minute, second = int(found[1]), int(found[2]), int(found[3] or 0)
    if found[4]:
        hour = hour % 12 + 12 * (found[4] == "p")
    return time(hour, minute, second) if hour < 24 and minute < 60 and second < 60 else None
