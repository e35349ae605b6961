"""Messages for someone with no terminal: advice about commands gives way to the app's own."""

import re
from collections.abc import Container

from restock.errors import RestockError
from restock.presentation.report.content import Row
from restock.presentation.summary import Summary, condensed
from restock.settings import KINDS

# What to say in place of a sentence that names a command or an option. The first match wins.
_INSTEAD = {
    r"--(column|sheet|date-order|decimal|blanks)\b": (
        "Choose it from the lists that appear when you add the file."
    ),
    r"--(lead-time|review|unmet|service-level)(?!-)": "You can set that under Settings.",
    rf"--({'|'.join(kind.replace('_', '-') for kind in KINDS)})\b|restock (run|load)\b": (
        "You can add that under Files."
    ),
    r"restock plan\b": "Plan again first.",
    r"restock receive\b": "Record what has come, or cancel it, under Deliveries.",
}
_TERMINAL = re.compile(
    r"(?<![\w-])--[a-z]{2}|restock (run|load|plan|orders|documents|sql|init|undo|receive|cancel)\b"
)
_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z])")
_PHRASES = {
    r"\(company, under \[documents\] in restock\.toml\)": "(under Settings)",
    r"; see rejects\.": "; see Files.",
    r"[:.] [Ss]ee the (view \w+|\w+ view)\.": ".",
    r", and restock approve leaves it out unless it is named": "",
    r"\S*\buploads[/\\][\w.]+[/\\]": "",  # A buyer knows an upload by its name alone.
}


def for_a_buyer(text: str) -> str:
    """The first sentence says what is wrong, and always stays.

    >>> for_a_buyer('It has no date. Name it with --column date=HEADER.')
    'It has no date. Choose it from the lists that appear when you add the file.'
    >>> for_a_buyer("uploads/.new/stock.csv: 3 lots will expire: see the view expiring_stock.")
    'stock.csv: 3 lots will expire.'
    """
    for old, new in _PHRASES.items():
        text = re.sub(old, new, text)
    first, *rest = _SENTENCE_END.split(text)
    return " ".join(dict.fromkeys(filter(None, [first, *map(_reworded, rest)])))


def problem(error: RestockError) -> Row:
    """An error's `cause` and `remedy`."""
    sentences = _SENTENCE_END.split(error.remedy)
    remedy = " ".join(dict.fromkeys(filter(None, map(_reworded, sentences))))
    return {"cause": for_a_buyer(error.cause), "remedy": remedy}


def outcome(summary: Summary, known: Container[str]) -> Row:
    """What a pipeline did, and those of its `warnings` that are not `known`."""
    warnings = condensed([one.message for one in summary.warnings if one.message not in known])
    return {"results": summary.results, "warnings": [for_a_buyer(text) for text in warnings]}


def _reworded(sentence: str) -> str:
    if not _TERMINAL.search(sentence):
        return sentence
    return next((words for named, words in _INSTEAD.items() if re.search(named, sentence)), "")
