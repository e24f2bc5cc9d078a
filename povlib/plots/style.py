"""One look for every figure, and one colour for each policy."""

from collections import defaultdict
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import matplotlib as mpl
import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter

Options = ParamSpec("Options")

# Okabe and Ito's palette, with two of Paul Tol's colours: both were made for colour-blind readers.
BLUE, SKY, ORANGE, VERMILION = "#0072B2", "#56B4E9", "#E69F00", "#D55E00"
GREEN, PINK, INDIGO, WINE = "#009E73", "#CC79A7", "#332288", "#882255"
GREY, BLACK = "#777777", "#222222"

# Ten hues are too many to tell apart, so the dashes differ as well.
_POLICY_LINES = {
    "gap": (BLUE, "-"),
    "rate": (VERMILION, "-"),
    "binary_gap": (SKY, "--"),
    "binary_rate": (ORANGE, "--"),
    "welfare": (INDIGO, ":"),
    "pmt": (WINE, ":"),
    "pmt_gap": (PINK, "-."),
    "ubi": (BLACK, ":"),
    "usi": (GREY, "-."),
    "oracle": (GREEN, "-"),
}
_OTHER_POLICY = (BLACK, "--")
POLICY_COLOURS = defaultdict(
    lambda: _OTHER_POLICY[0], {name: colour for name, (colour, _) in _POLICY_LINES.items()}
)

_LOOK: dict[Any, Any] = {
    **sns.axes_style("whitegrid"),
    "font.family": "DejaVu Sans",
    "font.size": 10,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=[BLUE, VERMILION, GREEN, ORANGE, PINK, SKY]),
    "grid.color": "#E6E6E6",
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "text.parse_math": False,  # "$2.15" and users' labels stay text
}


def styled(draw: Callable[Options, Figure]) -> Callable[Options, Figure]:
    """Draw in the project's look without changing the caller's matplotlib settings."""

    @wraps(draw)
    def in_style(*args: Options.args, **options: Options.kwargs) -> Figure:
        with mpl.rc_context(_LOOK):
            figure = draw(*args, **options)
            figure.draw_without_rendering()  # tick labels take the settings in force when made
        return figure

    return in_style


def panels(count: int = 1, *, height: float = 3.8, **shared: Any) -> tuple[Figure, list[Axes]]:
    """A page-wide figure with `count` panels in a row."""
    figure = Figure(figsize=(8, height), dpi=130, layout="constrained")
    return figure, list(np.atleast_1d(figure.subplots(1, count, **shared)))


def policy_line(name: str) -> dict[str, Any]:
    colour, dashes = _POLICY_LINES.get(name, _OTHER_POLICY)
    return {"color": colour, "linestyle": dashes}


def percent_ticks() -> FuncFormatter:
    """Ticks for an axis that holds fractions."""
    return FuncFormatter(lambda share, _: f"{share * 100:.4g}%")
