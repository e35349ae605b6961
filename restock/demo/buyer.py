"""What the made-up grocer's buyer knows, and the sales do not show."""

from datetime import date, timedelta

import polars as pl

PROMOTED = ("CF-202", "DR-403", "PN-606", "PN-607")
PROMOTION_EVERY_DAYS = 63
KIT, KIT_PARTS = "GF-801", {"CF-203": 1, "PN-604": 1, "PN-605": 2}
OLD_CODE, NEW_CODE, RECODED_DAYS_AGO = "PN-603", "PN-613", 20


def promotions(first_day: date, last_day: date) -> pl.DataFrame:
    """A week in the leaflet for each item in turn, from the first day until some weeks ahead."""
    rows = [
        (item, start, start + timedelta(6), "leaflet", (20, 25, 30)[(turn + nth) % 3])
        for turn, item in enumerate(PROMOTED)
        for nth in range(-1, (last_day - first_day).days // PROMOTION_EVERY_DAYS)
        if (start := last_day - timedelta(PROMOTION_EVERY_DAYS * nth + 14 * turn + 59)) >= first_day
    ]
    return pl.DataFrame(rows, ["item", "start", "end", "kind", "percent"], orient="row")


def item_facts(last_day: date) -> pl.DataFrame:
    """The optional columns of the items file, for the items that have any."""
    facts: dict[str, dict[str, object]] = {
        "DL-303": {"shelf_life": "28d"},
        "DL-304": {"shelf_life": "60d"},
        "HH-704": {"min_stock": 3},
        OLD_CODE: {"replaced_by": NEW_CODE},
        "PN-609": {"last_sale_on": last_day + timedelta(24)},
        "PN-611": {"like": "PN-604", "launch_on": last_day + timedelta(5)},
    }
    return pl.DataFrame([{"item": item, **fact} for item, fact in facts.items()])


def known_demand(last_day: date) -> dict[str, pl.DataFrame]:
    """The overrides, customer orders and components."""
    regatta = {
        "item": "DR-402",
        "location": "Harbour",
        "start": last_day + timedelta(4),
        "end": last_day + timedelta(7),
        "quantity": 150,
        "note": "Regatta",
    }
    wedding = {
        "item": "DR-401",
        "location": "Depot",
        "quantity": 240,
        "date": last_day + timedelta(9),
        "customer": "Old Mill Hotel",
    }
    parts = {"item": KIT, "component": list(KIT_PARTS), "quantity": list(KIT_PARTS.values())}
    return {
        "overrides": pl.DataFrame([regatta]),
        "customer_orders": pl.DataFrame([wedding]),
        "components": pl.DataFrame(parts),
    }


def closures(last_day: date) -> pl.DataFrame:
    """The roaster's holiday."""
    closed = {"closed_from": last_day + timedelta(6), "closed_until": last_day + timedelta(19)}
    return pl.DataFrame([{"supplier": "Hillside Roasters", **closed}])
