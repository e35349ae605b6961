"""Draw the plots of docs/models from the library itself.

Usage: python benchmarks/model_plots.py    (needs `pip install matplotlib`)
"""

from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

from restock.policies import MinMax, eoq, shop_network, simulate

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "models"
# Text stays text and ids are fixed, so that the files are small and redraw identically.
STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "restock",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}


def cost_against_quantity(axes: Axes) -> None:
    lots = eoq(100, order_cost=50, holding_cost=1, quantity=np.geomspace(25, 300, 40))
    axes.plot(lots.quantity, lots.cost, label="total", linewidth=2)
    axes.plot(lots.quantity, 50 / lots.cycle, "--", label="ordering")
    axes.plot(lots.quantity, lots.mean_stock, ":", label="holding")
    axes.set(xlabel="order quantity", ylabel="cost per unit of time", ylim=(0, None))


def stock_trajectory(axes: Axes) -> None:
    path = simulate(MinMax(16, 40), stats.poisson(5), lead_time=3, periods=40, seed=3).path
    axes.plot(path.position, "--", drawstyle="steps-mid", label="position after ordering")
    axes.plot(path.net_stock, drawstyle="steps-mid", label="closing net stock")
    axes.axhline(16, color="grey", linestyle=":", label="reorder point")
    axes.axhline(0, color="black", linewidth=0.6)
    axes.set(xlabel="period", ylabel="units")


def stock_against_shops(axes: Axes) -> None:
    counts = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000]
    for goal, label, line in [
        ("network_service_level", "95% that no shop runs out", "-"),
        ("service_level", "95% at each shop", "--"),
    ]:
        market = {"customers": 100_000, "probability": 0.05, goal: 0.95}
        totals = [shop_network("competing", shops=n, **market).total_stock for n in counts]
        axes.plot(counts, totals, line, label=label)
    axes.axhline(5000, color="grey", linestyle=":", label="mean demand")
    axes.set(xlabel="shops", ylabel="total stock", ylim=(0, None))


if __name__ == "__main__":
    for draw in (cost_against_quantity, stock_trajectory, stock_against_shops):
        with rc_context(STYLE):
            figure = Figure(figsize=(6.6, 3), layout="constrained")
            draw(figure.subplots())
            figure.legend(loc="outside upper center", ncols=3)
            name = draw.__name__.replace("_", "-")
            figure.savefig(FOLDER / f"{name}.svg", metadata={"Date": None, "Creator": None})
