"""Which loads were known on a given night."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date

import polars as pl

from restock.settings.kinds import CODES, ENTERED, KINDS, Storage
from restock.warehouse import queries
from restock.warehouse.purchasing import position
from restock.warehouse.queries import Connection
from restock.warehouse.sites import at_sites, find_sites

_NO_LIMIT = 2**31 - 1


@dataclass(frozen=True)
class Vintage:
    """The loads up to `last_load_id` and those made for `as_of`; the marks before `run_id`.

    `cutoff` is set for a past night of which no run is kept. Then everything loaded is
    visible, and only the rows' own dates keep the future out.
    """

    last_load_id: int = _NO_LIMIT
    run_id: int = _NO_LIMIT
    as_of: date | None = None
    cutoff: date | None = None

    @property
    def loads(self) -> dict[str, object]:
        """The parameters of a query that asks only which loads were known.

        They are alike for all nights that knew every load, so that one answer serves a backtest.
        """
        as_of = None if self.last_load_id == _NO_LIMIT else self.as_of
        return {"last": self.last_load_id, "as_of": as_of}


def last_sales_date(con: Connection) -> date | None:
    """The last day for which any quantity is known. Later sales lines are customers' orders."""
    query = """
        SELECT coalesce(max(date) FILTER (date <= ?), max(date))
        FROM _store.traffic WHERE listed > 0
    """
    return queries.value(con, query, [_day_of_latest_sales(con)])


def _day_of_latest_sales(con: Connection) -> date:
    """The day on which sales were last loaded. Time alone does not turn an order into a sale."""
    query = "SELECT max(loaded_at) FROM _store.loads WHERE kind = 'sales' AND undone_at IS NULL"
    loaded_at = queries.value(con, query)
    return loaded_at.replace(tzinfo=UTC).astimezone().date() if loaded_at else date.today()


def vintage(con: Connection, as_of: date | None) -> Vintage:
    """What the last current run up to `as_of` knew. Everything, if no sales are later."""
    if as_of is None or as_of >= (last_sales_date(con) or as_of):
        return Vintage()
    query = """
        SELECT coalesce(last_load_id, 0), run_id, as_of FROM _store.runs
        WHERE NOT is_history ORDER BY as_of DESC, run_id DESC
    """
    for last_load_id, run_id, night in queries.frame(con, query).iter_rows():
        if night <= as_of:
            return Vintage(last_load_id, run_id, as_of)
    return Vintage(as_of=as_of, cutoff=as_of)


def snapshots(con: Connection, kind: str, when: Vintage) -> pl.DataFrame:
    """location_id, load_id: the load of stock or orders that speaks for each location."""
    known = {"last": when.last_load_id, "as_of": when.as_of, "cutoff": when.cutoff}
    return queries.frame(con, queries.sql("snapshots"), known | {"kind": kind})


def stock(con: Connection, when: Vintage) -> pl.DataFrame | None:
    """The `counts`, with what was received or sent since."""
    found = counts(con, when)
    return None if found is None else position.with_movements(con, found, when.run_id, when.cutoff)


def counts(con: Connection, when: Vintage) -> pl.DataFrame | None:
    """The count of each item and site, its lots added up; None if no stock was known."""
    chosen = snapshots(con, "stock", when)
    if chosen.is_empty():
        return None
    amounts = pl.col("on_hand", "backorders", "on_order")
    return (
        _lots(con, chosen, when)
        .group_by("item_id", "location_id", maintain_order=True)
        .agg(pl.when(amounts.count() > 0).then(amounts.sum()), pl.col("date", "load_id").max())
    )


def _lots(con: Connection, chosen: pl.DataFrame, when: Vintage) -> pl.DataFrame:
    lots = queries.frame(con, queries.sql("stock"), {"as_of": when.as_of}, chosen=chosen)
    if moved := site_ids(con, when):
        return at_sites(lots, moved).sort("item_id", "location_id", maintain_order=True)
    return lots


def site_ids(con: Connection, when: Vintage, also_stocked: Iterable[int] = ()) -> dict[int, int]:
    """The site of each location that is planned as part of another; see `sites`."""
    query = """
        SELECT id, code, id IN (SELECT location_id FROM _store.traffic) AS sells
        FROM _store.codes WHERE kind = 'location'
    """
    places = queries.frame(con, query)
    if places.height < 2:
        return {}
    stocked = {*snapshots(con, "stock", when)["location_id"], *also_stocked}
    codes, sold = dict(places.select("id", "code").iter_rows()), {*places.filter("sells")["id"]}
    return find_sites(codes, sold, stocked, table(con, "locations", when))


def order_lines(con: Connection, when: Vintage) -> pl.DataFrame:
    """The open and the received lines of the orders files."""
    known = {"last": when.last_load_id, "as_of": when.as_of, "cutoff": when.cutoff}
    chosen = snapshots(con, "orders", when)
    lines = queries.frame(con, queries.sql("order_lines"), known, chosen=chosen)
    return at_sites(lines, site_ids(con, when)) if lines.height else lines


def lists_every_order(con: Connection, when: Vintage) -> bool:
    """Whether the latest orders file spoke for all locations, as a header alone does."""
    query = """
        SELECT arg_max(is_whole, load_id) FROM _store.loads
        WHERE kind = 'orders' AND undone_at IS NULL AND load_id <= ?
    """
    return bool(queries.value(con, query, [when.last_load_id]))


def marked_orders(con: Connection, when: Vintage) -> pl.DataFrame:
    """The lines that were marked as ordered and not yet closed."""
    known = {"last": when.last_load_id, "run": when.run_id, "cutoff": when.cutoff}
    return queries.frame(con, queries.sql("marked_orders"), known)


def table(con: Connection, kind: str, when: Vintage) -> pl.DataFrame:
    """The rows in force of any kind of input but sales, with all of its `Kind.columns`.

    Stock has a row for each lot, items for each offer, and suppliers for each closure. A snapshot
    by source also has the source, load_id and line of each row.
    """
    known = when.loads
    if kind == "stock":
        return _lots(con, snapshots(con, kind, when), when)
    if kind == "orders":
        return order_lines(con, when)
    if kind == "availability":
        return queries.frame(con, queries.sql("availability"), known)
    if KINDS[kind].storage is Storage.BY_SOURCE:
        return _snapshot(con, kind, when)
    rows = listed(con, kind, when)
    if kind != "items":
        return rows
    # The app's entries overrule the items file, and that overrules the stock file.
    entries = _snapshot(con, "items", when).drop("source", "load_id", "line")
    return _overlaid(_overlaid(rows, _inactive_in_stock(con, rows, when)), entries)


def listed(con: Connection, kind: str, when: Vintage) -> pl.DataFrame:
    """The items, locations or suppliers as their files give them."""
    keys = ", ".join(KINDS[kind].columns[key] for key in KINDS[kind].keys)
    query = queries.sql("catalogue").format(kind=kind, keys=keys)
    return queries.frame(con, query, when.loads)


def snapshot_table(kind: str) -> str:
    """The table that holds a kind's snapshots by source. For items those are the app's entries."""
    return "item_entries" if kind == "items" else kind


def _snapshot(con: Connection, kind: str, when: Vintage) -> pl.DataFrame:
    query = f"""
        SELECT rows.* EXCLUDE (load_id, line), source, load_id, line
        FROM _store.{snapshot_table(kind)} AS rows JOIN chosen USING (load_id)
        ORDER BY load_id, line
    """
    return queries.frame(con, query, chosen=source_snapshots(con, kind, when))


def _inactive_in_stock(con: Connection, items: pl.DataFrame, when: Vintage) -> pl.DataFrame:
    """item_id and active of each item that only the stock calls inactive, wherever it lists it."""
    if not queries.value(con, "SELECT EXISTS (FROM _store.stock WHERE NOT active)"):
        return pl.DataFrame()
    lots = table(con, "stock", when).join(items.drop_nulls("active"), "item_id", "anti")
    anywhere = lots.group_by("item_id").agg(pl.col("active").fill_null(True).any())
    return anywhere.filter(~pl.col("active"))


def _overlaid(items: pl.DataFrame, entries: pl.DataFrame) -> pl.DataFrame:
    """The items with each filled cell of the entries laid over every row of its item."""
    if entries.is_empty():
        return items
    entries = entries.group_by("item_id").agg(pl.all().drop_nulls().last())
    general = items.filter(pl.col("location_id").is_null())
    unlisted = entries.select("item_id").join(general, on="item_id", how="anti")
    rows = pl.concat([items, unlisted], how="diagonal")
    rows = rows.update(entries, on="item_id", maintain_order="left")
    return rows.sort("item_id", "location_id", nulls_last=True, maintain_order=True)


def entered(con: Connection, kind: str, source: str = ENTERED) -> pl.DataFrame:
    """One source's rows in force, with codes and field names, as they could be loaded again."""
    rows, declared = _snapshot(con, kind, Vintage()).filter(source=source), KINDS[kind]
    fields = {name: column for name, column in declared.columns.items() if column in rows}
    for name in (name for name in fields if declared.types[name] in CODES):
        query = "SELECT id, code FROM _store.codes SEMI JOIN used USING (id) WHERE kind = ?"
        used = rows.select(id=fields[name])
        codes = queries.frame(con, query, [declared.types[name].name.lower()], used=used)
        spelt = rows.select(id=fields[name]).join(codes, on="id", how="left", maintain_order="left")
        rows = rows.with_columns(spelt["code"].alias(fields[name]))
    return rows.select(**fields)


def source_snapshots(con: Connection, kind: str, when: Vintage) -> pl.DataFrame:
    """load_id, source: the loads in force of a kind that is a snapshot by source."""
    known = when.loads | {"kind": kind}
    return queries.frame(con, queries.sql("source_snapshots"), known)


def catalogue(con: Connection, kind: str, when: Vintage) -> pl.DataFrame:
    """The items, locations or suppliers, one row for each key.

    An item has its preferred offer, or else that with the least minimum. Closures are left out.
    """
    rows, declared = table(con, kind, when), KINDS[kind]
    keys = [declared.columns[key] for key in declared.keys]
    if kind == "items":
        rank = ~pl.col("preferred").fill_null(False), pl.col("min_order").fill_null(0)
        rows = rows.sort(*keys, *rank, nulls_last=True, maintain_order=True)
    else:
        rows = rows.drop(declared.terms)
    return rows.unique(keys, keep="first", maintain_order=True)


def known_codes(con: Connection, sort: str) -> pl.DataFrame:
    """id, key and code of each item or location that exists, rather than being only referred to."""
    return queries.frame(con, queries.sql(f"known_{sort}s"))
