"""Items with several offers: price breaks or suppliers, across the columns or down the rows."""

import re
from collections import defaultdict
from collections.abc import Mapping

from restock.ingest.columns import headers
from restock.ingest.columns.layout import Layout, listing
from restock.ingest.values.numbers import number
from restock.ingest.vocabulary import means
from restock.settings.kinds import KINDS

Offer = dict[str, int | str | None]

_TERMS = tuple(term for term in KINDS["items"].terms if term != "preferred")
_NUMBER = re.compile(r"(?:from |ab |@ ?|>=? ?)?(\d[\d,]*)(\+?)(?: ?(?:units|pcs))?", re.IGNORECASE)
_YEARS = range(1990, 2100)
_MAX_SUPPLIERS = 9  # A larger number in a header is a quantity.


def find(layout: Layout, chosen: Mapping[str, str]) -> None:
    """Take the columns that tell an item's offers apart."""
    if "item" not in layout.columns or layout.export:
        return
    if not {*_TERMS} & {*chosen}:
        _find_across(layout)
    if not layout.offers:
        _find_down(layout, chosen)


def _find_across(layout: Layout) -> None:
    """ "Supplier 1", "Cost 1", "Supplier 2", "Cost 2"; or "Cost 100+", "Cost 500+"."""
    groups: dict[str, Offer] = defaultdict(dict)
    for column in layout.unused_columns():
        tag, title = _split_tag(layout.header[column])
        term = next((t for t in (*_TERMS, "price") if headers.names("items", t, title)), None)
        if tag and term:
            groups[tag].setdefault("unit_cost" if term == "price" else term, column)
    first: Offer = {term: layout.columns[term] for term in _TERMS if term in layout.columns}
    tagged = list(groups.values())
    if any("supplier" in offer for offer in tagged):
        offers = _suppliers(first, [offer for offer in tagged if "supplier" in offer])
    else:
        offers = _breaks(layout, first, groups)
    if len(offers) > 1:
        titles = [layout.header[at] for one in tagged for at in one.values() if isinstance(at, int)]
        layout.notes.append(f"The columns {listing(titles, 4)} were read as several offers.")
        layout.offers = offers
        for offer in offers:
            layout.columns = {
                t: at for t, at in offer.items() if isinstance(at, int)
            } | layout.columns


def _split_tag(title: str) -> tuple[str | None, str]:
    """The number or the word that tells one offer's headers from another's, and the rest."""
    if found := _NUMBER.search(title):
        rest = f"{title[: found.start()]} {title[found.end() :]}"
        return found[1].replace(",", "") + found[2], re.sub(r"[()\[\]]", "", rest).strip()
    word, _, rest = title.partition(" ")
    return ("alternative", rest) if means(word, "alternative") else (None, title)


def _suppliers(first: Offer, tagged: list[Offer]) -> list[Offer]:
    """Terms without a tag are those of the supplier without one, or else they are shared."""
    if "supplier" not in first:
        return [first | offer for offer in tagged]
    others: list[Offer] = [dict.fromkeys(first) | offer for offer in tagged]
    return [first | {"preferred": "yes"}, *others]


def _breaks(layout: Layout, first: Offer, groups: Mapping[str, Offer]) -> list[Offer]:
    """Costs under the quantities from which they apply, or each beside a column of those."""
    offers = [first] if "unit_cost" in first else []
    for tag, offer in groups.items():
        quantity, column = number(tag.rstrip("+")).with_point or 0, offer.get("unit_cost")
        if not isinstance(column, int):
            continue
        is_price = headers.names("items", "price", _split_tag(layout.header[column])[1])
        if is_price and ("supplier" not in first or "unit_cost" in first):
            continue  # What customers pay.
        if "min_order" in offer:
            offers.append(first | offer)
        elif tag.endswith("+") or (quantity > _MAX_SUPPLIERS and quantity not in _YEARS):
            is_first = not offers and "min_order" in first
            offers.append(first | offer | ({} if is_first else {"min_order": f"{quantity:.0f}"}))
    return offers


def _find_down(layout: Layout, chosen: Mapping[str, str]) -> None:
    """Where an item has several rows, "Qty" may be a price break and "Price" the supplier's."""
    keys = [
        layout.cells(layout.columns[key]) for key in ("item", "location") if key in layout.columns
    ]
    rows: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for row, key in enumerate(zip(*keys, strict=True)):
        rows[key].append(row)
    repeated = [positions for key, positions in rows.items() if key[0] and len(positions) > 1]

    def varies(column: int | None) -> bool:
        cells = [] if column is None else layout.cells(column)
        return bool(cells) and any(len({cells[row] for row in one}) > 1 for one in repeated)

    if not varies(layout.columns.get("supplier")):
        layout.drop("rank")
    cost = layout.columns.get("unit_cost", layout.columns.get("price"))
    if cost is None or not varies(cost):
        return
    for column in layout.unused_columns():
        if "min_order" not in {*layout.columns, *chosen} and _holds_breaks(
            layout, column, repeated
        ):
            layout.columns["min_order"] = column
    is_listed = any(varies(layout.columns.get(term)) for term in ("supplier", "min_order"))
    if is_listed and "unit_cost" not in layout.columns and not {"price", "unit_cost"} & {*chosen}:
        layout.columns["unit_cost"] = layout.columns.pop("price")
        layout.warnings.append(
            f'"{layout.title("unit_cost")}" differs among the offers for an item, and was taken as '
            f'what you pay. If not, pass --column "price={layout.title("unit_cost")}".'
        )


def _holds_breaks(layout: Layout, column: int, repeated: list[list[int]]) -> bool:
    """A bare "Qty" may as well count lots, so each item's breaks must then start from one."""
    title, quantities = layout.header[column], layout.numbers(column)
    from_one = all(min(quantities[row] for row in rows) <= 1 for rows in repeated)
    return means(title, "break_quantity") or (means(title, "bare_quantity") and from_one)
