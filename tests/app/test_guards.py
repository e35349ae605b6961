"""Whom the app answers, and which uploads it takes."""

import httpx
import pytest

from restock.app import uploads
from restock.app.server import AppServer
from restock.app.workspace import Workspace
from restock.errors import InputError

pytestmark = pytest.mark.slow

ROWS = b"date,item,quantity\n2024-01-01,A,1\n"


def files_in(served):
    return [path for path in served.folder.parent.rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    ("method", "path"),
    [("GET", ""), ("POST", "call/state"), ("PUT", "upload"), ("GET", "document/PO-00001.pdf")],
)
def test_every_address_needs_the_key_and_its_own_host_and_origin(empty, method, path):
    key, own = empty.address.params["key"], f"127.0.0.1:{empty.address.port}"

    def status(key, **headers):
        url = empty.address.copy_with(path=f"/{path}", params={"key": key, "name": "a.csv"})
        return httpx.request(method, url, headers=headers, json={}, trust_env=False).status_code

    assert [status(wrong) for wrong in ("", key[:-1], "é")] == [403] * 3
    assert status(key, host=f"shop.invalid:{empty.address.port}") == 403
    assert status(key, origin="http://shop.invalid") == status(key, origin="null") == 403
    assert files_in(empty) == []
    assert status(key, origin=f"http://{own}") in (200, 400)


def test_a_port_that_is_taken_is_named(empty):
    with pytest.raises(InputError, match=f"port {empty.address.port}"):
        AppServer(Workspace(empty.folder / "restock.toml"), empty.address.port)


def test_an_upload_cannot_be_written_outside_its_folder(empty):
    outside = str(empty.folder.parent / "out.csv")
    for name in ("../out.csv", "..\\out.csv", outside, ".csv", "", "a\0.csv", "x" * 300 + ".csv"):
        assert "cannot be used as the name" in empty.upload(name, ROWS).json()["cause"]
    assert files_in(empty) == []
    empty.upload("sales.csv", ROWS)
    empty.call("load", 400, uses=[{"name": "sales.csv", "kind": "../.."}])
    assert files_in(empty) == [empty.folder / "uploads/.new/sales.csv"]


def test_an_oversized_upload_is_refused_whether_or_not_it_says_its_size(empty, monkeypatch):
    monkeypatch.setattr(uploads, "LARGEST_BYTES", 40)
    for content in (ROWS * 2, iter([ROWS, ROWS])):
        assert "big.csv is larger than" in empty.upload("big.csv", content).json()["cause"]
    assert files_in(empty) == []


def test_a_failed_load_keeps_the_upload_and_changes_nothing_else(app):
    before = {name: (app.folder / name).read_bytes() for name in ("restock.toml", "restock.duckdb")}
    app.upload("odd.csv", b"when,what\nsoon,tea\n")
    use = {"name": "odd.csv", "kind": "promotions"}
    refusal = app.call("load", 400, uses=[use], answers={"review": "3d"})
    assert "odd.csv" in refusal["cause"] and "--" not in refusal["remedy"]
    assert {name: (app.folder / name).read_bytes() for name in before} == before
    assert app.call("waiting-files")["names"] == ["odd.csv"]
    assert not (app.folder / "uploads/promotions/odd.csv").exists()


def test_a_warning_of_the_plan_is_on_the_first_screen_and_is_not_said_again(app):
    app.upload("offers.csv", b"item,start,end,uplift\nTEA,2024-07-02,2024-07-09,50%\n")
    told = app.call("load", uses=app.call("guess", name="offers.csv"))
    assert "CAVIAR" in str(app.call("today")["warnings"])
    assert "CAVIAR" not in str(told["warnings"])


def test_a_name_with_the_signs_of_a_pattern_is_read_again_at_night(app):
    name = "offers [june].csv"
    app.upload(name, b"item,start,end,uplift\nTEA,2024-07-02,2024-07-09,50%\n")
    app.call("load", uses=app.call("guess", name=name))
    app.nightly_run()
    assert app.rows("SELECT parse_filename(file) FROM loads WHERE kind = 'promotions'") == [(name,)]
    assert app.advice("TEA", "'promotion' IN flags")
