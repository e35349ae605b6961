"""Set a buyer's lines beside the advice that they were made from."""

import hashlib

import polars as pl

from restock.errors import InputError
from restock.settings.values import suggestion
from restock.warehouse import inputs
from restock.warehouse.keys import SERIES, key_of
from restock.warehouse.purchasing import advice
from restock.warehouse.purchasing.advice import Advice
from restock.warehouse.purchasing.edited_files import EDIT_SCHEMA
from restock.warehouse.purchasing.events import TOLERANCE
from restock.warehouse.queries import Connection

_UNCHANGED = "Nothing was approved."
_KEPT = ("expected_on", "wait_days", "description", "is_perishable", "is_depot")
_ADVISED = (*_KEPT, "supplier_id", "order_quantity", "unit_cost", "pack_size", "supply")


def resolve(con: Connection, edits: pl.DataFrame, now: Advice) -> pl.DataFrame:
    """Lines to approve, from any columns of EDIT_SCHEMA that include item and order_quantity.

    What a row leaves out is taken from the advice. Rows that name no run are for the file's oldest
    run, or else for the current one.
    """
    edits = _complete(edits)
    named_run = edits.select(pl.col("run_id").min()).item()
    run_id = named_run or now.run_id
    if not 0 < run_id <= now.run_id:
        raise InputError(
            f"These lines are from run {run_id}, and this database's latest is {now.run_id}.",
            f"Check --db, or export them again. {_UNCHANGED}",
        )
    lines = _with_ids(con, edits, now)
    then = now.lines if run_id == now.run_id else advice.of_run(con, run_id)
    advised = then if len(then) else now.lines.with_columns(order_quantity=pl.lit(None, pl.Float64))
    lines = lines.join(
        advised.select(*SERIES, pl.col(_ADVISED).name.prefix("advised_")),
        SERIES,
        "left",
        maintain_order="left",
    )
    first_day = advised.select(pl.col("ordered_on").min()).item()
    lines = _with_quantities(_with_routes(con, lines, now), now, is_current=run_id == now.run_id)
    _refuse_repeats(lines)
    return _with_advised_terms(con, lines).with_columns(
        run_id=run_id, ordered_on=first_day, list_hash=pl.lit(None if named_run else _hash(lines))
    )


def _complete(edits: pl.DataFrame) -> pl.DataFrame:
    if missing := {"item", "order_quantity"} - set(edits.columns):
        raise InputError(f"The lines have no column {min(missing)}.", _UNCHANGED)
    edits = edits.select(
        (pl.col(name) if name in edits.columns else pl.lit(None)).cast(dtype).alias(name)
        for name, dtype in EDIT_SCHEMA.items()
    ).with_columns(pl.col("place").fill_null(pl.format("Line {}", pl.int_range(1, pl.len() + 1))))
    for name in ("order_quantity", "packs", "unit_cost"):
        wrong = edits.filter((pl.col(name) < 0) | ~pl.col(name).is_finite())
        for row in wrong.iter_rows(named=True):
            cause = f"{row['place']}: {name} is {row[name]:g}."
            raise InputError(cause, f"Give zero or more. {_UNCHANGED}")
    return edits


def _with_ids(con: Connection, edits: pl.DataFrame, now: Advice) -> pl.DataFrame:
    places = now.lines["location"].unique()
    if len(places) == 1:
        edits = edits.with_columns(pl.col("location").fill_null(places[0]))
    for kind in ("item", "location"):
        codes = inputs.codes(con, kind)
        edits = edits.with_columns(_ids(kind, codes).alias(f"{kind}_id"))
        _refuse_unknown(edits.filter(pl.col(f"{kind}_id").is_null()), kind, codes)
    return edits


def _ids(column: str, codes: pl.DataFrame) -> pl.Expr:
    """A spreadsheet drops a code's leading zeros, and an export may put an apostrophe before it."""
    key = key_of(pl.col(column))
    bare = codes.filter(pl.col("key").str.contains("^0[0-9]+$"))
    bare = bare.with_columns(pl.col("key").str.strip_chars_start("0")).unique("key", keep="none")
    tries = ((key, codes), (key.str.strip_prefix("'"), codes), (key, bare))
    return pl.coalesce(
        text.replace_strict(known["key"], known["id"], default=None, return_dtype=pl.Int32)
        for text, known in tries
    )


def _refuse_unknown(rows: pl.DataFrame, kind: str, codes: pl.DataFrame) -> None:
    for row in rows.iter_rows(named=True):
        if row[kind] is None:
            raise InputError(f"{row['place']}: the {kind} is empty.", f"Fill it in. {_UNCHANGED}")
        raise InputError(
            f'{row["place"]}: no file that is loaded has the {kind} "{row[kind]}".',
            f"{suggestion(row[kind], codes['code'])}If it is new, load it in the {kind}s file "
            f"first. {_UNCHANGED}",
        )


def _with_routes(con: Connection, lines: pl.DataFrame, now: Advice) -> pl.DataFrame:
    """Adds supplier_id and source_id. A supplier that is a location makes the line a transfer."""
    suppliers, places = inputs.codes(con, "supplier"), inputs.codes(con, "location")
    supplier, source = _ids("supplier", suppliers), _ids("supplier", places)
    is_usual = (supplier == pl.col("advised_supplier_id")).fill_null(False)
    refills = now.transfers.unique(SERIES, keep="none").select(*SERIES, usual_source="source_id")
    is_unnamed, is_moved = pl.col("supplier").is_null(), pl.col("advised_supply") == "transfer"
    lines = lines.join(refills, SERIES, "left", maintain_order="left").with_columns(
        source_id=pl.when(is_unnamed & is_moved).then("usual_source").when(~is_usual).then(source)
    )
    lines = lines.with_columns(
        supplier_id=pl.when(pl.col("source_id").is_null()).then(
            pl.when(is_unnamed).then("advised_supplier_id").otherwise(supplier)
        )
    )
    is_lost = pl.col("supplier_id").is_null() & pl.col("source_id").is_null()
    _refuse_unknown(lines.filter(is_lost, ~is_unnamed | is_moved), "supplier", suppliers)
    for row in lines.filter(pl.col("source_id") == pl.col("location_id")).iter_rows(named=True):
        cause = f"{row['place']}: {row['location']} cannot supply itself."
        raise InputError(cause, f"Correct the supplier. {_UNCHANGED}")
    return lines


def _with_quantities(lines: pl.DataFrame, now: Advice, is_current: bool) -> pl.DataFrame:
    """Adds quantity and recommended. `packs` counts only where order_quantity was left alone."""
    moves = now.transfers if is_current else now.transfers.clear()
    moves = moves.select(*SERIES, "source_id", moved="order_quantity")
    supply = (
        pl.when(pl.col("source_id").is_null()).then(pl.lit("buy")).otherwise(pl.lit("transfer"))
    )
    advised = pl.when(pl.col("advised_supply") == supply).then("advised_order_quantity")
    lines = lines.join(moves, [*SERIES, "source_id"], "left", maintain_order="left").with_columns(
        recommended=pl.coalesce("moved", advised)
    )
    typed, in_packs = pl.col("order_quantity"), pl.col("packs") * pl.col("advised_pack_size")
    slack = TOLERANCE * (1 + pl.col("advised_pack_size"))
    repacked = (in_packs - pl.col("recommended").fill_null(0)).abs() > slack
    untouched = typed.is_null() | ((typed - pl.col("recommended")).abs() < TOLERANCE)
    return lines.with_columns(
        quantity=pl.when(untouched & repacked).then(in_packs).otherwise(typed)
    ).filter(pl.col("quantity") > 0)


def _refuse_repeats(lines: pl.DataFrame) -> None:
    for same in lines.filter(pl.len().over(*SERIES, "supplier_id", "source_id") > 1).partition_by(
        *SERIES
    ):
        raise InputError(
            f"{same['item'][0]} is listed twice for one order: {' and '.join(same['place'][:2])}.",
            f"Keep one row, with the whole quantity. {_UNCHANGED}",
        )


def _with_advised_terms(con: Connection, lines: pl.DataFrame) -> pl.DataFrame:
    """The advised price holds for the advised supplier and quantity; else it is looked up."""
    is_usual = pl.col("source_id").is_not_null() | pl.col("advised_supplier_id").is_null()
    is_usual |= pl.col("supplier_id").eq_missing(pl.col("advised_supplier_id"))
    is_advised = pl.col("source_id").is_not_null() | (pl.col("quantity") == pl.col("recommended"))
    cost, due = pl.col("unit_cost"), pl.col("expected_on")
    repriced = (cost - pl.col("advised_unit_cost")).abs().fill_null(1) > TOLERANCE
    codes = {
        kind: pl.col(f"{kind}_id").replace_strict(known["id"], known["code"])
        for kind in ("item", "location")
        for known in [inputs.codes(con, kind)]
    }
    return lines.select(
        *SERIES,
        *("supplier", "supplier_id", "source_id", "quantity", "recommended"),
        *(pl.col(f"advised_{name}").alias(name) for name in _KEPT),
        **codes,
        unit_cost=pl.coalesce(
            pl.when(repriced).then(cost), pl.when(is_usual & is_advised).then("advised_unit_cost")
        ),
        pack_size=pl.when(is_usual).then("advised_pack_size"),
        due_on=pl.when(due.ne_missing(pl.col("advised_expected_on"))).then(due),
    )


def _hash(lines: pl.DataFrame) -> str:
    content = lines.select(*SERIES, "quantity").sort(pl.all()).write_csv()
    return hashlib.sha256(content.encode()).hexdigest()
