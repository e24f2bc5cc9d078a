"""The pictures of the theory chapters."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from povlib.arrays import Floats
from povlib.formats import per_day, percent
from povlib.plots import style
from povlib.plots.style import panels, percent_ticks, policy_line, styled
from povlib.policies import POLICIES
from povlib.theory.populations import Population

_A_DAY = "$ a person a day"
_LOSS_LINES = {
    "Poverty rate": policy_line("rate"),
    "Poverty gap": policy_line("gap"),
    "Squared gap": {"color": style.ORANGE, "linestyle": "--"},
    "Log welfare": policy_line("welfare"),
}
_KIND_COLOURS = (style.WINE, style.GREEN, style.GREY)


def _mark_line(axes: Axes, line: float, *, upright: bool = True) -> None:
    look = {"color": style.BLACK, "linewidth": 1, "linestyle": "--"}
    (axes.axvline if upright else axes.axhline)(line, **look)  # type: ignore[arg-type]
    place, across = ((line, 0.98), ("data", "axes fraction"))
    if not upright:
        place, across = place[::-1], across[::-1]
    axes.annotate(
        "Poverty line",
        place,
        xycoords=across,
        xytext=(4, 0) if upright else (0, -4),
        textcoords="offset points",
        ha="left" if upright else "right",
        va="top",
        fontsize=9,
    )


@styled
def plot_proxies(population: Population, seed: int = 0) -> Figure:
    """A few households of each kind: what they consume against what is forecast."""
    figure, (axes,) = panels()
    forecast = np.tile(population.median, 4)
    noise = np.random.default_rng(seed).normal(size=len(forecast))
    actual = forecast * np.exp(np.tile(population.spread, 4) * noise)
    poor, looks_poor = actual < population.line, forecast < population.line
    for rows, label, colour, marker in [
        (~poor, "Not poor", "#AAAAAA", "."),
        (poor & looks_poor, "Poor, and looks it", style.BLUE, "."),
        (poor & ~looks_poor, "Poor, but does not look it", style.VERMILION, "x"),
    ]:
        axes.plot(forecast[rows], actual[rows], marker, color=colour, label=label, markersize=5)
    _mark_line(axes, population.line, upright=False)
    axes.set(xlim=(0, 7), ylim=(0, 7), xlabel=f"Forecast from the predictors ({_A_DAY})")
    axes.set(ylabel=f"True consumption ({_A_DAY})")
    axes.legend(loc="upper left", frameon=True, framealpha=1)
    return figure


@styled
def plot_information(costs: pd.DataFrame, poverty_gap: float) -> Figure:
    figure, (axes,) = panels()
    for name in ("usi", "gap"):
        axes.plot(costs[name], label=POLICIES[name].title, **policy_line(name))
    axes.axhline(poverty_gap, color=style.GREEN, linestyle="--", label="The whole poverty gap")
    axes.xaxis.set_major_formatter(percent_ticks())
    axes.set(xlim=(0, 1), ylim=(0, None), ylabel=f"Cost ({_A_DAY})")
    axes.set(xlabel="Share of the variance of log consumption that the predictors explain")
    axes.legend(loc="center left")
    return figure


@styled
def plot_losses(losses: Mapping[str, Floats], consumption: Floats, line: float) -> Figure:
    figure, (axes,) = panels(height=3.2)
    for name, loss in losses.items():
        axes.plot(consumption, loss, label=name, **_LOSS_LINES[name])
    _mark_line(axes, line)
    axes.set(xlim=(0, consumption[-1]), xlabel=f"Consumption after transfers ({_A_DAY})")
    axes.set(ylabel="Loss")
    axes.legend(loc="center right")
    return figure


@styled
def plot_kinds(population: Population, transfers: Mapping[str, Floats]) -> Figure:
    """Each kind's consumption under each set of transfers, with its poor shaded."""
    figure, row = panels(len(transfers), height=3.5, sharey=True, gridspec_kw={"wspace": 0.08})
    consumption = np.linspace(0, 2.3 * population.line, 600)
    for axes, (title, amounts) in zip(row, transfers.items(), strict=True):
        densities = population.density(consumption[:, None] - amounts).T
        chances = population.chance_poor(amounts)
        for kind, (name, colour) in enumerate(zip(population.names, _KIND_COLOURS, strict=False)):
            gets = f"gets {per_day(amounts[kind])}, " if amounts.any() else ""
            label = f"{name}: {gets}{percent(chances[kind], 0)} poor"
            axes.plot(consumption, densities[kind], color=colour, label=label)
            poor = consumption <= population.line
            axes.fill_between(consumption[poor], densities[kind, poor], color=colour, alpha=0.25)
        _mark_line(axes, population.line)
        axes.set(title=title, xlim=(0, consumption[-1]), xlabel=f"Consumption ({_A_DAY})")
        axes.set(ylim=(0, 1.15 * densities.max()), yticks=[])
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.25), fontsize=9)
    row[0].set(ylabel="Density")
    return figure


@styled
def plot_schedules(
    population: Population, transfers: Mapping[float, Mapping[str, Floats]]
) -> Figure:
    """Transfers against forecast consumption, a panel a budget and a line a loss."""
    figure, row = panels(len(transfers), height=3.6, sharey=True)
    for axes, (budget, rules) in zip(row, transfers.items(), strict=True):
        for name, amounts in rules.items():
            axes.plot(population.median, amounts, label=name, **_LOSS_LINES[name])
        axes.set(title=f"A budget of {per_day(budget)}", xlim=(0.5, 6))
        axes.set(xlabel=f"Median consumption ({_A_DAY})")
    row[0].set(ylabel=f"Transfer ({_A_DAY})")
    row[0].legend(title="The rule's aim", alignment="left")
    return figure


@styled
def plot_split(population: Population, budget: float) -> Figure:
    """The rate and the gap index that two kinds are left with, as the budget is split."""
    figure, row = panels(2, height=3.3)
    to_first = np.linspace(0, 1, 101)
    transfers = budget * np.column_stack([to_first, 1 - to_first]) / population.shares
    left = {
        "Poverty rate": [population.rate(amounts) for amounts in transfers],
        "Poverty gap": [population.gap(amounts) / population.line for amounts in transfers],
    }
    for axes, (name, values) in zip(row, left.items(), strict=True):
        best, look = int(np.argmin(values)), _LOSS_LINES[name]
        axes.plot(to_first, values, **look)
        axes.plot(to_first[best], values[best], "o", color=look["color"])
        axes.xaxis.set_major_formatter(percent_ticks())
        axes.yaxis.set_major_formatter(percent_ticks())
        axes.set(title=name.replace("gap", "gap index") + " after transfers")
        axes.set(xlabel="The poorer village's share of the budget")
    return figure


@styled
def plot_alpha_valid(population: Population, kind: int, alpha: float) -> Figure:
    """One kind's density and its chance of staying poor, with the alpha-valid transfers."""
    figure, (left, right) = panels(2, height=3.6)
    amounts = np.linspace(0, population.line, 2001)
    density = population.density(population.line - amounts[:, None])[:, kind]
    poor = population.chance_poor(amounts[:, None])[:, kind]
    crossings = np.flatnonzero(np.diff(density >= alpha))
    valid, hull = [0, *crossings, -1], [0, *crossings[-1:], -1]
    left.plot(amounts, density, color=style.VERMILION)
    left.axhline(alpha, color=style.GREY, linestyle=":")
    left.annotate("α", (population.line, alpha), ha="right", va="bottom", fontsize=12)
    left.set(title="What one more dollar does", ylabel="Density at the line, after the transfer")
    right.plot(amounts, poor, color=style.VERMILION)
    right.plot(amounts[hull], poor[hull], "--", color=style.BLUE, label="Lower convex hull")
    right.yaxis.set_major_formatter(percent_ticks())
    right.set(title="What is left", ylabel="Chance of staying poor")
    for axes, curve in ((left, density), (right, poor)):
        axes.plot(amounts[valid], curve[valid], "o", color=style.BLACK, label="α-valid transfers")
        axes.set(xlabel=f"Transfer ({_A_DAY})")
    right.legend(loc="upper right", fontsize=9)
    return figure


@styled
def plot_rates(rates: pd.DataFrame) -> Figure:
    """The poverty rate against the budget, a line a policy."""
    figure, (axes,) = panels(height=3.5)
    for name in rates:
        axes.plot(rates[name], label=POLICIES[name].title, **policy_line(name))
    axes.yaxis.set_major_formatter(percent_ticks())
    axes.set(xlim=(0, rates.index[-1]), ylim=(0, None), xlabel=f"Budget ({_A_DAY})")
    axes.set(ylabel="Poverty rate after transfers")
    axes.legend()
    return figure


@styled
def plot_one_amount(population: Population, options: pd.DataFrame, free: Floats) -> Figure:
    """The gap index left by each binary amount, and the best of them beside the gap rule."""
    figure, (left, right) = panels(2, height=3.6)
    gaps = options.apply(population.gap) / population.line
    look, best = policy_line("binary_gap"), gaps.idxmin()
    left.plot(gaps, marker=".", **look)
    left.plot(best, gaps[best], "o", color=style.BLACK)
    left.axhline(population.gap(free) / population.line, **policy_line("gap"))
    left.yaxis.set_major_formatter(percent_ticks())
    left.set(title="Choosing the amount", xlabel=f"The one amount ({_A_DAY})")
    left.set(ylim=(0, None), ylabel="Gap index after transfers")
    right.plot(population.median, free, label="Any amount", **policy_line("gap"))
    right.plot(population.median, options[best], label="One amount", **look)
    right.set(title="Choosing the households", xlabel=f"Median consumption ({_A_DAY})")
    right.set(xlim=(0.5, 6), ylabel=f"Transfer ({_A_DAY})")
    right.legend()
    return figure


@styled
def plot_informed(consumption: Floats, transfers: Mapping[str, Floats], line: float) -> Figure:
    """Consumption before and after, from the poorest up, a panel a rule."""
    figure, row = panels(len(transfers), height=3.2, sharey=True)
    rank = (np.arange(len(consumption)) + 0.5) / len(consumption)
    for axes, (title, amounts) in zip(row, transfers.items(), strict=True):
        after = consumption + amounts
        axes.fill_between(rank, consumption, color="#DDDDDD", label="Own consumption")
        axes.fill_between(
            rank, consumption, after, color=style.GREEN, linewidth=0, label="Transfer"
        )
        axes.axhline(line, color=style.BLACK, linewidth=1, linestyle="--", label="Poverty line")
        axes.xaxis.set_major_formatter(percent_ticks())
        axes.set(title=title, xlim=(0, 0.35), ylim=(0, 1.2 * line), xlabel="People, poorest first")
    row[0].set(ylabel=_A_DAY)
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


@styled
def plot_repeats(repeats: pd.DataFrame, best: float) -> Figure:
    """Each simulated survey's cost and interval, a panel a protocol."""
    figure, row = panels(2, height=3.5, sharey=True)
    for axes, (protocol, surveys) in zip(row, repeats.groupby("protocol", sort=False), strict=True):
        surveys = surveys.sort_values("cost")
        place = np.arange(1, len(surveys) + 1)
        axes.vlines(place, surveys["cost_low"], surveys["cost_high"], color=style.SKY)
        axes.plot(place, surveys["cost"], ".", color=style.BLUE, label="Estimate and 95% interval")
        axes.axhline(best, color=style.BLACK, linewidth=1, label="With the true forecast")
        axes.set(title=protocol, xlabel="Surveys, in order of their estimate", xticks=[])
    row[0].set(ylabel=f"Cost ({_A_DAY})")
    row[1].legend(loc="upper left", fontsize=9)
    return figure
