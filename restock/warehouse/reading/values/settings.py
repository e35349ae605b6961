"""Settings given in an item's or a supplier's row. They stay text, checked here."""

import re
import unicodedata

from restock.errors import InputError
from restock.settings.values import ROW_SETTINGS, parse_order_days
from restock.warehouse.reading import limits
from restock.warehouse.reading.columns.headers import fold
from restock.warehouse.reading.values.numbers import number

_UNITS = {
    "d": "days?|jours?|j|tagen?|tag|dias?|días?",
    "w": "weeks?|wks?|semaines?|wochen?|semanas?",
    "m": "months?|mois|monate?n?|mes|meses",
    "y": "years?|an|jahr|ano|año",
}
_WEEKDAYS = {
    "mon": "lun(di|es)?|montag",
    "tue": "mar(di|tes)?|di|dienstag",
    "wed": "mer(credi)?|mi|mittwoch|mi[eé](rcoles)?",
    "thu": "jeu(di)?|do|donnerstag|jue(ves)?",
    "fri": "ven(dredi)?|freitag|vie(rnes)?",
    "sat": "sam(edi|stag)?|s[aá]b(ado)?",
    "sun": "dim(anche)?|so|sonntag|dom(ingo)?",
    ",": "et|und|y",
}
_DURATIONS = ("lead_time", "lead_time_sd", "review")


def setting(text: str, field: str, header: str, mark: str | None) -> str:
    """The cell in the form that options take. A unit in the header applies to a bare number.

    >>> setting("1,5", "lead_time", "Lead time (weeks)", None)
    '1.5w'
    """
    text = unicodedata.normalize("NFKC", text[: limits.CODE_CHARACTERS])
    if field == "order_days":
        text = _translated(text, _WEEKDAYS)
        parse_order_days(text, field)
        return text
    amount = number(text).value(mark)
    if amount is None:
        text = _translated(
            text, {unit: _UNITS[unit] for unit in "dwm"}, keep="days?|weeks?|months?"
        )
    else:
        unit = next(
            (u for u, words in _UNITS.items() if re.search(f"({words})$", fold(header))), ""
        )
        text = f"{amount:.12g}"
        if field in _DURATIONS:
            text += unit
        elif field != "order_cost":
            percent = ("%" in header or "pct" in header.lower()) and amount >= 1
            text += "%" * percent + (f"/{unit}" if unit and "cost" in field else "")
    ROW_SETTINGS[field](text, field)
    return text


def fault(text: str, field: str, header: str, mark: str | None) -> str | None:
    """Why the cell is not a valid setting, if it is not."""
    try:
        setting(text, field, header, mark)
    except InputError as error:
        return f"{error.cause} {error.remedy}".strip().rstrip(".")
    return None


def _translated(text: str, words: dict[str, str], keep: str = "") -> str:
    def english(found: re.Match[str]) -> str:
        word = found[0].lower()
        known = (key for key, pattern in words.items() if re.fullmatch(pattern, word))
        return found[0] if re.fullmatch(keep, word) else next(known, found[0])

    return re.sub(r"[^\W\d_]+", english, text)
