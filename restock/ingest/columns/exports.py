"""The sales exports of well-known systems: how each is recognised, and where it is unusual."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from restock.ingest.columns.headers import fold

# WooCommerce plug-ins pack an order's line into one cell: name:Mug|sku:M1|quantity:2|total:9.00
# or give each of its parts a column. The shop's own report writes: 2× Mug, 1× Pot
PACKED_LINE = re.compile(r"lineitem(?:s|\d+)|productitem(\d+)(name|sku|quantity|total)|products")


class Export(NamedTuple):
    name: str
    # Patterns that must each match a folded header.
    signature: tuple[str, ...]
    # Folded headers that mean something else here than their usual names say, best first.
    columns: Mapping[str, str]
    # Statuses that are no sale here, beyond those that are none anywhere.
    unsold: str = ""
    # An item without a code goes by its name.
    names_stand_in: bool = False


_QUICKBOOKS = {
    "item": "sku productservice productservicefullname item",
    "order": "num no",
    "price": "salesprice rate",
}
_ODOO = {"order": "orderreference orderref number name", "date": "orderdate invoicebilldate"}
_EXPORTS = (
    Export(
        "Shopify",
        ("lineitemquantity", "lineitem(name|sku)"),
        {"order": "name", "date": "createdat", "customer": "email billingname"},
        "refunded expired",
        names_stand_in=True,
    ),
    Export(
        "Shopify Analytics",
        ("producttitle", "(product)?variantsku", "netitemssold|netquantity|quantityordered"),
        {"variant": "productvarianttitle varianttitle"},
        names_stand_in=True,
    ),
    Export(
        "Square",
        ("pricepointname", "qty"),
        {"variant": "pricepointname", "line_total": "grosssales", "order": "transactionid"},
        names_stand_in=True,
    ),
    Export(
        "WooCommerce",
        (r"quantityrefund|itemcost|lineitem(s|\d+)|itemsku|productitem1name", "orderstatus|status"),
        {
            "item": "sku itemsku itemname name",
            "description": "itemname name",
            "price": "itemcost itemprice",
            "customer": "emailbilling billingemail customeremail",
        },
        "refunded",
        names_stand_in=True,
    ),
    Export(
        "WooCommerce Analytics",
        ("products", "itemssold", "orderno"),
        {},
        "refunded",
        names_stand_in=True,
    ),
    Export("Odoo", ("orderlines?productinternalreference",), _ODOO, "sent", names_stand_in=True),
    Export(
        "Odoo",
        (r"orderreference|orderref|orderlines?product\w*|invoicelines?(ids)?product\w*",),
        _ODOO,
        "sent",
    ),
    Export(
        "ERPNext",
        (r"item(code)?(items|sales\w+item)|stockqty", r"\w+(items|sales\w+item)|postingdate"),
        {
            "order": "id name invoice",
            "price": "rate rateitems ratesalesinvoiceitem ratesalesorderitem",
            "quantity": "stockqty qtyasperstockuomitems qtyinstockuomitems",
        },
    ),
    Export(
        "ERPNext", ("columnlabels|columnname", "item(code)?"), {"order": "id name", "price": "rate"}
    ),
    Export(
        "Business Central",
        ("no", "documentno", "type", "quantity"),
        {"item": "no", "order": "documentno"},
    ),
    Export(
        "QuickBooks",
        ("transactiontype", "num|no", "qty|quantity", "salesprice|balance|memodescription|amount"),
        _QUICKBOOKS
        | {"customer": "customer customerfullname name", "location": "location"}
        | {"name": "productservice productservicefullname"},
    ),
    Export(
        "QuickBooks Desktop",
        ("type", "num", "qty", "salesprice|balance|memo|amount"),
        _QUICKBOOKS | {"type": "type", "customer": "name", "description": "itemdescription memo"},
    ),
)


@lru_cache(maxsize=64)
def recognise(header: tuple[str, ...]) -> Export | None:
    folded = [fold(cell) for cell in header]
    for export in _EXPORTS:
        if all(any(re.fullmatch(sign, cell) for cell in folded) for sign in export.signature):
            return export
    return None


def columns_of(export: Export, header: Sequence[str]) -> dict[str, int]:
    folded = [fold(cell) for cell in header]
    return {
        field: found[0]
        for field, names in export.columns.items()
        if (found := [folded.index(name) for name in names.split() if name in folded])
    }
