"""Make users' text safe to show in a terminal."""

import re

# Control codes, and the marks that reverse the direction of what follows.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str, keep: str = "") -> str:
    r"""Spell out characters that a terminal would obey, other than those in `keep`.

    >>> print(printable("\x1b[2Jtea"))
    \x1b[2Jtea
    """
    return _UNSAFE.sub(lambda hit: hit[0] if hit[0] in keep else ascii(hit[0])[1:-1], text)
