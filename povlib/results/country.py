"""Everything that a country's report shows, as aggregates."""

from typing import Any

import numpy as np
import pandas as pd

from povlib.evaluation.evaluation import Evaluation
from povlib.evaluation.goal import Goal
from povlib.evaluation.groups import FEWEST_HOUSEHOLDS
from povlib.results.histograms import histogram, transfer_sizes
from povlib.results.stored import Results
from povlib.results.summary import summarise

TARGETS = (0.005, 0.01, 0.016, 0.02, 0.03, 0.04, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)
_LINES_SHOWN = 4  # richer households share the last bar of consumption


def country_results(evaluation: Evaluation, target: float, settings: dict[str, Any]) -> Results:
    """`evaluation` must hold the `gap` policy. `settings` are recorded in the summary."""
    scored, transfers = evaluation.scored, evaluation.transfers(target=target)
    tables = {
        "costs": evaluation.costs(target=target).reset_index(),
        "targets": pd.concat([_at_target(evaluation, t) for t in sorted({*TARGETS, target})]),
        "curves": _without_last_households(evaluation.curves(), len(scored)),
        "draws": evaluation.cost_draws(target=target).round(4),
        "transfer_sizes": transfer_sizes(transfers, scored.people, scored.line),
        "consumption": _consumption(evaluation, transfers["gap"].to_numpy()),
        "groups": evaluation.groups(target=target),
    }
    summary = summarise(evaluation, Goal.of(target, None)) | settings
    return Results(summary, {name: table.reset_index(drop=True) for name, table in tables.items()})


def targeting_errors(results: Results) -> pd.DataFrame:
    """Along the `gap` curve: the share of the poor who stay poor (`exclusion`), and of the money
    that closes no gap (`inclusion`).
    """
    curve = results["curves"].query("policy == 'gap'")
    before, paying = curve.iloc[0], curve[curve["cost"] > 0.002 * results.summary["line"]]
    closed = (before["post_gap_index"] - paying["post_gap_index"]) * results.summary["line"]
    errors = {"exclusion": paying["post_rate"] / before["post_rate"]}
    return pd.DataFrame(
        {"cost": paying["cost"], **errors, "inclusion": 1 - closed / paying["cost"]}
    )


def _at_target(evaluation: Evaluation, target: float) -> pd.DataFrame:
    draws = evaluation.cost_draws(target=target)
    finite = np.isfinite(draws)
    error = draws.where(finite).std().where(finite.mean() >= 0.975)
    table = evaluation.costs(target=target).assign(cost_se=error).reset_index()
    table.insert(1, "target", target)
    return table.drop(columns=["note", "post_rate_low", "post_rate_high"])


def _without_last_households(curves: pd.DataFrame, households: int) -> pd.DataFrame:
    """Stop each curve once about ten households are poor: further points describe only them."""
    earlier_rate = curves.groupby("policy")["post_rate"].shift(fill_value=1.0)
    return curves[earlier_rate.groupby(curves["policy"]).cummin() > FEWEST_HOUSEHOLDS / households]


def _consumption(evaluation: Evaluation, transfers: np.ndarray) -> pd.DataFrame:
    scored = evaluation.scored
    edges = np.linspace(0, _LINES_SHOWN, 10 * _LINES_SHOWN + 1) * scored.line * (1 - 1e-9)
    edges = np.r_[edges, edges[-1] + edges[1]]
    stages = {"before": scored.consumption, "after": scored.consumption + transfers}
    tables = {name: histogram(values, scored.people, edges) for name, values in stages.items()}
    return pd.concat(tables, names=["stage"]).reset_index(level=0).round({"low": 6, "high": 6})
