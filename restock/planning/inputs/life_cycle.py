"""Items and locations that have not sold yet, whose history they borrow, and when lines sell."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from restock.planning.inputs.stand_ins import StandIns
from restock.planning.records import Records
from restock.planning.tables import KEY

_LONGEST_CHAIN = 5  # of one new thing like another; a loop ends here, with nothing to borrow


@dataclass(frozen=True)
class LifeCycle:
    selling: pl.DataFrame
    """The pairs of item and location that have a row of sales, their stand-ins' included."""
    items: pl.DataFrame
    """item_id, location_id and donor_item_id of each row of the items file that may be bought."""
    locations: pl.DataFrame
    """location_id, donor_location_id and opens_on, where there is either."""

    @classmethod
    def read(
        cls, records: Records, until: date, as_of: date | None, stand_ins: StandIns
    ) -> "LifeCycle":
        selling = stand_ins.explode(records.series(until))
        items = records.table("items", as_of).filter(pl.col("active").fill_null(True))
        # An item that is like a replaced one is like its successor, which now has that history.
        successors = dict(stand_ins.successors.shares.select("item_id", "target_id").rows())
        items = items.with_columns(pl.col("like_id").replace(successors))
        places = records.locations(as_of)
        places = places.filter(pl.any_horizontal(pl.col("like_id", "opens_on").is_not_null()))
        return cls(
            selling,
            items.select(*KEY, donor_item_id=_donor(items, "item_id", selling)),
            places.select(
                "location_id", "opens_on", donor_location_id=_donor(places, "location_id", selling)
            ),
        )

    def new_lines(self, stocked: pl.DataFrame | None, named: pl.DataFrame) -> pl.DataFrame:
        """The pairs that get a line although they have no sales.

        `named` are those that other inputs mention, with a null location for anywhere. Such an item
        goes where its like sells, or else, if it has no line yet, to the location with most lines.
        """
        known = self.selling if stocked is None else pl.concat([self.selling, stocked.select(KEY)])
        listed = pl.concat([self.items.select(KEY), named.select(KEY)])
        unplaced = self.items.drop_nulls("donor_item_id").filter(pl.col("location_id").is_null())
        beside_donors = unplaced.drop("location_id").join(
            self.selling, left_on="donor_item_id", right_on="item_id"
        )
        pairs = pl.concat([listed.drop_nulls(), beside_donors.select(KEY)])
        busiest = self.selling["location_id"].mode().min()
        rest = listed.join(pl.concat([known, pairs]), on="item_id", how="anti")
        pairs = pl.concat([pairs, rest.with_columns(location_id=pl.lit(busiest, pl.Int32))])
        copies = self.locations.join(
            pl.concat([self.selling, pairs]), left_on="donor_location_id", right_on="location_id"
        )
        return pl.concat([pairs, copies.select(KEY)]).unique().join(known, on=KEY, how="anti")

    def with_empty_shelves(
        self, stock: pl.DataFrame | None, pairs: pl.DataFrame
    ) -> pl.DataFrame | None:
        """The stock, with none for those pairs whose location is counted or has yet to open."""
        if stock is None or pairs.is_empty():
            return stock
        unopened = self.locations.join(self.selling, on="location_id", how="anti")["location_id"]
        places = pl.concat([stock["location_id"], unopened]).unique().implode()
        empty = pairs.filter(pl.col("location_id").is_in(places)).join(stock, on=KEY, how="anti")
        return pl.concat([stock, empty.with_columns(on_hand=0.0)], how="diagonal")

    def with_columns(self, lines: pl.DataFrame) -> pl.DataFrame:
        """Adds the line that each borrows from, and the first and last day on which it sells."""
        donors = self.items.drop_nulls("donor_item_id").unique("item_id", keep="first")
        for table, key in (
            (donors.drop("location_id"), "item_id"),
            (self.locations, "location_id"),
        ):
            lines = lines.join(table, on=key, how="left", maintain_order="left")
        lines = lines.with_columns(
            sells_from=pl.max_horizontal("launch_on", "opens_on"), sells_until="last_sale_on"
        )
        lines = lines.with_columns(
            pl.coalesce(f"donor_{name}", name).alias(f"donor_{name}") for name in KEY
        )
        named = lines.join(self.selling, on=KEY, how="semi").select(
            donor_item_id="item_id",
            donor_location_id="location_id",
            donor_item="item",
            donor_location="location",
        )
        keys = ["donor_item_id", "donor_location_id"]
        lines = lines.join(named, on=keys, how="left", maintain_order="left")
        other_item, other_place = (pl.col(f"donor_{name}") != pl.col(name) for name in KEY)
        lends = (other_item | other_place) & pl.col("donor_item").is_not_null()
        words = pl.when(other_item).then("donor_item"), pl.when(other_place).then("donor_location")
        return lines.with_columns(
            pl.when(lends).then(pl.col(keys)),
            donor=pl.when(lends).then(pl.concat_str(words, separator=" at ", ignore_nulls=True)),
        )


def _donor(rows: pl.DataFrame, key: str, selling: pl.DataFrame) -> pl.Series:
    """Each row's `like_id`, followed past those that have not sold either."""
    likes = rows.drop_nulls("like_id").unique(key, keep="first")
    onward = dict(likes.join(selling, on=key, how="anti").select(key, "like_id").rows())
    donors = rows["like_id"]
    for _ in range(_LONGEST_CHAIN if onward else 0):
        donors = donors.replace(onward)
    return donors
