"""A variation's results in a reader's words, for its notebook and its chapter."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from povlib import formats, published
from povlib.results import wording
from povlib.results.stored import Results
from povlib.variations.storing import TOGETHER

Write = Callable[..., str]


def signed(share: float, decimals: int = 0) -> str:
    """A change, with its sign.

    >>> signed(0.45), signed(-0.0123, 1), signed(0.001)
    ('+45%', '−1.2%', '0%')
    """
    return ("+" if round(share * 100, decimals) > 0 else "") + formats.percent(share, decimals)


def finely(share: float) -> str:
    return signed(share, 1)


def _very_finely(share: float) -> str:
    return signed(share, 2)


# Each variation's columns beside the cost: the measure, its heading, and how to write it.
_COLUMNS: dict[str, list[tuple[str, str, Write]]] = {
    "line": [("change", "Over the old line", signed)],
    "welfare": [
        ("post_rate", "Still poor", formats.percent),
        ("coverage", "People paid", lambda share: formats.percent(share, 0)),
        ("equivalent_change", "Against the welfare rule, as consumption", _very_finely),
    ],
    "geography": [("change", "Over all predictors", signed), ("change_on_usi", "Over usi", signed)],
    "training_size": [
        ("change", "Over all of them", finely),
        ("change_on_smaller", "Over the row above", finely),
    ],
    "questions": [("change", "Over gap with all predictors", finely)],
    "satellite": [("change", "Over the survey", signed), ("change_on_usi", "Over usi", signed)],
}
_ACCOUNTS = {
    "transfers": ("Transfers", "usd_per_year"),
    "screening": ("Screening", "screening_usd_per_year"),
    "training_survey": ("Survey to learn from", "training_usd_per_year"),
    "total": ("Total", "total_usd_per_year"),
}


def first_study(results: Results) -> Mapping[str, Any]:
    return next(iter(results.summary["studies"].values()))


def rows(results: Results, study: str | None = None) -> pd.DataFrame:
    """A study's rows by case and policy. By default their sum's, or those of the only one."""
    costs = results["costs"]
    chosen = costs[costs["study"] == (study or costs["study"].iloc[-1])]
    return chosen.drop(columns="study").set_index(["case", "policy"])


def case_names(results: Results) -> dict[str, str]:
    summary, study = results.summary, first_study(results)
    if summary["variation"] == "line":
        write, old_ppp = wording.daily_money(study), study["prices"]["ppp_year"]
        lines = {"old": (study["line"], old_ppp), "new": (summary["new_line"], summary["new_ppp"])}
        return {
            case: write(line) + (f" in {ppp} PPP" if ppp else "")
            for case, (line, ppp) in lines.items()
        }
    if summary["variation"] == "training_size":
        return {"all": "Every household, once"}
    return {
        "all": "All predictors",
        "geography": "Geography alone",
        "short": f"{summary.get('questions')} questions",
        "survey": "Survey",
        "remote": "Satellite",
        "both": "Survey and satellite",
        "none": "No targeting",
    }


def stated(row: pd.Series, name: str, write: Write) -> str:
    """One measure of one row, then its interval."""
    return formats.with_interval(row[name], row[f"{name}_low"], row[f"{name}_high"], write)


def verdict(row: pd.Series, name: str = "change") -> str:
    """What the interval of a change in cost allows one to say."""
    if row[f"{name}_low"] > 0:
        return "costs more"
    return "costs less" if row[f"{name}_high"] < 0 else "makes no clear difference"


def _column(table: pd.DataFrame, name: str, write: Write) -> pd.Series:
    return wording.written(table, name, write) if f"{name}_low" in table else table[name].map(write)


def _money(results: Results, table: pd.DataFrame) -> dict[str, pd.Series]:
    if table["usd_per_year"].notna().any():
        heading, text = "A year, 2023 US$", _column(table, "usd_per_year", formats.dollars)
    else:
        heading, text = (
            "A person a day",
            _column(table, "cost", wording.daily_money(first_study(results))),
        )
    return {heading: text.where(table["cost"].notna(), "unreachable")}


def cases_table(results: Results) -> pd.DataFrame:
    """One row a case and policy. Of the welfare comparison's budgets, only the full one."""
    variation, table = results.summary["variation"], rows(results).reset_index()
    text = {"Case": table["case"].replace(case_names(results)), "Policy": table["policy"]}
    if variation == "training_size":
        text = {"Drawn": text["Case"], "Households": table["households"].map(formats.number)}
    text |= _money(results, table)
    text |= {heading: _column(table, name, write) for name, heading, write in _COLUMNS[variation]}
    frame = pd.DataFrame(text)
    return frame[table["case"] == "100%"].drop(columns="Case") if variation == "welfare" else frame


def countries_table(
    results: Results, columns: Mapping[str, tuple[str, str, str, Write]]
) -> pd.DataFrame:
    """One row a study, then their sum. A heading maps to its case, policy, measure and format."""
    costs = results["costs"].set_index(["case", "policy", "study"])
    table = pd.DataFrame(
        {
            heading: _column(costs.xs((case, policy), level=["case", "policy"]), name, write)
            for heading, (case, policy, name, write) in columns.items()
        }
    )
    titles = {name: study["title"] for name, study in results.summary["studies"].items()}
    return table.rename(index=titles | {TOGETHER: "Together"}).rename_axis("Survey")


def accounts(results: Results) -> pd.DataFrame:
    """What a year's programme costs with each set of predictors."""
    table, names = rows(results).xs("gap", level="policy"), case_names(results)
    parts = {item: _column(table, name, formats.dollars) for item, name in _ACCOUNTS.values()}
    parts["Total over the survey's"] = _column(table, "extra_usd_per_year", formats.dollars)
    return pd.DataFrame(parts).rename(index=names).T.rename_axis(index="A year, 2023 US$")


def published_accounts() -> pd.DataFrame:
    items = {key: item for key, (item, _) in _ACCOUNTS.items()}
    table = published.togo_accounts().loc[list(items)].map(lambda usd: f"${usd / 1e6:,.0f}M")
    return table.rename(index=items, columns=str.title).rename_axis("A year, 2023 US$")


def usual_questions(results: Results, count: int = 20) -> pd.DataFrame:
    """The questions chosen most often, as a share of all the studies' folds."""
    studies = len(results.summary["studies"])
    shares = results["questions"].groupby("question")["share_of_folds"].sum() / studies
    most = shares.round(9).sort_values(ascending=False, kind="stable").head(count)
    written = most.map(lambda share: formats.percent(share, 0))
    return written.rename_axis("Question").to_frame("Chosen in this share of folds")


def method(results: Results) -> str:
    """A caption: the households, the target and the protocol."""
    summary = results.summary
    studies = summary["studies"].values()
    where = first_study(results)["title"] if len(studies) == 1 else f"{len(studies)} surveys"
    target = formats.exact_percent(summary["target"])
    households = formats.number(sum(study["households"] for study in studies))
    return (
        f"{where}: {households} households, a target of {target}, "
        f"the {summary['learner']} learner, by {summary['protocol']}. Intervals are 95%."
    )
