"""How far each of our choices moves the world total."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from povlib import published
from povlib.world.countries import gap_usd, sample_table, to_fit, world_table
from povlib.world.extrapolation import (
    RatioAtRate,
    country_costs,
    fit_ratio,
    fit_sample,
    national_cap,
)
from povlib.world.macro import Macro

CHOICES = {
    "quadratic": "Fit a quadratic",
    "logarithms": "Fit a line to the logarithms",
    "weighted": "Weight the fit by each country's gap",
    "no_floor": "Let the ratio fall below 1",
    "with_mexico": "Keep Mexico in the fit",
    "lined_up_gaps": "Take the sample's gaps from PIP's yearly estimates",
    "scaled_gaps": "Scale the sample's gaps to the paper's poverty rates",
    "own_costs": "Use a country's published cost where it has one",
    "fitted_costs": "Use the fitted cost everywhere",
    "own_ratios": "Use a country's own ratio where it has one",
    "official_rates": "Convert at official exchange rates",
    "median_prices": "Add the countries left out, at the median price level",
    "cap_at_target": "Bring every country down to the world's target",
    "year_before": "Use the poverty figures of the year before",
    "year_after": "Use the poverty figures of the year after",
}


def sensitivity(
    macro: Macro,
    world: pd.DataFrame,
    *,
    cap: float,
    target: float,
    own: pd.Series | None,
    year: int | None,
) -> pd.DataFrame:
    """The total under each of `CHOICES`, one at a time. `year` is None for projections."""
    everyone = sample_table(macro)
    sample = to_fit(everyone)
    line = fit_sample(sample)
    costs = country_costs(world, cap, line, own)
    totals = {
        name: country_costs(world, cap, fit, own).sum() for name, fit in _fits(macro, everyone)
    }
    if own is None:
        totals["own_costs"] = country_costs(world, cap, line, sample["usd_per_year"]).sum()
    else:
        totals["fitted_costs"] = country_costs(world, cap, line).sum()
    totals["own_ratios"] = country_costs(world, cap, line, sample["ratio"] * world["gap_usd"]).sum()
    totals["official_rates"] = costs.mul(world["official_multiplier"].fillna(1.0)).sum()
    filled = world["price_level"].fillna(world["price_level"].median())
    everywhere = world.assign(gap_usd=gap_usd(world, filled))
    totals["median_prices"] = country_costs(everywhere, cap, line, own).sum()
    totals["cap_at_target"] = country_costs(world, target, line, own).sum()
    for name, step in (("year_before", -1), ("year_after", 1)):
        if year is not None and macro.covers(year + step):
            other = world_table(macro, year + step).dropna(subset="poverty_rate")
            other_cap = national_cap(other["poverty_rate"], other["population"], target)
            totals[name] = country_costs(other, other_cap, line, own).sum()
    table = pd.DataFrame({"description": pd.Series(CHOICES), "usd_per_year": pd.Series(totals)})
    table = table.loc[[name for name in CHOICES if name in totals]].rename_axis("choice")
    return table.assign(change=table["usd_per_year"] / (costs.sum() or np.nan) - 1)


def _fits(macro: Macro, everyone: pd.DataFrame) -> Iterator[tuple[str, RatioAtRate]]:
    sample = to_fit(everyone)
    rates, ratios = sample["poverty_rate"], sample["ratio"]
    yield "quadratic", fit_sample(sample, degree=2)
    in_logs = fit_ratio(np.log(rates), np.log(ratios), floor=0.0)
    least = published.figure("target")  # a power law has no bound as the rate nears zero
    yield "logarithms", lambda rate: np.exp(in_logs(np.log(np.maximum(rate, least))))
    yield "weighted", fit_ratio(rates, ratios, weights=sample["gap_usd"])
    yield "no_floor", fit_ratio(rates, ratios, floor=0.0)
    yield "with_mexico", fit_sample(everyone)
    yield "lined_up_gaps", fit_sample(to_fit(sample_table(macro, lined_up=True)))
    yield "scaled_gaps", fit_ratio(rates, ratios * sample["pip_rate"] / rates)
