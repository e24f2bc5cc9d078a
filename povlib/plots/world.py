"""Figures of the world total."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, NullFormatter

from povlib import formats
from povlib.plots.style import BLACK, BLUE, GREY, ORANGE, panels, percent_ticks, styled
from povlib.world.exhibits import exchange_rates
from povlib.world.extrapolation import fit_sample
from povlib.world.result import WorldCost

_GROUPS = {True: (BLUE, "o", "In the fit"), False: (ORANGE, "^", "Other countries")}


def _billions() -> FuncFormatter:
    return FuncFormatter(lambda usd, _: f"${usd / 1e9:g}B")


def _name_points(axes: Axes, table: pd.DataFrame, x: str, y: str, away: float = 4) -> None:
    for _, row in table.iterrows():
        place = (row[x], row[y])
        axes.annotate(row["country"], place, (away, away), textcoords="offset points", fontsize=8)


@styled
def plot_fit(cost: WorldCost) -> Figure:
    """The line through the sample's ratios, and how the sample lies among the other countries."""
    figure, (fit, support) = panels(2)
    sample, rates = cost.sample, np.linspace(0, 0.9, 181)
    fit.scatter(sample["poverty_rate"], sample["ratio"], s=22, color=BLUE, zorder=3)
    line = f"Line (R² = {cost.r_squared:.2f})"
    fit.plot(rates, fit_sample(sample)(rates), color=BLACK, label=line)
    fit.plot(rates, fit_sample(sample, 2)(rates), color=GREY, linestyle="--", label="Quadratic")
    misses = (sample["ratio"] - fit_sample(sample)(sample["poverty_rate"])).abs()
    _name_points(fit, sample.loc[misses.nlargest(3).index], "poverty_rate", "ratio")
    fit.set(title="The fit", xlabel="Poverty rate in the survey", ylabel="Cost ÷ poverty gap")
    fit.set_ylim(bottom=0)
    fit.yaxis.set_major_formatter(FuncFormatter(lambda ratio, _: f"{ratio:g}×"))
    paid = cost.countries[cost.countries["usd_per_year"] > 0]
    for inside, (colour, marker, label) in _GROUPS.items():
        group = paid[paid["in_sample"] == inside]
        points = group["poverty_rate"], group["poverty_gap_index"]
        support.scatter(*points, s=22, color=colour, marker=marker, label=label, alpha=0.85)
    support.set(title="Countries above the cap", xlabel="Poverty rate", ylabel="Poverty gap index")
    support.yaxis.set_major_formatter(percent_ticks())
    for axes in (fit, support):
        axes.xaxis.set_major_formatter(percent_ticks())
        axes.legend()
    return figure


@styled
def plot_where_the_money_goes(cost: WorldCost, count: int = 20) -> Figure:
    """The dearest countries' costs, each with the part that is its poverty gap."""
    paid = cost.countries[cost.countries["usd_per_year"] > 0]
    dearest, rest = paid.iloc[:count], paid.iloc[count:]
    bars = dearest[["country", "usd_per_year", "gap_usd"]].to_numpy().tolist()
    colours = [_GROUPS[inside][0] for inside in dearest["in_sample"]]
    if len(rest):
        bars.append([f"{len(rest)} others", *rest[["usd_per_year", "gap_usd"]].sum()])
        colours.append(GREY)
    names, costs, gaps = zip(*bars, strict=True) if bars else ((), (), ())
    figure, (axes,) = panels(height=1.2 + 0.23 * max(len(bars), 3))
    places = range(len(bars))
    drawn = axes.barh(places, costs, color=colours, height=0.75)
    axes.bar_label(drawn, [formats.dollars(usd) for usd in costs], padding=3, fontsize=8)
    axes.barh(places, gaps, color=BLACK, height=0.25, linewidth=0)
    axes.set_yticks(places, names)
    axes.set(xlabel="2023 US dollars a year", ylim=(len(bars) - 0.4, -0.6))
    axes.margins(x=0.08)
    axes.xaxis.set_major_formatter(_billions())
    axes.grid(axis="y", visible=False)
    keys = {BLUE: "Cost: country in the fit", ORANGE: "Cost: other country", BLACK: "Poverty gap"}
    axes.legend(handles=[Patch(color=c, label=key) for c, key in keys.items()], loc="center right")
    return figure


@styled
def plot_leave_one_out(cost: WorldCost) -> Figure:
    """Each sample country's cost as the others predict it, against its published cost."""
    figure, (axes,) = panels(height=4.2)
    sample = cost.sample
    both = sample[["usd_per_year", "predicted_usd"]].to_numpy()
    ends = np.array([both.min() / 1.4, both.max() * 1.6])
    axes.fill_between(ends, ends / 1.5, ends * 1.5, color="#EEEEEE", label="Within a factor of 1.5")
    axes.plot(ends, ends, color=BLACK, linewidth=1, label="Exactly right")
    axes.scatter(sample["usd_per_year"], sample["predicted_usd"], s=22, color=BLUE, zorder=3)
    misses = (sample["predicted_usd"] - sample["usd_per_year"]).abs()
    worst = misses.nlargest(2).index.union(sample["error"].abs().nlargest(2).index)
    _name_points(axes, sample.loc[worst], "usd_per_year", "predicted_usd")
    axes.set(xscale="log", yscale="log", xlim=ends)
    axes.set(xlabel="Published cost a year", ylabel="Predicted from the other countries")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(_billions())
        axis.set_minor_formatter(NullFormatter())
    axes.legend(loc="upper left")
    return figure


@styled
def plot_sensitivity(cost: WorldCost) -> Figure:
    """The total under each other choice, against the main total and its interval."""
    choices = cost.sensitivity.sort_values("usd_per_year")
    figure, (axes,) = panels(height=1.2 + 0.25 * len(choices))
    places, totals = range(len(choices)), choices["usd_per_year"]
    axes.axvspan(cost.usd_low, cost.usd_high, color="#EEEEEE", zorder=0, label="95% interval")
    axes.axvline(cost.usd_per_year, color=BLACK, linewidth=1, label="Main total")
    axes.hlines(places, cost.usd_per_year, totals, color=BLUE)
    axes.scatter(totals, places, color=BLUE, s=28, zorder=3)
    axes.set_yticks(places, choices["description"])
    axes.set_xlabel("2023 US dollars a year")
    axes.xaxis.set_major_formatter(_billions())
    axes.locator_params(axis="x", nbins=5)
    axes.grid(visible=False)
    figure.legend(loc="outside upper right", ncols=2)
    return figure


@styled
def plot_exchange_rates(cost: WorldCost) -> Figure:
    """The dollars that official exchange rates would add to each country's cost, or save."""
    table = exchange_rates(cost).query("usd_per_year > 0").sort_values("usd_added")
    figure, (axes,) = panels(height=1.0 + 0.25 * max(len(table), 3))
    bars = axes.barh(table["country"], table["usd_added"], color=BLUE)
    axes.bar_label(
        bars, [formats.dollars(usd, 2) for usd in table["usd_added"]], padding=3, fontsize=8
    )
    axes.axvline(0, color=BLACK, linewidth=1)
    axes.margins(x=0.12)
    axes.set_xlabel("Change in the cost at the official rate, 2023 US dollars a year")
    axes.xaxis.set_major_formatter(FuncFormatter(lambda usd, _: formats.dollars(usd, 2)))
    axes.grid(axis="y", visible=False)
    return figure


@styled
def plot_who_could_pay(cost: WorldCost) -> Figure:
    """Each country's cost over its government's revenue, against its poverty rate."""
    table = cost.countries.query("usd_per_year > 0").dropna(subset="share_of_revenue")
    figure, (axes,) = panels(height=4.2)
    areas = 8 + 600 * table["usd_per_year"] / table["usd_per_year"].max()
    axes.scatter(table["poverty_rate"], table["share_of_revenue"], areas, color=BLUE, alpha=0.45)
    axes.axhline(1, color=BLACK, linewidth=1, linestyle="--", label="All government revenue")
    _name_points(axes, table.head(3), "poverty_rate", "share_of_revenue", away=8)
    axes.set(yscale="log", xlabel="Poverty rate", ylabel="Cost ÷ government revenue (log scale)")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(percent_ticks())
    axes.legend(loc="lower right")
    return figure
