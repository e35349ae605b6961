"""Headers that are not among the usual names, but contain one. Each guess is a warning."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from importlib.resources import files

from restock.ingest.columns import headers, vetting
from restock.ingest.columns.layout import Layout, listing
from restock.ingest.fields import HELD, RESERVED, first_of, readable
from restock.ingest.values.dates import month_number
from restock.ingest.vocabulary import fold, mentions
from restock.settings.kinds import KINDS

_AT_A_PLACE = re.compile(
    r"(current quantity|(?:qty |quantity )?on[ _]hand|(?:in )?stock|inventory|(?:lager)?bestand)"
    r"[\s_:(\[-]+(?:at |in )?(.+?)[)\]]?",
    re.IGNORECASE,
)
# With a smaller share of rows that have a name and no code, those rows are slips.
_UNCODED_SHARE = 0.2


def complete(layout: Layout, chosen: Mapping[str, str]) -> None:
    """Guess the columns of fields that are needed, or that would change what a count means."""
    for field in layout.missing:
        found = _suggested(layout, field) if field not in chosen else []
        agrees = {"item": any, "date": vetting.holds_dates}.get(field, vetting.holds_counts)
        if len(found) == 1 and agrees(layout.cells(found[0])):
            _take(layout, field, found[0])
    if "item" not in chosen and not layout.export:
        _fall_back_on_names(layout)
    if layout.main_count not in layout.columns or (
        layout.export and not layout.export.is_configurable
    ):
        return
    if layout.kind == "stock" and not mentions(layout.title("on_hand"), "net_of_reserved"):
        for fields in (fields for fields in (RESERVED, HELD) if fields[0] not in chosen):
            spare = [field for field in fields if field not in layout.columns]
            for field, column in zip(spare, _suggested_counts(layout, fields[0]), strict=False):
                _take(layout, field, column)
    if "open_quantity" in readable(layout.kind):
        _find_progress(layout, chosen)


def _find_progress(layout: Layout, chosen: Mapping[str, str]) -> None:
    """How much of an order has come, or has yet to. Neither is more than was ordered."""
    fields, ordered = (
        ("open_quantity", "received_quantity"),
        layout.numbers(layout.columns["quantity"]),
    )
    for field in fields:
        found = [
            column
            for column in _suggested_counts(layout, field)
            if all(
                part <= whole for part, whole in zip(layout.numbers(column), ordered, strict=True)
            )
        ]
        if len(found) == 1 and not {*fields} & {*layout.columns, *chosen}:
            _take(layout, field, found[0])


def _fall_back_on_names(layout: Layout) -> None:
    """Items go by their names in a file that has no codes, or has them for only some items."""
    described = [layout.columns[name] for name in ("description",) if name in layout.columns]
    described += [
        column
        for column in layout.unused_columns()
        if headers.names("items", "description", layout.header[column])
    ]
    if not described or not any(layout.cells(described[0])):
        return
    if layout.missing == ["item"] and vetting.holds_names(layout.cells(described[0])):
        layout.drop("description")
        _take(layout, "item", described[0])
    elif "item" in layout.columns and "name" in readable(layout.kind):
        rows = zip(layout.cells(layout.columns["item"]), layout.cells(described[0]), strict=True)
        uncoded = sum(bool(name) and not code for code, name in rows)
        if uncoded > max(1, _UNCODED_SHARE * len(layout.sample)):
            layout.columns["name"], layout.names_stand_in = described[0], True


def _take(layout: Layout, field: str, column: int) -> None:
    layout.columns[field] = column
    name = first_of(field)
    remedy = "HEADER" if name in KINDS[layout.kind].needs else "none"
    layout.warnings.append(
        f'"{layout.title(field)}" is not a usual header, and was taken as the {name}. '
        f"If that is wrong, pass --column {name}={remedy}."
    )


def _suggested(layout: Layout, field: str) -> list[int]:
    """The unused columns whose headers hold a clue to this field."""
    return [
        column
        for column in layout.unused_columns()
        if _has_clue(field, "wanted", title := layout.header[column])
        and not _has_clue(field, "unwanted", title)
        and not headers.MONEY.search(title)
    ]


def _suggested_counts(layout: Layout, field: str) -> list[int]:
    return [
        column
        for column in _suggested(layout, field)
        if vetting.holds_counts(layout.cells(column))
        and any(layout.numbers(column))
        and not vetting.is_flag(layout, column)
    ]


def _has_clue(field: str, sort: str, title: str) -> bool:
    pattern = _clues().get(field, {}).get(sort)
    return bool(pattern and re.search(pattern, fold(title)))


@cache
def _clues() -> dict[str, dict[str, str]]:
    clues = tomllib.loads(files(__package__).joinpath("clues.toml").read_text("utf-8"))
    parts = clues.pop("parts")

    def spelt_out(pattern: str) -> str:
        return re.sub(r"<(\w+)>", lambda part: spelt_out(parts[part[1]]), pattern)

    return {
        field: {sort: spelt_out(pattern) for sort, pattern in patterns.items()}
        for field, patterns in clues.items()
    }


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
        if found and _may_be_a_place(found[2]):
            groups[found[1].lower()][column] = found[2].replace("_", " ")
    for word, places in groups.items():
        cells = [cell for column in places for cell in layout.cells(column)]
        # Some systems name the location even when there is only one.
        is_plural = len(places) > 1 or word == "current quantity" or layout.export is not None
        has_total = layout.columns.get("on_hand") not in (None, *places)
        if is_plural and not has_total and vetting.holds_counts(cells):
            layout.drop("on_hand", "available", "reserved", "held", "cases")
            layout.keyed = places
            (layout.notes if layout.export else layout.warnings).append(
                f"The stock columns were taken as locations: {listing([*places.values()])}. "
                "To read just one column, pass --column on_hand=HEADER."
            )
            return


def _may_be_a_place(name: str) -> bool:
    return not _has_clue("place", "unwanted", name) and not month_number(
        fold(name).strip("0123456789")
    )
