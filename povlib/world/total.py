"""The cost of ending extreme poverty in the world."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from povlib import formats, published
from povlib.errors import InputError
from povlib.world import extrapolation as fitting
from povlib.world.countries import left_out, sample_table, to_fit, ubi_usd, world_table
from povlib.world.inputs import Source
from povlib.world.macro import Macro, displaced_file, read_macro
from povlib.world.projections import read_projections
from povlib.world.result import WorldCost
from povlib.world.sensitivity import sensitivity


def world_cost(
    macro: str | Path,
    *,
    target: float = 0.01,
    year: int = 2023,
    projections: Source | None = None,
    own_costs: bool = False,
    revenue: Source | None = None,
    seed: int = 0,
) -> WorldCost:
    """The yearly cost of bringing the world's poverty rate, at $2.15 a day, down to `target`.

    Every country above a common cap is brought down to it. Its cost is its poverty gap times a
    ratio, read off a line fitted to the paper's published costs, and never under 1. Those costs
    are for a 1% national rate, so a `target` far from 1% is only roughly priced.

    :param macro: a folder that :func:`fetch` wrote, or one laid out like it.
    :param target: the world's poverty rate to reach, as a fraction.
    :param year: the year of the poverty figures and of GDP. Dollars are always those of 2023.
    :param projections: a file or DataFrame that replaces the World Bank's poverty figures, one
        row a country: ``iso3``, ``poverty_rate``, ``poverty_gap_index`` and, if it differs from
        that of `year`, ``population``.
    :param own_costs: use a country's published cost, which is that of its survey year, in place
        of the fitted one.
    :param revenue: a file or DataFrame of government revenue: ``iso3``, ``year`` and
        ``revenue_pct_gdp``. By default the folder's ``government_revenue.csv``, if it has one.
    :param seed: for the interval.
    """
    if not 0 < target < 1:
        raise InputError(
            f"The target must be a fraction above 0 and below 1, not {target:g}. For 1%, give 0.01."
        )
    if seed < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")
    figures = read_macro(macro, year, revenue)
    world = world_table(figures, year)
    projected = projections is not None
    if projections is not None:
        world = world_table(figures, year, read_projections(projections, world))
    sample = to_fit(sample_table(figures))
    counted = world.dropna(subset="poverty_rate")
    rates, people = counted["poverty_rate"], counted["population"]
    cap = fitting.national_cap(rates, people, target)
    own = sample["usd_per_year"] if own_costs else None
    countries = _costed(figures, world.dropna(subset="gap_usd"), sample, cap, own, year)
    total = float(countries["usd_per_year"].sum())
    low, high = fitting.resampled_interval(sample, countries, cap, own, seed)
    choices = sensitivity(
        figures, world, cap=cap, target=target, own=own, year=None if projected else year
    )
    omitted = left_out(world, cap, projected=projected)
    gdp = figures.gdp(year).reindex(["WLD", "OED", "CHN"])
    displaced = None
    if figures.displaced is not None:
        displaced = ubi_usd(figures.displaced, figures.prices["price_level"]).sum()
    notes = [
        *figures.notes,
        *_notes_on_method(countries, cap, own_costs),
        *_notes_on_coverage(figures, people.sum(), omitted, cap, year),
    ]
    return WorldCost(
        year=year,
        target=target,
        own_costs=own_costs,
        seed=seed,
        poverty_rate=fitting.capped_rate(rates, people, 1.0),
        national_cap=cap,
        usd_per_year=total,
        usd_low=low,
        usd_high=high,
        share_of_world_gdp=float(total / gdp["WLD"]),
        share_of_oecd_gdp=_if_known(total / gdp["OED"]),
        share_of_oecd_china_gdp=_if_known(total / (gdp["OED"] + gdp["CHN"])),
        world_gdp=float(gdp["WLD"]),
        **fitting.line_of_fit(sample),
        quadratic_usd=float(choices.loc["quadratic", "usd_per_year"]),
        oracle_usd=float(countries["gap_usd"].sum()),
        refugee_usd=_if_known(displaced),
        countries=countries,
        sample=sample.join(fitting.leave_one_out(sample, countries, cap, own)),
        sensitivity=choices,
        left_out=omitted,
        releases=figures.releases,
        notes=tuple(notes),
    )


def _if_known(value: float | None) -> float | None:
    return None if value is None or pd.isna(value) else float(value)


def _costed(
    macro: Macro,
    world: pd.DataFrame,
    sample: pd.DataFrame,
    cap: float,
    own: pd.Series | None,
    year: int,
) -> pd.DataFrame:
    costs = fitting.country_costs(world, cap, fitting.fit_sample(sample), own)
    table = world.assign(
        revenue=world["gdp"] * macro.revenue_share(year).reindex(world.index),
        in_sample=world.index.isin(sample.index),
        ratio=(costs / world["gap_usd"]).where(costs > 0),
        usd_per_year=costs,
        share_of_gdp=costs / world["gdp"],
        share_of_revenue=lambda table: costs / table["revenue"],
    )
    return table.sort_values("usd_per_year", ascending=False, kind="stable")


def _notes_on_method(countries: pd.DataFrame, cap: float, own_costs: bool) -> Iterator[str]:
    if not (countries["poverty_rate"] > cap).any():
        yield "No country with a price level is above the cap, so there is nothing to pay."
        return
    priced_for = published.figure("target")
    basis = (
        "The total is extrapolated from the paper's published costs, which bring each country to "
        f"{formats.exact_percent(priced_for)}"
    )
    if abs(cap - priced_for) < 5e-4:
        yield f"{basis}."
    else:
        how = "somewhat" if priced_for / 2 <= cap <= priced_for * 2 else "much"
        way = "high" if cap > priced_for else "low"
        yield f"{basis}. With a cap of {formats.percent(cap)}, that makes it {how} too {way}."
    if own_costs:
        yield (
            "A country's own cost is that of its survey year, however poverty has changed since. "
            "The interval holds those costs fixed."
        )


def _notes_on_coverage(
    macro: Macro, people: float, omitted: pd.DataFrame, cap: float, year: int
) -> Iterator[str]:
    if missed := omitted.loc[omitted["poverty_rate"] > cap, "country"].tolist():
        yield f"Above the cap but left out, for want of a price level: {'; '.join(missed)}."
    unknown = omitted.index[omitted["poverty_rate"].isna()]
    everyone = macro.series("population", year)
    if absent := everyone.reindex(unknown).sum():
        yield (
            f"No poverty figures for {formats.large(absent)} people, in {len(unknown)} of the "
            f"countries left out. The cap and the total are for the other {formats.large(people)}."
        )
    if macro.gdp(year).reindex(["OED", "CHN"]).isna().any():
        yield f"The folder lacks the GDP of the OECD or of China for {year}, so a share is missing."
    if macro.displaced is None:
        yield f"The folder has no {displaced_file(year)}, so there is no bound for refugees."
