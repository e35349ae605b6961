"""Draw summaries and tables. The answer goes to standard output, the rest to standard error."""

from textwrap import TextWrapper

from rich import box
from rich.console import Console, JustifyMethod
from rich.table import Table as Grid
from rich.text import Text

from restock.cli.text import printable
from restock.presentation.summary import Summary, Table

# A log or a pipe has no edge, and a line broken in two cannot be searched for.
UNLIMITED_WIDTH = 10_000
MARGIN = 10
RIGID_WIDTH = 18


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
        _section(err, heading, lines, err.width)
    if summary.context():
        err.print()
    for position, line in enumerate(summary.results):
        out.print(printable(line), style="" if position else "bold")
    for table in summary.tables:
        out.print()
        show_table(table)
    if summary.next_steps:
        err.print()
        # A command broken over two lines could not be copied.
        _section(err, "Next", summary.next_steps, UNLIMITED_WIDTH)


def show_table(table: Table) -> None:
    """Draw a table on standard output. One too wide for the terminal continues below."""
    out = console()
    rows = [[Text(printable(cell)) for cell in row] for row in (table.columns, *table.cells())]
    widths = [max(cell.cell_len for cell in column) for column in zip(*rows, strict=True)]
    if table.title:
        out.print(printable(table.title), style="bold")
    for position, panel in enumerate(_panels(widths, out.width)):
        grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
        for index in panel:
            side: JustifyMethod = "right" if table.is_numeric(index) else "left"
            rigid = widths[index] <= RIGID_WIDTH
            grid.add_column(rows[0][index], justify=side, overflow="fold", no_wrap=rigid)
        for row in rows[1:]:
            grid.add_row(*(row[index] for index in panel))
        if position:
            out.print()
        out.print(grid)
    if table.footnote:
        out.print(printable(table.footnote), style="italic")


def _panels(widths: list[int], room: int) -> list[list[int]]:
    """Groups of columns that fit side by side, each led by the first. Long text may wrap."""
    needs = [min(width, max(RIGID_WIDTH, width // 3), room // 2 - 2) + 2 for width in widths]
    panels = [[0]]
    for index in range(1, len(widths)):
        if sum(needs[shown] for shown in panels[-1]) + needs[index] > room + 2:
            panels.append([0])
        panels[-1].append(index)
    return panels


def _section(screen: Console, heading: str, lines: list[str], width: int) -> None:
    """A heading in the margin, and beside it lines that hang when they wrap."""
    style = "bold yellow" if heading == "Warnings" else "bold"
    wrapper = TextWrapper(max(width - MARGIN, 20), subsequent_indent="  ", break_on_hyphens=False)
    for line in lines:
        for part in wrapper.wrap(printable(line, keep="\n")):
            screen.print(Text.assemble((heading.ljust(MARGIN), style), part), soft_wrap=True)
            heading = ""
