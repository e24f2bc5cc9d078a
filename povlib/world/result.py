"""The world's cost with everything that explains it, and its form on disk."""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import pandas as pd

from povlib import __version__
from povlib.output import whole_folder, write_csv, write_json
from povlib.results.stored import read_record

FORMAT_VERSION = 1
SUMMARY = "summary.json"

_TABLES = ("countries", "sample", "sensitivity", "left_out")


@dataclass(frozen=True, eq=False, kw_only=True)
class WorldCost:
    """What :func:`world_cost` returns. Money is in 2023 US dollars a year; rates are fractions.

    A figure whose inputs the folder lacks is None, and a note says so.
    """

    #: The year of the poverty figures, unless they are projections, and of GDP.
    year: int
    #: The world's poverty rate to reach.
    target: float
    #: Whether a country's published cost took the place of its fitted one.
    own_costs: bool
    #: The seed of the interval.
    seed: int
    #: The world's poverty rate before transfers.
    poverty_rate: float
    #: The rate to which every poorer country is brought.
    national_cap: float
    #: The total cost.
    usd_per_year: float
    #: The lower end of its 95% interval, from resampling the countries of the fit.
    usd_low: float
    #: The upper end.
    usd_high: float
    #: The total over the world's GDP.
    share_of_world_gdp: float
    #: The total over the OECD's GDP.
    share_of_oecd_gdp: float | None
    #: The total over the GDP of the OECD and China.
    share_of_oecd_china_gdp: float | None
    #: The world's GDP.
    world_gdp: float
    #: The fitted ratio of cost to gap is ``max(intercept + slope * poverty_rate, 1)``.
    intercept: float
    #: See `intercept`.
    slope: float
    #: The share of the variance in the sample's ratios that the line explains.
    r_squared: float
    #: The total with a quadratic in place of the line.
    quadratic_usd: float
    #: The world's whole poverty gap: the cost of ending poverty if consumption were known.
    oracle_usd: float
    #: The poverty line paid to every refugee and internally displaced person. Not in the total.
    refugee_usd: float | None
    #: Every country that was costed, dearest first, by ISO3.
    countries: pd.DataFrame = field(repr=False)
    #: The paper's countries in the fit, by ISO3, each with its leave-one-out `error`.
    sample: pd.DataFrame = field(repr=False)
    #: The total when one choice is changed.
    sensitivity: pd.DataFrame = field(repr=False)
    #: The countries that could not be costed, by ISO3, each with its `reason`.
    left_out: pd.DataFrame = field(repr=False)
    #: What `fetch` recorded about the folder, or None.
    releases: dict[str, Any] | None
    #: What to know before quoting the total.
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The object that ``povlib world --json`` prints, each table as a list of rows."""
        tables = {name: getattr(self, name).reset_index().to_dict("records") for name in _TABLES}
        return _summary(self) | tables


def _summary(cost: WorldCost) -> dict[str, Any]:
    names = [entry.name for entry in fields(cost) if entry.name not in _TABLES]
    stamp = {"format_version": FORMAT_VERSION, "povlib_version": __version__}
    return stamp | {name: getattr(cost, name) for name in names}


def write_world(cost: WorldCost, out: str | Path) -> None:
    with whole_folder(out) as draft:
        write_json(_summary(cost), draft / SUMMARY)
        for name in _TABLES:
            write_csv(getattr(cost, name).reset_index(), draft / f"{name}.csv", digits=8)


def read_world(folder: Path) -> WorldCost:
    """What `write_world` wrote."""
    summary = read_record(folder / SUMMARY, FORMAT_VERSION)
    tables = {name: pd.read_csv(folder / f"{name}.csv", index_col=0) for name in _TABLES}
    values: dict[str, Any] = summary | tables | {"notes": tuple(summary["notes"])}
    return WorldCost(**{entry.name: values[entry.name] for entry in fields(WorldCost)})
