import weakref

import polars as pl

from restock.warehouse import connections, queries


def test_a_long_transaction_does_not_hold_the_frames_that_it_has_stored():
    con, rows = connections.connect(), pl.DataFrame({"number": [1, 2]})
    con.execute("CREATE TABLE numbers (number BIGINT)")
    alive = weakref.ref(rows)
    with queries.transaction(con):
        queries.value(con, "INSERT INTO numbers FROM rows", rows=rows)
        del rows
        assert alive() is None
    assert queries.value(con, "SELECT sum(number) FROM numbers") == 3
