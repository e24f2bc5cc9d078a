"""A rule's promise and a registry's summary in words, for the terminal and the scorecard."""

from collections.abc import Iterator

from povlib import formats
from povlib.results.wording import Summary, daily_money, unit
from povlib.rules.registry import FALLBACKS
from povlib.tables.cells import counted, examples

FALLBACKS_STATED = (
    "A missing number, or words in its place, is the survey's median, in all and for each member.",
    "A missing category is the average household's, and so is an unseen one.",
    "Where ten or more surveyed households gave no answer, a missing one scores as theirs did.",
    "A number out of range is held at the nearest end of the survey's range.",
)


def promise_lines(summary: Summary) -> Iterator[str]:
    daily = daily_money(summary)
    yield (
        f"{summary['title']} ({summary['evidence']}): {summary['households']:,} households, "
        f"{formats.percent(summary['poverty_rate'])} of people below {daily(summary['line'])}."
    )
    if summary["budget"] is None:
        chance = summary["confidence"]
        odds = f"{formats.exact_percent(chance)} confidence" if chance else "about an even chance"
        goal = f"meets a poverty rate of {formats.exact_percent(summary['target'])} with {odds}"
    else:
        goal = f"spends {daily(summary['budget'])} a person a day"
    yield f"A rule of {counted(len(summary['questions']), 'question')} that {goal}."
    cost = formats.with_interval(summary["cost"], summary["cost_low"], summary["cost_high"], daily)
    yield f"Cost: {cost} a person a day, in {unit(summary)}, with a 95% interval."
    if summary["usd_per_year"] is not None:
        yield f"That is {formats.dollars(summary['usd_per_year'])} a year, in 2023 US dollars."
    if summary["premium"] is not None:
        yield f"The confidence adds {formats.percent(summary['premium'])} to the cost."
    rates = summary["post_rate"], summary["post_rate_low"], summary["post_rate_high"]
    yield f"Still poor, out of fold: {formats.with_interval(*rates, formats.percent)}."


def assigned_lines(summary: Summary) -> Iterator[str]:
    daily = daily_money(summary)
    members = f" (by the column {summary['size_column']!r})" if summary["size_column"] else ""
    yield (
        f"{counted(summary['households'], 'household')} of {summary['people']:,.0f} people"
        f"{members}. Paid: {counted(summary['households_paid'], 'household')}."
    )
    yield (
        f"Cost: {daily(summary['cost'])} a person a day, or {daily(summary['total_per_day'])} a "
        f"day in all, in {unit(summary)}."
    )
    yield f"In the survey's population, the fitted rule costs {daily(summary['expected_cost'])}."
    if summary["total_monthly_local"] is not None:
        prices = summary["prices"]
        yield (
            f"That is {summary['total_monthly_local']:,.0f} a month in "
            f"{prices['currency'] or 'local currency'}, at {prices['local_per_unit']:,.6g} to one."
        )


def fallback_rows(summary: Summary) -> Iterator[list[str]]:
    for column, counts in summary["fallbacks"].items():
        numbers = (formats.number(counts[kind]) for kind in FALLBACKS)
        yield [column, examples(counts["unseen_answers"], 3), *numbers]
