"""Choose the sheet of a workbook that holds the input."""

import re
from collections.abc import Mapping

from restock.errors import InputError
from restock.ingest.columns.finding import best_layout
from restock.ingest.columns.layout import Layout, listing
from restock.ingest.context import Context
from restock.ingest.sources.table import Grid
from restock.ingest.vocabulary import fold, means
from restock.settings import KINDS, ReadOptions


def choose(
    kind: str, tables: list[Grid], chosen: Mapping[str, str], options: ReadOptions, context: Context
) -> list[tuple[Grid, Layout]]:
    """The sheets asked for, else the only one that fits, else the one named after the input."""
    layouts = {table: best_layout(kind, table, chosen, context) for table in tables}
    if tables[0].sheet is None:
        return [(tables[0], layouts[tables[0]])]
    own, shared = options.sheets_for(kind)
    taken = [_asked_for(tables, name) for name in own or shared]
    if not own and any(_suggests(table, kind) for table in tables):
        # A plain --sheet serves a whole run, which may take its stock from the same workbook.
        taken = [t for t in taken if not layouts[t].missing and not _is_for_another(t, kind)]
    taken = list(dict.fromkeys(taken)) or [_likeliest(kind, layouts)]
    for table in tables:
        if table not in taken:
            table.release()
        elif len(tables) > 1:
            table.notes.append(f'Read sheet "{table.sheet}" of {len(tables)} as the {kind}.')
    return [(table, layouts[table]) for table in taken]


def _likeliest(kind: str, layouts: Mapping[Grid, Layout]) -> Grid:
    tables = list(layouts)
    fits = [table for table in tables if not layouts[table].missing]
    if kind != "sales" and any(_suggests(table, kind) for table in tables):
        # Sales have an item and a quantity too, and must not stand in for a sheet that lacks one.
        fits = [table for table in fits if not _suggests(table, "sales") or _suggests(table, kind)]
    fits = [table for table in fits if table.head[layouts[table].row + 1 :]] or fits
    fits = [table for table in fits if table.visible] or fits
    # A summary by date has the shape of sales with one column an item.
    fits = [t for t in fits if layouts[t].key != "item" or _suggests(t, kind)] or fits
    fits = [table for table in fits if not layouts[table].not_found] or fits
    named = [table for table in fits if _is_named(table, kind)]
    others = [table for table in fits if table not in named and not _is_for_another(table, kind)]
    # A twin of the named sheet ("Sales", "Sales 2023") may hold the rest of the history.
    twins = [t for t in others if named and layouts[t].header == layouts[named[0]].header]
    fits = (named + twins) or others or fits
    if len(fits) > 1:
        raise InputError(
            f"{tables[0].name}: sheets {listing([str(t.sheet) for t in fits])} "
            f"could each hold the {kind}.",
            f'Pass --sheet "{kind}={fits[0].sheet}". To read several, repeat the option.',
        )
    if fits:
        return fits[0]
    return min(tables, key=lambda t: (not _suggests(t, kind), len(layouts[t].missing)))


def _is_named(table: Grid, kind: str) -> bool:
    return means(str(table.sheet), f"{kind}_sheet")


def _suggests(table: Grid, kind: str) -> bool:
    """Whether a word of the sheet's name is the kind's, as in "Sales 2024"."""
    if any(_is_named(table, other) for other in KINDS):
        return _is_named(table, kind)
    words = re.findall(r"[^\W\d_]+", str(table.sheet))
    return any(means(word, f"{kind}_sheet") for word in words)


def _is_for_another(table: Grid, kind: str) -> bool:
    return not _suggests(table, kind) and any(_suggests(table, other) for other in KINDS)


def _asked_for(tables: list[Grid], sheet: str) -> Grid:
    names = [str(table.sheet) for table in tables]
    for key in (str, fold):
        if key(sheet) in map(key, names):
            return tables[[key(name) for name in names].index(key(sheet))]
    raise InputError(
        f'{tables[0].name}: there is no sheet "{sheet}" with data.',
        f"Pass --sheet with one of {listing(names)}, or limit it to one kind of input, "
        f'as in --sheet "sales={sheet}".',
    )
