"""Our measured results next to the paper's published ones, never blended with them."""

import pandas as pd

from povlib import published
from povlib.results.stored import Results

_ENDS = ("", "_low", "_high")


def burden(ours: pd.DataFrame, context: pd.DataFrame) -> pd.DataFrame:
    """Every published cost, and ours where we have one, against GDP, revenue and aid. By ISO3.

    `ours` is `together.side_by_side`, and `context` the world's table of that name. Both costs
    are divided by the same figures, which are the paper's wherever it gives them.
    """
    theirs = published.countries()
    measured = ours.set_index("country")
    years = theirs["survey_year"].combine_first(measured["year"])
    facts = context.set_index(["iso3", "year"]).reindex(years.items()).set_axis(years.index)
    table = pd.DataFrame(
        {
            "name": theirs["country"].combine_first(measured["title"]),
            "published": theirs["usd_per_year"],
            "measured": measured["usd_per_year"],
            "gdp": theirs["gdp"].combine_first(facts["gdp"]),
            "revenue": theirs["revenue"].combine_first(facts["revenue"]),
            "aid": facts["aid"].where(facts["aid"] > 0),
        }
    )
    for cost in ("published", "measured"):
        for base in ("gdp", "revenue", "aid"):
            table[f"{cost}_over_{base}"] = table[cost] / table[base]
    return table.rename_axis("iso3").sort_values("published_over_gdp", ascending=False)


def papers_rows(ours: pd.DataFrame) -> pd.DataFrame:
    """The paper's row for each of our studies, empty where it used another survey or none."""
    theirs = published.countries().reindex(ours["country"]).set_axis(ours.index)
    return theirs.where(theirs["survey_year"] == ours["year"])


def replication(ours: pd.DataFrame, benchmark: Results) -> pd.DataFrame:
    """By study: the `published` cost, and ours by the `paper` and `default` learners on holdouts.

    Each has its interval, and is also given as a share of the published cost. `saving` is the
    default learner's on the paper's recipe, on paired resamples.
    """
    at_target = benchmark["countries"].query("target == 0.01").set_index(["contender", "study"])
    ours = ours.loc[at_target.loc["paper"].index]
    theirs = papers_rows(ours)
    table = ours[["title", "predictors"]].assign(published_predictors=theirs["predictors"])
    for end, name in zip(_ENDS, ("usd_per_year", "usd_low", "usd_high"), strict=True):
        table[f"published{end}"] = theirs[name]
        for learner in ("paper", "default"):
            table[f"{learner}{end}"] = at_target.loc[learner, f"usd_per_year{end}"]
    for name in ("published", "paper", "default"):
        for end in _ENDS:
            table[f"{name}_share{end}"] = table[f"{name}{end}"] / table["published"]
    return table.join(savings(at_target.loc["paper"]))


def savings(table: pd.DataFrame, ratio: str = "ratio") -> pd.DataFrame:
    """One less a ratio, so the two ends of its interval change places."""
    columns = [ratio, f"{ratio}_high", f"{ratio}_low"]
    return (1 - table[columns]).set_axis([f"saving{end}" for end in _ENDS], axis="columns")
