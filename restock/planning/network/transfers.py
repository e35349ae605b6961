"""A block's rows of the `transfers` view."""

import polars as pl

from restock.planning.blocks.block import Block
from restock.planning.inputs.lead_times import expected_on
from restock.planning.network.orders import BlockOrders
from restock.policies.network.sharing import Moves


def transfer_rows(orders: BlockOrders) -> pl.DataFrame:
    block, kinds = orders.targets.block, {"refill": orders.refills, "rebalance": orders.moves}
    parts = [_rows(block, kind, moves) for kind, moves in kinds.items() if len(moves.quantity)]
    return pl.concat(parts) if parts else pl.DataFrame()


def _rows(block: Block, kind: str, moves: Moves) -> pl.DataFrame:
    lines = block.lines
    rows = lines.select("item", "location", "unit_cost", "lead_time_days")[moves.target].select(
        "item",
        "unit_cost",
        from_location=lines["location"].gather(moves.source),
        to_location="location",
        kind=pl.lit(kind),
        expected_on=expected_on(block.timeline),
        quantity=moves.quantity,
    )
    same = rows.drop("quantity").columns
    return rows.group_by(same, maintain_order=True).agg(pl.col("quantity").sum().round(6))
