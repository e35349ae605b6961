"""What identifies a row, and what makes two spellings one code."""

import polars as pl

SERIES = ["item_id", "location_id"]
CELL = [*SERIES, "date"]


def key_of(code: pl.Expr) -> pl.Expr:
    """What all spellings of one code have in common: no case, and no spaces around it."""
    return code.cast(pl.String).str.strip_chars().str.normalize("NFC").str.to_lowercase()
