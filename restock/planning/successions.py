"""Suggest that a new code replaces an old one. A suggestion changes no order."""

from difflib import SequenceMatcher

import polars as pl

from restock.planning.inputs.timeline import Timeline
from restock.planning.notices import Notices

_RECENT_DAYS = 120  # after this, the new code has a history of its own
_NEAR_DAYS = 21  # between the old code's last sale and the new one's first
_MISSED_SALES = 5  # that the old code's silence must amount to; chance gives that 1 time in 150
_SIMILAR = 0.75  # difflib's ratio, between descriptions or else codes
_MOST_CANDIDATES = 200  # of each side: the comparison is of every pair


def note_successions(lines: pl.DataFrame, timeline: Timeline, notices: Notices) -> None:
    """Tell of each item that stopped selling as a similarly named one began."""
    end, period = timeline.until, timeline.calendar.days
    recent = (end - pl.col("first_sold")).dt.total_days() <= _RECENT_DAYS
    silence = (end - pl.col("last_sold")).dt.total_days()
    free = pl.col("stand_in").is_null() & pl.col("includes").is_null()
    items = (
        lines.filter(free, pl.col("supplied_lines") == 0)
        .select("item", "description", "first_sold", "last_sold", "sale_frequency")
        .group_by("item")
        .agg(
            pl.col("first_sold").min(),
            pl.col("last_sold", "sale_frequency").max(),
            pl.col("description").first(),
        )
        .with_columns(name=pl.coalesce("description", "item").str.to_lowercase())
    )
    missed = (silence / period - 1) * pl.col("sale_frequency")
    stopped = items.filter(~recent, silence <= _RECENT_DAYS + _NEAR_DAYS, missed >= _MISSED_SALES)
    old, new = (
        rows.sort("sale_frequency", "item", descending=[True, False]).head(_MOST_CANDIDATES)
        for rows in (stopped, items.filter(recent))
    )
    apart = (pl.col("first_sold_new") - pl.col("last_sold")).dt.total_days().abs()
    pairs = old.join(new, how="cross", suffix="_new").filter(apart <= max(_NEAR_DAYS, 1.5 * period))
    best: dict[str, tuple[float, str]] = {}
    for item, name, successor, other in pairs.select("item", "name", "item_new", "name_new").rows():
        matcher = SequenceMatcher(None, name, other)
        if matcher.quick_ratio() >= _SIMILAR and (likeness := matcher.ratio()) >= _SIMILAR:
            best[item] = max(best.get(item, (0.0, "")), (likeness, successor))
    for item, (_, successor) in sorted(best.items()):
        notices.add("possible_succession", old=item, new=successor)
