"""Codes in stock, orders, items or availability that match nothing in the sales, and why."""

import polars as pl

from restock.warehouse import queries, vintages
from restock.warehouse.checks.finding import Finding, listing
from restock.warehouse.queries import Connection

_KEY = pl.col("key")
# Each likely cause, and a form of the code that it leaves unchanged.
_CAUSES = {
    "Leading zeros were probably lost in a spreadsheet": _KEY.str.strip_chars_start("0"),
    "A spreadsheet probably took them for numbers": _KEY.str.replace(r"[.,]0+$", "")
    .str.replace_all("[, ]", "")
    .str.strip_chars_start("0"),
    "They differ only in spaces or punctuation": _KEY.str.replace_all(r"[\W_]", ""),
    "They differ only in a prefix or in leading zeros": _KEY.str.replace(r"^\D*0*(\d{3,})$", "$1"),
}
_EFFECTS = {
    "stock": "Their stock is not counted against any demand.",
    "orders": "Their open orders are not counted against any demand.",
    "items": "Their settings apply to nothing that sells.",
    "availability": "Their stockouts apply to nothing that sells.",
    "customer_orders": "Their orders are planned with no other demand.",
    "overrides": "They are planned from these figures alone.",
    "promotions": "Their promotions apply to nothing that sells.",
}


CODED_KINDS = tuple(_EFFECTS)


def about_codes(con: Connection, kind: str) -> list[Finding]:
    """Warnings about the items and the locations that are in force for one kind of input."""
    if kind not in _EFFECTS or not vintages.last_sales_date(con):
        return []
    used = _in_force(con, kind)
    if used is None or used.is_empty():
        return []
    return _unmatched(con, kind, "item", used) + _unmatched(con, kind, "location", used)


def _in_force(con: Connection, kind: str) -> pl.DataFrame | None:
    tonight = vintages.Vintage()
    if not queries.value(con, f"SELECT count(*) FROM _store.{kind}"):
        return None
    if kind == "orders":
        return vintages.order_lines(con, tonight).filter(pl.col("received_on").is_null())
    if kind == "availability":
        return queries.frame(con, "SELECT DISTINCT item_id, location_id FROM _store.availability")
    rows = vintages.table(con, kind, tonight)
    return rows.filter(pl.col("active").fill_null(True)) if "active" in rows else rows


def _unmatched(con: Connection, kind: str, field: str, used: pl.DataFrame) -> list[Finding]:
    ids = used.select(id=pl.col(f"{field}_id").drop_nulls().unique())
    codes = queries.frame(con, queries.sql("sold_codes").format(field=field), used=ids)
    strays = codes.filter("is_used", ~pl.col("is_sold"))
    if strays.height:
        strays = strays.filter(~pl.col("id").is_in(_accounted_for(con, field).implode()))
    if strays.is_empty():
        return []
    message = (
        f"{strays.height:,} of the {ids.height:,} {field}s in the {kind} file match nothing in "
        f"the sales: {listing(strays['code'].to_list())}. {_EFFECTS[kind]} "
        + _cause(kind, field, strays, codes.filter("is_sold"), ids.height)
    )
    return [Finding(f"unmatched_{field}s", message)]


def _accounted_for(con: Connection, field: str) -> pl.Series:
    """The codes that are known to have no sales: warehouses, components and new items."""
    tonight = vintages.Vintage()
    if field == "location":
        network = vintages.table(con, "locations", tonight)
        sites = vintages.site_ids(con, tonight)
        joined = pl.Series([*sites, *sites.values()], dtype=pl.Int32)
        return pl.concat([network["location_id"], network["supplied_by_id"], joined]).drop_nulls()
    items, parts = (vintages.table(con, kind, tonight) for kind in ("items", "components"))
    new = items.filter(pl.col("like_id").is_not_null() | pl.col("launch_on").is_not_null())
    return pl.concat([new["item_id"], items["replaced_by_id"], parts["component_id"]]).drop_nulls()


def _cause(kind: str, field: str, strays: pl.DataFrame, sold: pl.DataFrame, total: int) -> str:
    lacking = sold.filter(~pl.col("is_used"))
    for cause, form in _CAUSES.items():
        pairs = strays.with_columns(form=form).join(lacking.with_columns(form=form), on="form")
        if pairs.height:
            mine, theirs = pairs.sort("code", "code_right").select("code", "code_right").row(0)
            return f'{cause}: "{mine}" here is "{theirs}" in the sales. Export the codes as text.'
    names = lacking["description"].str.to_lowercase().drop_nulls()
    if strays["key"].is_in(names.implode()).any():
        return f"They are names where the sales have codes: pass --column {field}=HEADER."
    examples = listing(sold["code"].to_list(), 3)
    if field == "location" and "main" in strays["key"]:
        return f"Rows without a location are at main, but the sales are at {examples}: add one."
    if field == "location" and sold["key"].to_list() == ["main"]:
        return (
            "The sales name no location: pass --column location=HEADER if they have one, or "
            f"--column {kind}.location=none if these are the bins of one site."
        )
    if strays.height == total:
        return f"The sales have {examples}: check which column was taken for the {field}."
    if field == "location":
        return "If one is a warehouse, name it under supplied_by in a locations file."
    return "They may be new, or no longer sold."
