"""Words for what lies behind a line's expected demand: its season, holidays and promotions."""

from typing import Any

import polars as pl

from restock.presentation.expressions import about, number
from restock.presentation.wording import roughly, units

_PARTS = {"season": "the season", "holiday": "holidays", "promotion": "promotions"}
_NOTABLE = 0.1  # of expected demand; a smaller part would only lengthen the reason
_IS_OUTLET = pl.col("supplied_lines") == 0


def _is_notable(part: str) -> pl.Expr:
    amount = pl.col(f"{part}_demand")
    large = amount.abs() >= pl.max_horizontal(_NOTABLE * pl.col("demand_mean"), pl.col("step"))
    return large & _IS_OUTLET


FLAGS = {
    "promotion": _is_notable("promotion") & (pl.col("promotion_demand") > 0),
    "one_season": pl.col("one_season"),
    "season_ending": (pl.col("season_leftover") >= pl.col("step")) & _IS_OUTLET,
}


def remarks() -> list[tuple[pl.Expr, pl.Expr]]:
    """Sentences for a line's reason, each with the condition on which it is said."""
    amounts = {part: pl.col(f"{part}_demand") * _is_notable(part) for part in _PARTS}
    base = pl.col("demand_mean") - pl.sum_horizontal(amounts.values())
    changes = [
        pl.when(amount != 0).then(
            pl.format(
                f"{{}} {{}} for {_PARTS[part]}",
                pl.when(amount > 0).then(pl.lit("plus")).otherwise(pl.lit("less")),
                _about(amount.abs()),
            )
        )
        for part, amount in amounts.items()
    ]
    listed = pl.concat_str(changes, separator=", ", ignore_nulls=True)
    left = _about(pl.col("season_leftover"))
    return [
        (listed != "", pl.format(" That is a usual {}, {}.", _about(base), listed)),
        (FLAGS["promotion"], pl.lit(" Promotions vary, so the margin is wider than usual.")),
        (FLAGS["one_season"], pl.lit(" Its season has come only once, so this is a rough guess.")),
        (
            FLAGS["season_ending"],
            pl.format(" Its season ends by then: about {} would be left for the next.", left),
        ),
    ]


def in_words(line: dict[str, Any]) -> list[str]:
    """For `explain`: every part of a line's expected demand, if it has any but its base."""
    amounts = {words: line[f"{part}_demand"] for part, words in _PARTS.items()}
    shown = {words: x for words, x in amounts.items() if abs(x) >= 0.005 * line["demand_mean"] > 0}
    if line["supplied_lines"] or not shown:
        return []
    changes = "".join(
        f", {'plus' if amount > 0 else 'less'} {units(roughly(abs(amount)))} for {words}"
        for words, amount in shown.items()
    )
    return [
        f"That is a base of {units(roughly(line['demand_mean'] - sum(shown.values())))}{changes}."
    ]


def _about(amount: pl.Expr) -> pl.Expr:
    return number(about(amount))
