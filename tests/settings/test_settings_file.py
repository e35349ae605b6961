"""restock.toml is read however it was saved, and a slip in it is named."""

import re

import pytest

from restock.errors import InputError
from restock.settings import KINDS, Config
from restock.settings.config import write_template
from restock.settings.document import with_secrets


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "restock.toml").write_bytes(text.encode(encoding))
        return Config.find(tmp_path / "restock.toml")

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_editors_file_reads_the_same(read, encoding, line_end):
    config = read(line_end.join(['Lead-Time = "2w"', 'columns.quantity = "Quantité"']), encoding)
    assert config.settings.lead_time == ((14, 1),)
    assert config.read.columns == {"quantity": "Quantité"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("servce_level = 0.9", "Did you mean service_level"),
        ('[inputs]\nsale = "a.csv"', "Did you mean sales"),
        ('[schedule]\ntimezone = "Europe/Pariss"', "Did you mean Europe/Paris"),
        ('[notify]\non = ["failures"]', "Did you mean failure"),
        ('[notify]\nreview = "7d"', "top of the file"),
        ("lead_time = 14d", "line 1"),
        ('[inputs]\nsales = "C:\\temp\\new.csv"', "backslash"),
        ('review = "7d"\nReview = "8d"', "twice"),
        ("service_level = 1.2", "service_level in .*restock.toml"),
        ('[inputs]\nsales = { url = "sqlite:///a.db" }', "url and a query"),
        pytest.param(f"schedule.retry_seconds = {[1] * 51}", "at most 50", id="many retries"),
        ("inputs = 3", "must be a table"),
        ('encoding = "klingon"', "not a known text encoding"),
    ],
)
def test_a_slip_is_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_named_file_must_exist(tmp_path):
    with pytest.raises(InputError, match=r"missing\.toml"):
        Config.find(tmp_path / "missing.toml")


def test_paths_count_from_the_files_folder(read, tmp_path):
    config = read(
        'db = "data/shop.duckdb"\n[inputs]\nsales = ["a.csv", "b.csv", '
        '{ url = "sqlite:///till.db", query = "SELECT 1", source = "till", recent = "1w" }]'
    )
    files, query = config.inputs
    assert config.db == tmp_path / "data" / "shop.duckdb"
    assert files.paths == (tmp_path / "a.csv", tmp_path / "b.csv")
    assert (query.url, query.recent) == (f"sqlite:///{tmp_path / 'till.db'}", 7)


def test_a_password_comes_from_the_environment_and_is_never_shown(read, monkeypatch):
    config = read('[inputs]\nsales = { url = "postgresql://me:${WORD}@host/db", query = "q" }')
    assert "postgresql" not in repr(config)
    with pytest.raises(InputError, match="WORD"):
        with_secrets(config.inputs[0].url)
    monkeypatch.setenv("WORD", "p@ss/word")
    assert with_secrets(config.inputs[0].url) == "postgresql://me:p%40ss%2Fword@host/db"


def test_the_template_sets_nothing_and_each_of_its_examples_is_valid(read, tmp_path):
    path = tmp_path / "new.toml"
    write_template(path)
    assert Config.find(path) == Config(path=path, db=tmp_path / "restock.duckdb")
    config = read(re.sub(r"(?m)^# (?!fill_rate|shortage_cost)(\w+ = )", r"\1", path.read_text()))
    assert [one.kind for one in config.inputs] == list(KINDS)
    assert config.settings.budget == 5000
