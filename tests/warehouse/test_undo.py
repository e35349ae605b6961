import pytest

from restock.errors import InputError
from restock.warehouse import inputs, loading


def test_an_undone_file_can_be_loaded_again(shop):
    path = shop.file(shop.sales(1, 10).write_csv() + "2024-01-11,A,many\n")
    shop.load("sales", path)
    assert loading.undo(shop.con, 1).added == 20
    assert shop.total() == (0, 0) and not shop.rows("FROM rejects")
    assert inputs.series(shop.con).is_empty()
    assert shop.load("sales", path).added == 20


def test_undo_restores_spellings(shop):
    shop.load("sales", shop.sales(1, 2, "A"))
    shop.load("sales", shop.sales(3, 9, "a"))
    loading.undo(shop.con)
    assert shop.rows("SELECT DISTINCT item FROM sales") == [("A",)]


def test_an_old_load_goes_alone_unless_later_ones_build_on_it(shop):
    shop.load_all("sales", shop.sales(1, 2), shop.sales(3, 6), shop.sales(5, 8))
    loading.undo(shop.con, 1)
    with pytest.raises(InputError, match="later loads build on it: 3"):
        loading.undo(shop.con, 2)
    assert shop.total() == (12, 12)


def test_undo_never_brings_back_rows_that_a_later_load_has_brought(shop):
    shop.load("sales", shop.sales(1, 3))
    shop.load("sales", shop.sales(1, 3, "A"), replace=True)
    shop.load("sales", shop.sales(1, 3, "B"))
    with pytest.raises(InputError, match="later loads"):
        loading.undo(shop.con, 2)


@pytest.mark.parametrize(
    ("load_id", "cause"), [(None, "no load to undo"), (1, "undone already"), (9, "no load 9")]
)
def test_there_must_be_something_to_undo(shop, load_id, cause):
    shop.load("sales", shop.sales(1, 1))
    loading.undo(shop.con)
    with pytest.raises(InputError, match=cause):
        loading.undo(shop.con, load_id)
