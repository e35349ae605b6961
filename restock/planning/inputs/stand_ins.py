"""Codes that stand for quantities of other codes: replaced items, kits and recipes.

A stand-in's demand, stock and open orders count as those of the items at the end of its chain.
"""

from dataclasses import dataclass
from datetime import date

import polars as pl

from restock.planning.records import Records

_LINKS = {"item_id": pl.Int32, "target_id": pl.Int32, "factor": pl.Float64, "succeeds": pl.Boolean}


@dataclass(frozen=True)
class StandIns:
    shares: pl.DataFrame
    """item_id stands for `factor` units of target_id; `succeeds` if by replacement alone."""

    @classmethod
    def read(cls, records: Records, as_of: date | None) -> "StandIns":
        """The bill of materials, exploded to its last level. Loading has refused any loop."""
        replaced = records.table("items", as_of).drop_nulls("replaced_by_id")
        replaced = replaced.unique("item_id", keep="first", maintain_order=True).select(
            "item_id", target_id="replaced_by_id", factor=1.0, succeeds=True
        )
        parts = records.table("components", as_of).join(replaced, on="item_id", how="anti")
        parts = parts.select("item_id", target_id="component_id", factor="quantity", succeeds=False)
        links = shares = pl.concat(frame.cast(pl.Schema(_LINKS)) for frame in (replaced, parts))
        while shares["target_id"].is_in(links["item_id"].implode()).any():
            below = shares.join(links, left_on="target_id", right_on="item_id", how="left")
            shares = below.select(
                "item_id",
                target_id=pl.coalesce("target_id_right", "target_id"),
                factor=pl.col("factor") * pl.col("factor_right").fill_null(1),
                succeeds=pl.col("succeeds") & pl.col("succeeds_right").fill_null(True),
            )
        merged = shares.group_by("item_id", "target_id").agg(
            pl.col("factor").sum(), pl.col("succeeds").all()
        )
        return cls(merged.sort("item_id", "target_id"))

    @property
    def successors(self) -> "StandIns":
        return StandIns(self.shares.filter("succeeds"))

    @property
    def kits(self) -> "StandIns":
        return StandIns(self.shares.filter(~pl.col("succeeds")))

    @property
    def targets(self) -> pl.DataFrame:
        """The items that are stood for, each with a null location."""
        return self.shares.select(item_id="target_id", location_id=pl.lit(None, pl.Int32))

    def explode(self, rows: pl.DataFrame, *quantities: str) -> pl.DataFrame:
        """The rows, with each stand-in's replaced by one for each item that it stands for."""
        if self.shares.is_empty():
            return rows
        moved = rows.join(self.shares, on="item_id", maintain_order="left").with_columns(
            *(pl.col(name) * pl.col("factor") for name in quantities), item_id="target_id"
        )
        own = rows.join(self.shares, on="item_id", how="anti", maintain_order="left")
        return pl.concat([own, moved.select(rows.columns)])

    def behind(self, items: pl.Series) -> pl.Series:
        """These items, and the stand-ins for any of them."""
        parents = self.shares.filter(pl.col("target_id").is_in(items.implode()))["item_id"]
        return pl.concat([items, parents]).unique()

    def in_stock(self, stock: pl.DataFrame | None) -> pl.DataFrame | None:
        """A till that counts a recipe below zero has only been selling it, and owes nothing."""
        if stock is None or self.shares.is_empty():
            return stock
        stands_in = pl.col("item_id").is_in(self.shares["item_id"].implode())
        held = pl.when(stands_in).then(pl.col("on_hand").clip(0)).otherwise("on_hand")
        return self.explode(stock.with_columns(held), "on_hand", "backorders")

    def in_orders(self, orders: pl.DataFrame) -> pl.DataFrame:
        """A kit's past deliveries stay its own: they say nothing of its parts' lead times."""
        if self.shares.is_empty():
            return orders
        kits = self.kits.shares["item_id"].implode()
        stays = pl.col("received_on").is_not_null() & pl.col("item_id").is_in(kits)
        return pl.concat([orders.filter(stays), self.explode(orders.filter(~stays), "quantity")])

    def with_columns(self, lines: pl.DataFrame) -> pl.DataFrame:
        """Adds stand_in, stands_for and includes. A stand-in is never bought."""
        codes = lines.select("item_id", "item").unique("item_id")
        named = self.shares.join(codes, on="item_id").join(
            codes.select(target_id="item_id", target="item"), on="target_id"
        )
        kind = pl.when(pl.col("succeeds").all()).then(pl.lit("replaced")).otherwise(pl.lit("kit"))
        stands = named.group_by("item_id").agg(stand_in=kind, stands_for=pl.col("target").sort())
        includes = named.group_by(item_id="target_id").agg(includes=pl.col("item").sort())
        for table in (stands, includes):
            lines = lines.join(table, on="item_id", how="left", maintain_order="left")
        return lines.with_columns(active=pl.col("active") & pl.col("stand_in").is_null())

    def handovers(self, sales: pl.DataFrame) -> pl.DataFrame:
        """Of each code in a succession, the days on which its empty shelf meant that none was had.

        A successor's count only after its predecessors' last sale, and theirs only before its
        first. The columns are item_id, target_id, since and until; `sales` are not yet exploded.
        """
        pairs = self.successors.shares
        sold = sales.group_by("item_id").agg(first=pl.col("day").min(), last=pl.col("day").max())
        old = pairs.join(sold, left_on="target_id", right_on="item_id", how="left").select(
            "item_id", "target_id", since=None, until=(pl.col("first") - 1).cast(pl.Date)
        )
        new = pairs.join(sold, on="item_id").group_by("target_id").agg(pl.col("last").max())
        new = new.select(
            item_id="target_id", target_id="target_id", since=(pl.col("last") + 1).cast(pl.Date)
        )
        return pl.concat([old, new], how="diagonal_relaxed")
