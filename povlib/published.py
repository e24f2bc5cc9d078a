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

# The countries that the paper's world total omits for want of price levels (Section 5.1).
WORLD_LEFT_OUT = ("CHI", "CUB", "IMN", "LIE", "MCO", "PRK", "TWN")


@cache
def _table(name: str) -> pd.DataFrame:
    with files("povlib").joinpath(f"data/published/{name}.csv").open("rb") as table:
        return pd.read_csv(table, index_col=0)


def figures() -> pd.DataFrame:
    """Every single number, by name: its `value`, `where` the paper gives it, and its `meaning`."""
    return _table("figures").copy()


def figure(name: str) -> float:
    """One number of `figures`.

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
    millions = {
        "transfers": (1505, 1777),
        "screening": (16, 0),
        "training_survey": (3, 3),
        "administration": (18, 3),
        "total": (1523, 1779),
    }
    return pd.DataFrame.from_dict(millions, orient="index", columns=["survey", "satellite"]) * 1e6


def exchange_rate_multipliers() -> pd.Series:
    """Cost at the official exchange rate over cost at the DEC rate, by ISO3 (Table E.5).

    The paper lists the countries where the two differ by 1% or more.
    """
    dearer = {"SDN": 3.14, "AGO": 1.66, "YEM": 1.32, "BDI": 1.16, "SYR": 1.04, "IRN": 1.03}
    dearer |= {"NPL": 1.02, "AUS": 1.02, "NRU": 1.02, "HTI": 1.01}
    cheaper = {"IND": 0.99, "BGD": 0.98, "UGA": 0.98, "EGY": 0.83, "SSD": 0.75}
    return pd.Series(dearer | cheaper, name="multiplier").rename_axis("iso3")


def stated_support() -> pd.DataFrame:
    """Shares of people polled in early 2026 who back giving 0.5% of rich countries' income.

    The money would go `to_governments` or `to_people` as aid, or they `would_donate` it, which
    only OECD residents were asked. Table 1, which the paper takes from Banerjee, Duflo and
    Greenstone (2026).
    """
    shares = {
        "OECD": (0.735, 0.707, 0.595),
        "Outside the OECD": (0.900, 0.905, float("nan")),
        "All": (0.824, 0.813, 0.595),
    }
    columns = ["to_governments", "to_people", "would_donate"]
    return pd.DataFrame.from_dict(shares, orient="index", columns=columns)
