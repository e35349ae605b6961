"""Give each record's cells their types, and reject the records where that fails."""

import re
from functools import partial

import polars as pl

from restock.ingest import limits
from restock.ingest.columns.layout import Layout
from restock.ingest.conversion import rules
from restock.ingest.conversion.conventions import Conventions
from restock.ingest.conversion.dating import Dating
from restock.ingest.fields import (
    ACTIVE_FLAGS,
    COUNTS,
    DATES,
    FLAGS,
    FRACTIONS,
    HELD,
    KINDS,
    NUMBERS,
    RESERVED,
    SETTINGS,
    SPANS,
    TYPED_AIDS,
    TYPES,
    UNIT_COLUMNS,
)
from restock.ingest.rows import purchases, statuses
from restock.ingest.rows.wording import in_known_words
from restock.ingest.tally import Tally
from restock.ingest.values import codes, settings
from restock.ingest.values.distinct import distinct, is_spreadsheet_error, says_unknown, spread
from restock.ingest.values.flags import flag
from restock.ingest.values.fractions import read_fractions
from restock.ingest.values.numbers import number, units_in_pack
from restock.ingest.values.stamps import split_stamps
from restock.ingest.vocabulary import means
from restock.settings.values import parse_duration

# Anything but a bare number, or one whose point may mark thousands.
_NOT_PLAIN = r"[^0-9.\-]|^-?[1-9][0-9]{0,2}\.[0-9]{3}$"
_MAY_BE_NEGATIVE = ("on_hand", "available", "salvage")
# What is taken off a count is written with either sign.
_DEDUCTIONS = ("cancelled_quantity", *RESERVED, *HELD)
# The aids that are read, as they were written, once the rows are typed.
_PASSED_ON = {
    "orders": purchases.MARKS,
    "customer_orders": purchases.MARKS,
    "items": (*TYPES, "tracked", "mark", *UNIT_COLUMNS.values()),
    "stock": (*TYPES, "tracked", "mark", "bin"),
}
_ACTIVITY = ("inactive", "not_goods", "drop_ship", "untracked", "active")
_STILL_BOUGHT = 'Such items count as active: write "discontinued" for those not to be bought.'
# Left empty, these mean one unit, a span to set aside, or everything.
_EMPTY_HAS_MEANING = {
    "components": ("quantity",),
    "overrides": ("quantity", "location"),
    "promotions": ("item", "category", "location"),
}
_TINY = 1e-9
# A shelf life of 999 months or 9999 days means that there is none.
_FOR_EVER = 999
_CHOICES = ("unmet", "method", "policy", "order_days")


class Converter:
    def __init__(self, layout: Layout, conventions: Conventions, tally: Tally) -> None:
        self.dating = Dating(tally.name, layout, conventions)
        self._layout, self._conventions, self._tally = layout, conventions, tally
        spec = KINDS[layout.kind]
        self._cell = spec.cell if layout.periods or layout.has_gaps else None
        self._required = set(spec.needs) - {self._cell}

    def convert(self, frame: pl.DataFrame) -> pl.DataFrame:
        """`line` and the typed fields of the records that can be read."""
        typed, reasons = {"line": frame["line"]}, None
        wanted = dict.fromkeys([*KINDS[self._layout.kind].fields, *TYPED_AIDS])
        for field in (name for name in wanted if name in frame.columns):
            cells = frame[field]
            if field in ACTIVE_FLAGS:
                cells = in_known_words(cells, _ACTIVITY, self._layout, self._tally, _STILL_BOUGHT)
            if field in DATES:
                typed[field], times = self.dating.read(cells)
                if "time" in frame.columns:
                    times = split_stamps(frame["time"])[1]
                if self._layout.kind == "sales" and times is not None and times.to_physical().max():
                    typed["time"] = times
            else:
                typed[field] = self._read(cells)
            found = self._reasons(cells, typed[field])
            if found is not None:
                reasons = found if reasons is None else reasons.fill_null(found)
        result = pl.DataFrame(typed)
        if (found := rules.faults(self._layout.kind, result)) is not None:
            reasons = found if reasons is None else reasons.fill_null(found)
        if self._layout.sales_are_negative:
            result = result.with_columns(quantity=0 - pl.col("quantity"))
        if self._layout.kind == "sales" and (returns := statuses.are_returns(frame)) is not None:
            unsigned = returns & (result["quantity"] > 0).fill_null(False)
            self._tally.count("are marked as returns, and were made negative", int(unsigned.sum()))
            result = result.with_columns(result["quantity"] * (1 - 2 * unsigned.cast(pl.Int8)))
        if "line_total" in typed:
            each = (pl.col("line_total") / pl.col("quantity")).abs()
            result = result.with_columns(price=pl.when(each.is_finite()).then(each)).drop(
                "line_total"
            )
        passed_on = _PASSED_ON.get(self._layout.kind, ())
        result = result.hstack([frame[name] for name in passed_on if name in frame])
        if reasons is None:
            return result
        self._tally.reject(self._as_shown(frame), reasons)
        return result.filter(reasons.is_null())

    def _read(self, cells: pl.Series) -> pl.Series:
        field, title = cells.name, self._layout.title(cells.name)
        if field in NUMBERS:
            return self._numbers(cells)
        if field in FLAGS:
            negated = field != "is_held" and means(title, "negated")
            read = partial(flag, field=field, negated=negated)
            return spread(cells, lambda value: read(str(value)), pl.Boolean)
        if field in FRACTIONS:
            return self._fractions(cells, title)
        if field in SPANS:
            return spread(cells, partial(self._days, field), pl.Float64)
        if field in SETTINGS:
            return spread(cells, partial(self._setting, field), pl.String)
        return codes.read_codes(cells, field, field in self._required)

    def _fractions(self, cells: pl.Series, title: str) -> pl.Series:
        read = partial(self._number, cells.name) if cells.dtype == pl.String else _plain
        values, unsure = read_fractions(cells, "%" in title, read)
        if unsure and cells.name == "uplift":
            self._tally.warn(
                f'"{unsure}" under "{title}" was read as {read(unsure) or 0:+.0%}. '
                "Write an uplift with its percent sign, or as a factor such as x2."
            )
        return values

    def _days(self, field: str, cell: object) -> float | None:
        """Systems write 0 for a span that does not apply."""
        text = self._setting(field, cell)
        return (text and parse_duration(text, field)) or None

    def _numbers(self, cells: pl.Series) -> pl.Series:
        field = cells.name
        values = cells.cast(pl.Float64, strict=False) if cells.dtype.is_numeric() else None
        if values is None:
            cells = cells.cast(pl.String)
            values = cells.cast(pl.Float64, strict=False)
            if values.null_count() > cells.null_count() or distinct(cells, _NOT_PLAIN):
                values = spread(self._undashed(cells), partial(self._number, field), pl.Float64)
        if field in _DEDUCTIONS:
            values = values.abs()
        signed = (
            self._layout.kind == "sales" and field != "pack_size"
        ) or field in _MAY_BE_NEGATIVE
        minimum = -limits.LARGEST_NUMBER if signed else _TINY if field == "pack_size" else 0
        if minimum <= (values.min() or 0) and (values.max() or 0) <= limits.LARGEST_NUMBER:  # type: ignore[operator]
            return values
        return values.set(~values.is_between(minimum, limits.LARGEST_NUMBER).fill_null(True), None)

    def _undashed(self, cells: pl.Series) -> pl.Series:
        """The accounting format shows zero as a dash, and then shows no 0."""
        is_counted = self._layout.periods or self._layout.keyed or cells.name == "on_hand"
        dashes = distinct(cells, "^[-–]$") if is_counted else []
        if not dashes or distinct(cells, "^0([.,]0*)?$"):
            return cells
        self._tally.warn('Cells that hold "-" were read as zero. Empty them if they are unknown.')
        return cells.replace(dashes, "0")

    def _number(self, field: str, text: str) -> float | None:
        parsed = number(text)
        if parsed.is_money and field in COUNTS:
            return None
        if field == "pack_size" and parsed.value(".") is None:
            return units_in_pack(text)
        return parsed.value(self._conventions.decimal(field, text) if parsed.ambiguous else None)

    def _setting_arguments(self, field: str, cell: object) -> tuple[str, str, str, str | None]:
        unsure = isinstance(cell, str) and number(cell).ambiguous
        mark = self._conventions.decimal(field, str(cell)) if unsure else None
        return str(cell), field, self._layout.title(field), mark

    def _setting(self, field: str, cell: object) -> str | None:
        arguments = self._setting_arguments(field, cell)
        return None if settings.fault(*arguments) else settings.setting(*arguments)

    def _reasons(self, cells: pl.Series, values: pl.Series) -> pl.Series | None:
        """Why each row is rejected on account of this field, if any is."""
        field, required = cells.name, cells.name in self._required
        if values.null_count() == (0 if required else cells.null_count()):
            return None
        failed = cells.cast(pl.String).set(values.is_not_null(), None)
        reasons = spread(failed, partial(self._reason, field), pl.String)
        title = self._layout.title(field)
        if required:
            # An item that is not tracked has no count, which is settled once that is known.
            return (
                reasons
                if field == "on_hand"
                else reasons.set(cells.is_null(), f'no {field}: "{title}" is empty')
            )
        unknown = failed.filter(reasons.is_null()).drop_nulls()
        unknown = unknown.filter(unknown.str.strip_chars() != "")
        self._tally.unknown(title, unknown)
        if field == "discount" and any(not says_unknown(text) for text in distinct(unknown)):
            self._tally.warn(
                f'"{title}" is unknown where it is no percentage, as in "{unknown[0]}".'
            )
        if field == "received_on" and len(unknown):
            self._tally.warn(f'Orders with no date in "{title}" count as still open.')
        return reasons

    def _reason(self, field: str, text: str) -> str | None:
        fault = self._fault(field, text, field in self._required)
        return fault and (fault if field in SETTINGS else f'{field} "{text[:60]}" {fault}')

    def _fault(self, field: str, text: str, required: bool) -> str | None:
        """None means that the row stands, with this one value unknown."""
        if field in DATES:
            return self.dating.fault(field, text, required)
        is_word = says_unknown(text) or not re.search(r"\d", text)
        if field in _EMPTY_HAS_MEANING.get(self._layout.kind, ()) and (
            is_spreadsheet_error(text) or (field in COUNTS and is_word and text != "-")
        ):
            return "is unknown, and an empty cell would mean something else"
        # A sale is worth more than its price, its customer or its order number.
        dispensable = self._layout.kind == "sales" and field not in ("location", "quantity")
        dispensable |= field == "pack_size" and self._layout.kind != "items"
        if not required and (says_unknown(text) or dispensable or field == "on_order"):
            return None
        if field in FRACTIONS:
            is_offer = field == "discount" and (is_word or re.search("[$€£]|[a-z]{3}", text))
            return None if is_offer else "is not a percentage"
        if field in SPANS and (number(text).value(".") or 0) >= _FOR_EVER:
            return None
        if field in SETTINGS:
            unknown = is_word and field not in _CHOICES
            return None if unknown else settings.fault(*self._setting_arguments(field, text))
        if field in FLAGS:
            return "is neither yes nor no" if required or self._layout.periods else None
        if field in NUMBERS:
            value = number(text).value(".")
            if not required and field != self._cell and (is_word or value == 0):
                return None
            if value is None:
                return "is not a number"
            if number(text).is_money and field in COUNTS:
                return "is an amount of money"
            return "is too large" if abs(value) > limits.LARGEST_NUMBER else "is negative"
        if codes.lost_digits(text):
            return "lost its last digits in a spreadsheet: export the column as text"
        if len(text) > limits.CODE_CHARACTERS:
            return f"is longer than {limits.CODE_CHARACTERS} characters"
        return "is not a code" if required else None

    def _as_shown(self, frame: pl.DataFrame) -> pl.DataFrame:
        if not self._layout.periods:
            return frame
        titles = pl.Series([self._layout.header[column] for column in self._layout.periods])
        return frame.with_columns(date=titles.gather(frame["date"]))


def _plain(text: str) -> float | None:
    return number(text).value(".")
