"""Write each approved order's files, and say truly which were written if that fails."""

from contextlib import closing
from pathlib import Path

from restock.errors import InputError, RestockError
from restock.flows.pipelines.execution import Work
from restock.presentation.summaries import purchase_summary as words
from restock.settings import Config
from restock.warehouse import database
from restock.warehouse.export import files
from restock.warehouse.export.protection import refuse_protected
from restock.warehouse.export.target import Target
from restock.warehouse.purchasing import orders
from restock.warehouse.queries import Connection

FOLDER = "purchase-orders"


def folder_of(config: Config) -> Path:
    """Where the documents go."""
    return config.documents.folder or config.db.parent / FOLDER


def write(work: Work, codes: list[str], just_approved: bool) -> None:
    """A new order never replaces a file: one of its name was sent from another database."""
    written: list[str] = []
    try:
        with closing(database.reader(work.config.db)) as con:
            _write_each(work, con, codes, written, may_replace=not just_approved)
    except Exception as error:  # Whatever went wrong, the buyer must learn that the orders stand.
        cause = error.cause if isinstance(error, RestockError) else f"Cannot write: {error}."
        left = [code for code in codes if code not in written]
        state = words.unwritten(work.config, written, left, just_approved)
        raise RestockError(cause, state) from error


def _write_each(
    work: Work, con: Connection, codes: list[str], written: list[str], may_replace: bool
) -> None:
    from restock.presentation import documents

    config, folder = work.config, folder_of(work.config)
    papers = documents.of_orders(orders.addressed(con, codes), config.documents)
    if not papers:
        raise InputError("There is no order to write: none is open, or those named are cancelled.")
    refuse_protected(Target.parse(str(folder / f"{papers[0].code}.xlsx"), None), config, con)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot create the folder {folder}: {error.strerror}.") from None
    fonts, undrawn = documents.FontShelf(config.documents.fonts), {}
    for done, paper in enumerate(papers):
        work.progress("Writing documents", done, len(papers))
        contents, undrawn[paper.code] = documents.render(paper, fonts)
        for name in contents:
            if not may_replace and (folder / name).exists():
                raise InputError(
                    f"{folder / name} already exists, so that number may have been sent before, "
                    "from another database or a lost copy of this one."
                )
        for name, content in contents.items():
            with files.replacing(folder / name) as file:
                file.write(content)
        written.append(paper.code)
    words.add_documents(work.summary, papers, folder, undrawn, config)
