"""Find approved orders, and read them with their addresses."""

import re
from collections.abc import Sequence

import polars as pl

from restock.errors import InputError
from restock.warehouse import queries, vintages
from restock.warehouse.queries import Connection

_NUMBERED = re.compile(r"(?:(PO|TR)[- ]?)?0*([0-9]{1,9})", re.IGNORECASE)


def find(con: Connection, name: str) -> str:
    """The code of an order that may be written PO-00012, po-12 or 12."""
    if found := _NUMBERED.fullmatch(name.strip()):
        code = f"{(found[1] or 'PO').upper()}-{int(found[2]):05}"
        query = "SELECT count(*) FROM _store.purchase_lines WHERE order_code = ?"
        if queries.value(con, query, [code]):
            return code
    query = "SELECT count(*) FROM _store.orders WHERE lower(order_code) = lower(?)"
    if queries.value(con, query, [name.strip()]):
        raise InputError(
            f'The order "{name}" comes from an orders file, and was not approved here.',
            "Record the change where that file is made, and load it again. Nothing was changed.",
        )
    raise InputError(
        f'There is no order "{name}".', "restock orders lists the open ones. Nothing was changed."
    )


def lines(con: Connection, codes: Sequence[str] | None = None) -> pl.DataFrame:
    """The lines of some orders as they stand, or else the open lines of all."""
    if codes is None:
        query = "FROM _store.purchase_states WHERE outstanding > 0 ORDER BY line_id"
        return queries.frame(con, query)
    query = """
        FROM _store.purchase_states WHERE order_code IN (SELECT unnest(?::VARCHAR[]))
        ORDER BY line_id
    """
    return queries.frame(con, query, [list(codes)])


def addressed(con: Connection, codes: Sequence[str]) -> pl.DataFrame:
    """`lines`, with supplier_address, supplier_email and location_address as they are now."""
    suppliers, places = (
        vintages.catalogue(con, kind, vintages.Vintage()) for kind in ("suppliers", "locations")
    )
    # A supplier with closures has a row for each.
    contacts = suppliers.group_by("supplier_id").agg(
        pl.col("address", "email").drop_nulls().first().name.prefix("supplier_")
    )
    ships = places.select(source_id="location_id", source_address="address")
    gets = places.select("location_id", location_address="address")
    return (
        lines(con, codes)
        .join(contacts, "supplier_id", "left", maintain_order="left")
        .join(ships, "source_id", "left", maintain_order="left")
        .join(gets, "location_id", "left", maintain_order="left")
        .with_columns(supplier_address=pl.coalesce("source_address", "supplier_address"))
    )
