"""`demo` and `init` overwrite nothing."""

import pytest


@pytest.mark.parametrize("name", ["sales.csv", "restock.toml", "restock.duckdb"])
def test_the_demo_refuses_a_folder_with_a_users_file(restock, shop, name):
    (shop / "mine").mkdir()
    (shop / "mine" / name).write_text("mine")
    assert name in restock("demo", "mine", status=2).stderr
    assert [file.read_text() for file in (shop / "mine").iterdir()] == ["mine"]


def test_init_writes_once(restock, shop):
    restock("init")
    assert "[inputs]" in (shop / "restock.toml").read_text()
    (shop / "restock.toml").write_text("# mine")
    restock("init", status=2)
    assert (shop / "restock.toml").read_text() == "# mine"
