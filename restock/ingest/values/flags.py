"""Yes and no."""

from restock.ingest.fields import first_of
from restock.ingest.values.numbers import number
from restock.ingest.vocabulary import meaning

# For some fields, the meaning of the words that say yes under any header, then of those for no.
_WORDS = {
    "in_stock": ("in_stock", "out_of_stock"),
    "active": ("active", "inactive", "not_goods", "drop_ship", "untracked"),
    "perishable": ("perishable", "durable"),
}


def flag(text: str, field: str = "", negated: bool = False) -> bool | None:
    """`negated` is for a header such as "Out of stock". A count in stock is a yes above zero.

    >>> flag("Oui", "active"), flag("1", "in_stock", negated=True), flag("maybe", "active")
    (True, False, None)
    """
    count = number(text).value(None)
    if count is not None:
        if field == "in_stock":
            return (count > 0) != negated
        return (count != 0) != negated if count in (0, 1, -1) else None
    if said := meaning("yes" if text in ("✓", "✔", "☑") else text, "yes", "no"):
        return (said == "yes") != negated
    words = _WORDS.get(first_of(field), ())
    return said == words[0] if (said := meaning(text, *words)) else None
