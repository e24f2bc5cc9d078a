import json
import re
from pathlib import Path

import pandas as pd

from povlib.pages import outputs
from povlib.pages.explorer import explorer
from povlib.results.stored import Results, read_results

RESULTS = Path(__file__).parents[2] / "book" / "results"


def test_an_added_survey_needs_no_prices_and_its_title_stays_text(monkeypatch):
    togo, title = read_results(RESULTS / "countries" / "tgo_2018"), "</script><b>Mine"
    prices = dict.fromkeys(togo.summary["prices"]) | {"local_per_unit": 1, "currency": "XOF"}
    summary = togo.summary | {"title": title, "country": None, "year": None, "prices": prices}
    unpriced = dict.fromkeys(togo["targets"].filter(like="usd"), float("nan"))
    mine = Results(summary, {**togo.tables, "targets": togo["targets"].assign(**unpriced)})
    shown = {}
    monkeypatch.setattr(outputs, "display", lambda data, **_: shown.update(data))

    explorer({"mine": mine}, pd.read_csv(RESULTS / "world" / "context.csv"), first="mine")

    assert "<b>Mine" not in shown["text/html"]
    study = json.loads(re.search(r'json">(.*?)</script>', shown["text/html"])[1])["studies"]["mine"]
    assert [factor for factor, _ in study["units"].values()] == [None, None, 1]
    answer = study["targets"][0]["answer"]
    assert answer.startswith(title) and re.search(r"rule costs \d\.\d\d a person a day\.$", answer)
