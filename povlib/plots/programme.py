"""Figures of a programme: its promise, its questions, who it misses and how it ages."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from povlib.plots.style import BLACK, BLUE, GREY, ORANGE, VERMILION, panels, percent_ticks, styled


def _dollar_ticks(decimals: int = 2) -> FuncFormatter:
    return FuncFormatter(
        lambda amount, _: f"{'−' if amount < 0 else ''}${abs(amount):.{decimals}f}"
    )


def _dots(axes: Axes, table: pd.DataFrame, name: str, shift: float = 0, **look: object) -> None:
    """One row of the table to a line, with its interval."""
    reach = [table[name] - table[f"{name}_low"], table[f"{name}_high"] - table[name]]
    style: dict = {"marker": "o", "color": BLUE, "linestyle": "", "elinewidth": 1.2, **look}
    axes.errorbar(table[name], np.arange(len(table)) + shift, xerr=reach, markersize=5, **style)


def _name_rows(axes: Axes, names: pd.Series | pd.Index) -> None:
    axes.set_yticks(range(len(names)), list(names))
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid(False, axis="y")


def _mark_target(axes: Axes, target: float) -> None:
    axes.axvline(target, color=BLACK, linestyle="--", linewidth=1, label="Target")
    axes.xaxis.set_major_formatter(percent_ticks())
    axes.set_xlim(left=0)


def _legend_below(figure: Figure, axes: Axes) -> None:
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)


@styled
def plot_promises(runs: dict[str, pd.DataFrame], target: float, confidence: float) -> Figure:
    """The poverty left by many rules, without and with a confidence: a panel for each table."""
    figure, all_axes = panels(len(runs), sharex=True)
    highest = max(table["post_rate"].max() for table in runs.values())
    edges = np.arange(0, highest + target / 10, target / 10).tolist()
    for axes, (title, table) in zip(all_axes, runs.items(), strict=True):
        even, sure = table["confidence"].isna(), table["confidence"] == confidence
        rates = table["post_rate"]
        axes.hist(rates[sure], edges, color=BLUE, alpha=0.8, label=f"{confidence:.0%} confidence")
        outline: dict = {"histtype": "step", "linewidth": 1.8, "color": VERMILION}
        axes.hist(rates[even], edges, label="Tuned to the target", **outline)
        axes.set(title=title, xlabel="Poverty rate left")
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        _mark_target(axes, target)
    all_axes[0].set_ylabel("Rules")
    _legend_below(figure, all_axes[0])
    return figure


@styled
def plot_answers(changed: pd.DataFrame) -> Figure:
    """A household's transfer as each answer is changed, from `one_answer_changed`."""
    figure, (axes,) = panels(height=0.9 + 0.2 * len(changed))
    own, rows = changed.loc[changed["typical"], "transfer"].iloc[0], np.arange(len(changed))
    change = changed["transfer"] - own
    axes.barh(rows, change, left=own, color=np.where(change > 0, BLUE, ORANGE).tolist())
    axes.axvline(own, color=BLACK, linewidth=1)
    first = changed["question"] != changed["question"].shift()
    _name_rows(axes, (changed["question"] + ":  ").where(first, "") + changed["answer"])
    for row in rows[first][1:]:
        axes.axhline(row - 0.5, color=GREY, linewidth=0.5)
    axes.tick_params(axis="y", labelsize=9)
    axes.use_sticky_edges = False
    axes.set_xlabel("Transfer, a person a day")
    axes.xaxis.set_major_formatter(_dollar_ticks())
    return figure


@styled
def plot_questions(costs: pd.DataFrame) -> Figure:
    """Each survey's cost against the number of questions, and that cost over the full list's."""
    figure, (level, extra) = panels(2, sharex=True)
    asked = costs.query("case != 'geography'")
    for _, own in asked.groupby("title"):
        level.plot(own["questions"], own["cost"], color=BLUE, linewidth=1.2, marker=".")
        extra.plot(own["questions"], own["extra"], color=GREY, linewidth=0.8, alpha=0.6)
    height = -np.inf
    for title, cost in asked.groupby("title")["cost"].last().sort_values().items():
        height = max(cost, height + 0.045 * asked["cost"].max())  # clear of the name below
        end = asked["questions"].max(), height
        level.annotate(str(title), end, (6, 0), textcoords="offset points", fontsize=8, va="center")
    mean = asked.query("case == 'best'").groupby("questions")["extra"].mean()
    extra.plot(mean.index, mean, color=BLUE, marker="o", label="Mean of the surveys")
    geography = costs.query("case == 'geography'")["extra"].mean()
    extra.axhline(geography, color=VERMILION, linestyle="--", label="Geography alone, mean")
    extra.legend(loc="upper right")
    level.set(title="Cost, a person a day", ylim=(0, None))
    level.yaxis.set_major_formatter(_dollar_ticks())
    extra.set_title("Extra cost over asking everything")
    extra.yaxis.set_major_formatter(percent_ticks())
    for axes in (level, extra):
        axes.set(xscale="log", xlabel="Questions")
        axes.set_xticks([*mean.index, 40], [*map(str, mean.index), "40"])
        axes.xaxis.set_minor_locator(NullLocator())
    return figure


@styled
def plot_savings(costs: pd.DataFrame, questions: int, screening: float) -> Figure:
    """What asking saves on geography alone, against what it costs to ask."""
    figure, (axes,) = panels()
    whole = costs.query("case == 'all'").sort_values("saving", ascending=False).set_index("title")
    short = costs[(costs["case"] == "best") & (costs["questions"] == questions)].set_index("title")
    _dots(
        axes,
        short.reindex(whole.index),
        "saving",
        -0.15,
        color=ORANGE,
        marker="s",
        label=f"{questions} questions",
    )
    _dots(axes, whole, "saving", 0.15, label="All questions")
    axes.axvline(screening, color=BLACK, linestyle="--", linewidth=1, label="Cost of asking once")
    _name_rows(axes, whole.index)
    axes.set_xlabel("Transfers saved, 2023 US dollars a household a year")
    axes.xaxis.set_major_formatter(_dollar_ticks(0))
    _legend_below(figure, axes)
    return figure


@styled
def plot_left_out(groups: pd.DataFrame, target: float) -> Figure:
    """The poverty left in each group, with its interval. The rows' names are in `name`."""
    figure, (axes,) = panels(height=1.2 + 0.27 * len(groups))
    _dots(axes, groups, "rate_after", label="Group, with its 95% interval")
    _name_rows(axes, groups["name"])
    _mark_target(axes, target)
    axes.set_xlabel("People still poor after transfers")
    _legend_below(figure, axes)
    return figure


@styled
def plot_staleness(waves: pd.DataFrame, target: float) -> Figure:
    """The poverty that an unchanged rule leaves, and the cost of the target with and without it."""
    figure, (rate, cost) = panels(2, height=3.4, sharey=True)
    _dots(rate, waves, "old_rate", -0.12, color=GREY, marker="s", label="In its own year")
    _dots(rate, waves, "new_rate", 0.12, color=VERMILION, label="In the later wave")
    _mark_target(rate, target)
    _dots(cost, waves, "reset_cost", -0.12, color=ORANGE, marker="s", label="Old points, new level")
    _dots(cost, waves, "fresh_cost", 0.12, label="New rule")
    rate.set(title="The old rule, unchanged", xlabel="Poverty rate left")
    cost.set(title="Meeting the target in the later wave", xlabel="Cost, a person a day")
    cost.xaxis.set_major_formatter(_dollar_ticks())
    for axes in (rate, cost):
        _name_rows(axes, waves["title"])
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.25), ncols=2, fontsize=9)
    return figure
