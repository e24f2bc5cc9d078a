import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import povlib
from povlib.pages import results
from povlib.report import Report
from povlib.results import together
from povlib.results.country import targeting_errors
from povlib.results.histograms import transfer_sizes

VERSION_1 = Path(__file__).parent / "version_1"


@pytest.fixture(scope="module")
def countries():
    return together.read_countries(results("countries"))


def test_results_of_format_1_still_make_a_report():
    assert "to 5% for $0." in Report.stored(VERSION_1).html()


def test_newer_or_damaged_results_are_refused(tmp_path):
    folder = shutil.copytree(VERSION_1, tmp_path / "copy")
    (folder / "costs.csv").unlink()
    with pytest.raises(povlib.InputError, match=r"whole results.*costs\.csv"):
        povlib.read_results(folder)
    (folder / "summary.json").write_text(json.dumps({"format_version": 99}))
    with pytest.raises(povlib.InputError, match="Upgrade povlib"):
        povlib.read_results(folder)


def test_the_unpaid_have_a_bar_of_their_own():
    paid = pd.DataFrame({"id": "x", "gap": np.repeat([0, 0.01, 2.0], [10, 20, 10]), "pmt": np.nan})
    bars = transfer_sizes(paid, np.ones(40), line=2.0)
    assert bars[["low", "high", "share"]].to_numpy().tolist() == [
        [-0.1, 0, 0.25],
        [0, 0.1, 0.5],
        [1.9, 2, 0.25],
    ]


def test_every_way_of_adding_up_gives_one_total(countries):
    total = sum(
        each["costs"].set_index("policy").at["gap", "usd_per_year"] for each in countries.values()
    )
    by_draws = together.total_costs(countries).loc["gap"]
    by_errors = together.summed_targets(countries).set_index(["policy", "target"]).loc["gap", 0.01]
    assert [by_draws["usd_per_year"], by_errors["usd_per_year"]] == pytest.approx([total] * 2)
    assert by_draws["usd_per_year_high"] == pytest.approx(by_errors["usd_per_year_high"], rel=0.01)
    people = {name: each.summary["prices"]["population"] for name, each in countries.items()}
    curves = together.summed_curves(
        {name: each["curves"] for name, each in countries.items()}, people
    )
    gap = curves.query("policy == 'gap'")[::-1]
    assert np.interp(0.01, gap["post_rate"], gap["usd_per_year"]) == pytest.approx(total, rel=0.01)


def test_ambition_trades_exclusion_for_inclusion(countries):
    errors = targeting_errors(countries["tgo_2018"])
    assert errors["exclusion"].is_monotonic_decreasing
    assert 0 <= errors["inclusion"].iat[0] < 0.3 < 0.7 < errors["inclusion"].iat[-1] < 1


def test_stored_results_are_what_the_code_gives_today(countries, surveys):
    for name, stored in countries.items():
        fresh = povlib.cost(name, data=surveys, policies="gap").at["gap", "cost"]
        assert fresh == pytest.approx(stored["costs"]["cost"].iat[0], rel=1e-5), (
            "run `make results`"
        )
