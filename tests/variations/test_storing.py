from dataclasses import replace

import pytest

import povlib
from povlib import InputError
from povlib.pages import results
from povlib.results.stored import read_results
from povlib.variations import exhibits, storing
from povlib.variations.storing import TOGETHER, VARIATIONS, measure, store


def test_the_total_is_a_ratio_of_summed_dollars(countries):
    found = measure("geography", countries)
    small, large = (povlib.vary_geography(country) for country in countries)
    whole, usd = exhibits.rows(found, TOGETHER), small["usd_per_year"] + large["usd_per_year"]
    assert whole["usd_per_year"].tolist() == pytest.approx(usd.tolist())
    assert whole["cost"].tolist() == pytest.approx(
        (small["cost"] / 4 + large["cost"] * 3 / 4).tolist()
    )
    assert whole["change"].tolist() == pytest.approx((usd / usd["all", "gap"] - 1).tolist())
    # The countries' errors are independent, so they partly cancel.
    width = [each["usd_per_year_high"] - each["usd_per_year_low"] for each in (whole, small, large)]
    assert (width[0] < width[1] + width[2]).all()


def test_a_total_counts_nobody_twice_and_needs_prices(countries, survey):
    waves = [replace(country, country="TGO") for country in countries]
    with pytest.raises(InputError, match="small and large are of one country"):
        measure("geography", waves, holdout=True)
    with pytest.raises(InputError, match="simulated cannot be added"):
        measure("geography", [countries[0], survey], holdout=True)


def test_store_writes_each_variation_or_nothing(countries, tmp_path, monkeypatch):
    out = tmp_path / "variations"
    monkeypatch.setattr(
        storing, "VARIATIONS", {key: VARIATIONS[key] for key in ("welfare", "line")}
    )
    with pytest.raises(InputError, match="cannot be converted"):
        store(countries, out)
    assert not list(tmp_path.iterdir())

    del storing.VARIATIONS["line"]
    store(countries, out)
    found = read_results(out / "welfare")
    assert list(found.summary["studies"]) == ["small", "large"]
    assert found["transfers"]["households"].min() >= 10
    shares = found["transfers"].groupby(["study", "policy"])["share"].sum()
    assert shares.tolist() == pytest.approx([1] * 4)


@pytest.mark.parametrize("variation", VARIATIONS)
def test_the_books_results_say_what_made_them(variation):
    found = read_results(results(f"variations/{variation}"))
    assert found.summary["evidence"] == ("simulated" if variation == "satellite" else "measured")
    assert all(study["checksums"] for study in found.summary["studies"].values())
    assert exhibits.cases_table(found)["A year, 2023 US$"].str.startswith("$").any()
