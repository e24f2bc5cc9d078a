"""The figures of the variations."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from povlib.plots.curves import dollar_ticks, plot_cost_curves
from povlib.plots.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    POLICY_COLOURS,
    SKY,
    panels,
    percent_ticks,
    policy_line,
    styled,
)

# A case that is not the usual one keeps its policy's colour, or takes one of these, and is dashed.
_CASE_COLOURS = {"geography": SKY, "remote": SKY, "both": GREEN}
_USUAL_CASES = ("all", "survey", "none")


@styled
def plot_case_curves(curves: pd.DataFrame, names: Mapping[str, str]) -> Figure:
    """Cost curves with one line for each case and policy. `names` gives the cases in words."""
    usual = curves[curves["case"].isin(_USUAL_CASES)]
    figure = plot_cost_curves(usual)
    money = "usd_per_year" if curves["usd_per_year"].notna().any() else "cost"
    case_of = dict(zip(usual["policy"], usual["case"], strict=True))
    for line in figure.axes[0].get_lines():
        line.set_label(f"{names[case_of[line.get_label()]]}: {line.get_label()}")
    for (case, policy), curve in curves.drop(usual.index).groupby(["case", "policy"], sort=False):
        colour = _CASE_COLOURS.get(case, POLICY_COLOURS[policy])
        for panel, measure in zip(figure.axes, ("post_rate", "post_gap_index"), strict=True):
            panel.plot(
                curve[measure], curve[money], "--", color=colour, label=f"{names[case]}: {policy}"
            )
    figure.axes[0].set_ylim(0, 1.05 * curves[money].max())
    figure.legends.clear()
    lines = figure.axes[0].get_lines()
    figure.legend(handles=lines, loc="outside upper center", ncols=2 if len(lines) == 4 else 3)
    return figure


@styled
def plot_welfare(rows: pd.DataFrame) -> Figure:
    """Welfare against the budget, then the two rules' difference, which is too small to see."""
    figure, (level, difference) = panels(2, sharex=True)
    money = "usd_per_year" if rows["usd_per_year"].notna().any() else "cost"
    for policy, own in rows.groupby("policy"):
        level.plot(own[money], own["welfare"], label=policy, **policy_line(str(policy)))
    level.set(ylabel="Mean of log consumption", xlim=(0, None), title="Welfare")
    level.legend()

    gap = rows.xs("gap", level="policy")
    ends = gap["equivalent_change_low"], gap["equivalent_change_high"]
    difference.axhline(0, color=GREY, linewidth=1)
    difference.plot(gap[money], gap["equivalent_change"], color=BLUE)
    difference.fill_between(gap[money], *ends, color=BLUE, alpha=0.15, linewidth=0)
    difference.set(ylabel="As a change in everybody's consumption", title="gap against welfare")
    difference.yaxis.set_major_formatter(percent_ticks())
    if money == "cost":
        figure.supxlabel("Budget a person a day, in the line's units", fontsize="medium")
    else:
        figure.supxlabel("Budget a year, 2023 US dollars", fontsize="medium")
        level.xaxis.set_major_formatter(dollar_ticks())
    return figure


@styled
def plot_training_size(costs: pd.DataFrame) -> Figure:
    """The extra cost at each share: the last study with its interval, and any others in grey."""
    figure, (panel,) = panels()
    *others, whole = (own for _, own in costs[costs["case"] != "all"].groupby("study", sort=False))
    for place, own in enumerate(others):
        label = "Each survey" * (place == 0)
        panel.plot(own["share"], own["change"], color=GREY, alpha=0.5, linewidth=1, label=label)
    label = "Together" if others else "Drawn with replacement"
    panel.plot(whole["share"], whole["change"], color=BLUE, marker="o", label=label)
    ends = whole["change_low"], whole["change_high"]
    panel.fill_between(whole["share"], *ends, color=BLUE, alpha=0.15, linewidth=0)
    panel.axhline(0, color=BLACK, linewidth=1, label="Every training household, once")
    panel.set(xlabel="Households drawn, as a share of the training set", ylabel="Extra cost")
    panel.set_xlim(0, 1.02)
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_formatter(percent_ticks())
    panel.legend()
    return figure
