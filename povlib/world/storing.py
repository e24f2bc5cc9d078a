"""The world's aggregates for the book, which builds without the national statistics."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from povlib import __version__, published
from povlib.output import whole_folder, write_csv, write_json
from povlib.world import macro as layout
from povlib.world.macro import Macro, read_macro
from povlib.world.result import FORMAT_VERSION, write_world
from povlib.world.total import world_cost


def store(macro: str | Path, out: str | Path, *, surveys: Iterable[tuple[str, int]] = ()) -> None:
    """Write the default world cost, `context.csv` and `provenance.json` to `out`.

    `surveys` adds (ISO3, year) pairs to the paper's 34 in `context.csv`.
    """
    cost = world_cost(macro)
    names = [layout.LINEUP, layout.SURVEYS, layout.WDI, layout.PRICES, layout.REVENUE]
    inputs = [Path(macro) / name for name in [*names, layout.displaced_file(cost.year)]]
    papers = published.countries()["survey_year"].items()
    provenance = {
        "format_version": FORMAT_VERSION,
        "povlib_version": __version__,
        "settings": {"target": cost.target, "year": cost.year, "own_costs": cost.own_costs},
        "seed": cost.seed,
        "inputs": {
            path.name: hashlib.sha256(path.read_bytes()).hexdigest()
            for path in inputs
            if path.exists()
        },
    }
    with whole_folder(out) as draft:
        write_world(cost, draft)
        write_csv(context(read_macro(macro), [*papers, *surveys]), draft / "context.csv", digits=8)
        write_json(provenance, draft / "provenance.json")


def context(macro: Macro, surveys: Iterable[tuple[str, int]]) -> pd.DataFrame:
    """What to set a country's cost against, for each (`iso3`, `year`), in 2023 US dollars.

    As in the paper, `gdp` and `revenue` are those of the survey year, and `aid` is the net
    official development assistance received in 2023. `world_bank_rate` is from PIP's survey of
    that year if it has one (`rate_from_survey`), else its yearly estimate.
    """
    rows = []
    for iso3, year in sorted(set(surveys)):
        gdp = macro.gdp(year).get(iso3, float("nan"))
        surveyed = macro.surveys["poverty_rate"].get((iso3, year))
        lined_up = macro.lineup["poverty_rate"].get((iso3, year))
        rows.append(
            {
                "iso3": iso3,
                "year": year,
                "population": macro.series("population", year).get(iso3),
                "gdp": gdp,
                "revenue": gdp * macro.revenue_share(year).get(iso3, float("nan")),
                "aid": macro.series("aid", 2023).get(iso3),
                "gdp_2023": macro.gdp(2023).get(iso3),
                "world_bank_rate": lined_up if pd.isna(surveyed) else surveyed,
                "rate_from_survey": pd.notna(surveyed),
            }
        )
    return pd.DataFrame(rows)
