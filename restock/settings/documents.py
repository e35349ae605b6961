"""What purchase orders say of the buyer, and where their files go."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from restock.settings import values
from restock.settings.document import as_list, parse_path, parsed_table

PAPERS = ("a4", "letter")


@dataclass(frozen=True)
class Documents:
    """`address` is the buyer's own; `note` ends each order. `fonts` are tried before the system's.

    Without a `folder`, the files go to purchase-orders beside the database.
    """

    company: str | None = None
    address: str | None = None
    email: str | None = None
    currency: str | None = None
    note: str | None = None
    paper: str = "a4"
    folder: Path | None = None
    fonts: tuple[Path, ...] = ()

    @classmethod
    def parse(cls, raw: object, where: str, home: Path) -> Self:
        """Read the [documents] table of a settings file in the folder `home`."""
        parsers: dict[str, values.Parser] = {
            **dict.fromkeys(("company", "address", "email", "currency", "note"), values.parse_text),
            "paper": lambda paper, name: values.parse_choice(paper, name, PAPERS),
            "folder": lambda folder, name: parse_path(folder, name, home),
            "fonts": lambda fonts, name: tuple(parse_path(f, name, home) for f in as_list(fonts)),
        }
        return cls(**parsed_table(raw, parsers, where))
