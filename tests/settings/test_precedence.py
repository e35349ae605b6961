"""An option beats the file, and two settings never quietly fight."""

from pathlib import Path

import pytest

from restock.errors import InputError
from restock.settings import Config, LoadOptions, ReadOptions, Settings


def merged(option, file):
    return Settings.parse(option).over(Settings.parse(file))


def test_an_option_beats_the_file_even_when_it_is_zero():
    result = merged({"review": "0d"}, {"review": "2w", "unmet": "backorder"})
    assert result.given() == {"review": 0, "unmet": "backorder"}


def test_a_target_displaces_another_kind_of_target_but_not_the_holding_cost():
    costs = {"holding_cost": "1/w", "shortage_cost": 9}
    assert merged({"fill_rate": "98%"}, costs).given().keys() == {"fill_rate", "holding_cost"}
    assert merged(costs, {"service_level": 0.9}).given().keys() == costs.keys()
    assert merged({"holding_cost": "1/w"}, {"service_level": 0.9}).service_level == 0.9


def test_a_lead_time_distribution_displaces_the_files_standard_deviation():
    assert merged({"lead_time": "7d:0.5,9d:0.5"}, {"lead_time_sd": "2d"}).lead_time_sd is None


@pytest.mark.parametrize(
    "both",
    [
        {"service_level": 0.9, "fill_rate": 0.9},
        {"service_level": 0.9, "shortage_cost": 3},
        {"lead_time": "7d:0.5,9d:0.5", "lead_time_sd": "1d"},
    ],
)
def test_contradictions_are_refused_naming_both(both):
    with pytest.raises(InputError) as refusal:
        Settings.parse(both)
    assert all(name in str(refusal.value) for name in both)


def test_settings_survive_being_stored():
    written = {"as_of": "2024-03-01", "lead_time": "7d:0.5,9d:0.5", "holding_cost": "25%/y"}
    settings = Settings.parse(written | {"shortage_cost": 2, "keep_runs": 3, "rebalance": False})
    restored = Settings.from_json(settings.to_json())
    assert restored == settings
    assert restored.holding_cost.per_days == 365.25


def test_reading_options_rank_option_then_input_then_file(tmp_path):
    file = tmp_path / "restock.toml"
    file.write_text(
        'sheet = "file"\ndate_order = "dmy"\ndecimal = "comma"\ncolumns.stock.item = "Code"\n'
        '[inputs]\nstock = { path = "s.xlsx", sheet = "input", date_order = "mdy" }'
    )
    option = ReadOptions.parse({"sheet": "option", "columns": ["item=SKU"]})
    (stock,) = Config.find(file).with_options(None, Settings(), option).inputs
    assert stock.read == ReadOptions({"item": "SKU"}, "mdy", ",", None, ("option",))


def test_named_files_replace_only_their_own_kind(tmp_path):
    file = tmp_path / "restock.toml"
    file.write_text('[inputs]\nstock = "stock.csv"\nsales = "all.csv"')
    config = Config.find(file).with_files({"sales": ["today.csv"], "stock": []})
    sales, stock = config.with_load_options("sales", LoadOptions(source="web")).inputs
    assert (sales.paths, sales.load.source) == ((Path("today.csv"),), "web")
    assert (stock.paths, stock.load.source) == ((tmp_path / "stock.csv",), None)
