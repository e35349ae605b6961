"""Choose the sheet of a workbook that holds the input."""

import re
from collections.abc import Mapping

from restock.errors import InputError
from restock.warehouse.reading.columns.finding import best_layout
from restock.warehouse.reading.columns.headers import fold
from restock.warehouse.reading.columns.layout import Layout, listing
from restock.warehouse.reading.sources.table import Table

_USUAL_NAMES = {
    "sales": "sales?|demand|ventes?|verkaufe?|absatz|ventas?",
    "stock": "stocks?|inventory|onhand|inventaire|(lager)?bestand|lager|inventario|existencias",
    "orders": "(open|purchase)?orders?|purchases|pos?|commandes|bestellungen|pedidos",
    "items": "items?|products?|skus|articles|produits|artikel|produkte|articulos|productos",
    "availability": "availability|instock|stockouts|disponibilite|verfugbarkeit|disponibilidad",
    "locations": "locations|stores|magasins|standorte|filialen|tiendas",
    "suppliers": "suppliers|vendors|fournisseurs|lieferanten|proveedores",
}


def choose(
    kind: str, tables: list[Table], chosen: Mapping[str, str], sheet: str | None
) -> tuple[Table, Layout]:
    """The sheet asked for, else the only one that fits, else the one named after the input."""
    layouts = {table: best_layout(kind, table, chosen) for table in tables}
    if tables[0].sheet is None:
        return tables[0], layouts[tables[0]]
    fits = [table for table in tables if not layouts[table].missing]
    fits = [table for table in fits if table.head[layouts[table].row + 1 :]] or fits
    fits = [table for table in fits if table.visible] or fits
    fits = [table for table in fits if not layouts[table].not_found] or fits
    named = [table for table in fits if _is_named(table, kind)]
    if sheet is not None:
        table = _asked_for(tables, sheet)
        # One --sheet serves a whole run, which may take its stock from the same workbook.
        meant_for_another = any(_is_named(table, other) for other in _USUAL_NAMES if other != kind)
        if len(named) == 1 and (layouts[table].missing or meant_for_another):
            table = named[0]
    else:
        others = [t for t in fits if not any(_is_named(t, other) for other in _USUAL_NAMES)]
        # A twin of the named sheet ("Sales", "Sales 2023") may hold the rest of the history.
        twins = [t for t in others if named and layouts[t].header == layouts[named[0]].header]
        fits = (named + twins) or others or fits
        if len(fits) > 1:
            raise InputError(
                f"{tables[0].name}: sheets {listing([str(t.sheet) for t in fits])} "
                f"could each hold the {kind}.",
                "Pass --sheet NAME. To load several, join them or save each as a file.",
            )
        table = fits[0] if fits else min(tables, key=lambda t: len(layouts[t].missing))
    if len(tables) > 1:
        table.notes.append(f'Read sheet "{table.sheet}" of {len(tables)}; --sheet takes another.')
    for other in set(tables) - {table}:
        other.release()
    return table, layouts[table]


def _is_named(table: Table, kind: str) -> bool:
    return bool(re.fullmatch(_USUAL_NAMES[kind], fold(str(table.sheet))))


def _asked_for(tables: list[Table], sheet: str) -> Table:
    names = [str(table.sheet) for table in tables]
    for key in (str, fold):
        if key(sheet) in map(key, names):
            return tables[[key(name) for name in names].index(key(sheet))]
    raise InputError(
        f'{tables[0].name}: there is no sheet "{sheet}" with data.',
        f"Pass --sheet with one of {listing(names)}.",
    )
