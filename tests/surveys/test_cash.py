"""Poverty may be judged for adult equivalents or at local prices, but money is cash."""

import numpy as np
import pytest

import povlib
from povlib import InputError

LINE = 200_000  # a year
BY_HOUSEHOLD = "column: spending, per: household"


@pytest.fixture
def priced(table):
    prices = table["region"].map({"Coast": 1.2, "Highlands": 1, "Plains": 0.9, "Savannah": 0.7})
    adults = 1 + 0.6 * (table["members"] - 1)
    spending = table["consumption"] * table["members"] * 80_000
    return table.assign(
        p=prices,
        hundreds=100 * prices,
        own_line=LINE * prices,
        q=adults,
        share=adults / table["members"],
        spending=spending,
        real=spending / prices,
        each=spending / table["members"],
        each_adult=spending / adults,
        month=1 + table["cluster"] % 12 / 100,
    )


@pytest.fixture
def study(tmp_path, priced):
    priced.to_csv(tmp_path / "a.csv", index=False)

    def read(consumption=BY_HOUSEHOLD, keys="", line=f"value: {LINE}"):
        (tmp_path / "a.yml").write_text(
            "files: a.csv\nid: id\nweight: weight\nsize: members\ncluster: cluster\n"
            f"predictors: [roof, rooms]\nline: {{{line}, period: year, unit: local}}\n{keys}\n"
            f"consumption: {{{consumption}, period: year, unit: local}}"
        )
        return povlib.read_survey(tmp_path / "a.yml")

    return read


def assert_needs(survey, priced, need):
    """`need` is the cash a year that each household must have so as not to be poor."""
    np.testing.assert_array_equal(survey.consumption < survey.line, priced["spending"] < need)
    lacking = (need - priced["spending"]).clip(lower=0) @ priced["weight"] / 365
    assert survey.cash_gap == pytest.approx(lacking / survey.people.sum())
    assert not any("cash" in note for note in survey.notes)


@pytest.mark.parametrize(
    "consumption", [BY_HOUSEHOLD, "column: each_adult, per: adult", "column: each, per: person"]
)
def test_adult_equivalents(study, priced, consumption):
    assert_needs(study(consumption, "adults: q"), priced, LINE * priced["q"])


@pytest.mark.parametrize(
    "keys",
    [
        {"keys": "price_index: p"},
        {"keys": "price_index: {column: hundreds, over: 100}"},
        {"keys": "price_index: {column: spending, over: real}"},
        {"line": "column: own_line"},
    ],
)
def test_a_regional_line_is_a_price_index(study, priced, keys):
    assert_needs(study(**keys), priced, LINE * priced["p"] * priced["members"])


def test_adults_at_local_prices_and_the_stated_basis(study, priced):
    survey = study(keys="adults: q\nprice_index: p")
    assert_needs(survey, priced, LINE * priced["p"] * priced["q"])
    assert all(part in survey.basis for part in ("'spending'", "365", "'q'", "'p'"))
    np.testing.assert_array_equal(survey.take(np.array([7, 3])).cash, survey.cash[[7, 3]])


@pytest.mark.parametrize(
    ("consumption", "key"),
    [
        (f"{BY_HOUSEHOLD}, divide_by: {{column: p}}", "`price_index: p`"),
        ("column: spending, per: person, divide_by: {column: q}", "`adults: q`"),
        (f"{BY_HOUSEHOLD}, divide_by: {{column: share}}", "adult equivalents"),
        (f"{BY_HOUSEHOLD}, divide_by: {{column: month}}", None),
        ("column: spending, per: person, divide_by: {column: members}", None),
        ("column: each_adult, per: household, multiply_by: {column: q}", None),
        ("column: real, per: household, multiply_by: {column: p}", None),
    ],
)
def test_an_older_workaround_is_told_of_the_new_key(study, consumption, key):
    survey = study(consumption)
    notes = [note for note in survey.notes if "not the cash" in note]
    assert [key in note for note in notes] == [True] * bool(key)
    assert (survey.cash == 1).all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"consumption": "column: each_adult, per: adult"}, "needs the column of `adults`"),
        ({"keys": "adults: head_age"}, "times the household's size"),
        ({"keys": "price_index: hundreds"}, "over: 100"),
        ({"keys": "price_index: television"}, "is zero"),
        ({"line": "column: own_line, value: 3"}, "either `value` or `column`"),
    ],
)
def test_bad_cash_keys(study, keys, message):
    with pytest.raises(InputError, match=message):
        study(**keys)


def test_prices_that_may_count_twice(study):
    assert "count twice" in study(keys="price_index: p", line="column: own_line").notes[0]
