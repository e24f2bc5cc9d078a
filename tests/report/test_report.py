import re

import pandas as pd
import pytest

import povlib
from povlib.report import Report
from povlib.results.country import country_results

SETTINGS = {"learner": "default", "seed": 0}
ODD = ["<script>alert(1)</script>", "{{ 7*7 }}", "$a^$ and $b", "=1+1"]


@pytest.fixture(scope="module")
def solved():
    survey = povlib.simulate(900)
    frame = survey.predictors.assign(y=survey.consumption)
    frame["region"] = frame["region"].cat.rename_categories(ODD)
    return povlib.evaluate(frame, consumption="y", predictors="region,roof,members")


def test_the_report_stands_alone_and_keeps_text_as_text(solved, tmp_path):
    results = country_results(solved, 0.05, SETTINGS)
    Report(results).write(tmp_path)
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"to 5% for ${solved.costs(target=0.05).at['gap', 'cost']:.2f} a person a day" in html
    assert "<script" not in html and "&lt;script&gt;alert(1)" in html
    assert all(label in html for label in ODD[1:])
    assert set(re.findall(r'(?:src|href)="(\w+)', html)) == {"data"}
    assert ",'=1+1," in (tmp_path / "groups.csv").read_text(encoding="utf-8")
    again = povlib.read_results(tmp_path)
    pd.testing.assert_frame_equal(again["groups"], results["groups"], rtol=1e-6)
    for name in ("groups", "consumption", "transfer_sizes"):
        assert again[name]["households"].min() >= 10


@pytest.mark.parametrize(("target", "words"), [(0.8, "already meets"), (0.0, "to 0% for")])
def test_targets_at_the_extremes(solved, target, words):
    assert words in Report(country_results(solved, target, SETTINGS)).html()
