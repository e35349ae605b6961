"""Keeping _store.series and _store.traffic equal to sums over the sales, without rereading them."""

import polars as pl

from restock.warehouse import queries, results
from restock.warehouse.keys import SERIES
from restock.warehouse.queries import Connection

_DAYS = ["location_id", "date"]
_SERIES_SUMS = ["lines", "log_quantity", "priced_lines", "log_price"]
_DAY_SUMS = ["rows", "listed", "adjustments", "returns"]


class SummaryChanges:
    """The changes that one command makes to the summaries."""

    def __init__(self, con: Connection) -> None:
        self._con = con
        self._series: list[pl.DataFrame] = []
        self._days: list[pl.DataFrame] = []
        self._largest: list[pl.DataFrame] = []
        self.first_dates_moved = False

    def add(self, rows: pl.DataFrame, sign: int = 1) -> None:
        """Count rows that were stored or, with a sign of -1, taken away."""
        if rows.is_empty():
            return
        price = "price" if "price" in rows.columns else "NULL::DOUBLE"
        series = queries.frame(self._con, _sum_series("tallied", price), tallied=rows)
        days = queries.frame(self._con, _sum_traffic("tallied"), tallied=rows)
        self._series.append(series.drop("largest").with_columns(pl.col(_SERIES_SUMS) * sign))
        self._days.append(days.with_columns(pl.col(_DAY_SUMS) * sign))
        if sign > 0:
            self._largest.append(series.select(*SERIES, "largest"))
        if len(self._days) > 16:
            self._series, self._days = [_merge_series(self._series)], [_merge_days(self._days)]
            self._largest = [self.largest()]

    def largest(self) -> pl.DataFrame:
        """item_id, location_id, largest: the biggest new sale of each series."""
        if not self._largest:
            return pl.DataFrame()
        return pl.concat(self._largest).group_by(SERIES).max().drop_nulls()

    def save(self) -> None:
        """Bring the stored summaries up to date."""
        if self.first_dates_moved:
            rebuild(self._con)
        elif self._days:
            stored = queries.frame(self._con, "FROM _store.series")
            results.replace(self._con, "series", _merge_series([stored, *self._series]))
            days = _merge_days(self._days)
            take = "DELETE FROM _store.traffic WHERE date BETWEEN ? AND ? RETURNING *"
            stored = queries.frame(self._con, take, [days["date"].min(), days["date"].max()])
            results.append(self._con, "traffic", _merge_days([stored, days]))


def rebuild(con: Connection) -> None:
    """Sum the sales afresh. Only this can find a series' first date once that day is gone."""
    series = (
        f"SELECT * EXCLUDE (largest) FROM ({_sum_series('_store.sales', 'price')}) ORDER BY ALL"
    )
    for table, query in (("series", series), ("traffic", _sum_traffic("_store.sales"))):
        con.execute(f"DELETE FROM _store.{table}; INSERT INTO _store.{table} BY NAME {query}")


def _sum_series(rows: str, price: str) -> str:
    return queries.sql("sum_series").format(rows=rows, price=price)


def _sum_traffic(rows: str) -> str:
    return queries.sql("sum_traffic").format(rows=rows)


def _merge_series(parts: list[pl.DataFrame]) -> pl.DataFrame:
    sums = pl.col("first_date").min(), pl.col(_SERIES_SUMS).sum()
    return pl.concat(parts).group_by(SERIES).agg(sums).sort(SERIES)


def _merge_days(parts: list[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(parts).group_by(_DAYS).sum().sort("date", "location_id")
