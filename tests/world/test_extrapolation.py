import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from sklearn.linear_model import LinearRegression

from povlib.world import extrapolation as fitting

countries = st.lists(st.tuples(st.floats(0.02, 1), st.floats(1e4, 1e9)), min_size=1, max_size=12)


@given(countries, st.floats(0.001, 0.019))
def test_the_cap_matches_a_root_finder(poor, target):
    rates, people = np.array([*poor, (0.0, 10.0)]).T

    def excess(cap):
        return people @ np.minimum(rates, cap) / people.sum() - target

    assert fitting.national_cap(rates, people, target) == pytest.approx(brentq(excess, 0, 1))


@pytest.fixture
def sample():
    rng = np.random.default_rng(1)
    table = pd.DataFrame(
        {"poverty_rate": rng.uniform(0, 0.7, 30), "gap_usd": rng.uniform(1, 9, 30)}
    )
    table["ratio"] = 9 - 8 * table["poverty_rate"] + rng.normal(size=30)
    return table.assign(usd_per_year=table["ratio"] * table["gap_usd"])


def test_the_fit_matches_scikit_learn(sample):
    x, y = sample[["poverty_rate"]], sample["ratio"]
    plain = LinearRegression().fit(x, y)
    expected = {
        "intercept": plain.intercept_,
        "slope": plain.coef_[0],
        "r_squared": plain.score(x, y),
    }
    assert fitting.line_of_fit(sample) == pytest.approx(expected)
    weighted = fitting.fit_ratio(x["poverty_rate"], y, weights=sample["gap_usd"])
    by_hand = LinearRegression().fit(x, y, sample["gap_usd"]).predict(x)
    assert weighted(x["poverty_rate"]) == pytest.approx(by_hand)


def test_three_countries_by_hand():
    world = pd.DataFrame({"poverty_rate": [0.02, 0.5, 1.0], "gap_usd": [7.0, 10, 20]}, list("abc"))
    line = fitting.fit_ratio([0, 1], [8, 0])
    assert fitting.country_costs(world, 0.02, line).tolist() == pytest.approx([0, 40, 20])
    own = pd.Series({"a": 5.0, "c": 33.0})
    assert fitting.country_costs(world, 0.02, line, own).tolist() == pytest.approx([0, 40, 33])


def test_a_countrys_own_cost_cannot_move_its_leave_one_out_prediction(sample):
    before = fitting.leave_one_out(sample, sample, 0.0)["predicted_usd"]
    sample.loc[0, ["ratio", "usd_per_year"]] *= 3
    after = fitting.leave_one_out(sample, sample, 0.0)["predicted_usd"]
    assert after[0] == before[0] and (after[1:] != before[1:]).all()


def test_the_interval_is_as_wide_as_the_standard_error_of_the_line(sample):
    at_the_mean = pd.DataFrame({"poverty_rate": [sample["poverty_rate"].mean()], "gap_usd": 1.0})
    low, high = fitting.resampled_interval(sample, at_the_mean, 0.0, None, seed=0)
    misses = sample["ratio"] - fitting.fit_sample(sample)(sample["poverty_rate"])
    assert low < sample["ratio"].mean() < high
    assert high - low == pytest.approx(2 * 1.96 * misses.std() / np.sqrt(30), rel=0.15)


def test_cheaper_sample_costs_lower_the_total_as_far_as_the_floor(sample):
    world = pd.DataFrame({"poverty_rate": [0.2], "gap_usd": 5.0})
    whole, most, sliver = (fitting.total_at_share(sample, world, 0, s) for s in (1, 0.9, 0.01))
    assert (most, sliver) == pytest.approx((0.9 * whole, 5.0))
