"""The front page's figure."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from povlib.formats import exact_percent
from povlib.plots.style import BLUE, styled


@styled
def plot_in_proportion(shares: Mapping[str, float], answer: str) -> Figure:
    """Sums as shares of world GDP, with `answer` in colour. Narrow, so that a phone can read it."""
    figure = Figure(figsize=(5.4, 2.1), layout="constrained")
    axes = figure.subplots()
    for row, (name, share) in enumerate(shares.items()):
        colour, weight = (BLUE, "bold") if name == answer else ("#555555", "normal")
        axes.barh(row, share, height=0.36, color=colour if name == answer else "#B5B5B5")
        axes.text(0, row - 0.23, name, va="bottom", color=colour, weight=weight)
        size = exact_percent(share) + (" of world GDP" if name == answer else "")
        axes.text(share, row, f" {size}", va="center_baseline", color=colour, weight=weight)
    axes.set(xlim=(0, 1.09 * max(shares.values())), ylim=(len(shares) - 0.7, -0.65))
    axes.set_axis_off()
    return figure
