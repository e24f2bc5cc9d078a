"""The paper's numbers overlap, so a slip in entering one shows as a disagreement with another."""

import pytest

from povlib import published
from povlib.published import figure


def test_the_countries_add_up_to_the_headline():
    countries = published.countries()
    assert countries.index.is_unique and len(countries) == figure("countries")
    assert countries["usd_per_year"].sum() == pytest.approx(figure("total_usd"), abs=0.5e9)
    burden = countries["usd_per_year"] / countries["gdp"]
    assert burden.mean() == pytest.approx(figure("mean_cost_over_gdp"), abs=0.005)
    assert countries.notna().all().all()
    assert countries["usd_low"].between(0, countries["usd_per_year"], inclusive="neither").all()


def test_ratios_agree_with_their_parts():
    total = figure("total_usd")
    assert total / figure("oracle_usd") == pytest.approx(figure("ratio_to_oracle"), abs=0.06)
    dearer = figure("three_dollar_total_usd") / total - 1
    assert dearer == pytest.approx(figure("three_dollar_premium"), abs=0.005)
    both = figure("world_share_of_gdp") + figure("refugee_share_of_gdp")
    assert both == pytest.approx(figure("world_with_refugees_share_of_gdp"))


def test_togos_accounts_add_up():
    accounts = published.togo_accounts().T
    parts = accounts["transfers"] + accounts["administration"]
    assert (parts - accounts["total"]).abs().max() <= 1e6
    assert accounts["transfers"].diff()["satellite"] == figure("satellite_extra_transfers_usd")
    togo = published.countries().loc["TGO", "usd_per_year"]
    assert accounts.loc["survey", "transfers"] == pytest.approx(togo, abs=5e6)


def test_every_figure_says_where_it_stands():
    figures = published.figures()
    assert figures.index.is_unique and figures.notna().all().all()


def test_a_caller_cannot_change_the_record():
    countries = published.countries()
    countries.loc["TGO", "usd_per_year"] = 0
    assert published.countries().loc["TGO", "usd_per_year"] > 0


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(KeyError, match="Did you mean 'binary_premium'"):
        figure("binary_premum")
