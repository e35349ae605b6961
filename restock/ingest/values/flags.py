"""Yes and no."""

from restock.ingest.columns.headers import fold
from restock.ingest.values.numbers import number

_YES = "true t yes y x on oui o vrai ja j wahr si s verdadero"
_NO = "false f no n off non faux nein falsch falso"
_WORDS = {
    "": (_YES, _NO),
    "in_stock": (
        "instock in available enstock disponible verfugbar auflager lieferbar",
        "outofstock out oos stockout soldout unavailable rupture enrupture ausverkauft agotado",
    ),
    "active": (
        "active enabled actif aktiv activo",
        "inactive disabled discontinued archived obsolete delisted inactif inaktiv inactivo",
    ),
    "perishable": ("perishable fresh", "nonperishable"),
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
    word = "yes" if text in ("✓", "✔", "☑") else fold(text)
    for (yes, no), turned in ((_WORDS[""], negated), (_WORDS.get(field, ("", "")), False)):
        if word in yes.split() or word in no.split():
            return (word in yes.split()) != turned
    return None
