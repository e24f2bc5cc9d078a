"""The figures of one country's report."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from povlib.plots.style import BLACK, GREY, POLICY_COLOURS, panels, percent_ticks, styled
from povlib.policies import POLICIES

_MOST_GROUPS = 40


def _bars(panel: Axes, bars: pd.DataFrame, step: float, **look: Any) -> None:
    """A bar that was joined from several keeps its area."""
    widths = bars["high"] - bars["low"]
    panel.bar(bars["low"], bars["share"] * step / widths, widths, align="edge", linewidth=0, **look)
    panel.yaxis.set_major_formatter(percent_ticks())


@styled
def plot_costs(costs: pd.DataFrame, unit: str) -> Figure:
    """Each policy's cost with its interval, cheapest first."""
    costs = costs.sort_values("cost", ascending=False, na_position="first")
    figure, (panel,) = panels(height=0.9 + 0.3 * len(costs))
    places = np.arange(len(costs))
    panel.barh(
        places, costs["cost"].fillna(0), color=costs["policy"].map(POLICY_COLOURS), height=0.7
    )
    panel.hlines(places, costs["cost_low"], costs["cost_high"], color=BLACK, linewidth=1.4)
    for place in places[costs["cost"].isna()]:
        panel.text(0, place, " cannot reach the target", va="center", color=GREY)
    panel.set_yticks(places, [POLICIES[policy].title for policy in costs["policy"]])
    panel.set_xlabel(f"Cost a person a day, {unit}")
    panel.grid(axis="y", visible=False)
    return figure


@styled
def plot_transfer_sizes(
    sizes: pd.DataFrame, policies: Sequence[str], line: float, unit: str
) -> Figure:
    """One histogram a policy. The pale bar left of zero is the people who are paid nothing."""
    figure, axes = panels(len(policies), height=3, sharex=True)
    for panel, policy in zip(axes, policies, strict=True):
        bars = sizes[sizes["policy"] == policy]
        unpaid = bars["high"] <= 0
        _bars(panel, bars[~unpaid], line / 20, color=POLICY_COLOURS[policy])
        _bars(panel, bars[unpaid], line / 20, color=POLICY_COLOURS[policy], alpha=0.35)
        panel.set_title(policy)
    axes[0].set_ylabel("Share of people")
    figure.supxlabel(f"Transfer a person a day, {unit}", fontsize="medium")
    return figure


@styled
def plot_consumption(consumption: pd.DataFrame, line: float, unit: str) -> Figure:
    figure, (panel,) = panels(height=3.3)
    shown = consumption[consumption["high"] < consumption["high"].max()]
    for stage, colour in (("before", GREY), ("after", POLICY_COLOURS["gap"])):
        bars = shown[shown["stage"] == stage]
        _bars(panel, bars, line / 10, color=colour, alpha=0.55, label=f"{stage.title()} transfers")
    panel.axvline(line, color=BLACK, linewidth=1.2, label="Poverty line")
    panel.set(
        xlabel=f"Consumption a person a day, {unit}", ylabel="Share of people", xlim=(0, None)
    )
    panel.legend()
    return figure


@styled
def plot_targeting_errors(errors: pd.DataFrame) -> Figure:
    figure, (panel,) = panels(height=3.5)
    panel.plot(errors["exclusion"], errors["inclusion"], color=POLICY_COLOURS["gap"])
    panel.set(xlim=(0, 1), xlabel="Exclusion: share of the poor who stay poor")
    panel.set(ylim=(0, 1), ylabel="Inclusion: share of the money\nthat closes no gap")
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_formatter(percent_ticks())
    return figure


@styled
def plot_groups(groups: pd.DataFrame, target: float) -> Figure:
    """The poverty rate left in each group, or in the worst-off ones if there are very many."""
    groups = groups.loc[groups["rate_after"].nlargest(_MOST_GROUPS).index.sort_values()][::-1]
    figure, (panel,) = panels(height=1 + 0.24 * len(groups))
    places, colour = np.arange(len(groups)), POLICY_COLOURS["gap"]
    panel.hlines(places, groups["rate_after_low"], groups["rate_after_high"], color=colour)
    panel.plot(groups["rate_after"], places, "o", color=colour, clip_on=False)
    panel.axvline(target, color=BLACK, linewidth=1, linestyle="--", label="National target")
    names = [
        group if by == group else f"{by}: {group}"
        for by, group in zip(groups["grouping"], groups["group"], strict=True)
    ]
    panel.set_yticks(
        places, [textwrap.fill(name, 48, max_lines=1, placeholder="…") for name in names]
    )
    panel.set(xlabel="Poverty rate after transfers", xlim=(0, None), ylim=(-0.7, len(groups) - 0.3))
    panel.xaxis.set_major_formatter(percent_ticks())
    figure.legend(loc="outside upper right")
    return figure
