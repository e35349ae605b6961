"""Draw summaries and tables. The answer goes to standard output, the rest to standard error."""

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from restock.cli.text import printable
from restock.flows.summary import Summary, Table

# A log or a pipe has no edge, and a line broken in two cannot be searched for.
UNLIMITED_WIDTH = 10_000


def console(stderr: bool = False) -> Console:
    """A console on which text is never taken for markup."""
    screen = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not screen.is_terminal:
        screen.width = UNLIMITED_WIDTH
    return screen


def show(summary: Summary) -> None:
    """The screen that ends a command."""
    out, err = console(), console(stderr=True)
    for heading, lines in summary.context().items():
        _section(err, heading, lines, "bold yellow" if heading == "Warnings" else "bold")
    if summary.context():
        err.print()
    for position, line in enumerate(summary.results):
        out.print(printable(line), style="" if position else "bold")
    for table in summary.tables:
        out.print()
        show_table(table)
    if summary.next_steps:
        err.print()
        _section(err, "Next", summary.next_steps, "bold")


def show_table(table: Table) -> None:
    """Draw a table on standard output. Where it is too wide, words give way and numbers do not."""
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    cells = [[Text(printable(cell)) for cell in row] for row in table.cells()]
    for index, column in enumerate(table.columns):
        numeric = table.is_numeric(index)
        grid.add_column(
            Text(printable(column)),
            justify="right" if numeric else "left",
            overflow="fold",
            no_wrap=numeric,
        )
    for row in cells:
        grid.add_row(*row)
    out = console()
    if table.title:
        out.print(printable(table.title), style="bold")
    out.print(grid)
    if table.footnote:
        out.print(printable(table.footnote), style="italic")


def _section(screen: Console, heading: str, lines: list[str], style: str) -> None:
    for position, line in enumerate(lines):
        row = Grid.grid()
        row.add_column(width=10, style=style)
        row.add_column(overflow="fold")
        row.add_row("" if position else heading, Text(printable(line)))
        screen.print(row)
