"""Tables of the world total as a reader sees them, for the book and the notebook."""

from functools import partial

import pandas as pd

from povlib import formats, published
from povlib.formats import dollars, percent
from povlib.world.result import WorldCost

_COUNTRY_COLUMNS = {
    "country": "Country",
    "poverty_rate": "Poverty rate",
    "gap_usd": "Poverty gap",
    "ratio": "Ratio",
    "usd_per_year": "Cost a year",
    "share_of_gdp": "Of GDP",
    "share_of_revenue": "Of revenue",
    "in_sample": "In the fit",
}
COUNTRY_FORMATS = {
    "Poverty rate": partial(percent, decimals=1),
    "Poverty gap": dollars,
    "Ratio": formats.times,
    "Cost a year": dollars,
    "Of GDP": partial(percent, decimals=1),
    "Of revenue": partial(percent, decimals=0),
}


def signed(change: float) -> str:
    """A relative change, with its sign.

    >>> signed(0.039), signed(-0.12), signed(0.0001)
    ('+3.9%', '−12.0%', '0.0%')
    """
    return ("+" if change >= 0.0005 else "") + percent(change, 1)


def beside_published(cost: WorldCost) -> pd.DataFrame:
    """Our figures and the paper's, which are for a 1% target in 2023."""

    def of_gdp(usd: float | None) -> str:
        return percent(None if usd is None else usd / cost.world_gdp)

    def paper(name: str) -> str:
        return formats.exact_percent(published.figure(name))

    rows = [
        ("National cap", percent(cost.national_cap), paper("national_cap")),
        ("Cost a year", dollars(cost.usd_per_year), dollars(published.figure("world_usd"))),
        ("Its 95% interval", formats.interval(cost.usd_low, cost.usd_high, dollars), None),
        ("Share of world GDP", percent(cost.share_of_world_gdp), paper("world_share_of_gdp")),
        ("Share of OECD GDP", percent(cost.share_of_oecd_gdp), paper("world_share_of_oecd_gdp")),
        (
            "Share of OECD and Chinese GDP",
            percent(cost.share_of_oecd_china_gdp),
            paper("world_share_of_oecd_china_gdp"),
        ),
        ("R² of the line", f"{cost.r_squared:.2f}", f"{published.figure('world_r_squared'):.2f}"),
        (
            "Cost by a quadratic, of world GDP",
            of_gdp(cost.quadratic_usd),
            paper("world_quadratic_share_of_gdp"),
        ),
        (
            "The whole poverty gap, of world GDP",
            of_gdp(cost.oracle_usd),
            paper("world_oracle_share_of_gdp"),
        ),
        ("Refugee bound, of world GDP", of_gdp(cost.refugee_usd), paper("refugee_share_of_gdp")),
    ]
    return pd.DataFrame(rows, columns=["Figure", "Ours", "Published"])


def every_country(cost: WorldCost) -> pd.DataFrame:
    """To be shown with `COUNTRY_FORMATS`."""
    return cost.countries[list(_COUNTRY_COLUMNS)].rename(columns=_COUNTRY_COLUMNS).rename_axis(None)


def choices(cost: WorldCost) -> pd.DataFrame:
    rows = [
        (row.description, dollars(row.usd_per_year), signed(row.change))
        for row in cost.sensitivity.itertuples()
    ]
    return pd.DataFrame(rows, columns=["One choice changed", "Total", "Change"])


def countries_left_out(cost: WorldCost) -> pd.DataFrame:
    rows = [
        (reason[0].upper() + reason[1:], "; ".join(group["country"]))
        for reason, group in cost.left_out.groupby("reason")
    ]
    return pd.DataFrame(rows, columns=["Why", "Countries"])


def exchange_rates(cost: WorldCost) -> pd.DataFrame:
    """The countries whose official and DEC rates differ by 1% or more, for us or for the paper."""
    table = cost.countries[["country", "usd_per_year"]].assign(
        multiplier=cost.countries["official_multiplier"],
        published=published.exchange_rate_multipliers(),
    )
    table["usd_official"] = table["usd_per_year"] * table["multiplier"]
    table["usd_added"] = table["usd_official"] - table["usd_per_year"]
    differs = ((table["multiplier"] - 1).abs() >= 0.01) | table["published"].notna()
    return table[differs].sort_values("multiplier", ascending=False)
