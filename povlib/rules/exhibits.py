"""Tables for the book's part on a programme, from stored aggregates and rule files."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from povlib.results.stored import read_results
from povlib.rules.assigning import assign
from povlib.rules.rule import Rule

EVEN = 0.5  # stands for a rule with no stated confidence


def coverage(runs: pd.DataFrame, target: float) -> pd.DataFrame:
    """For each confidence: how often the target was `met`, with a 95% interval, and the price."""
    from scipy.stats import beta

    runs = runs.fillna({"confidence": EVEN}).assign(met=runs["post_rate"] <= target)
    groups = runs.groupby("confidence")
    table = groups[["met", "premium", "post_rate"]].mean()
    count, met = groups.size(), groups["met"].sum()
    low, high = (beta.ppf(end, met + 0.5, count - met + 0.5) for end in (0.025, 0.975))
    ends = {"met_low": np.minimum(low, table["met"]), "met_high": np.maximum(high, table["met"])}
    return table.assign(runs=count, **ends)


def typical_answers(rule: Rule) -> dict[str, Any]:
    """A made-up household, with the commonest category or the middle number for each question."""
    answers: dict[str, Any] = {}
    for question in rule._file.questions:
        shares = question.profile.population[:-1]
        if question.kind == "category":
            answers[question.column] = list(question.categories)[int(np.argmax(shares))]
        else:
            cuts, middle = question.profile.cuts, int(np.searchsorted(np.cumsum(shares), 0.5))
            answers[question.column] = cuts[min(middle, len(cuts) - 1)]
    return answers


def one_answer_changed(rule: Rule, least_share: float = 0.02) -> pd.DataFrame:
    """The typical household's transfer, were it to give each common answer in place of its own."""
    typical, rows = typical_answers(rule), []
    for question in rule._file.questions:
        shares = zip(question.categories, question.profile.population, strict=False)
        common = [answer for answer, share in shares if share >= least_share]
        rows += [(question.label, question.column, a) for a in common or question.profile.cuts]
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # no real registry
        paid = assign(rule, pd.DataFrame([typical | {column: a} for _, column, a in rows]))
    return pd.DataFrame(
        {
            "question": [label for label, _, _ in rows],
            "answer": [a if isinstance(a, str) else f"{a:g}" for _, _, a in rows],
            "typical": [typical[column] == a for _, column, a in rows],
            "transfer": paid["transfer"],
        }
    )


def country_groups(folder: Path) -> pd.DataFrame:
    """The group tables of every country's stored results, one under another."""
    countries = [read_results(path.parent) for path in sorted(folder.glob("*/groups.csv"))]
    tables = {(c.summary["title"], c.summary["target"]): c["groups"] for c in countries}
    return (
        pd.concat(tables, names=["survey", "target"])
        .reset_index(level=[0, 1])
        .reset_index(drop=True)
    )
