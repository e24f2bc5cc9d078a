"""What a country's figures rest on, and what they leave out."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from povlib import published
from povlib.report.subject import Subject

_MOST_NAMES = 80

Row = tuple[str, str]


def left_out(subject: Subject) -> str:
    say = subject.language.say
    costs = say(
        "These are the costs of the transfers alone. They leave out administration, and any change "
        "in prices, work or answers that a programme would cause. Members of a household are taken "
        "to share equally."
    )
    if subject.is_modelled:
        doubt = say("Intervals cover the error of the model, and not that of the statistics.")
        return f"{costs} {doubt}"
    after_the_fact = say(
        "The budget is the least that meets the target after the fact: a rule fixed in advance at "
        "this cost would meet it about half of the time."
    )
    doubt = say(
        "Intervals cover the sampling of households, and not errors in measuring consumption or "
        "prices."
    )
    return " ".join([costs, *([] if subject.at_budget else [after_the_fact]), doubt])


def survey_would_add(subject: Subject) -> Iterator[str]:
    if not subject.is_modelled:
        return
    language = subject.language
    yield language.say(
        "The model knows this country’s poverty rate and poverty gap, and assumes that its "
        "households’ traits reveal as much as they do elsewhere. Where a survey has measured the "
        "cost, the model typically misses it by {error}, and by more where poverty is rare.",
        error=language.percent(subject.summary["typical_error"], 0),
    )
    yield language.say(
        "A household survey would measure the cost. It would also show who is reached and who is "
        "missed in each region, give sums in local currency, price a programme’s own amounts or "
        "budget, and yield the rule to pay by. A model can do none of these."
    )


def basis_table(subject: Subject) -> pd.DataFrame:
    summary, language, say = subject.summary, subject.language, subject.language.say
    prices = summary["prices"]
    before = say(
        "{rate} of people poor; gap index {gap}, which is the mean shortfall as a share of the line",
        rate=language.percent(summary["poverty_rate"], 2),
        gap=language.percent(summary["poverty_gap_index"], 2),
    )
    source = say(
        "The World Bank’s Poverty and Inequality Platform, for {title}", title=subject.title
    )
    rows = [(say("Statistics"), source)] if subject.is_modelled else [*_survey(subject)]
    rows += [(say("Poverty line"), subject.line), (say("Before transfers"), before)]
    people = say("not known, so there is no yearly total: give the study its prices.population")
    if prices["population"]:
        people = language.number(prices["population"])
    elif summary.get("people"):
        people = say("{count}, by the survey’s weights", count=language.number(summary["people"]))
    rows.append((say("Population"), people))
    worth = [(prices.get("local_per_unit"), subject.personal[0].money)]
    worth.append((prices["usd_per_unit"], say("2023 US dollars")))
    if rates := [
        f"{_factor(subject, rate)} {money}" for rate, money in worth if rate not in (None, 1)
    ]:
        rows.append((say("One of the line’s units"), language.listing(rates)))
    rows.append((say("Method"), published.CITATION))
    rows += [(say("Note"), note) for note in summary["notes"]]
    return pd.DataFrame(rows, columns=[say("Item"), say("Basis")]).set_index(say("Item"))


def _factor(subject: Subject, value: float) -> str:
    """Six significant digits, and never a power of ten."""
    decimals = np.format_float_positional(value, 6, fractional=False, trim="-").partition(".")[2]
    return subject.language.number(value, len(decimals))


def _survey(subject: Subject) -> Iterator[Row]:
    summary, language, say = subject.summary, subject.language, subject.language.say
    households = language.plural("{count} household", "{count} households", summary["households"])
    yield say("Survey"), f"{subject.title}, {households}"
    if summary.get("conversion"):
        yield from _conversion(subject, summary["conversion"])
    yield (
        say("Scoring"),
        say(
            "{count} households, each by a model that never saw it; {protocol}; {learner} learner; "
            "seed {seed}",
            count=language.number(summary["scored"]),
            **{name: summary[name] for name in ("protocol", "learner", "seed")},
        ),
    )
    names = [*map(language.label, summary["predictors"])]
    if len(names) > _MOST_NAMES:
        names[_MOST_NAMES:] = [say("and {count} more", count=len(names) - _MOST_NAMES)]
    yield say("Predictors"), "; ".join(names) or say("none")


def _conversion(subject: Subject, conversion: dict[str, Any]) -> Iterator[Row]:
    """The column of consumption, and then a row for each factor that was applied to it."""
    say, label = subject.language.say, subject.language.label
    whose = {"household": say("a household"), "adult": say("an adult equivalent")}
    periods = {"day": say("a day"), "week": say("a week"), "month": say("a month")}
    column = say("the column “{name}”", name=conversion["column"])
    if conversion["logarithm"]:
        column = say("the exponential of {column}", column=column)
    whom = whose.get(conversion["per"], say("a person"))
    period = periods.get(conversion["period"], say("a year"))
    words = say("{column}: {whom}, {period}", column=column, whom=whom, period=period)
    bare = "" if conversion["factors"] else "; " + say("no factor is applied")
    yield say("Consumption"), words + bare
    for factor in conversion["factors"]:
        name = factor["column"]
        by = say("the column “{name}”", name=name) if name else _factor(subject, factor["value"])
        about = "; ".join(filter(None, [label(factor["name"]), label(factor["source"])]))
        verb = say("divided by") if factor["divides"] else say("multiplied by")
        yield f"… {verb}", f"{by} ({about})" if about else by
