"""What a country's report says, in the order that it says it."""

import pandas as pd

from povlib import formats, published
from povlib.formats import dollars, exact_percent, percent
from povlib.pages import download, paragraph, show, table
from povlib.plots import country as plots
from povlib.plots.curves import plot_cost_curves
from povlib.policies import POLICIES
from povlib.results.stored import Results
from povlib.results.wording import cost_table, daily_money, groups_table, unit

_DECILES = "Decile of consumption"
_MOST_NAMES = 80


def _costs(results: Results) -> pd.DataFrame:
    return results["costs"].set_index("policy")


def answer(results: Results) -> None:
    summary, costs = results.summary, _costs(results)
    gap, daily, evidence = costs.loc["gap"], daily_money(summary), summary["evidence"]
    before, target = percent(summary["poverty_rate"]), exact_percent(summary["target"])
    if gap["cost"] == 0:
        paragraph(f"At {before}, poverty already meets the target of {target}.", lead=True)
        return
    each = f"{daily(gap['cost'])} a person a day"
    if pd.isna(gap["usd_per_year"]):
        price, ends = each, formats.interval(gap["cost_low"], gap["cost_high"], daily)
    else:
        price = f"{dollars(gap['usd_per_year'])} a year in 2023 US dollars"
        ends = formats.interval(gap["usd_per_year_low"], gap["usd_per_year_high"], dollars)
    doubt = "" if ends == formats.MISSING else f" (95% interval: {ends})"
    over = gap["cost"] / costs["cost"]
    simulated = " The households are simulated." if evidence == "simulated" else ""
    paragraph(
        f"Cash transfers could cut poverty from {before} of people to {target} for {price}{doubt}."
        + simulated,
        lead=True,
    )
    paragraph(
        f"That is {each} in {unit(summary)}, averaged over everybody, with poverty meaning less "
        f"than {daily(summary['line'])} a day. The rule, called gap-minimising, sees only traits "
        "that can be checked, and pays more where they point to a deeper shortfall. It costs "
        f"{percent(over['usi'], 0)} of what one equal payment to everybody would need for the "
        f"same target, and {over['oracle']:.1f} times "
        "what a government that knew everyone's consumption would pay."
    )
    if summary["notes"]:
        paragraph("Before quoting these figures, read the notes on the data under Assumptions.")
    show(
        plots.plot_costs(results["costs"], unit(summary)),
        alt=f"Bars of each policy's cost of reaching {target}; the gap rule costs {each}.",
        caption=f"The cost of a poverty rate of {target}, with 95% intervals. The oracle is a "
        "yardstick that no government could use.",
        evidence=evidence,
    )
    shown = cost_table(summary, costs).drop(columns="Gap index left")
    shown.index = pd.Index(
        [f"{POLICIES[name].title} ({name})" for name in shown.index], name="Policy"
    )
    table(shown, caption="The same costs in figures.", evidence=evidence)
    for name, note in costs["note"].dropna().items():
        paragraph(f"{POLICIES[str(name)].title}: {note}.")
    download(results["costs"], "costs.csv")


def curves(results: Results) -> None:
    summary = results.summary
    gap = results["targets"].query("policy == 'gap'").set_index("target")["cost"]
    daily = daily_money(summary)
    paragraph(
        "Pick a poverty rate and read upwards to see what each policy needs to reach it. The last "
        "poor are the hardest to find: the gap rule costs "
        f"{daily(gap[0.05])} a person a day to reach 5%, {daily(gap[0.01])} to reach 1% and "
        f"{daily(gap[0.005])} to reach 0.5%."
    )
    show(
        plot_cost_curves(results["curves"]),
        alt="Each policy's cost rises ever more steeply as the poverty left falls towards zero.",
        caption="Cost against the poverty rate, and against the gap index: the mean shortfall as "
        "a share of the line.",
        evidence=summary["evidence"],
    )
    download(results["curves"], "curves.csv")


def transfers(results: Results) -> None:
    summary, everybody = results.summary, results["groups"].iloc[0]
    if not everybody["coverage"]:
        paragraph("Nobody needs to be paid.")
        return
    line, money, evidence = summary["line"], unit(summary), summary["evidence"]
    mean = daily_money(summary)(everybody["mean_transfer"] / everybody["coverage"])
    paragraph(
        f"The gap rule pays {percent(everybody['coverage'], 0)} of people something, on average "
        f"{mean} a day each. It must pay many who turn out not to be poor, because their traits "
        "are those of many who are."
    )
    compared = ["gap", "binary_gap", "usi", "oracle"]
    show(
        plots.plot_transfer_sizes(results["transfer_sizes"], compared, line, money),
        alt="Histograms of transfers: the gap rule and the oracle vary theirs, the others do not.",
        caption="Transfer sizes of four policies that meet the target. The pale bar left of zero "
        "is the people who are paid nothing. Each panel has its own vertical scale.",
        evidence=evidence,
    )
    show(
        plots.plot_consumption(results["consumption"], line, money),
        alt="Transfers move nearly all of the distribution of consumption above the poverty line.",
        caption="Consumption before and after the gap rule, up to four times the line.",
        evidence=evidence,
    )


def reach(results: Results) -> None:
    summary, groups, costs = results.summary, results["groups"], _costs(results)
    everybody, gap, evidence = groups.iloc[0], costs.loc["gap"], summary["evidence"]
    if gap["cost"] > 0:
        lifted = 1 - everybody["rate_after"] / everybody["rate_before"]
        gap_before = results["curves"].query("policy == 'gap'")["post_gap_index"].iat[0]
        closing = (gap_before - gap["post_gap_index"]) * summary["line"] / gap["cost"]
        paragraph(
            f"The rule lifts {percent(lifted, 0)} of the poor over the line, and misses the rest. "
            f"Of its money, {percent(closing, 0)} closes a shortfall. The remainder takes people "
            "further above the line: that is the price of not knowing who is poor."
        )
    named = groups[groups["grouping"] != _DECILES]
    if len(named) > 1:
        worst = named.loc[named["rate_after"].idxmax()]
        ends = worst["rate_after"], worst["rate_after_low"], worst["rate_after_high"]
        paragraph(
            "A national target is not met everywhere. The highest rate left is in "
            f"“{worst['grouping']}: {worst['group']}”, at "
            f"{formats.with_interval(*ends, percent)}. The worst of many "
            "groups looks worse by chance than it is, so mind the intervals."
        )
        show(
            plots.plot_groups(named, summary["target"]),
            alt="The poverty rate left in each group, with its interval, around the target.",
            caption="Poverty left by the gap rule, with 95% intervals.",
            evidence=evidence,
        )
    # A narrow column then breaks before an interval, and never inside it.
    shown = groups_table(summary, groups).replace(
        r"(?<=[\d%]) to (?=[$\d])", "\xa0to\xa0", regex=True
    )
    parts = [part for _, part in shown.iloc[1:].groupby("By", sort=False)] or [shown]
    for part in parts:
        by = part["By"].iat[0]
        caption = f"Who the gap rule reaches, with 95% intervals: {by}"
        table(part.drop(columns="By"), caption=caption, evidence=evidence)
    download(groups, "groups.csv")


def assumptions(results: Results) -> None:
    summary, prices = results.summary, results.summary["prices"]
    paragraph(
        "These are the costs of the transfers alone, at the time of the survey. They leave out "
        "administration, and any change in prices, work or answers that a programme would cause. "
        "Members of a household are taken to share equally. The budget is the least that meets "
        "the target after the fact: a rule fixed in advance at this cost would meet it about half "
        "of the time. Intervals cover the sampling of households, with the learned rule held "
        "fixed, and not errors in measuring consumption or prices."
    )
    names = summary["predictors"]
    more = f"; and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
    dollars_a_year = "not given: the study lacks a population or a price level"
    if prices["population"] and prices["usd_per_unit"]:
        dollars_a_year = (
            f"cost a person a day × 365 × {formats.number(prices['population'])} people × "
            f"{prices['usd_per_unit']:.4g} US dollars of 2023 for each unit"
        )
    facts = {
        "Survey": f"{summary['title']}, {summary['households']:,} households",
        "Poverty line": f"{daily_money(summary)(summary['line'])} a person a day, {unit(summary)}",
        "Before transfers": f"{percent(summary['poverty_rate'], 2)} of people poor; gap index "
        f"{percent(summary['poverty_gap_index'], 2)}",
        "Scoring": f"{summary['scored']:,} households, each by a model that never saw it, by "
        f"{summary['protocol']}; {summary['learner']} learner; seed {summary['seed']}",
        "Dollars a year": dollars_a_year,
        "Predictors": "; ".join(names[:_MOST_NAMES]) + more or "none",
        "Method": published.CITATION,
    }
    rows = [*facts.items(), *(("Note on the data", note) for note in summary["notes"])]
    table(pd.DataFrame(rows, columns=["Item", "Basis"]))


SECTIONS = {
    "The answer": answer,
    "What other targets cost": curves,
    "The transfers": transfers,
    "Who is reached, and who is missed": reach,
    "Assumptions": assumptions,
}
