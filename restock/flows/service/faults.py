"""Which faults are worth a retry."""

from restock.errors import BusyError
from restock.flows.service.time_limit import OverdueError


def can_pass(error: BaseException | None) -> bool:
    """Whether waiting may cure an error, or one that led to it: a busy or unreachable peer."""
    while error is not None:
        if isinstance(error, OverdueError):
            return False
        if isinstance(error, BusyError | ConnectionError | TimeoutError):
            return True
        if _is_postgres_outage(error):
            return True
        error = error.__cause__ or error.__context__
    return False


def _is_postgres_outage(error: BaseException) -> bool:
    import psycopg

    # A refused login is an OperationalError too, and carries no code to tell it by.
    refused = any(words in str(error) for words in ("password", "authentication", "not exist"))
    return isinstance(error, psycopg.OperationalError) and not refused
