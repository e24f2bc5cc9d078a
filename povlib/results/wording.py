"""Results in a reader's words and units, the same in the terminal, the report and the book."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from povlib import formats

Summary = Mapping[str, Any]


def _in_local_currency(summary: Summary) -> bool:
    return summary["prices"]["ppp_year"] is None and summary["prices"]["local_per_unit"] == 1


def unit(summary: Summary) -> str:
    """What a cost a person a day is counted in."""
    prices = summary["prices"]
    if _in_local_currency(summary):
        return prices["currency"] or "local currency"
    return f"{prices['ppp_year']} PPP dollars" if prices["ppp_year"] else "the line's units"


def daily_money(summary: Summary) -> Callable[[float], str]:
    """Writes an amount a person a day, with a dollar sign only where it is in dollars."""
    if _in_local_currency(summary) or (not summary["prices"]["ppp_year"] and summary["line"] > 30):
        return lambda amount: formats.number(amount, 0 if summary["line"] >= 100 else 2)
    return formats.per_day


def written(table: pd.DataFrame, name: str, write: Callable[..., str]) -> pd.Series:
    """A column with its interval, from the columns `name`, `name_low` and `name_high`."""
    rows = table[[name, f"{name}_low", f"{name}_high"]].itertuples(index=False)
    texts = [
        write(value)
        if write(low) == write(high)
        else formats.with_interval(value, low, high, write)
        for value, low, high in rows
    ]
    return pd.Series(texts, index=table.index, dtype="str")


def cost_table(summary: Summary, costs: pd.DataFrame) -> pd.DataFrame:
    """`Evaluation.costs` as text."""
    at_budget = summary["budget"] is not None
    unmet = "over budget" if at_budget else "unreachable"
    daily = written(costs, "cost", daily_money(summary))
    table = {"A person a day": daily.where(costs["cost"].notna(), unmet)}
    if costs["usd_per_year"].notna().any():
        table["A year, 2023 US$"] = written(costs, "usd_per_year", formats.dollars)
    rate = costs["post_rate"].map(formats.percent)
    table["Still poor"] = written(costs, "post_rate", formats.percent) if at_budget else rate
    table["Gap index left"] = costs["post_gap_index"].map(formats.percent)
    return pd.DataFrame(table)


def groups_table(summary: Summary, groups: pd.DataFrame) -> pd.DataFrame:
    """`Evaluation.groups` as text."""

    def whole(share: float) -> str:
        return formats.percent(share, 0)

    return pd.DataFrame(
        {
            "By": groups["grouping"],
            "Group": groups["group"],
            "People paid": written(groups, "coverage", whole),
            "Mean transfer": written(groups, "mean_transfer", daily_money(summary)),
            "Share of budget": written(groups, "budget_share", whole),
            "Poor before": written(groups, "rate_before", whole),
            "Poor after": written(groups, "rate_after", lambda share: formats.percent(share, 1)),
        }
    )
