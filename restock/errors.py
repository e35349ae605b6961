"""Errors and warnings that a user can act on. Each names a cause and a remedy."""


class RestockError(Exception):
    """Something restock could not do, told in the user's terms."""

    exit_status = 1

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.cause}\n{self.remedy}" if self.remedy else self.cause


class InputError(RestockError, ValueError):
    """A file, option or argument that cannot be used. Nothing was changed."""

    exit_status = 2


class BusyError(RestockError):
    """Another process holds the database. Trying later may succeed."""

    exit_status = 3


class DataWarning(UserWarning):
    """A warning about the data. The result stands, but may not be what was meant."""
