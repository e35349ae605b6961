"""Sum up a backtest: the levels against later demand, and whole policies replayed."""

from restock.evaluation.backtest import Backtest
from restock.evaluation.scores import Comparison
from restock.presentation.notices import assumptions
from restock.presentation.summary import Summary, Table, counted
from restock.presentation.wording import days
from restock.settings import Config

_SCORES = {
    "promised": "Promised",
    "achieved": "Achieved",
    "fill_rate": "Fill rate",
    "stock": "Stock",
    "cost": "Cost",
}
_FORMATS = dict(zip(_SCORES.values(), (".1%", ".1%", ".1%", ",.1f", ",.2f"), strict=True))


def add_backtest(summary: Summary, backtest: Backtest, config: Config) -> None:
    """Add what a backtest covered and assumed, and its tables."""
    summary.notes += [scope(backtest), *_pooled(backtest), *assumptions(backtest.notices)]
    overall = backtest.scores.filter(backtest.scores["class"] == "all")
    for title, rows, label in (
        ("Levels against the demand that followed", overall, "windows"),
        ("Orders replayed, with stock carried forward", backtest.replays, "rule"),
    ):
        if len(rows):
            headings = ("Method", label.title(), *_SCORES.values())
            cells = rows.select("method", label, *_SCORES).rows()
            summary.tables.append(Table(title, headings, cells, _FORMATS))
    by_class = config.command('sql "FROM backtests"')
    summary.next_steps.append(f"See fast, slow and new items apart: {by_class}")


def headline(found: Comparison) -> str:
    """restock's stock against the textbook rule's, at equal service."""
    covered = f"{found.achieved:.1%} of past windows (it promised {found.promised:.1%})"
    if (change := found.stock_change) is None:
        return f"restock covered {covered}, which no safety factor lets the textbook rule reach."
    measure = "stock value" if found.in_value else "stock"
    amount = f"{abs(change):.0%} {'less' if change < 0 else 'more'} {measure} than"
    amount = amount if abs(change) >= 0.005 else f"the same {measure} as"
    return f"restock needs {amount} the textbook rule to cover the same {covered}."


def scope(backtest: Backtest) -> str:
    """Which lines and nights were planned."""
    cover = backtest.coverage
    sample = f"a sample of {cover.sampled:,} of the " if cover.sampled < cover.lines else ""
    depots = " Shops' levels are scored as if their depot never ran short; the replay has it do so."
    return (
        f"Planned {sample}{counted(cover.lines, 'line')} on {counted(cover.nights, 'past night')}, "
        f"{days(cover.spacing_days)} apart, from {cover.first} to {cover.last}, with the sales "
        f"known then. Lead times and reviews count in whole {cover.period}s."
    ) + (depots * cover.has_depots + _stockouts(backtest))


def _stockouts(backtest: Backtest) -> str:
    overall = backtest.scores.row(0, named=True)
    if not overall["ran_out"]:
        return ""
    return (
        f" The real shelves ran out in {overall['ran_out']:.1%} of these windows (they were in "
        f"stock {overall['in_stock_share']:.1%} of the time). Those are scored against estimated "
        "demand, not sales, so the figures are estimates too."
    )


def _pooled(backtest: Backtest) -> list[str]:
    words = (
        "Pooled levels covered {pooled_achieved:.1%} of {windows:,} windows (they promised "
        "{pooled_promised:.1%}). Kept apart, no location ran out in {network_achieved:.1%} "
        "({network_promised:.1%} promised)."
    )
    return [words.format(**row) for row in backtest.pooling.to_dicts()]
