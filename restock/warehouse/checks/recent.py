"""The warnings that a plan should repeat."""

from restock.warehouse import queries
from restock.warehouse.checks.calendar import about_calendar
from restock.warehouse.checks.codes import CODED_KINDS, about_codes
from restock.warehouse.checks.finding import SHOWN, Finding
from restock.warehouse.queries import Connection


def load_warnings(con: Connection) -> list[Finding]:
    """Warnings of the loads since the last plan or, if there were none, of those before it.

    Gaps and unmatched codes are looked for afresh, so one that a later file cured is gone.
    """
    since = queries.value(con, queries.sql("recent_loads"))
    query = """
        SELECT topic, list(message ORDER BY rowid DESC) FROM _store.load_warnings
        WHERE load_id > ? GROUP BY topic ORDER BY min(rowid)
    """
    found = []
    for topic, repeated in con.execute(query, [since]).fetchall():
        messages = list(dict.fromkeys(repeated))
        found += [Finding(topic, message) for message in reversed(messages[:SHOWN])]
        if len(messages) > SHOWN:
            found.append(
                Finding(topic, f"Earlier files gave {len(messages) - SHOWN:,} more warnings.")
            )
    query = """
        SELECT min(first_date) FROM _store.loads
        WHERE kind = 'sales' AND undone_at IS NULL AND load_id > ?
    """
    found += about_calendar(con, queries.value(con, query, [since]))
    for kind in CODED_KINDS:
        found += about_codes(con, kind)
    return found
