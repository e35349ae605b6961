"""Holidays that move. The dates are those of the published calendars."""

import numpy as np
import pytest

from restock.errors import InputError
from restock.settings import Settings

pytestmark = pytest.mark.slow

FEASTS = {
    "DE": (["2023-05-18", "2024-05-09", "2025-05-29"], 1),  # Ascension Day
    "US": (["2022-11-26", "2023-11-25", "2024-11-30"], 1),  # the day after Black Friday
    "CN": (["2023-01-22", "2024-02-10", "2025-01-29"], 10),  # the lunar new year
    "TR": (["2023-04-21", "2024-04-10", "2025-03-30"], 29),  # the end of Ramadan
}


@pytest.mark.parametrize("country", FEASTS)
def test_the_days_before_a_feast_are_busy_wherever_it_falls(shop, days, country):
    feasts, busy_days = np.array(FEASTS[country][0], "M8[D]"), FEASTS[country][1]
    time = days(str(feasts[-1] - busy_days - 8), 830)
    wait = (feasts[:, None] - time.dates).astype(int)
    rate = np.where(((wait > 0) & (wait <= busy_days)).any(axis=0), 60, 30)
    store = shop(time.sales(dict.fromkeys("ABCDEF", rate)))
    store.plan(country=country, horizon="8w")
    mean = store.sql("SELECT avg(mean) FROM forecasts GROUP BY date ORDER BY date").to_numpy()[:, 0]
    true = rate[time.between(1, len(mean))]
    assert mean[true == 60].mean() == pytest.approx(60, rel=0.15)
    assert mean[true == 30].mean() == pytest.approx(30, rel=0.1)


def test_each_location_shuts_on_its_own_countrys_holidays(shop, days):
    time, ascension = days("2025-05-25", 800), np.array(FEASTS["DE"][0], "M8[D]")
    rates = {"Bonn": np.where(np.isin(time.dates, ascension), 0, 40), "York": 40}
    store = shop(
        time.sales(rates).rename({"item": "location"}).with_columns(item=1),
        locations={"location": [*rates], "country": ["DE", "GB"]},
    )
    store.plan()
    query = "SELECT mean FROM forecasts WHERE date = '2025-05-29' ORDER BY location"
    assert store.sql(query)["mean"].to_list() == pytest.approx([0, 40], abs=4)


@pytest.mark.parametrize(("written", "nearest"), [("Germny", "DE"), ("DE-Bayren", "DE-BY")])
def test_an_unknown_country_gets_the_nearest_known_one(written, nearest):
    with pytest.raises(InputError, match=rf"Did you mean {nearest}\?"):
        Settings.parse({"country": written})
