"""Half a file is never loaded."""

import pytest

from restock.errors import BusyError, InputError
from restock.flows.pipelines import arrivals


def test_a_file_that_grows_while_settling_is_left(tmp_path, monkeypatch):
    done, growing = tmp_path / "done.csv", tmp_path / "growing.csv"
    done.write_text("a")
    growing.write_text("a")
    monkeypatch.setattr(arrivals.time, "sleep", lambda seconds: growing.write_text("ab"))
    assert arrivals.unfinished([done, growing], 30) == {growing}


@pytest.mark.parametrize("looked_broken", [False, True])
def test_a_file_that_grows_while_read_is_busy_rather_than_bad(tmp_path, looked_broken):
    file = tmp_path / "sales.csv"
    file.write_text("a")
    with pytest.raises(BusyError), arrivals.unchanging([file]):
        file.write_text("ab")
        if looked_broken:
            raise InputError("The file ends in the middle of a row.")
