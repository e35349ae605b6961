"""How long work tells whoever is waiting that it moves."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Takes the step's label, how much of it is done, and its total, which is 0 if unknown."""


def silent(label: str, done: int, total: int) -> None:
    """The Progress of work that nobody watches."""
