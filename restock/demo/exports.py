"""The made-up grocer's books, as the files that its systems would export."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from restock.demo import buyer, chain
from restock.demo.books import Books
from restock.demo.chain import DEPOT, SHOPS, SUPPLIERS, TRADE_CUSTOMERS
from restock.demo.demand import Array, discounts

SHOP_NAMES = [shop.name for shop in SHOPS]


def generate(last_day: date, days: int = 730, seed: int = 7) -> dict[str, pl.DataFrame]:
    """One table per kind of input. The same arguments give the same tables."""
    rng = np.random.default_rng(seed)
    dates = pl.date_range(last_day - timedelta(days - 1), last_day, eager=True)
    books = Books(chain.catalogue(), dates, rng)
    return {
        "sales": _sales(books, rng),
        "stock": _stock(books),
        "orders": _orders(books),
        "items": _items(books.goods).join(
            buyer.item_facts(last_day), "item", "left", maintain_order="left"
        ),
        "availability": _availability(books),
        "locations": _locations(),
        "suppliers": _suppliers().join(
            buyer.closures(last_day), "supplier", "left", maintain_order="left"
        ),
        "promotions": buyer.promotions(dates[0], last_day).select(
            pl.exclude("percent"), discount=pl.format("{}%", "percent")
        ),
        **buyer.known_demand(last_day),
    }


def _cells(books: Books, values: Array, name: str, labels: list[str]) -> pl.DataFrame:
    """A row for each cell of a day × label × item array that is not zero."""
    day, label, item = values.nonzero()
    prices = books.goods["price"].to_numpy() * (1 - discounts(books.goods, books.dates))
    return pl.DataFrame(
        {
            "date": books.dates.gather(day),
            name: pl.Series(labels).gather(label),
            "item": books.goods["item"].gather(item),
            "quantity": values[day, label, item],
            "price": prices[day, item].round(2),
        }
    )


def _as_rung_up(books: Books, rng: np.random.Generator) -> Array:
    """The shops' sales, with gift boxes in place of their parts, and oats under their old code."""
    sales, column = books.shop_sales.copy(), books.goods["item"].to_list().index
    parts = [column(part) for part in buyer.KIT_PARTS]
    each = np.array(list(buyer.KIT_PARTS.values()))
    boxes = rng.binomial((sales[..., parts] // each).min(axis=-1).astype(int), 0.6)
    sales[..., parts] -= boxes[..., None] * each
    sales[..., column(buyer.KIT)] = boxes
    old, new = column(buyer.OLD_CODE), column(buyer.NEW_CODE)
    before = sales[: -buyer.RECODED_DAYS_AGO]
    before[..., [old, new]] = before[..., [new, old]]
    return sales


def _sales(books: Books, rng: np.random.Generator) -> pl.DataFrame:
    """The tills' daily totals, the depot's invoice lines, and its credit notes."""
    tills = _cells(books, _as_rung_up(books, rng), "location", SHOP_NAMES)
    customers = [customer.name for customer in TRADE_CUSTOMERS]
    invoices = _cells(books, books.trade_sales, "customer", customers).with_columns(
        location=pl.lit(DEPOT),
        price=(pl.col("price") * 0.8).round(2),
        order=pl.format("INV-{}", pl.struct("date", "customer").rle_id() + 1001),
    )
    credits = (
        invoices.filter(rng.random(len(invoices)) < 0.02)
        .with_columns(
            date=pl.col("date") + timedelta(7),
            quantity=-(pl.col("quantity") / 3).ceil(),
            order=pl.col("order").str.replace("INV", "CRN"),
        )
        .join(invoices, on="date", how="semi", maintain_order="left")
    )
    sales = pl.concat([tills, invoices, credits], how="diagonal")
    return sales.sort("date", maintain_order=True)


def _stock(books: Books) -> pl.DataFrame:
    counts = np.vstack([books.depot_stock, books.shop_stock]).round(3)
    places = pl.DataFrame({"location": [DEPOT, *SHOP_NAMES]})
    short_dated = pl.when(item="DL-305", location="Station").then(books.dates[-1] + timedelta(2))
    return (
        places.join(books.goods, how="cross", maintain_order="left_right")
        .with_columns(on_hand=counts.ravel(), date=books.dates[-1])
        .filter((pl.col("location") != DEPOT) | (pl.col("trait") != "fresh"))
        .filter(pl.col("trait") != "unsold")
        .select("date", "location", "item", "on_hand", expires_on=short_dated)
    )


def _orders(books: Books) -> pl.DataFrame:
    def on(day: int) -> date:
        return books.dates[0] + timedelta(day)

    heads = pl.DataFrame(
        {
            "order": f"PO-{number}",
            "supplier": order.supplier.name,
            "location": DEPOT,
            "ordered_on": on(order.ordered),
            "expected_on": on(order.ordered + order.supplier.quoted_days),
            "received_on": on(order.arrives) if order.arrives < len(books.dates) else None,
        }
        for number, order in enumerate(books.purchases, start=5001)
    )
    quantities = np.array([order.quantities for order in books.purchases])
    order, item = quantities.nonzero()
    return heads[order].with_columns(
        item=books.goods["item"].gather(item), quantity=quantities[order, item]
    )


def _items(goods: pl.DataFrame) -> pl.DataFrame:
    fresh = pl.col("trait") == "fresh"
    return goods.with_columns(
        perishable=fresh,
        salvage=pl.when(fresh).then((pl.col("unit_cost") / 4).round(2)),
        lead_time=pl.when(fresh).then(pl.lit("0d")),
        review=pl.when(fresh).then(pl.lit("1d")),
        service_level=pl.when(pl.col("item") == "CF-201").then(pl.lit("99%")),
        active=pl.col("item") != "HH-706",
    ).drop("rate", "peak_month", "swing", "trait")


def _availability(books: Books) -> pl.DataFrame:
    ran_out = np.concatenate([books.depot_ran_out[:, None], books.shop_ran_out], axis=1)
    cells = _cells(books, ran_out.astype(float), "location", [DEPOT, *SHOP_NAMES])
    return cells.select("date", "location", "item", in_stock=False)


def _locations() -> pl.DataFrame:
    rows = [(DEPOT, None, None), *((name, DEPOT, "1d") for name in SHOP_NAMES)]
    table = pl.DataFrame(rows, schema=["location", "supplied_by", "lead_time"], orient="row")
    return table.with_columns(address=pl.format("Corner Grocers, {}, Exampleton", "location"))


def _suppliers() -> pl.DataFrame:
    """No lead times here: they are left to be learnt from the orders."""
    table = pl.DataFrame([supplier._asdict() for supplier in SUPPLIERS])
    columns = ("order_days", "min_order_value", "order_cost")
    site = pl.col("name").str.to_lowercase().str.replace_all(" ", "-")
    email = pl.format("orders@{}.example", site)
    return table.select(pl.col("name").alias("supplier"), *columns, email=email)
