"""What the purchasing commands tell a buyer."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from restock.presentation.summary import Summary, Table, counted
from restock.presentation.wording import examples
from restock.settings import Config
from restock.warehouse.purchasing.breaches import SLIP_FACTOR, Breaches

if TYPE_CHECKING:
    from restock.presentation.documents import OrderDocument

NAMED = 5
_MONEY = {"Value": ",.2f"}


def add_approval(
    summary: Summary,
    placed: pl.DataFrame,
    repeated: pl.DataFrame,
    held: pl.DataFrame,
    config: Config,
    dry_run: bool,
) -> None:
    """The orders made, and the lines left out because they stand already or need a person."""
    if placed.is_empty():
        summary.results.append("Nothing new to approve.")
    else:
        value = (placed["quantity"] * placed["unit_cost"]).filter(placed["source_id"].is_null())
        worth = f", worth {value.sum():,.2f}" if value.count() else ""
        worth += f" ({value.null_count():,} without a cost)" * bool(worth and value.null_count())
        summary.results.append(
            f"{'Would approve' if dry_run else 'Approved'} {counted(len(placed), 'line')} in "
            f"{counted(placed['order_code'].n_unique(), 'order')}{worth}."
        )
        summary.tables.append(_orders_table(placed, "quantity"))
        if not dry_run:
            receive = config.command(f"receive {placed['order_code'][0]}")
            summary.next_steps.append(f"When an order comes: {receive}")
    _add_repeated(summary, repeated)
    _add_second_orders(summary, placed, repeated)
    if len(held):
        summary.warn(
            "review",
            f"Left out for review: {counted(len(held), 'line')} ({some(held['item'])}). To order "
            "one, name it with --item, or approve an edited export that has it.",
        )
        rows = held.select("item", "location", "quantity", "order_value", "reason").rows()
        columns = ["Item", "Location", "Order", "Value", "Reason"]
        summary.tables.append(Table("Not approved: to review", columns, rows[: 4 * NAMED], _MONEY))


def _add_repeated(summary: Summary, repeated: pl.DataFrame) -> None:
    if repeated.is_empty():
        return
    summary.warn(
        "already_approved",
        f"Approved before, and not ordered again: {counted(len(repeated), 'line')} "
        f"(in {some(repeated['approved_in'])}).",
    )
    asked = pl.col("quantity").sum().over("item_id", "location_id", "source_id")
    if len(differ := repeated.filter((asked - pl.col("approved_quantity")).abs() > 1e-6)):
        listed = _each(differ, "{item} stays at {approved_quantity:,.10g}, not {quantity:,.10g}")
        summary.warn(
            "already_approved", f"{listed}. To change a line, cancel it and approve again."
        )


def _add_second_orders(summary: Summary, placed: pl.DataFrame, repeated: pl.DataFrame) -> None:
    """Lines that a buyer struck from an edited file are still advised, so they may come back."""
    route = ["supplier_id", "source_id", "location_id"]
    first = repeated.with_columns(supplier_id="approved_from")
    again = placed.join(first, route, "semi", nulls_equal=True, maintain_order="left")
    if len(again):
        summary.warn(
            "second_order",
            "A second order from the same advice, of lines that the first left out: "
            f"{some(again['order_code'])} ({some(again['item'])}). If you struck them out on "
            "purpose, cancel it.",
        )


def add_breaches(summary: Summary, found: Breaches) -> None:
    """Warn of each departure from the suppliers' terms."""
    units = "{item} {quantity:,.10g}"
    kinds = (
        (found.broken_packs, "Not whole packs", units + " (packs of {pack_size:,.10g})"),
        (found.under_minimum, "Under the minimum order", units + " (minimum {min_order:,.10g})"),
        (
            found.far_above_advice,
            f"{SLIP_FACTOR} times the advice or more",
            units + " (advised {recommended:,.10g})",
        ),
        (
            found.small_orders,
            "Under the supplier's minimum value",
            "{order_code} {value:,.2f} (minimum {min_order_value:,.2f})",
        ),
        (found.short_sources, "More than is in stock", units + " ({supplier} has {on_hand:,.10g})"),
    )
    for rows, what, pattern in kinds:
        if len(rows):
            summary.warn("terms", f"{what}, but kept: {_each(rows, pattern)}.")


def add_skipped(summary: Summary, places: Sequence[str]) -> None:
    """The parts of an edited file that were passed over."""
    if places:
        summary.warn("skipped", f"Passed over, as hidden or without an item: {some(places, '; ')}.")


def add_documents(
    summary: Summary,
    papers: Sequence["OrderDocument"],
    folder: Path,
    undrawn: Mapping[str, str],
    config: Config,
) -> None:
    """Where the files are, and what they lack."""
    bought = [paper for paper in papers if not paper.is_transfer]
    kinds = [f"{counted(len(bought), 'order')} (PDF, xlsx, mail draft)"] * bool(bought)
    kinds += [counted(len(papers) - len(bought), "picking list")] * (len(papers) > len(bought))
    sent = " Nothing was sent." * bool(bought)
    summary.results.append(f"Wrote {' and '.join(kinds)} to {folder}.{sent}")
    gaps = {
        "your company's name (company, under [documents] in restock.toml)": "buyer",
        "a supplier (supplier, in the items file)": "supplier",
        "the supplier's address (address, in the suppliers file)": "supplier_address",
        "the delivery address (address, in the locations file)": "delivery_address",
        "a recipient (email, in the suppliers file)": "supplier_email",
    }
    lacking = {
        what: [p.code for p in bought if not getattr(p, name)] for what, name in gaps.items()
    }
    lacking["a price (unit_cost, in the items file)"] = [p.code for p in bought if p.unpriced]
    for what, codes in lacking.items():
        if codes:
            summary.warn("documents", f"Without {what}: {some(codes)}.")
    if unreadable := [code for code, letters in undrawn.items() if letters]:
        letters = " ".join(sorted(set("".join(undrawn.values())))[: 2 * NAMED])
        summary.warn(
            "fonts",
            f"No font here can draw {letters}, so the PDF of {some(unreadable)} shows ? instead; "
            "the xlsx is exact. Install one (fonts-noto, on Debian), or name it as fonts under "
            "[documents].",
        )
    if unreadable or any(lacking.values()):
        summary.next_steps.append(f"To write them again: {config.command('documents')}")


def unwritten(config: Config, written: list[str], left: list[str], just_approved: bool) -> str:
    """What stands, and what to do, after a document could not be written."""
    parts = []
    if just_approved:
        stand = some([*written, *left])
        parts.append(f"The approval stands, and counts as on order ({stand}): do not repeat it.")
    if written:
        parts.append(f"Documents were written for {some(written)}.")
    if left:
        again = config.command(" ".join(["documents", *(left if len(left) <= NAMED else [])]))
        parts.append(f"Those of {some(left)} were not, or not all. Once that is put right: {again}")
    return " ".join(parts)


def add_receipt(summary: Summary, came: pl.DataFrame, order: pl.DataFrame, config: Config) -> None:
    """What was received, and what is still awaited."""
    code = order["order_code"][0]
    summary.results.append(f"Received {_amount(came)} of {code}. {_left(order)}")
    if len(known := came.filter(pl.col("known") > 0)):
        listed = _each(known, "{item} {known:,.10g}")
        summary.notes.append(f"A count had shown these already, so they are not added: {listed}.")
    over = came.filter(pl.col("units") - pl.col("known") > pl.col("outstanding") + 1e-6)
    if len(over):
        listed = _each(over, "{item} {units:,.10g} ({outstanding:,.10g} awaited)")
        summary.warn("over_delivery", f"More than was awaited, but kept: {listed}.")
    if order["outstanding"].sum():
        summary.next_steps.append(f"If the rest will not come: {config.command(f'cancel {code}')}")


def add_cancellation(summary: Summary, gone: pl.DataFrame, order: pl.DataFrame) -> None:
    """What was cancelled, and what is still awaited."""
    code, supplier = order.select("order_code", "supplier").row(0)
    summary.results.append(f"Cancelled {_amount(gone)} of {code}. {_left(order)}")
    summary.notes.append(f"restock sends nothing: tell {supplier or 'the supplier'} yourself.")


def open_orders(lines: pl.DataFrame, config: Config) -> Summary:
    """One row for each order that is awaited."""
    if lines.is_empty():
        every = config.command('sql "FROM purchase_orders"')
        return Summary(results=["No approved order is open."], next_steps=[f"Past ones: {every}"])
    return Summary(
        results=[f"{counted(lines['order_code'].n_unique(), 'order')} open."],
        tables=[_orders_table(lines, "outstanding")],
        next_steps=[f"See one's lines: {config.command('orders ' + lines['order_code'][0])}"],
    )


def one_order(lines: pl.DataFrame) -> Summary:
    """Each line of an order as it stands."""
    first = lines.row(0, named=True)
    columns = {
        **{"Item": "item", "Description": "description", "Advised": "recommended"},
        **{"Ordered": "quantity", "Received": "received", "Cancelled": "cancelled"},
        **{"Open": "outstanding", "Due": "expected_on"},
    }
    notes = []
    if len(listed := lines.filter("is_listed")):
        notes.append(f"An orders file has taken the place of {some(listed['item'])}.")
    if len(inferred := lines.filter(pl.col("inferred") > 0)):
        notes.append(f"Receipts inferred, not recorded: {some(inferred['item'])}.")
    title = (
        f"{first['order_code']} of {first['ordered_on']}, from "
        f"{first['supplier'] or 'no named supplier'} to {first['location']}."
    )
    table = Table("", list(columns), lines.select(columns.values()).rows())
    return Summary(notes=notes, results=[title], tables=[table])


def some(names: Iterable[str], separator: str = ", ") -> str:
    """The first few different names, and how many more there are."""
    return examples(names, NAMED, separator)


def _each(rows: pl.DataFrame, pattern: str) -> str:
    return some((pattern.format(**row) for row in rows.iter_rows(named=True)), "; ")


def _amount(lines: pl.DataFrame) -> str:
    if len(lines) == 1:
        return _each(lines, "{units:,.10g} {item}")
    return f"{lines['units'].sum():,.10g} units on {len(lines):,} lines"


def _left(order: pl.DataFrame) -> str:
    waiting = order.filter(pl.col("outstanding") > 0)
    if waiting.is_empty():
        return "Nothing of it is open now."
    return f"Still open: {_each(waiting, '{item} {outstanding:,.10g}')}."


def _orders_table(lines: pl.DataFrame, units: str) -> Table:
    value = pl.col(units) * pl.col("unit_cost")
    orders = lines.group_by("order_code", maintain_order=True).agg(
        pl.col("supplier", "location").first(),
        lines=pl.len(),
        value=pl.when(value.count() > 0).then(value.sum()),
        due=pl.col("expected_on").min(),
    )
    return Table("", ["Order", "From", "To", "Lines", "Value", "Due"], orders.rows(), _MONEY)
