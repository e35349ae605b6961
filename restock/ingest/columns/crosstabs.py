"""Sales whose headers are items, or months that take their year from a column."""

from restock.ingest.columns import headers, vetting
from restock.ingest.columns.layout import Layout, listing
from restock.ingest.values.dates import month_number
from restock.ingest.vocabulary import meaning, means

_KEYS = ("date", "year", "month", "location")


def find_months(layout: Layout) -> None:
    """A row for each item and year, and columns from "Jan" to "Dec"."""
    months = {n: cell for n, cell in enumerate(layout.header) if month_number(headers.fold(cell))}
    if "year" in layout.columns and "date" in layout.missing and len(months) > 2:
        layout.key, layout.keyed = "date", months
        # Beside the months, a quantity is the year's total.
        layout.keep("item", "location", "customer", "description", "year")


def find_items(layout: Layout, in_memory: bool) -> None:
    """A row for each date, and nothing else but columns of numbers under unknown headers."""
    if layout.missing != ["item", "quantity"] or "date" not in layout.columns:
        return
    keys = {name: layout.columns[name] for name in _KEYS if name in layout.columns}
    items = {
        column: title
        for column, title in enumerate(layout.header)
        if title and column not in keys.values() and not _is_no_item(title)
    }
    dates = [row for row in zip(*map(layout.cells, keys.values()), strict=True) if any(row)]
    # Two such columns in an export are as likely a numeric code and a quantity.
    if (
        len(set(items.values())) == len(items) >= (2 if in_memory else 3)
        and len(set(dates)) == len(dates)
        and not any(means(title, "measure") for title in items.values())
        and items.keys().isdisjoint(layout.columns.values())
        and all(vetting.holds_numbers(layout.cells(column)) for column in items)
        and vetting.holds_counts([cell for column in items for cell in layout.cells(column)])
    ):
        layout.columns, layout.key, layout.keyed = keys, "item", items
        if not in_memory:
            layout.warnings.append(
                f"Each column was taken as an item: {listing([*items.values()], 4)}. "
                "If that is wrong, pass --column item=HEADER."
            )


def _is_no_item(title: str) -> bool:
    """Totals, and parts of the date such as "Weekday", stand beside the items."""
    return bool(meaning(title, "total", "calendar")) or headers.fold(title) == "all"
