"""Do lead times learnt from the past cover later deliveries?

    RESTOCK_DATA=FOLDER python benchmarks/lead_times.py

Reads FOLDER/scms/deliveries.csv, the USAID Supply Chain Management System delivery history.
At the start of each quarter it learns from the orders placed until then, those not yet delivered
being open, and checks the lines ordered during that quarter.
"""

import os
from datetime import date
from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl

from restock.estimation.lead_times.learning import learn

LEVELS = (0.5, 0.9, 0.95, 0.99)
# The file ends in September 2015 and lists only what was delivered, so the orders of its last
# year are the quick ones. They are scored apart.
LAST_YEAR = date(2014, 10, 1)


def read(path: Path) -> pl.DataFrame:
    raw = pl.read_csv(path, eol_char="\r", infer_schema=False)
    return raw.select(
        supplier=pl.col("Vendor").rank("dense"),
        item=pl.col("Item Description").rank("dense"),
        order=pl.col("PO / SO #").rank("dense"),
        ordered=pl.col("PO Sent to Vendor Date").str.to_date("%m/%d/%y", strict=False),
        received=pl.col("Delivered to Client Date").str.to_date("%d-%b-%y"),
    ).filter(pl.col("received") >= pl.col("ordered"))


def quarter(lines: pl.DataFrame, start: date, end: date) -> pl.DataFrame:
    columns = {name: lines[name].to_physical().to_numpy() for name in lines.columns}
    record = learn(**columns, today=(start - date(1970, 1, 1)).days - 1)
    later = lines.filter(pl.col("ordered").is_between(start, end, closed="left"))
    days = (later["received"] - later["ordered"]).dt.total_days().to_numpy()
    supplier, item = later["supplier"].to_numpy(), later["item"].to_numpy()
    distribution = record.rows(record.locate(supplier, item)[0])
    summary = record.summary()
    view = dict(zip(summary.supplier_id, summary.p90_days, strict=True))
    past = lines.filter(pl.col("received") < start).with_columns(
        days=(pl.col("received") - pl.col("ordered")).dt.total_days()
    )
    plain = dict(past.group_by("supplier").agg(pl.col("days").quantile(0.9)).iter_rows())

    def covered(by_supplier: dict) -> pl.Series:
        limit = np.array([by_supplier.get(one, np.nan) for one in supplier], float)
        return pl.Series(np.where(np.isnan(limit), np.nan, days <= limit)).fill_nan(None)

    return later.select("ordered").with_columns(
        **{f"learnt p{level * 100:.0f}": days <= distribution.quantile(level) for level in LEVELS},
        **{"p90_days of the view": covered(view), "p90 of received lines alone": covered(plain)},
    )


def main() -> None:
    lines = read(Path(os.environ["RESTOCK_DATA"]) / "scms" / "deliveries.csv")
    starts = pl.date_range(date(2008, 1, 1), date(2015, 10, 1), "3mo", eager=True)
    scored = pl.concat(quarter(lines, *span) for span in pairwise(starts))
    for title, part in (
        ("Ordered from 2008 on", scored),
        ("Without the last year", scored.filter(pl.col("ordered") < LAST_YEAR)),
    ):
        print(f"{title}: {len(part):,} lines")
        for name, share in part.drop("ordered").mean().row(0, named=True).items():
            print(f"  {name:<30}{share:.1%}")


if __name__ == "__main__":
    main()
