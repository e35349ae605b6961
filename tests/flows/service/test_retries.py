"""Only a fault that can pass is worth a retry."""

import socket

import pytest

from restock import ingest
from restock.errors import BusyError, InputError
from restock.flows.service.faults import can_pass
from restock.settings import ReadOptions


def error_of(url, sql="SELECT 'A' AS item, 1 AS on_hand"):
    with pytest.raises(InputError) as caught:
        list(ingest.read("stock", ingest.Query(url, sql), ReadOptions()).batches())
    return caught.value


def test_a_busy_database_can_pass_and_bad_input_or_a_bug_cannot():
    assert can_pass(BusyError("held"))
    assert not can_pass(InputError("no such column"))
    assert not can_pass(KeyError("slip"))


def test_a_source_that_is_down_can_pass():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        assert can_pass(error_of(f"postgresql://me@127.0.0.1:{reserved.getsockname()[1]}/db"))


def test_a_wrong_password_or_query_cannot(postgres_url):
    assert not can_pass(error_of(postgres_url.replace("@", "wrong@")))
    assert not can_pass(error_of(postgres_url, "SELECT * FROM nowhere"))
