"""Figures that set countries, or contenders, side by side."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from povlib.plots.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    INDIGO,
    ORANGE,
    PINK,
    VERMILION,
    panels,
    percent_ticks,
    styled,
)

_COUNTRY_COLOURS = [BLUE, VERMILION, GREEN, ORANGE, PINK, INDIGO, BLACK]
_SERIES = [(GREY, "s"), (VERMILION, "^"), (BLUE, "o")]


def _dots(panel: Axes, table: pd.DataFrame, series: Mapping[str, str]) -> None:
    """One row of `table` a line, and one mark a column, with its interval if it has one."""
    places = np.arange(len(table))
    shifts = (np.arange(len(series)) - (len(series) - 1) / 2) * 0.24
    looks = zip(series.items(), _SERIES[-len(series) :], shifts, strict=True)
    for (name, label), (colour, marker), shift in looks:
        panel.plot(table[name], places + shift, marker, color=colour, label=label, markersize=5)
        if f"{name}_low" in table:
            panel.hlines(places + shift, table[f"{name}_low"], table[f"{name}_high"], color=colour)
    panel.set_yticks(places, table.index)
    panel.set_ylim(len(table) - 0.4, -0.6)


@styled
def plot_ratios(countries: pd.DataFrame) -> Figure:
    """The gap rule's cost over three yardsticks', against each country's poverty rate."""
    figure, axes = panels(3, height=4.1, sharex=True)
    titles = {
        "oracle": "Over the oracle's cost",
        "usi": "Over USI's cost",
        "ubi": "Over UBI's cost",
    }
    for panel, (yardstick, title) in zip(axes, titles.items(), strict=True):
        name, looks = f"over_{yardstick}", zip(cycle("osD^v<>PX*"), cycle(_COUNTRY_COLOURS))
        for row, (marker, colour) in zip(countries.to_dict("records"), looks, strict=False):
            rate = row["poverty_rate"]
            panel.vlines(rate, row[f"{name}_low"], row[f"{name}_high"], color=colour, linewidth=1)
            panel.plot(rate, row[name], marker, color=colour, markersize=6, label=row["title"])
        panel.set(title=title, xlim=(0, countries["poverty_rate"].max() * 1.1), ylim=(0, None))
        panel.xaxis.set_major_formatter(percent_ticks())
        times = FuncFormatter(lambda ratio, _: f"{ratio:g}×")
        panel.yaxis.set_major_formatter(times if yardstick == "oracle" else percent_ticks())
    figure.supxlabel("Poverty rate before transfers", fontsize="medium")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


@styled
def plot_burden(burden: pd.DataFrame) -> Figure:
    """Published and measured costs as shares of GDP and of government revenue."""
    figure, axes = panels(2, height=1.1 + 0.21 * len(burden), sharey=True)
    for panel, base, label in zip(axes, ("gdp", "revenue"), ("GDP", "revenue"), strict=True):
        places = np.arange(len(burden))
        panel.plot(burden[f"published_over_{base}"], places, "s", color=GREY, label="Published")
        panel.plot(
            burden[f"measured_over_{base}"], places, "o", color=BLUE, ms=4, label="Measured here"
        )
        panel.set(xscale="log", xlabel=f"Share of {label} (log scale)")
        panel.set_yticks(places, burden.index, fontsize=9)
        panel.set_ylim(len(burden) - 0.4, -0.6)
        panel.xaxis.set_major_formatter(percent_ticks())
        panel.xaxis.set_minor_formatter(NullFormatter())
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


@styled
def plot_against_one(table: pd.DataFrame, series: Mapping[str, str], label: str) -> Figure:
    """Ratios with their intervals, each column of `series` under its label, around 100%."""
    figure, (panel,) = panels(height=1.1 + (0.16 + 0.12 * len(series)) * len(table))
    _dots(panel, table, series)
    panel.axvline(1, color=BLACK, linewidth=1)
    panel.set_xlabel(label)
    panel.xaxis.set_major_formatter(percent_ticks())
    if len(series) > 1:
        figure.legend(loc="outside upper center", ncols=len(series))
    return figure
