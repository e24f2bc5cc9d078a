"""python -m benchmarks.fit_model MACRO RELEASE: rebuild povlib/data/model/ from PIP's figures."""

import sys
from pathlib import Path

import pandas as pd

from povlib import prices
from povlib.errors import InputError
from povlib.model.calibration import calibrate_model
from povlib.model.fitted import FOLDER
from povlib.model.lognormal import fit_lognormal
from povlib.model.places import fit_lineup
from povlib.output import write_csv, write_json
from povlib.world.countries import sample_table, to_fit
from povlib.world.macro import read_macro

YEARS = [2023, 2024]
SOURCES = {
    "countries.csv": "mu and sigma of log consumption over the line, fitted to the poverty rate and "
    "gap index of the lined-up estimates of the World Bank's Poverty and Inequality Platform "
    "(CC BY 4.0), which also gives the population and the flags",
    "surveys.csv": "the same for the paper's surveys, from its poverty rates and the Platform's gap "
    "over rate in the nearest survey; ubi_usd and gap_usd are the yearly cost, in 2023 US dollars, "
    "of the line for everybody and of the Platform's poverty gap",
    "price levels": "povlib/data/price_levels.csv, from the World Bank (CC BY 4.0)",
}


def countries(macro: Path) -> pd.DataFrame:
    tables = {ppp: fit_lineup(macro, ppp).loc[YEARS] for ppp in prices.INTERNATIONAL_LINE}
    table = pd.concat(tables, names=["ppp"]).reset_index()
    return table.assign(population=table["population"].round().astype(int))


def surveys(macro: Path) -> pd.DataFrame:
    """The paper prints each survey's rate but not its gap, so the depth of poverty is PIP's."""
    sample = to_fit(sample_table(read_macro(macro)))
    depth = sample["poverty_gap_index"] / sample["pip_rate"]
    mu, sigma = fit_lognormal(sample["poverty_rate"], sample["poverty_rate"] * depth)
    ubi_usd = sample["gap_usd"] / sample["poverty_gap_index"]
    table = sample.assign(mu=mu, sigma=sigma, ubi_usd=ubi_usd)
    return table[["mu", "sigma", "ubi_usd", "gap_usd"]].reset_index()


def rebuild(macro: Path, release: str) -> None:
    tables = {"countries.csv": countries(macro), "surveys.csv": surveys(macro)}
    for name, table in tables.items():
        write_csv(table, FOLDER / name, digits=10)
    sources = SOURCES | {"release": release}
    write_json(calibrate_model().summary | {"sources": sources}, FOLDER / "model.json")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit('Usage: python -m benchmarks.fit_model MACRO "the release of PIP that it holds"')
    try:
        rebuild(Path(sys.argv[1]), sys.argv[2])
    except InputError as error:
        sys.exit(f"Error: {error}")
