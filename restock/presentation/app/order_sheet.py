"""The orders as the buyer has them: the advice, with their edits, less what is approved.

A row is an item, a location and a `source`: the location that ships it, or "" for a purchase.
"""

import hashlib
from dataclasses import dataclass

import polars as pl

from restock.presentation.report import overview
from restock.presentation.report.content import Row
from restock.warehouse.purchasing.breaches import SLIP_FACTOR
from restock.warehouse.purchasing.events import TOLERANCE
from restock.warehouse.purchasing.terms import with_offers

ROUTE = ["item", "location", "source"]
_SHOWN = (
    *("item_id", "location_id", "item", "location", "description", "supplier", "unit_cost"),
    *("pack_size", "on_hand", "on_order", "demand_mean", "order_up_to", "service_level"),
    *("flags", "reason", "text"),
)
_QUANTITY, _IS_EDITED = pl.col("quantity"), pl.col("typed").is_not_null()
_IS_OPEN = pl.col("approved_in").is_null()
_IS_HELD = pl.col("needs_review") & ~_IS_EDITED & _IS_OPEN
TO_APPROVE = (_QUANTITY > 0) & _IS_OPEN & ~_IS_HELD
IS_LISTED = (_QUANTITY > 0) | _IS_EDITED
_PACKS = _QUANTITY / pl.col("pack_size")
_CAUTIONS = {
    "broken_pack": (pl.col("pack_size") > 0) & ((_PACKS - _PACKS.round()).abs() > TOLERANCE),
    "under_minimum": pl.col("min_order") - TOLERANCE > _QUANTITY,
    "far_above": (pl.col("advised") > 0) & (SLIP_FACTOR * pl.col("advised") <= _QUANTITY),
}


@dataclass(frozen=True)
class Orderable:
    """All that a run could order, with the `offers` that price another quantity."""

    rows: pl.DataFrame
    offers: pl.DataFrame

    @classmethod
    def of(
        cls, lines: pl.DataFrame, moves: pl.DataFrame, suppliers: pl.DataFrame, offers: pl.DataFrame
    ) -> "Orderable":
        """`lines` are searchable ones, and `moves` have the columns of ROUTE and `advised`."""
        needs_review, is_bought = overview.NEEDS_REVIEW.fill_null(False), pl.col("supply") == "buy"
        bought = lines.filter(is_bought).select(
            *_SHOWN,
            view=pl.lit("orders"),
            source=pl.lit(""),
            advised="order_quantity",
            needs_review=needs_review,
            from_elsewhere=0.0,
        )
        moved = lines.join(moves, ["item", "location"], maintain_order="left").select(
            *_SHOWN,
            "source",
            "advised",
            view=pl.lit("transfers"),
            needs_review=needs_review & ~is_bought,
            # A line's service rests on all that it gets. A buyer of its own counts no transfer.
            from_elsewhere=pl.when(~is_bought).then(pl.col("order_quantity") - pl.col("advised")),
        )
        bought = bought.join(suppliers, "supplier", "left", maintain_order="left")
        rows = pl.concat([bought, moved.with_columns(supplier="source")], how="diagonal_relaxed")
        return cls(rows.with_columns(pl.col("supplier").fill_null("")), offers)

    def sheet(self, edits: pl.DataFrame, approvals: pl.DataFrame, **which: str) -> pl.DataFrame:
        """The rows that `which` chooses, each with its `quantity` and `value` as they stand."""
        rows = self.rows.filter(**which) if which else self.rows
        standing = approvals.drop_nulls("approved_in").select(*ROUTE, "^approved_.*$")
        for more in (edits.select(*ROUTE, "typed", "advised_then", "run_then"), standing):
            rows = rows.join(more, ROUTE, "left", maintain_order="left")
        rows = rows.with_columns(quantity=pl.coalesce("approved_quantity", "typed", "advised"))
        return self._repriced(rows.with_row_index("place")).with_columns(
            value=_QUANTITY * pl.col("unit_cost"), is_held=_IS_HELD
        )

    def _repriced(self, rows: pl.DataFrame) -> pl.DataFrame:
        """An edit may reach another price break, or fall under the minimum order."""
        differs = _QUANTITY.ne_missing(pl.col("advised")) & (_QUANTITY > 0)
        asked = rows.filter(differs, source="").select(
            "place", "item_id", "location_id", "supplier_id", "quantity"
        )
        offers = self.offers.filter(pl.col("item_id").is_in(asked["item_id"].implode()))
        blank = offers.select(pl.exclude(*asked.columns, "min_order")).clear(len(asked))
        terms = with_offers(offers, asked.hstack(blank).with_columns(source_id=None))
        terms = terms.select("place", "min_order", offered="unit_cost")
        return rows.join(terms, "place", "left", maintain_order="left").with_columns(
            unit_cost=pl.coalesce("offered", "unit_cost")
        )


def listed(sheet: pl.DataFrame) -> list[Row]:
    """Rows as the grid shows them, with the names of their `cautions`."""
    names = (pl.when(_is_odd(odd)).then(pl.lit(name)) for name, odd in _CAUTIONS.items())
    return (
        sheet.with_columns(cautions=pl.concat_list(names).list.drop_nulls()).drop("text").to_dicts()
    )


def by_order(sheet: pl.DataFrame) -> list[Row]:
    """Totals for each supplier or sending location that has anything listed, the largest first."""
    advised = (pl.col("advised") * pl.col("unit_cost")).sum()
    return (
        sheet.filter(IS_LISTED)
        .group_by("view", "supplier")
        .agg(**_totals(), rank=advised)
        .sort("view", "rank", "supplier", descending=[False, True, False])
        .to_dicts()
    )


def summed_up(sheet: pl.DataFrame, run_id: int) -> Row:
    """What approving these rows would order. `token` changes if any of it does."""
    going = sheet.filter(TO_APPROVE)
    orders = going.group_by("view", "supplier", "location", maintain_order=True).agg(
        pl.col("value").sum(),
        minimum=pl.col("min_order_value").first(),
        is_priced=pl.col("value").is_not_null().all(),
    )
    gaps = orders.filter(pl.col("minimum") > 0).with_columns(
        gap=(pl.col("minimum") - pl.col("value")).round(6).clip(0)
    )
    content = f"{run_id}\n{going.select(*ROUTE, 'quantity').write_csv()}"
    return sheet.select(**_totals()).row(0, named=True) | {
        "orders": len(orders),
        "minimums": gaps.to_dicts(),
        "cautions": listed(going.filter(pl.any_horizontal(map(_is_odd, _CAUTIONS.values())))),
        "token": hashlib.sha256(content.encode()).hexdigest(),
    }


def as_lines(sheet: pl.DataFrame) -> pl.DataFrame:
    """The rows to approve, in the columns of recommendations."""
    is_bought = pl.col("source") == ""
    return sheet.filter(TO_APPROVE).select(
        "item",
        "location",
        supplier=pl.when(pl.col("supplier") != "").then("supplier"),
        supply=pl.when(is_bought).then(pl.lit("buy")).otherwise(pl.lit("transfer")),
        order_quantity="quantity",
        order_value="value",
    )


def _is_odd(condition: pl.Expr) -> pl.Expr:
    return _IS_EDITED & TO_APPROVE & _QUANTITY.ne_missing(pl.col("advised")) & condition


def _totals() -> dict[str, pl.Expr]:
    return {
        "lines": TO_APPROVE.sum(),
        "units": _QUANTITY.filter(TO_APPROVE).sum(),
        "value": overview.sum_of(pl.col("value").filter(TO_APPROVE)),
        "uncosted": (TO_APPROVE & pl.col("value").is_null()).sum(),
        "held": _IS_HELD.sum(),
        "edited": (_IS_EDITED & _IS_OPEN).sum(),
        "approved": (~_IS_OPEN).sum(),
    }
