"""The stored benchmark, as tables for a reader."""

from functools import partial

import pandas as pd

from povlib import formats
from povlib.results.beside_paper import savings
from povlib.results.stored import Results
from povlib.results.wording import written

_CONTENDERS = {
    "default": "Our default",
    "plain_ridge": "Plain ridge",
    "quantile_forest": "Quantile forest",
    "lightgbm": "LightGBM quantiles",
    "paper": "The paper's recipe",
    "lasso_pmt": "Lasso PMT",
}
_JOBS = {
    "help": "povlib --help",
    "togo": "povlib cost tgo_2018: ten policies, five folds, intervals",
    "paper_one_core": "One gap curve by the paper's recipe, on one core",
    "paper_all_cores": "The same, on every core",
    "wide_30000": "povlib cost on 30,000 simulated households by 100 columns",
    "wide_300000": "The same on 300,000",
    "eight_on_1": "povlib run on eight countries, one worker",
    "eight_on_2": "The same on two workers",
}


def seconds(value: float) -> str:
    return f"{formats.number(value, 2 if value < 1 else 1 if value < 20 else 0)} s"


def contenders(costs: Results, times: Results) -> pd.DataFrame:
    """One row a contender: its mean cost at each target, its pinball loss and its time."""
    overall = costs["overall"]
    table = overall.pivot(index="contender", columns="target", values="cost").iloc[:, ::-1]
    table = table.map(partial(formats.per_day, decimals=3)).rename(
        columns=lambda t: f"Cost at {formats.exact_percent(t)}"
    )
    table["Pinball loss"] = (
        overall.groupby("contender")["pinball"].first().map(partial(formats.number, decimals=4))
    )
    table["Time"] = times["contenders"].set_index("contender")["seconds"].map(seconds)
    return _named(table.loc[overall["contender"].unique()])


def savings_on_contenders(costs: Results) -> pd.DataFrame:
    """How much less the default costs than each other contender, and how much lower its loss is."""
    overall = costs["overall"].query("contender != 'default'").set_index("contender")
    table = {}
    for target, rows in overall.groupby("target", sort=False):
        table[f"At {formats.exact_percent(target)}"] = _saved(rows, "ratio")
    return _named(pd.DataFrame(table | {"Pinball loss": _saved(rows, "pinball_ratio")}))


def inverted(ratios: pd.DataFrame) -> pd.DataFrame:
    """The default's cost over a trial's, from the trial's over the default's."""
    columns = ["ratio", "ratio_low", "ratio_high"]
    return (1 / ratios[["ratio", "ratio_high", "ratio_low"]]).set_axis(columns, axis="columns")


def timings(speed: Results) -> pd.DataFrame:
    commands = speed["commands"].set_index("job").rename(_JOBS)
    registry = speed["registry"].set_index("case")
    households = formats.large(registry["households"].iat[0], 2)
    registry = registry.rename(
        lambda case: f"povlib assign on {households} simulated households: {case}"
    )
    times = pd.concat([commands["seconds"], registry["seconds"]])
    peaks = pd.concat([commands["peak_bytes"] / 1e6, registry["peak_megabytes"]])
    table = {"Time": times.map(seconds), "Peak memory": peaks.map(formats.number) + " MB"}
    return pd.DataFrame(table).rename_axis("Whole process")


def _saved(rows: pd.DataFrame, ratio: str) -> pd.Series:
    return written(savings(rows, ratio), "saving", partial(formats.percent, decimals=1))


def _named(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(_CONTENDERS).rename_axis(index="Contender", columns=None)
