"""Fit the model to the paper's published costs, and test it on each one left out."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares
from scipy.special import logit, stdtrit

from povlib import published
from povlib.arrays import Floats
from povlib.model.fitted import FOLDER, SHARED, Fit
from povlib.model.lognormal import chance_below
from povlib.model.solving import solve
from povlib.results.stored import Results
from povlib.world.extrapolation import fit_sample

_UNEXPLAINED = np.linspace(0.3, 0.99, 6)  # tau over sigma


def calibrate_model() -> Results:
    """Fit the model behind :func:`estimate` afresh, from figures packaged with povlib.

    The ``summary`` has the fitted ``scale``, ``power`` and ``margin``. The table ``left_out`` has
    a row for each of the paper's costs above its cap: ``published_usd``, and what a fit to the
    other countries gives, as ``modelled_usd`` (``usd_low`` to ``usd_high``) by the model and as
    ``line_usd`` by the paper's straight line.
    """
    surveys = pd.read_csv(FOLDER / "surveys.csv", index_col="iso3")
    paper = published.countries().loc[surveys.index]
    actual = (paper["usd_per_year"] / surveys["ubi_usd"]).to_numpy()
    costs = _costs_under(surveys)
    line = paper.assign(ratio=paper["usd_per_year"] / surveys["gap_usd"])
    rows = []
    for place, (iso3, survey) in enumerate(surveys.iterrows()):
        fit = _fit(costs, actual, np.arange(len(surveys)) != place)
        cost = costs(fit)[place].reshape(1, 1)
        rate = float(chance_below(1, survey["mu"], survey["sigma"]))
        by_line = fit_sample(line.drop(iso3))(rate) * survey["gap_usd"]
        by_model = np.r_[cost, fit.interval(cost, cost)].ravel() * survey["ubi_usd"]
        rows.append([rate, survey["sigma"], survey["ubi_usd"], *by_model, by_line])
    columns = ["poverty_rate", "sigma", "ubi_usd", "modelled_usd", "usd_low", "usd_high"]
    table = pd.DataFrame(rows, surveys.index, [*columns, "line_usd"], dtype=float)
    table = table.assign(published_usd=paper["usd_per_year"]).join(paper["country"])
    errors = (table["modelled_usd"] / table["published_usd"] - 1).abs()
    summary = vars(_fit(costs, actual, np.full(len(surveys), True))) | {
        "shared": SHARED,
        "typical_error": float(errors.median()),
        "sigmas": surveys["sigma"].agg(["min", "max"]).tolist(),
    }
    return Results(summary, {"left_out": table.reset_index()})


def _costs_under(surveys: pd.DataFrame) -> Callable[[Fit], Floats]:
    """The gap rule's costs under any fit, from a spline in tau, since each fit tries many."""
    target = np.array([published.figure("target")])
    sigmas = surveys["sigma"].to_numpy()
    solved = [
        [solve("gap", mu, sigma, part * sigma, target).cost[0] for part in _UNEXPLAINED]
        for mu, sigma in zip(surveys["mu"], sigmas, strict=True)
    ]
    spline = CubicSpline(_UNEXPLAINED, np.log(solved), axis=1)
    return lambda fit: np.exp(spline(fit.tau(sigmas) / sigmas).diagonal())


def _fit(costs: Callable[[Fit], Floats], actual: Floats, used: np.ndarray) -> Fit:
    """Least squares on log cost. The margin is Student's, from the errors that remain."""
    start = [0.4, 1.0]
    scale, power = least_squares(
        lambda tried: np.log(costs(Fit(tried[0], tried[1], 0)) / actual)[used], start
    ).x.tolist()
    errors = (logit(costs(Fit(scale, power, 0))) - logit(actual))[used]
    freedom = len(errors) - len(start)
    variance = errors @ errors / freedom * (1 + len(start) / len(errors))  # the fit's own error too
    return Fit(scale, power, float(stdtrit(freedom, 0.975) * np.sqrt(variance)))
