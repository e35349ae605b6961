"""The country whose holidays each location keeps."""

from datetime import date

import polars as pl

from restock.errors import InputError
from restock.planning.notices import Notices
from restock.planning.records import Records
from restock.settings.countries import parse_country


def countries_of(
    records: Records, as_of: date | None, default: str | None, count: int, notices: Notices
) -> list[str | None]:
    """By location id, of which there are `count`: the location's own, else the default."""
    countries = [default] * count
    named = records.locations(as_of).filter(pl.col("country").str.strip_chars() != "")
    by_country = named.group_by("country", maintain_order=True).agg("location_id")
    for written, locations in by_country.iter_rows():
        try:
            country = parse_country(written, "locations")
        except InputError as error:
            notices.add("unknown_country", cause=error.cause, remedy=error.remedy)
            continue
        for location in locations:
            countries[location] = country
    return countries
