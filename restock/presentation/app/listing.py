"""Search, filter and sort a run's lines, for a catalogue too large to send to the browser."""

import polars as pl

from restock.presentation.report import overview
from restock.presentation.report.content import Row

_TOTALS = {
    "count": pl.len(),
    "value": pl.col("order_value").sum(),
    "uncosted": pl.col("order_value").null_count(),
}


def searchable(lines: pl.DataFrame) -> pl.DataFrame:
    """The lines, with the `text` that `mentions` looks in."""
    names = ("item", "description", "supplier", "location")
    return lines.with_columns(text=_folded(pl.concat_str(names, separator=" ", ignore_nulls=True)))


def mentions(search: str | None) -> pl.Expr:
    """Whether a line has every word, without regard to case or accents."""
    words = pl.select(_folded(pl.lit(search or ""))).item().split()
    return pl.all_horizontal(True, *(pl.col("text").str.contains(w, literal=True) for w in words))


def chosen(lines: pl.DataFrame, query: Row) -> Row:
    """The first `limit` rows of a `view` and their totals, as the report finds them by itself."""
    filters = [
        pl.col(name).fill_null("") == query[name]
        for name in ("supplier", "location")
        if query.get(name) is not None
    ]
    found = lines.filter(mentions(query.get("search")), *filters)
    rows, groups = found.filter(overview.VIEWS[query["view"]]), None
    ranked = rows.lazy()
    if name := query.get("sort"):
        key = _natural(pl.col(name)) if rows[name].dtype == pl.String else pl.col(name)
        downward = not query.get("ascending")
        ranked = ranked.sort(key, descending=downward, nulls_last=True, maintain_order=True)
    elif query.get("grouped"):
        worth = _TOTALS["value"].over("supplier")
        ranked = ranked.sort(worth, "supplier", descending=[True, False], maintain_order=True)
        groups = rows.group_by("supplier").agg(**_TOTALS).to_dicts()
    shown = overview.listed(ranked.head(query.get("limit") or len(rows)).collect())
    totals = rows.select(**_TOTALS).row(0, named=True)
    return totals | {"found": len(found), "groups": groups, "rows": shown.to_dicts()}


def _folded(text: pl.Expr) -> pl.Expr:
    return text.str.normalize("NFKD").str.replace_all(r"\p{M}", "").str.to_lowercase()


def _natural(text: pl.Expr) -> pl.Expr:
    """A key by which A9 comes before A10: every number is padded to twelve digits."""
    padded = text.str.to_lowercase().str.replace_all("([0-9]+)", "0" * 12 + "${1}")
    return padded.str.replace_all("0*([0-9]{12})", "${1}")
