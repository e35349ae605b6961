"""Which lines are refilled from another location, and on what terms."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from restock.errors import InputError
from restock.planning.inputs.line_settings import policy_of
from restock.planning.notices import Notices, notice
from restock.planning.records import Records
from restock.planning.tables import KEY
from restock.policies.network.tree import Tree
from restock.settings import Settings

TRANSFER_TIME = "1d"
_NAMED = 3  # locations in one error

_SOURCE_KEY = ["item_id", "source_id"]
_MOVED = pl.col("source_id").is_not_null()
_INHERITED = (
    *("description", "category", "supplier_id", "unit_cost", "pack_size", "item_lead_time"),
    *("item_service_level", "item_fill_rate", "item_holding_cost", "item_shortage_cost"),
)
_OF_PURCHASES = (
    *("supplier_id", "supplier", "order_days", "min_order_value"),
    *("supplier_review", "supplier_order_cost"),
)


@dataclass(frozen=True)
class Routes:
    """The locations file. Without one, every step here leaves the lines as they are."""

    links: pl.DataFrame
    """location_id, source_id, source and route_time."""
    own_terms: pl.DataFrame
    """The order cost and minimum that the items file gives for one location."""
    depot_suppliers: pl.Series
    """The ids of suppliers that are really locations."""

    @classmethod
    def read(cls, records: Records, as_of: date | None, notices: Notices) -> "Routes":
        rows = records.locations(as_of)
        if rows.is_empty():
            return cls(rows, rows, pl.Series())
        places = records.codes("location")
        links = rows.select("location_id", source_id="supplied_by_id", route_time="lead_time")
        links = links.join(places.select(source_id="id", source="code"), "source_id", how="left")
        _check_names(records, links, places, notices)
        own = records.items(as_of).select(*KEY, own_cost="order_cost", own_least="min_order")
        suppliers = records.codes("supplier").join(places, on="key", how="semi")
        return cls(links, own.drop_nulls("location_id"), suppliers["id"])

    def with_depots(self, pairs: pl.DataFrame) -> pl.DataFrame:
        """Items and locations, with those above them that never held the item marked `added`."""
        if self.links.is_empty():
            return pairs
        pairs = new = pairs.with_columns(added=False)
        while len(new):
            new = new.join(self.links.filter(_MOVED), on="location_id")
            new = new.select("item_id", location_id="source_id", added=True).unique()
            pairs = pl.concat([pairs, new := new.join(pairs, on=KEY, how="anti")])
        return pairs

    def with_inherited(self, lines: pl.DataFrame) -> pl.DataFrame:
        """A depot takes what the items file says of an item only at its shops."""
        if self.links.is_empty():
            return lines
        depot = pl.col("location_id").is_in(self.links["source_id"].drop_nulls().implode())
        return lines.with_columns(
            pl.coalesce(
                name, pl.when(depot).then(pl.col(name).drop_nulls().first().over("item_id"))
            )
            for name in _INHERITED
        )

    def with_sources(
        self, lines: pl.DataFrame, settings: Settings, notices: Notices
    ) -> pl.DataFrame:
        """Adds supply, source_id, source and supplied_lines. Suppliers' terms bind no transfer."""
        if self.links.is_empty():
            nowhere = {"source_id": pl.lit(None, pl.Int32), "source": pl.lit(None, pl.String)}
            return lines.with_columns(supply=pl.lit("buy"), supplied_lines=0, **nowhere)
        perishable = (
            ((policy_of(lines, settings) == "newsvendor") | pl.col("perishable"))
            .any()
            .over("item_id")
        )
        lines = (
            lines.join(self.links, on="location_id", how="left", maintain_order="left")
            .join(self.own_terms, on=KEY, how="left", maintain_order="left")
            .filter(~(perishable & pl.col("added")))
            .with_columns(
                pl.when(~perishable).then(pl.col("source_id", "source")),
                pl.when(~(perishable & _MOVED)).then("route_time"),
                direct=perishable & _MOVED,
            )
        )
        _note_routes(lines, notices)
        served = lines.group_by(_SOURCE_KEY).agg(supplied_lines=pl.len().cast(pl.Int32))
        for_transfers = {
            "item_lead_time": pl.col("route_time").fill_null(TRANSFER_TIME),
            "item_lead_time_sd": pl.lit("0d"),
            "item_order_cost": pl.col("own_cost"),
            "min_order": pl.col("own_least"),
            **dict.fromkeys(_OF_PURCHASES, pl.lit(None)),
        }
        return (
            lines.join(served, left_on=KEY, right_on=_SOURCE_KEY, how="left", maintain_order="left")
            .with_columns(
                *(pl.when(_MOVED).then(x).otherwise(k).alias(k) for k, x in for_transfers.items()),
                pl.col("supplied_lines").fill_null(0),
                supplier_lead_time=pl.coalesce("supplier_lead_time", "route_time"),
                supply=pl.when(_MOVED).then(pl.lit("transfer")).otherwise(pl.lit("buy")),
            )
            .drop("added", "direct", "route_time", "own_cost", "own_least")
        )

    @property
    def is_transfer(self) -> pl.Expr:
        """Of an order: from a location, or to a supplied one with no supplier named."""
        if self.links.is_empty():
            return pl.lit(False)
        supplier, supplied = pl.col("supplier_id"), self.links.filter(_MOVED)["location_id"]
        unnamed = supplier.is_null() & pl.col("location_id").is_in(supplied.implode())
        return unnamed | supplier.is_in(self.depot_suppliers.implode()).fill_null(False)

    def with_arrivals(
        self, orders: pl.DataFrame, lines: pl.DataFrame, start: date, notices: Notices
    ) -> pl.DataFrame:
        """Date the open transfers by their own route, and never by a supplier's record."""
        if self.links.is_empty():
            return orders
        trip = pl.duration(days=pl.col("lead_time_days").ceil())
        routed = lines.filter(_MOVED).select(*KEY, "item", "lead_time_days")
        orders = orders.join(routed, on=KEY, how="left", maintain_order="left")
        orders = orders.with_columns(lands=pl.coalesce("expected_on", pl.col("ordered_on") + trip))
        moving = self.is_transfer & pl.col("received_on").is_null() & pl.col("item").is_not_null()
        if len(late := orders.filter(moving, pl.col("lands") < start)["item"].sort()):
            notices.add("overdue_transfers", items=late)
        lands = pl.when(pl.col("lands") >= start).then("lands").otherwise(start + trip)
        return orders.with_columns(
            expected_on=pl.when(moving).then(lands).otherwise("expected_on")
        ).drop("item", "lead_time_days", "lands")


def with_shipping_reviews(lines: pl.DataFrame, period: float) -> pl.DataFrame:
    """Transfers are decided run by run, so in a network "at any time" is once a period."""
    linked = (_MOVED | (pl.col("supplied_lines") > 0)) & (pl.col("review_days") == 0)
    return lines.with_columns(review_days=pl.when(linked).then(period).otherwise("review_days"))


def supply_tree(lines: pl.DataFrame) -> Tree:
    rows = lines.select("item_id", source_id="location_id").with_row_index("row")
    found = lines.select(_SOURCE_KEY).join(rows, on=_SOURCE_KEY, how="left", maintain_order="left")
    return Tree(found["row"].cast(pl.Int64).fill_null(-1).to_numpy())


def through_depots(lines: pl.DataFrame, amounts: np.ndarray) -> np.ndarray:
    """Each line's amount, with those of all the lines that it supplies."""
    if not lines["supplied_lines"].sum():
        return amounts
    tree = supply_tree(lines)
    return tree.upward(amounts)[tree.node]


def _check_names(
    records: Records, links: pl.DataFrame, places: pl.DataFrame, notices: Notices
) -> None:
    def names(ids: set[int]) -> list[str]:
        return [f'"{code}"' for code in places.filter(pl.col("id").is_in(ids))["code"].sort()]

    def first(ids: set[int]) -> str:
        return ", ".join(names(ids)[:_NAMED]) + " and others" * (len(ids) > _NAMED)

    selling = set(records.series(None)["location_id"].unique())
    listed, sources = set(links["location_id"]), set(links["source_id"].drop_nulls())
    opening = pl.any_horizontal(pl.col("like_id", "opens_on").is_not_null())
    used = selling | set(records.locations(None).filter(opening)["location_id"])
    # Stock and orders are slow to read, and matter only for a name that nothing else accounts for.
    if (listed ^ sources) - selling:
        for rows in (records.stock(None), records.orders(None)):
            used.update(() if rows is None else rows["location_id"].unique())
    if unknown := sources - listed - used:
        raise InputError(
            f"The locations file has {first(unknown)} under supplied_by, but no file has such a "
            "location.",
            "Correct the spelling, or give it a row of its own. For a location that buys from "
            "outside suppliers, leave supplied_by empty.",
        )
    strays, left_out = listed - sources - used, selling - listed - sources
    if strays and left_out:
        raise InputError(
            f"The locations file lists {first(strays)}, unknown to the sales, stock and orders, "
            f"and leaves out {first(left_out)}.",
            "Spell each location as the sales do, and give every one a row.",
        )
    if strays:
        notices.add("unused_locations", locations=names(strays))
    if left_out and sources:
        notices.add("unlisted_locations", locations=names(left_out))


def _note_routes(lines: pl.DataFrame, notices: Notices) -> None:
    moved, clauses = lines.filter(_MOVED), []
    if len(moved):
        depots, shops = moved["source"].unique().sort(), moved["location_id"].n_unique()
        clauses.append(notice("refilled_by_depots", depots=depots, shops=shops))
    if len(untimed := moved.filter(pl.col("route_time").is_null())["location"].unique().sort()):
        clauses.append(notice("untimed_routes", locations=untimed))
    if lines["direct"].any():
        clauses.append(notice("perishables_direct"))
    if clauses:
        notices.add("network", clauses=clauses)
