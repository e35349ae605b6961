"""Taking a load back, and restoring whatever it replaced."""

from restock.errors import InputError
from restock.warehouse import queries, results
from restock.warehouse.loading import codes, consistency, marks, summaries
from restock.warehouse.loading.report import LoadReport
from restock.warehouse.queries import Connection


def undo(con: Connection, load_id: int | None = None) -> LoadReport:
    """Undo a load, by default the latest that stands.

    Its report is returned: the `added` rows are gone, and the `replaced` ones are back.
    """
    if load_id is None:
        load_id = queries.value(
            con, "SELECT max(load_id) FROM _store.loads WHERE undone_at IS NULL"
        )
    if load_id is None:
        raise InputError("There is no load to undo.", "The loads view lists what was loaded.")
    with queries.transaction(con):
        report = take_back(con, load_id)
        try:
            consistency.check(con, report.kind, {})
        except InputError as error:
            cause = f"Load {load_id} cannot be undone. {error.cause}"
            raise InputError(cause, error.remedy) from None
    return report


def obstacle(con: Connection, load_id: int) -> tuple[str, str] | None:
    """Why a load cannot be undone, and what to do instead."""
    query = "SELECT undone_at IS NOT NULL, is_pruned FROM _store.loads WHERE load_id = ?"
    found = con.execute(query, [load_id]).fetchall()
    if not found:
        return f"There is no load {load_id}.", "The loads view lists them."
    if found[0][0]:
        return f"Load {load_id} was undone already.", "To have it back, load its file again."
    if found[0][1]:
        return (
            f"Load {load_id} is too old to undo: what it replaced has been pruned.",
            "Load the right data with --replace.",
        )
    if later := queries.value(con, queries.sql("dependent_loads"), [load_id]):
        listed = ", ".join(map(str, later[:10])) + ", ..." * (len(later) > 10)
        return (
            f"Load {load_id} cannot be undone alone, as later loads build on it: {listed}.",
            "Undo those first, in that order, or load the right data with --replace.",
        )
    return None


def take_back(con: Connection, load_id: int, context: str = "") -> LoadReport:
    """Undo a load inside the caller's transaction. `context` begins any error."""
    if found := obstacle(con, load_id):
        raise InputError(context + found[0], found[1])
    con.execute("UPDATE _store.loads SET undone_at = ? WHERE load_id = ?", [results.now(), load_id])
    query = """
        SELECT kind, file AS name, load_id, source, rows, added, unchanged, replaced,
            first_date, last_date
        FROM _store.loads WHERE load_id = ?
    """
    report = LoadReport(**queries.frame(con, query, [load_id]).row(0, named=True))
    con.execute(queries.sql("undo").format(kind=report.kind, load_id=int(load_id)))
    if report.kind == "sales":
        summaries.rebuild(con)
    marks.after_undo(con, load_id)
    codes.respell(con, queries.frame(con, queries.sql("withdraw_votes"), [load_id]).unique())
    return report
