"""The paper's figures, each entered once. Nothing here was measured by this project.

Money is in 2023 US dollars a year unless a name says otherwise, and shares and rates are
fractions. Poverty is life under $2.15 a day at 2017 PPP.
"""

from functools import cache
from importlib.resources import files

import pandas as pd

from povlib.errors import suggestion

__all__ = [
    "CITATION",
    "countries",
    "exchange_rate_multipliers",
    "figure",
    "figures",
    "stated_support",
    "togo_accounts",
]

CITATION = (
    "Roshni Sahoo, Joshua Blumenstock, Paul Niehaus, Leo Selker and Stefan Wager, "
    '"What Would it Cost to End Extreme Poverty?"'
)


@cache
def _table(name: str) -> pd.DataFrame:
    with files("povlib").joinpath(f"data/published/{name}.csv").open("rb") as table:
        return pd.read_csv(table, index_col=0)


def figures() -> pd.DataFrame:
    """Every single number, by name: its `value`, `where` the paper gives it, and its `meaning`."""
    return _table("figures").copy()


def figure(name: str) -> float:
    """One number of `figures`.

    Parameters
    ----------
    name
        The number's name in that table.

    >>> figure("total_usd"), figure("ratio_to_ubi")
    (211000000000.0, 0.19)
    """
    values = _table("figures")["value"]
    if name not in values:
        raise KeyError(f"No published figure is named {name!r}.{suggestion(name, values.index)}")
    return float(values[name])


def countries() -> pd.DataFrame:
    """The paper's 34 countries, indexed by ISO3.

    From Table E.2: `country`, `survey_year`, `households`, `predictors`, the authors'
    `poverty_rate`, the `world_bank_rate`, and whether the Bank used the `same_survey`.
    From Table E.4: `usd_per_year`, the gap rule's cost at a 1% target, its 95% interval `usd_low`
    to `usd_high`, and the `gdp` and government `revenue` of the survey year.
    """
    table = _table("countries").copy()
    margin = table.pop("usd_margin")
    after_cost = list(table).index("usd_per_year") + 1
    table.insert(after_cost, "usd_low", table["usd_per_year"] - margin)
    table.insert(after_cost + 1, "usd_high", table["usd_per_year"] + margin)
    return table


def togo_accounts() -> pd.DataFrame:
    """A year's programme in Togo, targeted by `survey` or by `satellite` predictors (Table E.3).

    The paper rounds each entry to a million, so the parts can miss their sum by that much.
    """
    return _table("togo_accounts") * 1e6


def exchange_rate_multipliers() -> pd.Series:
    """Cost at the official exchange rate over cost at the DEC rate, by ISO3 (Table E.5).

    The paper lists the countries where the two differ by 1% or more.
    """
    return _table("exchange_rates")["multiplier"].copy()


def stated_support() -> pd.DataFrame:
    """Shares of people polled in early 2026 who back giving 0.5% of rich countries' income.

    The money would go `to_governments` or `to_people` as aid, or they `would_donate` it, which
    only OECD residents were asked. Table 1, which the paper takes from Banerjee, Duflo and
    Greenstone (2026).
    """
    return _table("stated_support").copy()
