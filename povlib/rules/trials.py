"""How rules fare on households that they never saw: their promise, their length and their age."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from povlib import published
from povlib.errors import InputError
from povlib.evaluation.bootstrap import Bootstrap
from povlib.evaluation.curve import Curve
from povlib.evaluation.estimate import Estimate
from povlib.evaluation.splits import DEFAULT_FOLDS, Split, cross_fitting, holdout_split
from povlib.learners.questions import best_questions
from povlib.measures import is_poor, poverty_rate
from povlib.policies.problem import Family
from povlib.progress import track
from povlib.rules.fitting import learn
from povlib.rules.formula import Scored
from povlib.rules.learning import joined_scores, learn_formula
from povlib.rules.level import person_mean
from povlib.surveys.build.simulated import simulate
from povlib.surveys.survey import Survey

CONFIDENCES = (None, 0.8, 0.9, 0.95)
_POPULATION_SEED = 2**40  # no sample's


def promises(training: Survey, scored: Survey, target: float, seed: int) -> pd.DataFrame:
    """What a rule fixed on `training` costs and leaves among `scored`, at each confidence."""
    learned = learn(training, None, seed)
    households, rows = learned.formula.score(scored.predictors), []
    for confidence in CONFIDENCES:
        paid = households.transfers(learned.tail.level(target, confidence))
        rate = poverty_rate(scored.consumption + paid, scored.people, line=scored.line)
        rows.append((confidence, np.average(paid, weights=scored.people), rate))
    table = pd.DataFrame(rows, columns=["confidence", "cost", "post_rate"])
    return table.assign(seed=seed, premium=table["cost"] / table["cost"].iloc[0] - 1)


def simulated_promises(
    samples: int, households: int, target: float, seed: int, population: int
) -> pd.DataFrame:
    """Independent surveys of one population, each rule scored on that population."""
    everybody = simulate(population, seed=_POPULATION_SEED)
    seeds = track(range(seed, seed + samples), "Simulated surveys")
    return pd.concat([promises(simulate(households, seed=s), everybody, target, s) for s in seeds])


def holdout_promises(survey: Survey, holdouts: int, target: float, seed: int) -> pd.DataFrame:
    splits = {s: holdout_split(survey, s) for s in range(seed, seed + holdouts)}
    return pd.concat(
        promises(survey.take(split.training), survey.take(split.scored), target, s)
        for s, split in splits.items()
    )


def cost_at_target(survey: Survey, scored: Scored, target: float, seed: int) -> Estimate:
    """The cost after the fact: at the level that brings these households to the target."""
    lowest, highest = scored.level_range
    shares = survey.people / survey.people.sum()
    family = Family.from_dial(lambda d: scored.transfers(highest + d * (lowest - highest)), shares)
    bootstrap = Bootstrap.of(survey.cluster, survey.stratum, seed)
    curve = Curve(family, survey.consumption, shares, survey.line, bootstrap)
    dial = curve.crossing(target)
    return Estimate(np.nan if dial is None else curve.at(dial).cost, curve.cost_draws(target))


def questionnaires(survey: Survey, counts: Sequence[int], target: float, seed: int) -> pd.DataFrame:
    """The cost with geography alone, with each count of questions, and with all of them.

    `saving` is on geography alone, in 2023 US dollars a year for each household in the country.
    """
    splits = cross_fitting(survey, DEFAULT_FOLDS, seed)
    trainings = [survey.take(split.training) for split in splits]
    ranked = [best_questions(training, max(counts), seed) for training in trainings]

    def cost(questions: Sequence[Sequence[str]]) -> Estimate:
        formulas = [
            learn_formula(training.with_predictors(names), None, seed)
            for training, names in zip(trainings, questions, strict=True)
        ]
        return cost_at_target(survey, joined_scores(survey, splits, formulas), target, seed)

    everything = list(survey.predictors)
    places = [name for name in everything if survey.groups.get(name) == "geography"]
    costs = {("geography", len(places)): cost([places] * len(splits))}
    costs |= {
        ("best", n): cost([names[:n] for names in ranked]) for n in counts if n < len(everything)
    }
    costs["all", len(everything)] = cost([everything] * len(splits))
    geography, *_, whole = costs.values()
    members = np.average(survey.size, weights=survey.weight)
    per_household = float(365 * members * (survey.prices.usd_per_unit or np.nan))
    screening = published.figure("screening_usd_per_household")
    return pd.DataFrame(
        {"case": case, "questions": count}
        | own.columns("cost")
        | (own / whole - 1).columns("extra")
        | ((geography - own) * per_household).columns("saving")
        | {"screening_share": screening / (own.value * per_household)}
        for (case, count), own in costs.items()
    )


def matching_clusters(old: Survey, new: Survey) -> dict[str, float]:
    """Evidence that a cluster's identifier means the same place in both waves."""
    if old.cluster_ids is None or new.cluster_ids is None:
        raise InputError(f"{old.name} and {new.name} both need a `cluster` to be matched.")
    places = [name for name in old.predictors if old.groups.get(name) == "geography"]

    def by_cluster(survey: Survey) -> pd.DataFrame:
        logs = pd.Series(np.log1p(survey.consumption)).groupby(survey.cluster_ids).mean()
        first = survey.predictors[places].astype("str").groupby(survey.cluster_ids).first()
        return first.assign(consumption=logs)

    before, after = by_cluster(old).align(by_cluster(new), join="inner", axis=0)
    # Within a place, so that identifiers merely dealt out region by region would show nothing.
    keys = [before[name] for name in places] or [np.zeros(len(before))]
    unusual = [
        wave["consumption"] - wave["consumption"].groupby(keys).transform("mean")
        for wave in (before, after)
    ]
    return {
        "clusters": new.cluster_ids.nunique(),
        "matched": len(before),
        "same_place": float((before[places] == after[places]).all(axis=1).mean()),
        "correlation": float(unusual[0].corr(unusual[1])),
    }


def matched_splits(old: Survey, new: Survey, seed: int) -> tuple[list[Split], list[Split]]:
    """Folds of each wave, with a cluster that is in both waves in the same fold of both."""
    assert old.cluster_ids is not None and new.cluster_ids is not None
    splits, fold = cross_fitting(old, DEFAULT_FOLDS, seed), dict[str, int]()
    for number, split in enumerate(splits):
        fold |= dict.fromkeys(old.cluster_ids.iloc[split.scored], number)
    for place, cluster in enumerate(new.cluster_ids.unique()):
        fold.setdefault(cluster, place % len(splits))
    new_fold = new.cluster_ids.map(fold).to_numpy()
    return splits, [Split.scoring(new_fold == number) for number in range(len(splits))]


def staleness(old: Survey, new: Survey, target: float, seed: int) -> dict[str, Any]:
    """A rule fixed on the old wave and applied to the new, in clusters that it never saw."""
    match = matching_clusters(old, new)
    old_splits, new_splits = matched_splits(old, new, seed)
    rules = [learn(old.take(split.training), None, seed) for split in old_splits]
    formulas, levels = [rule.formula for rule in rules], [rule.tail.level(target) for rule in rules]

    def frozen(survey: Survey, splits: list[Split], wave: str) -> dict[str, float]:
        level = np.empty(len(survey))
        for split, own in zip(splits, levels, strict=True):
            level[split.scored] = own
        paid = joined_scores(survey, splits, formulas).transfers(level)
        bootstrap = Bootstrap.of(survey.cluster, survey.stratum, seed)
        poor = 1.0 * is_poor(survey.consumption + paid, survey.line)
        return (
            {f"{wave}_poverty_rate": survey.poverty_rate}
            | person_mean(survey, poor, bootstrap).columns(f"{wave}_rate")
            | person_mean(survey, paid, bootstrap).columns(f"{wave}_cost")
        )

    refitted = [learn_formula(new.take(split.training), None, seed) for split in new_splits]
    reset, fresh = (
        cost_at_target(new, joined_scores(new, new_splits, each), target, seed)
        for each in (formulas, refitted)
    )
    return (
        {"old_year": old.year, "new_year": new.year, **match}
        | frozen(old, old_splits, "old")
        | frozen(new, new_splits, "new")
        | reset.columns("reset_cost")
        | fresh.columns("fresh_cost")
        | (reset / fresh - 1).columns("extra")
    )
