"""Headers that are not among the usual names, but contain one. Each guess is a warning."""

import re
from collections import defaultdict
from collections.abc import Mapping

from restock.ingest.columns import headers, vetting
from restock.ingest.columns.layout import Layout, listing
from restock.ingest.fields import HELD
from restock.ingest.values.dates import month_number

_QUANTITY = "qty|quantit|menge|qte|cantidad|unidades|units"
_NO_COUNT = (
    "retur|retour|devuel|devol|refund|cancel|void|min|max|reorder|reserv|commit|alloc|safety"
    "|price|pre[ic]|prix|cost|valu|valeur|valor|wert|amount|pack|case|back|forecast|plan|target"
    "|budget|new|incoming|transit|damage|waste|free|melde|alert|days|date|code|per(?!iod)"
)
# For each field that can be needed: what its header must contain, and what it must not.
_CLUES = {
    "item": (
        r"sku|(item|product|prod|arti[ck](le|el)|part|material)(code|cd|no|num|nbr|nr|id)",
        "supplier|vendor|lieferant|manuf|parent|customer|order|group|type|categ|count",
    ),
    "date": (
        "(?<!up)(?<!vali)date|datum|fecha",
        "due|birth|expir|modif|update|paid|pay|launch|print|export|cancel|refund|return",
    ),
    "quantity": (_QUANTITY, f"{_NO_COUNT}|stock|hand|bestand|avail|receiv"),
    "on_hand": (
        f"{_QUANTITY}|onhand|stock|bestand|existencia",
        f"{_NO_COUNT}|sold|sale|order|opening|start|begin|receiv|out|in$",
    ),
}
_AT_A_PLACE = re.compile(
    r"(current quantity|(?:qty |quantity )?on[ _]hand|(?:in )?stock|inventory|(?:lager)?bestand)"
    r"[\s_:(\[-]+(?:at |in )?(.+?)[)\]]?",
    re.IGNORECASE,
)
_NO_PLACE = re.compile(
    rf"(?:{_NO_COUNT}|{_QUANTITY}|total|gesamt|current|actu|level|count|start|begin|open|end$|clos"
    r"|avail|dispon|on|in$|out$|pcs|ea$|each|kg|box|carton|pallet|status|turn|age$|cover|id$|no$"
    r"|\d{4}|today|yesterday|last|prev|now|old$"
    r"|physical|system|book|sold|sales?(uom)?$|receiv|remain|order|requir|balance|base$|varian|diff)"
)


def complete(layout: Layout, chosen: Mapping[str, str]) -> None:
    """Take a column for a missing field if no other could be meant, and its cells agree."""
    for field in layout.missing:
        if field not in _CLUES or field in chosen:
            continue
        wanted, unwanted = _CLUES[field]
        found = [
            layout.header.index(title)
            for title in layout.unused()
            if re.search(wanted, headers.fold(title))
            and not re.search(unwanted, headers.fold(title))
            and not headers.MONEY.search(title)
        ]
        agrees = {"item": any, "date": vetting.holds_dates}.get(field, vetting.holds_counts)
        if len(found) == 1 and agrees(layout.cells(found[0])):
            layout.columns[field] = found[0]
            layout.warnings.append(
                f'"{layout.title(field)}" is not a usual header, and was taken as the {field}. '
                f"If that is wrong, pass --column {field}=HEADER."
            )


def take_index(layout: Layout) -> None:
    """A frame's unnamed index of text is its date or its item, where no column is."""
    if layout.header[:1] == [""] and 0 not in layout.columns.values():
        is_dated = vetting.holds_dates(layout.cells(0))
        wanted = ["date"] if is_dated else ["item", "location", "supplier"]
        if fields := [field for field in wanted if field in layout.missing]:
            layout.columns[fields[0]] = 0


def find_places(layout: Layout) -> None:
    """A stock list may have a column for each location: "On hand (North)", "On hand (South)"."""
    if "location" in layout.columns:
        return
    groups: dict[str, dict[int, str]] = defaultdict(dict)
    for column, title in enumerate(layout.header):
        found = _AT_A_PLACE.fullmatch(title)
        name = headers.fold(found[2]) if found else ""
        if found and not (_NO_PLACE.match(name) or month_number(name.strip("0123456789"))):
            groups[found[1].lower()][column] = found[2]
    for word, places in groups.items():
        cells = [cell for column in places for cell in layout.cells(column)]
        # Square names the location even when there is only one.
        is_plural = len(places) > 1 or word == "current quantity"
        has_total = layout.columns.get("on_hand") not in (None, *places)
        if is_plural and not has_total and vetting.holds_counts(cells):
            layout.drop("on_hand", "available", "reserved", *HELD)
            layout.keyed = places
            layout.warnings.append(
                f"The stock columns were taken as locations: {listing([*places.values()])}. "
                "To read just one column, pass --column on_hand=HEADER."
            )
            return
