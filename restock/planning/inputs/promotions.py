"""The listed promotions, matched to the lines that they cover."""

from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from restock.estimation.promotions.effects import pull_of
from restock.planning.inputs.stand_ins import StandIns
from restock.planning.inputs.timeline import Timeline
from restock.planning.notices import Notices
from restock.planning.records import Records
from restock.planning.tables import KEY

UNNAMED_KIND = "promotion"
# The rest count as unnamed: a column of campaign names would make a term of every promotion.
_MOST_KINDS = 8
_LEAST_SHARE = 0.05  # of a component's demand; a kit's promotion with less is lost in the noise
_TERMS = ("start", "end", "kind", "discount", "uplift")
_CATEGORY = pl.col("category").str.strip_chars().str.to_lowercase()
GROUP = pl.struct(_CATEGORY, "location_id").hash().reinterpret(signed=True).alias("group")
"""A number for a line's category at its location. Items with no category count as one."""


class BlockPromotions(NamedTuple):
    """`start` is a day since 1970, and `end` the day after the last."""

    offers: pl.DataFrame
    """item_id, location_id, start, end, kind, discount, uplift, pull."""
    competition: pl.DataFrame
    """group, start, end, pull."""
    groups: pl.DataFrame
    """item_id, location_id, group."""
    prices: pl.DataFrame
    """The lines' `changing_prices`."""


@dataclass(frozen=True)
class PromotionPlan:
    rows: pl.DataFrame
    """As listed, but with `start` and `end` as in `BlockPromotions`, and a price as a discount."""
    competitors: pl.DataFrame
    """group, and the number of other lines that each of its lines has."""
    competition: pl.DataFrame

    def for_lines(self, lines: pl.DataFrame, prices: pl.DataFrame) -> BlockPromotions:
        groups = lines.select(*KEY, GROUP)
        offers = _offers(self.rows, lines, self.competitors).drop("group")
        return BlockPromotions(
            offers, self.competition.join(groups, on="group", how="semi"), groups, prices
        )


def read_promotions(
    records: Records,
    lines: pl.DataFrame,
    timeline: Timeline,
    stand_ins: StandIns,
    sold: pl.DataFrame,
    notices: Notices,
) -> PromotionPlan:
    """Those known on the night, so a backtest sees them only as plans. `sold` is a year's sales."""
    rows = records.promotions(timeline.known_as_of).filter(pl.col("end") >= timeline.span[0])
    rows = stand_ins.successors.explode(rows)
    kind = pl.col("kind").str.strip_chars().str.to_lowercase().replace("", None)
    rows = rows.with_columns(
        _CATEGORY,
        kind.fill_null(UNNAMED_KIND),
        pl.col("start").to_physical(),
        pl.col("end").to_physical() + 1,
    )
    counts = rows["kind"].value_counts().sort("count", "kind", descending=[True, False])
    named = pl.col("kind").is_in(counts["kind"][:_MOST_KINDS].implode())
    regular = lines.group_by("item_id").agg(regular=pl.col("price").median())
    from_price = (1 - pl.col("price") / pl.col("regular")).clip(0, 1)
    rows = rows.join(regular, on="item_id", how="left", maintain_order="left").with_columns(
        kind=pl.when(named).then("kind").otherwise(pl.lit(UNNAMED_KIND)),
        discount=pl.coalesce("discount", from_price),
    )
    unpriced = (
        pl.col("price").is_not_null(),
        pl.col("discount").is_null(),
        pl.col("uplift").is_null(),
    )
    if count := len(rows.filter(unpriced)):
        notices.add("promotion_price_unused", rows=count)
    categories = lines.select(_CATEGORY).to_series().drop_nulls().implode()
    strays = rows.filter(pl.col("item_id").is_null(), ~pl.col("category").is_in(categories))
    if len(strays):
        notices.add("promotion_category_unknown", rows=len(strays), category=strays["category"][0])

    rows = rows.with_columns(pl.col("discount").fill_null(0))
    rows = _with_components(
        rows.select("item_id", "category", "location_id", *_TERMS), lines, stand_ins, sold
    )
    rows = rows.with_columns(pull=pull_of(rows["discount"].to_numpy(), rows["uplift"].to_numpy()))
    competitors = lines.group_by(GROUP).agg(others=pl.len() - 1)
    of_items = _offers(rows.filter(pl.col("item_id").is_not_null()), lines, competitors)
    competition = of_items.group_by("group", "start", "end").agg(pl.col("pull").sum())
    competition = competition.filter(pl.col("pull") > 0).sort("group", "start", "end")
    return PromotionPlan(rows, competitors, competition)


def _with_components(
    rows: pl.DataFrame, lines: pl.DataFrame, stand_ins: StandIns, sold: pl.DataFrame
) -> pl.DataFrame:
    """A kit's promotion is also one of its components, as strong as its share of their demand."""
    if (kits := stand_ins.kits.shares).is_empty() or rows.is_empty():
        return rows
    sold = sold.group_by("item_id").agg(pl.col("quantity").sum())
    used = stand_ins.explode(sold, "quantity").group_by(target_id="item_id")
    shares = kits.join(sold, "item_id").join(used.agg(used=pl.col("quantity").sum()), "target_id")
    shares = shares.select(
        "item_id", "target_id", share=pl.col("quantity") * pl.col("factor") / pl.col("used")
    )
    members = lines.select("item_id", _CATEGORY).unique()
    by_category = rows.filter(pl.col("item_id").is_null()).drop("item_id").join(members, "category")
    parts = pl.concat([rows, by_category], how="diagonal").join(shares, "item_id")
    # A component in the promoted category has that row already.
    parts = parts.join(members.rename({"item_id": "target_id"}), ["target_id", "category"], "anti")
    share = pl.col("share")
    parts = parts.group_by("target_id", "location_id", "start", "end", "kind").agg(
        share.sum(),
        discount=1 - ((1 - pl.col("discount")) ** share).product(),
        uplift=pl.when(pl.col("uplift").count() > 0).then((pl.col("uplift") * share).sum()),
    )
    parts = parts.filter(share >= _LEAST_SHARE).drop("share").rename({"target_id": "item_id"})
    return pl.concat([rows, parts.sort(pl.all())], how="diagonal_relaxed")


def _offers(rows: pl.DataFrame, lines: pl.DataFrame, competitors: pl.DataFrame) -> pl.DataFrame:
    """Each row at each line that it covers. An item outranks a category."""
    lines = lines.select(*KEY, _CATEGORY, GROUP)
    by_item = pl.col("item_id").is_not_null()
    rows = rows.with_columns(
        category=pl.when(~by_item).then("category"),
        # A promotion of a whole category takes nothing from the rest of it.
        pull=pl.col("pull") * by_item,
    )
    scopes = ("item_id", "category", "location_id")
    given = [pl.col(name).is_not_null().alias(f"has_{name}") for name in scopes]
    parts = [rows.clear().select(*_TERMS, "pull").join(lines, how="cross")]
    for has, part in rows.group_by(given):
        on = [name for name, is_given in zip(scopes, has, strict=True) if is_given]
        matched = part.select(*on, *_TERMS, "pull")
        parts.append(matched.join(lines, on=on) if on else matched.join(lines, how="cross"))
    offers = pl.concat(parts, how="diagonal").join(competitors, on="group", how="left")
    pull = pl.when(pl.col("others") > 0).then(pl.col("pull") / pl.col("others")).otherwise(0)
    return offers.select(*KEY, "group", *_TERMS, pull=pull).sort(*KEY, *_TERMS)
