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


def test_answers_are_remembered_by_their_parameters_and_frames_within_the_scope_alone():
    con, answers = connections.connect(), {}
    con.execute("CREATE TABLE numbers AS SELECT 1 AS number")

    def ask(factor, offset, how=queries.frame):
        query = "SELECT sum(number)::INTEGER * ? + first(added) FROM numbers, more"
        return how(con, query, [factor], more=pl.DataFrame({"added": [offset]})).item()

    with queries.remembering(con, answers):
        assert [ask(1, 0), ask(2, 0), ask(1, 10)] == [1, 2, 11]
    con.execute("UPDATE numbers SET number = 5")
    assert ask(1, 0) == 5
    with queries.remembering(con, answers):
        assert [ask(1, 0), ask(1, 0, queries.streamed), ask(3, 0)] == [1, 5, 15]
