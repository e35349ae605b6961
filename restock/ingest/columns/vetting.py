"""Where the headers leave open what a column holds, its first cells tell."""

import re
from collections.abc import Sequence
from itertools import pairwise

from restock.ingest.columns.headers import match, names
from restock.ingest.columns.layout import Layout
from restock.ingest.fields import SPAN_ENDS, UNIT_COLUMNS, first_of
from restock.ingest.values.codes import CODE_AND_NAME, lost_digits
from restock.ingest.values.dates import day, month_number
from restock.ingest.values.distinct import says_unknown
from restock.ingest.values.flags import flag
from restock.ingest.values.numbers import number
from restock.ingest.values.stamps import without_time
from restock.ingest.values.units import unit
from restock.ingest.vocabulary import fold, means
from restock.settings.kinds import KINDS

_BARCODE = re.compile(r"upc|ean(13)?|gtin|\w*barcode|codebarres?|codigodebarras")
_CODED = re.compile(r"sku|cod|ref|num|(no|nr|id|key)$|^(id|no|ugs|plu|asin)")
_REFERENCES = ("reference", "referencia", "ref")
_BARE_CODES = ("code", "codigo", *_REFERENCES)
_BARE_ITEMS = ("item", "article", "artikel", "part")
# Under these a purchase order may have a date, a quantity, or a yes or no.
_STAGES = ("ordered", "received", "delivered", "due", "recibido", "shipped")
# Under these a list may number its items, or only its rows.
_ANY_NUMBER = ("no", "nr")
_FIGURES = (
    *("available", "reserved", "held", "on_order", "base_quantity", "unit_factor", "cases"),
    *("batch", "rank"),
)
_SMALLEST_SERIAL = 30_000


def belies(layout: Layout, field: str, column: int) -> bool:
    """Whether a column's cells show that it is not the field that its header suggests."""
    title, field = fold(layout.header[column]), first_of(field)
    if layout.kind in ("orders", "customer_orders") and title in _STAGES:
        if "%" in layout.header[column]:
            return True
        cells = _filled(layout, column)
        if field in ("quantity", "received_quantity"):
            return not holds_counts(cells)
        return field != "is_received" and (holds_counts(cells) or _holds_flags(cells))
    if field == "on_hand" and title in ("instock", "enstock", "available", "disponible"):
        cells = _filled(layout, column)
        has_quantity = any(fold(cell) in ("quantity", "qty") for cell in layout.header)
        return _holds_flags(cells) and (has_quantity or not holds_counts(cells))
    if layout.kind == "items" and field in ("supplier", "preferred"):
        # "Preferred supplier" holds either a name or a yes.
        is_yes_or_no = _holds_flags(cells := _filled(layout, column))
        if cells and is_yes_or_no != (field == "preferred") and names("items", "preferred", title):
            return True
    if field in ("unit", "stock_unit", "purchase_unit"):
        cells = _filled(layout, column)
        # A bare "Unit" may be a ward or a branch.
        is_other = means(title, "generic") and not any(unit(cell).is_known for cell in cells)
        return holds_counts(cells) or is_other
    if field in UNIT_COLUMNS.values():
        return not all(unit(cell).is_known or cell.isdecimal() for cell in _filled(layout, column))
    if field in _FIGURES:
        cells = _filled(layout, column)
        is_yes_or_no = field == "available" and len(cells) > 2 and _holds_flags(cells)
        return bool(cells) and (is_yes_or_no or not holds_numbers(cells))
    if field == "is_held":
        return not is_flag(layout, column)
    if field == "active":
        cells = _filled(layout, column)
        is_count = layout.kind == "stock" and holds_counts(cells) and not _holds_flags(cells)
        return is_count or holds_dates(cells)
    if field in ("item", "component") and title in _ANY_NUMBER:
        return _counts_lines(layout.cells(column))
    if field in SPAN_ENDS and field not in KINDS[layout.kind].needs:
        cells = _filled(layout, column)
        is_status = names(layout.kind, "active", title) and not holds_dates(cells)
        return is_status or _holds_flags(cells)
    if field == "supplier" and layout.kind != "suppliers" and _CODED.search(title):
        return _numbers_the_items(layout, column)
    if field == "is_return" and not title.startswith("is"):
        # A 1 under "Return" may be one unit, and under "Refund" one pound.
        return not all(cell.isalpha() for cell in _filled(layout, column))
    if field == "date" and means(title, "day"):
        cells = _filled(layout, column)
        return bool(cells) and all(c.isalpha() and not month_number(fold(c)) for c in cells)
    return False


def is_empty(layout: Layout, column: int) -> bool:
    """Whether a column's first cells hold nothing, or only codes that a spreadsheet spoilt."""
    return all(says_unknown(cell) or lost_digits(cell) for cell in layout.cells(column))


def is_flag(layout: Layout, column: int) -> bool:
    """Whether a column says yes and no. A 1 may be one unit, unless its header starts with "Is"."""
    cells, asks = _filled(layout, column), fold(layout.header[column]).startswith("is")
    return asks or (_holds_flags(cells) and not holds_numbers(cells))


def holds_names(cells: Sequence[str]) -> bool:
    """Whether nearly all of these are filled, and few with numbers."""
    return sum(map(bool, cells)) > 0.8 * len(cells) and not holds_numbers(cells)


def holds_numbers(cells: Sequence[str]) -> bool:
    """Whether at least half of those that are filled are numbers."""
    filled = [cell for cell in cells if cell]
    return sum(number(cell).value(",") is not None for cell in filled) >= len(filled) / 2


def holds_counts(cells: Sequence[str]) -> bool:
    """Whether most of these are numbers, and too small to be Excel's dates."""
    values = [number(cell).value(",") for cell in cells if cell]
    return sum(v is not None and v < _SMALLEST_SERIAL for v in values) > len(values) / 2


def holds_dates(cells: Sequence[str]) -> bool:
    """Whether most of these are dates, and not numbers that could pass for one."""
    texts = [cell for cell in cells if cell]
    dated = (any(day(without_time(t[:100]))[:2]) and number(t).value(".") is None for t in texts)
    return sum(dated) > len(texts) / 2


def settle_item(layout: Layout, is_settled: bool) -> None:
    """Choose among the columns that could be the item's code."""
    columns, described = layout.columns, "description" in KINDS[layout.kind].fields
    if "item" not in columns:
        return
    item = columns["item"]
    if not is_settled and _is_of_the_order(layout):
        del columns["item"]
        return
    if not is_settled and (better := _better_item(layout)) is not None:
        columns["item"] = better
        if described and fold(layout.header[better]) in _BARE_CODES:
            columns["description"] = item
    if columns.get("description") == columns["item"]:
        del columns["description"]
    if described and any(map(CODE_AND_NAME.fullmatch, layout.cells(columns["item"]))):
        columns.setdefault("description", columns["item"])


def _better_item(layout: Layout) -> int | None:
    item, description = layout.columns["item"], layout.columns.get("description")
    title, cells = fold(layout.header[item]), layout.cells(item)
    counts_lines = _counts_lines(cells)
    for column, cell in enumerate(layout.header):
        if column in layout.columns.values() and column != description:
            continue
        other = fold(cell)
        if _BARCODE.fullmatch(title):
            is_better = other in _BARE_ITEMS and all(
                re.fullmatch(r"\S*\d\S*", code) for code in _filled(layout, column)
            )
        elif other in _BARE_CODES:
            # "Reference" may as well be the invoice's, but then it would not go with the name.
            codes, names, pairs = _variety(layout.cells(column), cells)
            is_better = not _CODED.search(title) and 0 < codes == pairs and names >= 0.8 * pairs
        elif counts_lines and "item" in match("sales", [cell], {}):
            numbers, _, pairs = _variety(cells, layout.cells(column))
            is_better = pairs > 1.3 * numbers
        else:
            continue
        if is_better:
            return column
    return None


def _numbers_the_items(layout: Layout, column: int) -> bool:
    """Whether "Supplier code" is their part number: one named supplier then has many."""
    for other, cell in enumerate(layout.header):
        if other != column and "supplier" in match(layout.kind, [cell], {}):
            codes, names, _ = _variety(layout.cells(column), layout.cells(other))
            if codes > 1.5 * names:
                return True
    return False


def _is_of_the_order(layout: Layout) -> bool:
    """Whether "Reference" and the description vary apart from each other."""
    if fold(layout.title("item")) not in _REFERENCES or "description" not in layout.columns:
        return False
    codes, names, pairs = _variety(
        *(layout.cells(layout.columns[f]) for f in ("item", "description"))
    )
    return pairs > 1.3 * max(codes, names)


def _counts_lines(cells: Sequence[str]) -> bool:
    """Whether these run like the lines of orders: 1, 2, 1, 1, 2, 3 or 10, 20, 10."""
    if not all(cell.isdecimal() and len(cell) < 7 for cell in cells if cell):
        return False
    numbers = [int(cell) for cell in cells if cell]
    step = min(numbers, default=0)
    regular = sum(later in (step, earlier + step) for earlier, later in pairwise(numbers))
    return step in (1, 10, 100, 10_000) and regular >= 0.8 * (len(numbers) - 1)


def _variety(left: Sequence[str], right: Sequence[str]) -> tuple[int, int, int]:
    """How many different values there are on the left, on the right, and as pairs."""
    pairs = {pair for pair in zip(left, right, strict=True) if all(pair)}
    return len({pair[0] for pair in pairs}), len({pair[1] for pair in pairs}), len(pairs)


def _holds_flags(cells: Sequence[str]) -> bool:
    return bool(cells) and all(flag(cell) is not None for cell in cells)


def _filled(layout: Layout, column: int) -> list[str]:
    return [cell for cell in layout.cells(column) if cell]
