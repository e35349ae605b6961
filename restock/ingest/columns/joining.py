"""Choose the columns by which a file joins the sales: its item, its variants and its locations."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence, Set

from restock.ingest.columns import headers, vetting
from restock.ingest.columns.layout import Layout, listing
from restock.ingest.context import Context, key
from restock.ingest.fields import ACTIVE_FLAGS, TYPES, VARIANTS
from restock.ingest.values.codes import code
from restock.ingest.vocabulary import fold, means
from restock.settings.kinds import KINDS

# Another column is taken when over this share of its codes are sold, and twice as many as before.
_MOSTLY = 0.5
# Such a code is by its nature that of one variant.
_OF_A_VARIANT = re.compile(r"sku|variant|upc|ean|gtin|barcode|asin")


def match_sales(layout: Layout, chosen: Mapping[str, str], context: Context) -> None:
    """Of the columns that could name the item or the location, take the one that the sales use."""
    for field in ("item", "location"):
        if field in chosen or layout.export:
            continue
        if field in layout.columns:
            _match_column(layout, field, context)
        elif field in KINDS[layout.kind].fields and field not in layout.fields:
            _find_column(layout, field, context)
    # Where a list has no count of its own, "Shop" may be the name of one.
    is_unplaced = "location" not in layout.fields or "on_hand" in layout.missing
    if layout.kind == "stock" and is_unplaced and not {"on_hand", "location"} & {*chosen}:
        _find_known_places(layout, context)


def _find_column(layout: Layout, field: str, context: Context) -> None:
    """Under whatever header, a column of the sales' codes holds that field."""
    # Quantities pass for small numbers of shops or items.
    candidates = [at for at in layout.unused_columns() if not _holds_small_numbers(layout, at)]
    if not candidates or not (sold := context.codes(field)):
        return
    shares = {column: _share(layout.cells(column), field, sold) for column in candidates}
    best = max(shares, key=shares.__getitem__)
    if shares[best] > _MOSTLY:
        layout.columns[field] = best
        layout.notes.append(
            f'"{layout.header[best]}" was taken as the {field}: its codes are those of the sales.'
        )


def _holds_small_numbers(layout: Layout, column: int) -> bool:
    return all(len(cell) < 4 and not cell.strip("0123456789.,-") for cell in layout.cells(column))


def _match_column(layout: Layout, field: str, context: Context) -> None:
    taken = layout.columns[field]
    others = {column for name, column in layout.columns.items() if name != "description"}
    candidates = [
        column
        for column, title in enumerate(layout.header)
        if column not in others and _could_name(field, title)
    ]
    if not candidates or not (sold := context.codes(field)):
        return
    shares = {column: _share(layout.cells(column), field, sold) for column in (taken, *candidates)}
    best = max(shares, key=shares.__getitem__)
    if shares[best] > max(_MOSTLY, 2 * shares[taken]):
        layout.notes.append(
            f'"{layout.header[best]}" was taken as the {field}, rather than '
            f'"{layout.header[taken]}": its codes are those of the sales.'
        )
        layout.columns[field] = best


def _could_name(field: str, title: str) -> bool:
    if field == "location":
        return headers.names("locations", "location", title)
    return any(headers.names("items", name, title) for name in ("item", "description"))


def _share(cells: Sequence[str], field: str, sold: Set[str]) -> float:
    codes = {key(code(cell, field, True) or "") for cell in cells if cell}
    return len(codes & sold) / max(1, len(codes))


def _find_known_places(layout: Layout, context: Context) -> None:
    """A stock list may have a column for each location, under no more than its name."""
    unused = layout.unused()
    if not unused or layout.keyed:
        return
    places = {layout.header.index(t): t for t in unused if key(t) in context.codes("location")}
    folded = [fold(title) for title in layout.header]
    if layout.export and layout.export.places_after in folded and "on_hand" in layout.missing:
        first = folded.index(layout.export.places_after) + 1
        places = {at: title for at, title in enumerate(layout.header) if at >= first and title}
    cells = [c for column in places for c in layout.cells(column) if not means(c, "unstocked")]
    # One such column beside a count of its own is as likely something else.
    if len(places) > ("on_hand" in layout.columns) and vetting.holds_counts(cells):
        if "on_hand" in layout.missing:
            places |= _further_places(layout, places)
        kept = ("item", "date", "name", "group", "unit", "pack_size", *ACTIVE_FLAGS, *TYPES)
        layout.keep(*kept, *VARIANTS)
        layout.keyed = places
        layout.notes.append(f"The columns {listing([*places.values()])} were read as locations.")


def _further_places(layout: Layout, places: Mapping[int, str]) -> dict[int, str]:
    """A warehouse sells nothing, so its column is known only by standing among the others."""
    found = {}
    for title in layout.unused():
        column = layout.header.index(title)
        if column not in places and vetting.holds_counts(layout.cells(column)):
            if min(places) < column < max(places) or headers.names(
                "stock", "location", title.split()[-1]
            ):
                found[column] = title
            elif not means(title, "total"):
                layout.warnings.append(f'"{title}" is no location of the sales, and was not read.')
    return found


def settle_variants(layouts: Sequence[Layout], chosen: Mapping[str, str], context: Context) -> None:
    """Decide, for a command's files alike, whether sizes and colours make separate items.

    They do if the sales have them so. In the first sales, they do if one item has several.
    """
    open_to_it = [
        layout
        for layout in layouts
        if "variant" in layout.columns and not (layout.export and layout.names_stand_in)
    ]
    samples = [
        _variants(one) for one in open_to_it if not _OF_A_VARIANT.search(fold(one.title("item")))
    ]
    found: dict[str, set[str]] = defaultdict(set)
    for item, variant in (pair for sample in samples for pair in sample):
        found[item].add(variant)
    sold = context.codes("item") if found else frozenset()
    plain = sum(key(item) in sold for item in found)
    apart = sum(any(key(f"{item} - {one}") in sold for one in found[item]) for item in found)
    several = any(len(variants) > 1 for variants in found.values())
    separate = "variant" in chosen or (apart > plain if apart or plain else several)
    for layout in open_to_it:
        if separate and (
            "variant" in chosen or not _OF_A_VARIANT.search(fold(layout.title("item")))
        ):
            titles = [layout.title(name) for name in VARIANTS if name in layout.columns]
            layout.notes.append(
                f"Each {listing(titles)} of an item is an item of its own. "
                "To add them up, pass --column variant=none."
            )
        else:
            layout.drop(*VARIANTS)


def _variants(layout: Layout) -> list[tuple[str, str]]:
    if "item" not in layout.columns:
        return []
    parts = [layout.cells(layout.columns[name]) for name in VARIANTS if name in layout.columns]
    rows = zip(layout.cells(layout.columns["item"]), *parts, strict=True)
    return [(item, " / ".join(filter(None, rest))) for item, *rest in rows if item and any(rest)]
