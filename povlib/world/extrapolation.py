"""The arithmetic of the world total (the paper's Section 5.1), on two tables indexed by ISO3.

`sample` has the countries whose cost is known: `poverty_rate`, `gap_usd` (the whole poverty gap
in dollars a year), `usd_per_year`, and `ratio`, the cost over the gap. `world` has every
country's `poverty_rate` and `gap_usd`.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from povlib.arrays import Floats

RatioAtRate = Callable[[ArrayLike], Floats]

RESAMPLES = 2000


def capped_rate(rates: ArrayLike, people: ArrayLike, cap: float) -> float:
    """The world's poverty rate once no country is above `cap`."""
    return float(np.average(np.minimum(rates, cap), weights=np.asarray(people)))


def national_cap(rates: ArrayLike, people: ArrayLike, target: float) -> float:
    """The cap t with sum(people * min(rate, t)) / sum(people) = target.

    If the world already meets the target, this is the highest rate, and nobody is above it.

    >>> round(national_cap([0.0, 0.5], [3, 1], target=0.01), 6)
    0.04
    """
    corners = np.unique(np.append(np.asarray(rates), 0.0))  # it is linear between them
    return float(np.interp(target, [capped_rate(rates, people, t) for t in corners], corners))


def fit_ratio(
    rates: ArrayLike,
    ratios: ArrayLike,
    *,
    degree: int = 1,
    weights: ArrayLike | None = None,
    floor: float = 1.0,
) -> RatioAtRate:
    """Least squares of the ratio on the rate. The floor: no policy costs less than the gap."""
    roots = None if weights is None else np.sqrt(np.asarray(weights))
    terms = np.polyfit(np.asarray(rates), np.asarray(ratios), degree, w=roots)
    return lambda rate: np.maximum(np.polyval(terms, np.asarray(rate)), floor)


def line_of_fit(sample: pd.DataFrame) -> dict[str, float]:
    """The straight line's `intercept`, `slope` and `r_squared`, before the floor."""
    rates, ratios = sample["poverty_rate"], sample["ratio"]
    slope, intercept = np.polyfit(rates, ratios, 1).tolist()
    return {"intercept": intercept, "slope": slope, "r_squared": float(rates.corr(ratios) ** 2)}


def fit_sample(sample: pd.DataFrame, degree: int = 1) -> RatioAtRate:
    return fit_ratio(sample["poverty_rate"], sample["ratio"], degree=degree)


def country_costs(
    world: pd.DataFrame, cap: float, ratio_at: RatioAtRate, own: pd.Series | None = None
) -> pd.Series:
    """Each country's gap times its fitted ratio, or its `own` cost; nothing at or under the cap."""
    costs = world["gap_usd"] * ratio_at(world["poverty_rate"])
    if own is not None:
        costs = own.reindex(world.index).fillna(costs)
    return costs.where(world["poverty_rate"] > cap, 0.0)


def resampled_interval(
    sample: pd.DataFrame, world: pd.DataFrame, cap: float, own: pd.Series | None, seed: int
) -> tuple[float, float]:
    """The middle 95% of the totals when the line is fitted to countries drawn with replacement."""
    above = world[world["poverty_rate"] > cap]
    known = pd.Series(own, dtype=float).reindex(above.index).dropna()
    rate, gap = above.drop(known.index)[["poverty_rate", "gap_usd"]].dropna().to_numpy().T
    rates, ratios = sample[["poverty_rate", "ratio"]].to_numpy().T
    draws = np.random.default_rng(seed).integers(len(sample), size=(RESAMPLES, len(sample)))
    totals = [gap @ fit_ratio(rates[drawn], ratios[drawn])(rate) for drawn in draws]
    low, high = known.sum() + np.quantile(totals, [0.025, 0.975])
    return float(low), float(high)


def leave_one_out(
    sample: pd.DataFrame, world: pd.DataFrame, cap: float, own: pd.Series | None = None
) -> pd.DataFrame:
    """Each country's cost as the others' line predicts it, and the world's total without it."""
    rows = {}
    for iso3, country in sample.iterrows():
        ratio_at = fit_sample(sample.drop(iso3))
        predicted = float(ratio_at(country["poverty_rate"])) * country["gap_usd"]
        rows[iso3] = {
            "predicted_usd": predicted,
            "error": predicted / country["usd_per_year"] - 1,
            "world_usd_without": country_costs(world, cap, ratio_at, own).sum(),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def total_at_share(sample: pd.DataFrame, world: pd.DataFrame, cap: float, share: float) -> float:
    """The world's total if every cost in the sample were `share` of what it is."""
    ratio_at = fit_ratio(sample["poverty_rate"], sample["ratio"] * share)
    return float(country_costs(world, cap, ratio_at).sum())
