"""An order on paper."""

import unicodedata
from pathlib import Path

from fpdf import FPDF, FontFace

from restock.presentation.documents.content import DocumentColumn, OrderDocument, spelt
from restock.presentation.documents.fonts import FontShelf, coverage, letters_of

# Every PDF reader has this font, for the letters of Western Europe.
_BUILT_IN, _ENCODING = "helvetica", "windows-1252"
_MARGIN, _LEADING, _PADDING = 16.0, 4.6, 1.4  # millimetres
_TEXT_SIZE, _LABEL_SIZE, _TITLE_SIZE = 9, 8, 20  # points
_GREY, _RULE, _BAND = 90, 200, 238
_RIGHT_TO_LEFT_MARK = "\u200f"
_FIGURES = ("quantity", "price", "amount")
_WIDEST_CODE = 0.2  # of the table: a longer code or unit wraps, and leaves the description room


def as_pdf(order: OrderDocument, shelf: FontShelf) -> tuple[bytes, str]:
    """The file, and the characters that it shows as ? for want of a font."""
    rows = [
        [spelt(getattr(line, field), field) if field else "" for _, field in order.columns]
        for line in order.lines
    ]
    texts = [*order.parties.values(), order.note or "", order.total_title]
    page = _Paper(order, shelf, "".join([*texts, *(cell for row in rows for cell in row)]))
    page.add_page()
    page.write_heading()
    page.write_parties()
    page.write_lines(rows)
    page.write_ending()
    return bytes(page.output()), "".join(sorted(page.undrawn))


class _Paper(FPDF):
    def __init__(self, order: OrderDocument, shelf: FontShelf, text: str) -> None:
        super().__init__(format=order.settings.paper)
        self.order, self.core_fonts_encoding = order, _ENCODING
        self.families: dict[str, Path] = {}
        self.undrawn: set[str] = set()
        letters = letters_of(unicodedata.normalize("NFC", text))
        if shelf.own or not _is_built_in(letters):
            self._embed(*shelf.covering(letters | set("?")))
        self.alias_nb_pages("")  # It would be replaced in the users' text as well.
        self.set_margins(_MARGIN, _MARGIN)
        self.set_auto_page_break(True, _MARGIN + _LEADING)
        self.set_title(f"{order.title} {order.code}")
        self.set_draw_color(_RULE)

    def _embed(self, fonts: list[Path], undrawn: set[str]) -> None:
        self.families = {f"font{number}": path for number, path in enumerate(fonts)}
        self.undrawn = undrawn if fonts else {c for c in undrawn if not _is_built_in({c})}
        for family, path in self.families.items():
            self.add_font(family, fname=path)
        if fonts:
            self.set_fallback_fonts(list(self.families))
            self.set_text_shaping(True)

    def drawable(self, text: str) -> tuple[str, str]:
        """The text as it can be drawn, and its font. A word shapes well only within one font."""
        text = unicodedata.normalize("NFC", text)
        text = text.translate(dict.fromkeys(map(ord, self.undrawn), "?"))
        letters = letters_of(text)
        if not self.families:
            return "".join(c for c in text if c in letters or c == "\n"), _BUILT_IN
        family = min(self.families, key=lambda f: len(letters - coverage(self.families[f])))
        # In a line that starts left to right, fpdf misplaces the words around a number in Arabic
        # or Hebrew. In one marked as right to left, it places those of either direction well.
        is_right_to_left = any(unicodedata.bidirectional(c) in ("R", "AL") for c in letters)
        return _RIGHT_TO_LEFT_MARK * is_right_to_left + text, family

    def footer(self) -> None:
        self.set_y(-_MARGIN)
        self._label(f"{self.order.title} {self.order.code}, page {self.page_no()}", self.epw, "R")

    def write_heading(self) -> None:
        self.set_font(_BUILT_IN, "B", _TITLE_SIZE)
        self.cell(self.epw / 2, 2 * _LEADING, self.order.title)
        for title, value in self.order.facts.items():
            self.set_x(self.w - _MARGIN - 50)
            self._label(title, 22)
            self.set_font(_BUILT_IN, "B", _TEXT_SIZE + 1)
            self.cell(28, _LEADING, str(value), align="R", new_y="NEXT")
        self.ln(2 * _LEADING)

    def write_parties(self) -> None:
        top = bottom = self.y
        width = self.epw / 3
        for position, (title, block) in enumerate(self.order.parties.items()):
            self.set_xy(_MARGIN + position * width, top)
            self._label(title, width)
            self.set_y(top + _LEADING)
            for line in block.splitlines():
                self.set_x(_MARGIN + position * width)
                self._paragraph(line, width - 4)
            bottom = max(bottom, self.y)
        self.set_xy(_MARGIN, bottom + 2 * _LEADING)

    def write_lines(self, rows: list[list[str]]) -> None:
        columns = self.order.columns
        widths = self._widths(columns, rows)
        self.set_font(_BUILT_IN, "", _TEXT_SIZE)
        with self.table(
            col_widths=widths,
            text_align=["R" if field in _FIGURES else "L" for _, field in columns],
            borders_layout="HORIZONTAL_LINES",
            headings_style=FontFace(_BUILT_IN, "B", _LABEL_SIZE, fill_color=_BAND),
            line_height=_LEADING,
            padding=_PADDING,
            v_align="T",
        ) as table:
            table.row([title for title, _ in columns])
            for cells in rows:
                row = table.row()
                for text, family in map(self.drawable, cells):
                    row.cell(text, style=FontFace(family))

    def write_ending(self) -> None:
        self.ln(_LEADING / 2)
        if self.order.total is not None:
            total = spelt(self.order.total, "amount")
            text, family = self.drawable(f"{self.order.total_title}   {total}")
            self.set_font(family, "B" if family == _BUILT_IN else "", _TEXT_SIZE + 2)
            self.cell(self.epw - _PADDING + self.c_margin, 2 * _LEADING, text, align="R")
            self.ln()
        self.ln(_LEADING)
        for line in (self.order.note or "").splitlines():
            self._paragraph(line, self.epw)
        if self.order.is_transfer:
            self.ln(2 * _LEADING)
            for title in ("Picked by, and date", "Received by, and date"):
                self._label(title, self.epw / 2 - 5, border="T")
                self.set_x(self.x + 10)

    def _widths(self, columns: list[DocumentColumn], rows: list[list[str]]) -> list[float]:
        """Each column is as wide as its text, and the description takes what is left."""
        widths = []
        for (title, field), cells in zip(columns, zip(*rows, strict=True), strict=True):
            self.set_font(_BUILT_IN, "B", _LABEL_SIZE)
            widest = self.get_string_width(title) + (0 if field else 3 * _LEADING)
            for text, family in map(self.drawable, set(cells) if field != "description" else ()):
                self.set_font(family, "", _TEXT_SIZE)
                widest = max(widest, self.get_string_width(text))
            widths.append(min(widest + 2 * _PADDING + 1, _WIDEST_CODE * self.epw))
        fields = [field for _, field in columns]
        roomy = fields.index("description" if "description" in fields else "item")
        widths[roomy] = max(self.epw - sum(widths) + widths[roomy], _WIDEST_CODE * self.epw)
        return widths

    def _label(self, text: str, width: float, align: str = "L", border: str = "") -> None:
        self.set_font(_BUILT_IN, "", _LABEL_SIZE)
        self.set_text_color(_GREY)
        self.cell(width, _LEADING, text, border=border or 0, align=align)
        self.set_text_color(0)

    def _paragraph(self, text: str, width: float) -> None:
        text, family = self.drawable(text)
        self.set_font(family, "", _TEXT_SIZE)
        self.multi_cell(width, _LEADING, text, align="L", new_x="LMARGIN", new_y="NEXT")


def _is_built_in(letters: set[str]) -> bool:
    return all(letter.encode(_ENCODING, "ignore") for letter in letters)
