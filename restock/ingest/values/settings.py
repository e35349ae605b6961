"""Settings given in an item's or a supplier's row. They stay text, checked here."""

import re
import unicodedata

from restock.errors import InputError
from restock.ingest import limits
from restock.ingest.values.numbers import number
from restock.ingest.vocabulary import fold
from restock.settings.values import ROW_SETTINGS, parse_duration, parse_order_days

_UNITS = {
    "h": "hours?|hrs?|heures?|stunden?|horas?",
    "d": "days?|jours?|j|(?:kalender)?tagen?|tag|d[ií]as?",
    "w": "weeks?|wks?|weekly|semaines?|wochen?|semanas?",
    "m": "months?|mos?|mths?|monthly|mois|monate?n?|mes|meses",
    "y": "years?|yrs?|yearly|annual|pa|an|jahr|a[nñ]o",
}
_WORKING_DAYS = re.compile(
    r"(?:working|business|work)[ _]?days?|(?:werk|arbeits)tagen?|jours? ouvr[eé]s?"
    r"|d[ií]as? (?:h[aá]biles|laborables)",
    re.IGNORECASE,
)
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
_DURATIONS = ("lead_time", "lead_time_sd", "review", "shelf_life")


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
    bare = _WORKING_DAYS.sub("", text) if field in _DURATIONS else text
    amount = number(bare).value(mark)
    if amount is None:
        text = _translated(text, {u: _UNITS[u] for u in "hdwm"}, keep="days?|weeks?|months?")
    elif field in _DURATIONS and (bare != text or _WORKING_DAYS.search(header)):
        text = f"{amount * 7 / 5:.12g}d"
    else:
        text, unit = f"{amount:.12g}", _unit(header)
        if field in _DURATIONS:
            text += unit
        elif field != "order_cost":
            percent = ("%" in header or "pct" in header.lower()) and amount >= 1
            text += "%" * percent + (f"/{unit}" if unit and "cost" in field else "")
    ROW_SETTINGS.get(field, parse_duration)(text, field)
    return text


def fault(text: str, field: str, header: str, mark: str | None) -> str | None:
    """Why the cell is not a valid setting, if it is not."""
    try:
        setting(text, field, header, mark)
    except InputError as error:
        return f"{error.cause} {error.remedy}".strip().rstrip(".")
    return None


def _unit(header: str) -> str:
    """
    >>> [_unit(header) for header in ("LeadTimeWeeks", "Lead time (mean)", "LT (w)")]
    ['w', '', 'w']
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower().replace(".", "")
    words = re.findall(r"[^\W\d_]+", re.sub("d['’]", "", spaced))
    for unit, names in _UNITS.items():
        # Only a long word is safe to find at the end of another: "mean" ends in "an".
        run_on = re.search(f"({names})$", fold(header))
        if any(re.fullmatch(f"{unit}|{names}", w) for w in words) or (
            run_on and len(run_on[0]) > 2
        ):
            return unit
    return ""


def _translated(text: str, words: dict[str, str], keep: str = "") -> str:
    def english(found: re.Match[str]) -> str:
        word = found[0].lower()
        known = (key for key, pattern in words.items() if re.fullmatch(pattern, word))
        return found[0] if re.fullmatch(keep, word) else next(known, found[0])

    return re.sub(r"[^\W\d_]+", english, text)
