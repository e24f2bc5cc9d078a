"""Several countries' results, added up and set side by side."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from povlib.evaluation.estimate import Estimate, total
from povlib.results.stored import Results, read_results

_CAPS = np.geomspace(0.9, 0.003, 90)
_NORMAL_95 = 1.96


def read_countries(folder: Path) -> dict[str, Results]:
    """Every study's results under a folder, by study."""
    return {
        path.parent.name: read_results(path.parent)
        for path in sorted(folder.glob("*/summary.json"))
    }


def earliest_surveys(studies: Mapping[str, Results]) -> dict[str, Results]:
    """One measured, priced survey a country, so that a total counts nobody twice."""
    chosen: dict[str, str] = {}
    for name, results in sorted(studies.items(), key=lambda item: item[1].summary["year"] or 0):
        summary = results.summary
        if summary["evidence"] == "measured" and results["costs"]["usd_per_year"].notna().any():
            chosen.setdefault(summary["country"] or name, name)
    return {name: results for name, results in studies.items() if name in chosen.values()}


def summed_curves(
    curves: Mapping[str, pd.DataFrame], populations: Mapping[str, float]
) -> pd.DataFrame:
    """The cost of bringing every country to one rate, against the poverty left among all people.

    `curves` holds each country's `Evaluation.curves`, and the result has the same columns. A
    country that a policy cannot bring so far stands at the best that the policy does there.
    """
    shares = pd.Series(populations, dtype=float)[list(curves)]
    shares /= shares.sum()
    tables = []
    for policy in next(iter(curves.values()))["policy"].unique():
        parts = {name: _at_caps(table[table["policy"] == policy]) for name, table in curves.items()}
        table: pd.DataFrame = sum(part * shares[name] for name, part in parts.items())
        table["usd_per_year"] = sum(part["usd_per_year"] for part in parts.values())
        tables.append(table.drop_duplicates().assign(policy=policy))
    return pd.concat(tables, ignore_index=True)[list(next(iter(curves.values())))]


def _at_caps(curve: pd.DataFrame) -> pd.DataFrame:
    """Where the curve first comes down to each cap."""
    lower = curve["post_rate"] < curve["post_rate"].cummin().shift(fill_value=np.inf)
    records = curve[lower].drop(columns="policy").iloc[::-1]
    return records.apply(lambda column: np.interp(_CAPS, records["post_rate"], column)).set_axis(
        range(len(_CAPS))
    )


def summed_targets(countries: Mapping[str, Results]) -> pd.DataFrame:
    """Each policy's total at each target that it meets everywhere, with a 95% interval.

    The surveys are independent, so their variances add.
    """
    parts = []
    for results in countries.values():
        table = results["targets"].set_index(["policy", "target"])
        people = results.summary["prices"]["population"]
        sums = table[["post_rate", "post_gap_index"]] * people
        variance = (table["cost_se"] * usd_per_year_of_one(results)) ** 2
        parts.append(
            sums.assign(usd_per_year=table["usd_per_year"], people=people, variance=variance)
        )
    whole = sum(parts[1:], parts[0]).dropna(subset="usd_per_year")
    margin = _NORMAL_95 * np.sqrt(whole["variance"])
    table = whole[["post_rate", "post_gap_index"]].div(whole["people"], axis="index")
    usd = whole["usd_per_year"]
    ends = {"usd_per_year_low": usd - margin, "usd_per_year_high": usd + margin}
    return table.assign(usd_per_year=usd, **ends).reset_index()


def usd_per_year_of_one(results: Results) -> float:
    """2023 US dollars a year for each unit of cost a person a day."""
    prices = results.summary["prices"]
    return 365 * prices["population"] * prices["usd_per_unit"]


def yearly_cost(countries: Iterable[Results], policy: str) -> Estimate:
    """A policy's cost at the stored target, summed over countries resample by resample."""
    return total(
        Estimate(
            each["costs"].set_index("policy").at[policy, "cost"], each["draws"][policy].to_numpy()
        )
        * usd_per_year_of_one(each)
        for each in countries
    )


def total_costs(countries: Mapping[str, Results]) -> pd.DataFrame:
    """Each policy's total, and its ratio to the `gap` rule's on the same resamples."""
    policies = next(iter(countries.values()))["costs"]["policy"]
    costs = {policy: yearly_cost(countries.values(), policy) for policy in policies}
    rows = [
        cost.columns("usd_per_year") | (cost / costs["gap"]).columns("over_gap")
        for cost in costs.values()
    ]
    return pd.DataFrame(rows, pd.Index(policies, name="policy"))


def side_by_side(countries: Mapping[str, Results]) -> pd.DataFrame:
    """One row a study: the `gap` rule's cost, and its paired ratios to the yardsticks."""
    rows = {}
    for name, results in countries.items():
        summary, gap = results.summary, yearly_cost([results], "gap")
        whole_gap = summary["poverty_gap_index"] * summary["line"] * usd_per_year_of_one(results)
        row = {
            key: summary[key] for key in ("title", "country", "year", "households", "poverty_rate")
        }
        row |= {"predictors": len(summary["predictors"]), "whole_gap_usd": whole_gap}
        row |= gap.columns("usd_per_year") | (gap / usd_per_year_of_one(results)).columns("cost")
        for yardstick in ("oracle", "ubi", "usi"):
            row |= (gap / yearly_cost([results], yardstick)).columns(f"over_{yardstick}")
        row |= (yearly_cost([results], "binary_gap") / gap - 1).columns("binary_premium")
        rows[name] = row | {"over_whole_gap": gap.value / whole_gap}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("study")


def add_up(countries: Mapping[str, Results]) -> Results:
    """Several countries' results, summed and set side by side."""
    people = {name: each.summary["prices"]["population"] for name, each in countries.items()}
    tables = {
        "costs": total_costs(countries).reset_index(),
        "targets": summed_targets(countries),
        "curves": summed_curves({name: each["curves"] for name, each in countries.items()}, people),
        "countries": side_by_side(countries).reset_index(),
    }
    target = next(iter(countries.values())).summary["target"]
    summary = {"studies": list(countries), "population": sum(people.values()), "target": target}
    return Results(summary, tables)
