"""The marks of a format-1 database become orders."""

from restock.warehouse import connections, formats, vintages

FORMAT_1 = """
    INSERT INTO _store.codes VALUES ('item', 0, 'a', 'A', NULL), ('item', 1, 'b', 'B', NULL),
        ('location', 0, 'main', 'main', NULL), ('supplier', 0, 'acme', 'Acme', NULL);
    INSERT INTO _store.runs
    SELECT run, '2024-01-11', 0, '2024-01-10', 'day', false, NULL, run, 2, 2, 0, 0, '', '', ''
    FROM range(1, 4) AS runs (run);
    INSERT INTO _store.loads BY NAME
    SELECT n AS load_id, n AS command_id, ['sales', 'orders', 'stock'][n] AS kind, '' AS file,
        now() AS loaded_at, 0 AS rows, 0 AS added, 0 AS unchanged, 0 AS replaced, 0 AS rejected,
        [0] AS location_ids, [] AS details, false AS is_whole, '' AS columns, '' AS conventions,
        '' AS read_options, 0 AS part
    FROM range(1, 4) AS loads (n);
    INSERT INTO _store.marked_orders
    SELECT run, item, 0, supplier, quantity, '2024-01-11', '2024-01-18', '2024-01-10', closed, gone
    FROM (
        VALUES (1, 0, 0, 10, 2, NULL), (1, 1, 0, 20, 3, NULL), (2, 0, 0, 30, NULL, 3),
            (2, 1, NULL, 40, NULL, NULL), (3, 0, 0, 50, NULL, NULL)
    ) AS marks (run, item, supplier, quantity, closed, gone);
"""


def test_marks_keep_their_state_and_each_run_sees_what_it_saw():
    with connections.connect() as con:
        formats.migrate(con, 1)
        con.execute(FORMAT_1)
        before = con.execute("FROM open_orders ORDER BY ALL").fetchall()
        formats.migrate(con)
        assert con.execute("FROM open_orders ORDER BY ALL").fetchall() == before
        assert con.execute(
            "SELECT order_code, quantity, status FROM purchase_orders"
        ).fetchall() == [
            ("PO-00001", 10, "listed"),
            ("PO-00001", 20, "received"),
            ("PO-00002", 30, "cancelled"),
            ("PO-00003", 40, "open"),
            ("PO-00004", 50, "open"),
        ]
        for run, seen in {1: [], 2: [20], 3: [30, 40], 4: [40, 50]}.items():
            lines = vintages.marked_orders(con, vintages.Vintage(run, run))
            assert sorted(lines["quantity"]) == seen
