"""Each line's reason, in a sentence that a buyer could repeat, and its flags."""

import polars as pl

from restock.planning.inputs.timeline import Timeline
from restock.planning.order_checks import IS_CAPPED
from restock.presentation import demand_parts, knowledge_remarks, offer_remarks
from restock.presentation.explanation.workings import CONSTRAINT_WORDS
from restock.presentation.expressions import about, days, number, plural
from restock.presentation.review_reasons import review_remark

_IDLE_DAYS = 180

_ORDER, _PERISHABLE = pl.col("order_quantity"), pl.col("policy") == "newsvendor"
# The order is visibly less than the level less the position, because the shelf will be empty.
_FORGOES = (
    (pl.col("lost_sales") & ~_PERISHABLE & (_ORDER > 0) & (pl.col("stockout_risk") > 0.5))
    & (pl.col("position") + _ORDER < 0.95 * pl.col("base_stock"))
    & (pl.col("supplied_lines") == 0)
)


def with_reasons(lines: pl.DataFrame, timeline: Timeline) -> pl.DataFrame:
    idle = (timeline.until - pl.col("last_sold")).dt.total_days()
    lapsed = pl.col("written_off")
    flags = {
        "review": pl.col("review_cause").is_not_null(),
        "overdue": pl.col("overdue"),
        "not_in_stock_file": pl.col("uncounted"),
        "negative_stock": pl.col("negative_stock"),
        "never_sold": pl.col("last_sold").is_null() & pl.col("stand_in").is_null(),
        "little_history": pl.col("little_history"),
        "sold_out": pl.col("mostly_sold_out") | pl.col("fell_silent"),
        "outlier": pl.col("has_outlier"),
        **demand_parts.FLAGS,
        "fallback": pl.col("fell_back"),
        "inactive": ~pl.col("active"),
        "max_stock": IS_CAPPED,
        "depot": pl.col("supplied_lines") > 0,
        "rationed": pl.col("rationed") > 0,
        "rebalanced": (pl.col("moved_in") > 0) | (pl.col("moved_out") > 0),
        **knowledge_remarks.FLAGS,
        **{rule.value: pl.col("constraint") == rule.value for rule in CONSTRAINT_WORDS},
    }
    remarks = [
        *offer_remarks.remarks(),
        *demand_parts.remarks(),
        *knowledge_remarks.REMARKS,
        (_FORGOES, pl.lit(" Sales missed before it lands need no making up.")),
        *_of_transfers(),
        (flags["overdue"] & (lapsed == 0), pl.lit(" An open order is overdue.")),
        (lapsed > 0, pl.format(" Another {} are too long overdue to count on.", number(lapsed))),
        (flags["not_in_stock_file"], pl.lit(" Not in the stock file, so none is assumed.")),
        (flags["negative_stock"], pl.lit(" Negative stock is taken as none.")),
        (flags["fallback"], pl.lit(" The forecast failed, so plain averages stand in.")),
        (
            flags["outlier"] & pl.col("method").is_in(["forecast", "cyclic"]),
            pl.lit(" One huge sale is taken as a one-off."),
        ),
        (
            pl.col("fell_silent"),
            pl.lit(" Sales stopped with no stock left: sold out, or withdrawn?"),
        ),
        (
            pl.col("mostly_sold_out") & ~pl.col("fell_silent"),
            pl.lit(" It nearly always sold out, so demand may be well above sales."),
        ),
        (flags["little_history"], pl.lit(" There is little history to go on.")),
        (idle >= _IDLE_DAYS, pl.format(" No sale for {} days.", number(idle))),
        (IS_CAPPED, pl.format(" Limited by a max_stock of {}.", number(pl.col("max_position")))),
        (
            ~pl.col("can_order"),
            pl.format(" The next order day is in {}.", days(pl.col("wait_days"))),
        ),
        *((flags[name], pl.lit(f" {text}.")) for name, text in CONSTRAINT_WORDS.items()),
        (flags["review"], review_remark()),
    ]
    sentence = pl.format("{}: {}{}.", _verdict(), _demand(), _stock().fill_null(""))
    named = [pl.when(flag).then(pl.lit(name)) for name, flag in flags.items()]
    told = pl.concat_str(sentence, *(pl.when(a).then(b) for a, b in remarks), ignore_nulls=True)
    launches = (pl.col("sells_from") > timeline.start).fill_null(False)
    return lines.with_columns(launches=launches).with_columns(
        reason=pl.coalesce(knowledge_remarks.STAND_IN, told),
        flags=pl.concat_str(named, separator=",", ignore_nulls=True).replace("", None),
    )


def _verdict() -> pl.Expr:
    packs = _ORDER / pl.col("pack_size")
    in_packs = pl.format(" ({} pack{})", number(packs), plural(packs))
    in_packs = pl.when(pl.col("pack_size") != 1).then(in_packs).otherwise(pl.lit(""))
    verb = pl.when(pl.col("supply") == "buy").then(pl.lit("Order")).otherwise(pl.lit("Transfer"))
    above = pl.col("position") > pl.col("reorder_point")
    top, point = number(pl.col("order_up_to")), number(pl.col("reorder_point"))
    return (
        pl.when(~pl.col("active")).then(pl.lit("Inactive, so never ordered"))
        .when(_ORDER == 0, pl.col("rationed") > 0).then(pl.lit("Nothing to send"))
        .when(_ORDER > 0).then(pl.format("{} {}{}", verb, number(_ORDER), in_packs))
        .when(_ORDER == 0, pl.col("policy") == "min-max", above, pl.col("reorder_point") >= 0)
        .then(pl.format("No order until stock falls to {}", point))
        .when(_ORDER == 0).then(pl.lit("No order"))
        .when(pl.col("order_up_to") <= 0).then(pl.lit("Keep none"))
        .when(pl.col("policy") == "order-up-to").then(pl.format("Keep up to {}", top))
        .when(pl.col("reorder_point") < 0)
        .then(pl.format("Reorder only once customers are waiting, up to {}", top))
        .otherwise(pl.format("Reorder at {}, up to {}", point, top))
    )  # fmt: skip


def _in_few_digits(level: pl.Expr) -> pl.Expr:
    return pl.when(level < 100).then(level.round_sig_figs(3)).otherwise(level.round())


def _demand() -> pl.Expr:
    mean, review = pl.col("demand_mean"), pl.min_horizontal("review_days", "shelf_life")
    span = (
        pl.when(_PERISHABLE)
        .then(pl.format("the {} after it lands", days(review)))
        .otherwise(pl.format("the next {}", days(pl.col("ready_days") + review)))
    )
    for_service = pl.col("base_stock") - pl.col("display_stock")
    busy = pl.format(", up to {} in a busy spell", number(_in_few_digits(for_service)))
    busy = pl.when(for_service > about(mean)).then(busy).otherwise(pl.lit(""))
    served = pl.col("supplied_lines")
    through = pl.format(" through it and the {} location{} it supplies", served, plural(served))
    busy = pl.when(served > 0).then(through).otherwise(busy)
    return (
        pl.when(pl.col("last_sold").is_null(), mean == 0).then(pl.lit("it has never sold here"))
        .when(mean < 0.05 * pl.col("step"), for_service == 0)
        .then(pl.format("a sale in {} is unlikely", span))
        .otherwise(pl.format("about {} should sell in {}{}", number(about(mean)), span, busy))
    )  # fmt: skip


def _of_transfers() -> list[tuple[pl.Expr, pl.Expr]]:
    remarks = {
        "sent_out": " Tonight's transfers take {} from its shelf.",
        "rationed": " It needs {} more, but its depot is short.",
        "moved_in": " Other shops send it {} that they can spare.",
        "moved_out": " It can spare {} for other shops.",
    }
    return [(pl.col(n) > 0, pl.format(text, number(pl.col(n)))) for n, text in remarks.items()]


def _stock() -> pl.Expr:
    def part(name: str, words: str) -> pl.Expr:
        text = pl.format(f", {{}} {words}", number(pl.col(name)))
        return pl.when(pl.col(name) > 0).then(text).otherwise(pl.lit(""))

    held = pl.format(
        "; {} on hand{}{}",
        number(pl.col("on_hand")),
        part("backorders", "owed"),
        part("on_order", "due"),
    )
    usable = pl.format("; {} will be there for it", number(pl.col("position")))
    usable = pl.when(pl.col("position") > 0).then(usable).otherwise(pl.lit(""))
    return (
        pl.when(_PERISHABLE).then(pl.format("{}; leftovers will not keep", usable)).otherwise(held)
    )
