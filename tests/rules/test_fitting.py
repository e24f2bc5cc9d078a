from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.stats import beta

import povlib
from povlib import InputError
from povlib.evaluation.splits import cross_fitting
from povlib.learners import default
from povlib.learners.forecast import Needs
from povlib.learners.questions import best_questions, with_questions
from povlib.measures import poverty_rate
from povlib.policies.convex import gap_transfers
from povlib.rules import learning, storing, trials
from povlib.rules.fitting import learn
from povlib.rules.formula import Scored
from povlib.rules.level import Tail

SURVEY = povlib.simulate(1800, seed=1)


def test_a_formula_pays_what_the_gap_policy_pays(households, reading):
    # Without rare values, nothing is blurred or pooled, and the two must agree.
    common = households[3:].assign(land=lambda t: t["land"].round().clip(0, 6))
    common = common.assign(head_age=common["head_age"] // 5, members=common["members"].clip(1, 9))
    survey = povlib.read_survey(common.assign(rooms=common["rooms"].clip(1, 5)), **reading)
    model = default.learn(survey, Needs(), 0)
    formula = learning.learn_formula(survey, None, 0)
    assert {term.kind for term in formula.terms} == {"category", "quantity", "blank"}
    expected = gap_transfers(model.forecast(survey.predictors), 0.03, survey.line)
    paid = formula.score(survey.predictors).transfers(model.shape.quantile(0.03))
    assert paid == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("target", [0.0, 0.01, 0.1])
def test_the_level_is_the_cheapest_that_meets_the_target(target):
    rng = np.random.default_rng(0)
    survey = replace(SURVEY, consumption=np.r_[0.0, SURVEY.consumption[1:]])
    scored = Scored(rng.normal(1, 0.2, 1800), rng.uniform(0.2, 0.5, 1800), survey.line, 0.1)
    level = Tail.of(survey, scored, 0).level(target)

    def left(level):
        after = survey.consumption + scored.transfers(level)
        return poverty_rate(after, survey.people, line=survey.line)

    assert left(level) <= target < left(level + 1e-6)


def test_for_independent_households_the_bound_is_that_of_an_order_statistic():
    count, ones = 1800, np.ones(1800)
    simple = replace(
        SURVEY, weight=ones, size=ones, cluster=np.arange(count), stratum=0 * SURVEY.stratum
    )
    tail = Tail.of(simple, Scored(ones, ones, simple.line, 0.1), 0)
    left = np.count_nonzero(tail.residuals < tail.level(0.02, 0.9))
    exact = max(k for k in range(36) if beta.cdf(0.02, k + 1, count - k) >= 0.9)
    assert abs(left - exact) <= 1


def test_copies_of_a_household_in_one_cluster_add_no_confidence():
    scored = Scored(np.ones(1800), np.ones(1800), SURVEY.line, 0.1)
    once = Tail.of(SURVEY, scored, 0)
    copies = SURVEY.take(np.repeat(np.arange(1800), 8))
    often = Tail.of(copies, Scored(np.ones(14400), np.ones(14400), SURVEY.line, 0.1), 0)
    rates = [tail.rate(tail.level(0.05, 0.9)).value for tail in (once, often)]
    assert rates[1] == pytest.approx(rates[0], abs=0.002)
    assert rates[0] < 0.043


def test_the_promise_is_kept_about_as_often_as_stated():
    runs = trials.simulated_promises(50, 960, target=0.03, seed=0, population=24_000)
    kept = (runs["post_rate"] <= 0.03).groupby(runs["confidence"].fillna(0.5)).mean()
    assert 0.3 <= kept[0.5] <= 0.72
    assert kept[0.9] >= 0.8
    assert 0 < runs.query("confidence == 0.9")["premium"].mean() < 0.12


def test_the_premium_is_what_the_confidence_adds():
    even, sure = (povlib.fit(SURVEY, confidence=each).summary for each in (None, 0.9))
    assert sure["premium"] == pytest.approx(sure["cost"] / even["cost"] - 1)
    assert sure["post_rate"] < even["post_rate"] <= 0.01
    assert even["cost"] == pytest.approx(
        povlib.cost(SURVEY, policies="gap")["cost"].item(), rel=0.04
    )


@pytest.mark.parametrize("budget", [0.0, 0.4, 2.15])
def test_a_budget_is_spent_on_the_surveys_population(budget):
    paid = povlib.assign(povlib.fit(SURVEY, budget=budget), SURVEY.predictors)["transfer"]
    assert np.average(paid, weights=SURVEY.people) == pytest.approx(budget, abs=1e-9)


def test_a_target_that_is_met_already_pays_nobody():
    rule = povlib.fit(SURVEY, target=0.9, confidence=0.9)
    assert not povlib.assign(rule, SURVEY.predictors)["transfer"].any()


def test_without_predictors_everybody_gets_the_same():
    rule = povlib.fit(SURVEY.with_predictors([]))
    paid = povlib.assign(rule, SURVEY.predictors, size="members")["transfer"]
    assert paid.nunique() == 1
    assert paid[0] == pytest.approx(povlib.cost(SURVEY, policies="usi")["cost"].item(), rel=0.03)


def test_questions_are_whole_and_noise_is_passed_over():
    noise = pd.Categorical(np.random.default_rng(0).integers(0, 40, 1800).astype(str))
    survey = replace(SURVEY, predictors=SURVEY.predictors.assign(noise=noise, same=1.0))
    ranked = best_questions(survey, 20, 0)
    assert ranked[-2:] == ["noise", "same"]
    rule = povlib.fit(survey, questions=3)
    assert set(rule.questions["column"]) == set(ranked[:3])
    assert with_questions(3)(survey, Needs(), 0).questions == ranked[:3]
    assert povlib.assign(rule, survey.predictors[[*{*ranked[:3], "members"}]])["transfer"].any()


def test_no_households_consumption_moves_its_own_folds_scores():
    fold = cross_fitting(SURVEY, 5, 0)[0].scored
    changed = SURVEY.consumption.copy()
    # Enough to change the best question, if this fold were allowed a say.
    changed[fold[1:]] = np.exp(SURVEY.predictors["head_age"].to_numpy()[fold[1:]] / 2)
    changed[fold[0]] = 0.5
    before = SURVEY.consumption.copy()
    before[fold[0]] = 0.5
    surveys = [replace(SURVEY, consumption=each) for each in (before, changed)]
    assert best_questions(surveys[0], 1, 0) != best_questions(surveys[1], 1, 0)
    assert len({learn(survey, 1, 0).tail.residuals[fold[0]] for survey in surveys}) == 1


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"confidence": 90}, "For 90%, give 0.9"),
        ({"confidence": 0.9, "budget": 1}, "excludes --budget"),
        ({"confidence": 0.9, "target": 0.0001}, "too small to promise 0.01% with 90%"),
        ({"confidence": 0.9, "target": 0}, "too small to promise"),
        ({"questions": 0}, "whole number from 1"),
        ({"budget": 1e6}, "nobody more than the line"),
    ],
)
def test_an_impossible_request_is_refused(options, complaint):
    with pytest.raises(InputError, match=complaint):
        povlib.fit(SURVEY, **options)


def wave(year, **changes):
    ids = pd.Series(SURVEY.cluster).astype("str")
    return replace(SURVEY, name=f"sim_{year}", country="SIM", year=year, cluster_ids=ids, **changes)


def test_an_old_rule_never_scores_a_cluster_that_it_saw():
    old, new = wave(2018), wave(2021).take(np.random.default_rng(0).permutation(1800)[:900])
    for before, after in zip(*trials.matched_splits(old, new, 0), strict=True):
        assert set(old.cluster_ids[before.training]).isdisjoint(new.cluster_ids[after.scored])


def test_a_general_fall_in_consumption_breaks_the_level_but_not_the_ranking(tmp_path, monkeypatch):
    waves = [wave(2021, consumption=SURVEY.consumption * 0.7), wave(2018)]
    few = {"samples": 1, "households": 600, "population": 1200, "holdouts": 1}
    monkeypatch.setattr(storing, "programme_results", partial(storing.programme_results, **few))
    storing.store(waves, tmp_path)
    results = povlib.read_results(tmp_path)
    assert povlib.read_rule(tmp_path / "rule.json").summary["study"] == "sim_2018"
    row = results["staleness"].iloc[0]
    assert (row["old_year"], row["matched"], row["same_place"]) == (2018, 150, 1)
    assert row["old_rate"] < 0.015 < 0.04 < row["new_rate"]
    assert row["new_cost"] == pytest.approx(row["old_cost"])
    assert abs(row["extra"]) < 0.03
    costs = results["questions"].set_index("case")["cost"]
    assert costs["all"] < costs["geography"]


@pytest.mark.parametrize("country", ["tgo", "mli"])
def test_the_real_waves_share_their_clusters(surveys, country):
    old, new = (povlib.read_survey(f"{country}_{year}", data=surveys) for year in (2018, 2021))
    match = trials.matching_clusters(old, new)
    assert match["matched"] == match["clusters"]
    assert match["same_place"] == 1
    assert match["correlation"] > 0.25
