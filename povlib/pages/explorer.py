"""The explorer's controls and data. `book/_static/explorer.js` brings them to life.

Every number that a reader sees is written here, by the functions that write the tables.
"""

from collections.abc import Mapping
from html import escape
from typing import Any

import pandas as pd

from povlib import formats
from povlib.output import to_json
from povlib.pages.outputs import emit
from povlib.plots.style import policy_line
from povlib.policies import POLICIES
from povlib.results import wording
from povlib.results.stored import Results
from povlib.surveys.survey import Prices

_DRAWN_AT_FIRST = ("gap", "binary_gap", "usi", "ubi", "oracle")
_DASHES = {"-": "solid", "--": "8px,4px", ":": "2px,3px", "-.": "8px,3px,2px,3px"}
_UNITS = {"usd_per_year": "A year", "share_of_gdp": "Share of GDP", "cost": "A person a day"}

_CONTROLS = """
<div class="pov-controls">
  <label>Country <select name="country">{countries}</select></label>
  <label><span>Poverty target: <b data-part="target"></b></span>
    <input name="target" type="range" min="0" step="1" aria-label="Poverty target"></label>
  <label>Draw the cost <select name="unit">{units}</select></label>
</div>
<p data-part="answer" role="status"></p>
<div data-part="key" aria-hidden="true"></div>
<div data-part="chart" role="img"></div>
<div class="pov-table">
  <div class="pov-caption">
    <span data-part="evidence"></span> <span data-part="caption"></span>
  </div>
  <div role="group" tabindex="0" aria-label="Each policy's cost" style="overflow-x: auto">
    <table>
      <thead><tr><th scope="col">Policy (tick to draw)</th>{heads}</tr></thead><tbody></tbody>
    </table>
  </div>
</div>
<noscript>The explorer needs JavaScript. The file below holds all its numbers.</noscript>
<script type="application/json">{data}</script>
"""


def explorer_table(studies: Mapping[str, Results], context: pd.DataFrame) -> pd.DataFrame:
    """Each study's costs at the targets below its poverty rate. `context` gives each one's GDP."""
    tables = {}
    for name, results in studies.items():
        table = results["targets"].drop(columns="cost_se")
        gdp = _gdp(results, context)
        for end in ("", "_low", "_high"):
            table[f"share_of_gdp{end}"] = table[f"usd_per_year{end}"] / gdp
        useful = table["target"] < results.summary["poverty_rate"]
        tables[name] = table[useful | (table["target"] == results.summary["target"])]
    return pd.concat(tables, names=["study"]).reset_index(level=0).reset_index(drop=True)


def explorer(studies: Mapping[str, Results], context: pd.DataFrame, *, first: str) -> None:
    """Show the explorer, open at the study `first`."""
    costs = explorer_table(studies, context).groupby("study")
    data = {
        "first": first,
        "policies": {name: _look(name) for name in POLICIES},
        "studies": {
            name: _study(each, costs.get_group(name), context) for name, each in studies.items()
        },
    }
    titles = {name: each.summary["title"] for name, each in studies.items()}
    html = _CONTROLS.format(
        countries=_options(dict(sorted(titles.items(), key=lambda item: item[1]))),
        units=_options(_UNITS),
        heads="".join(
            f'<th scope="col" class="pov-number">{head}</th>' for head in _UNITS.values()
        ),
        data=to_json(data, indent=None).replace("<", "\\u003c"),
    )
    emit(html, f"An explorer of {formats.listing(list(titles.values()))}.", "explorer")


def _options(labels: Mapping[str, str]) -> str:
    return "".join(
        f'<option value="{escape(key)}">{escape(text)}</option>' for key, text in labels.items()
    )


def _gdp(results: Results, context: pd.DataFrame) -> float:
    survey = results.summary["country"], results.summary["year"]
    return float(context.set_index(["iso3", "year"])["gdp"].get(survey, float("nan")))


def _look(policy: str) -> dict[str, Any]:
    line = policy_line(policy)
    look = {"color": line["color"], "dash": _DASHES[line["linestyle"]]}
    return {"title": POLICIES[policy].title, "line": look, "drawn": policy in _DRAWN_AT_FIRST}


def _study(results: Results, costs: pd.DataFrame, context: pd.DataFrame) -> dict[str, Any]:
    summary = results.summary
    yearly = Prices(**summary["prices"]).usd_per_year(1.0)
    curves = results["curves"].round({"cost": 4, "post_rate": 5}).groupby("policy")
    return {
        "evidence": summary["evidence"],
        "rate": summary["poverty_rate"],
        "target": summary["target"],
        "units": {  # what a cost a person a day is multiplied by, and the axis's title
            "usd_per_year": [yearly, "2023 US dollars a year"],
            "share_of_gdp": [yearly / _gdp(results, context), "Share of GDP"],
            "cost": [1, f"A person a day, {wording.unit(summary)}"],
        },
        "curves": {name: curve[["post_rate", "cost"]].to_numpy().T for name, curve in curves},
        "targets": [_at_target(summary, rows) for _, rows in costs.groupby("target")],
    }


def _at_target(summary: wording.Summary, costs: pd.DataFrame) -> dict[str, Any]:
    writers = dict(
        zip(_UNITS, (formats.dollars, formats.percent, wording.daily_money(summary)), strict=True)
    )
    rows = {}
    for row in costs.to_dict("records"):
        cells = []
        for unit, write in writers.items():
            low, high = row[f"{unit}_low"], row[f"{unit}_high"]
            ends = "" if write(low) == write(high) else formats.interval(low, high, write)
            cells.append([write(row[unit]), ends])
        if pd.isna(row["cost"]):
            cells[0] = ["unreachable", ""]
        rows[row["policy"]] = {"cost": row["cost"], "cells": cells}
    target = costs["target"].iloc[0]
    year, gdp, day = (text for text, _ in rows["gap"]["cells"])
    sums = {year: "a year", gdp: "of GDP", day: "a person a day"}
    sums.pop(formats.MISSING, None)
    answer = (
        f"{summary['title']}: {formats.percent(summary['poverty_rate'])} of people are poor. "
        f"Bringing that down to {formats.exact_percent(target)} with the gap-minimising rule costs "
        + ", or ".join(f"{text} {unit}" for text, unit in sums.items())
    )
    caption = (
        "Cheapest first, with 95% intervals. A year is in 2023 US dollars; a person a day is in "
        f"{wording.unit(summary)}, averaged over everybody."
    )
    label = formats.exact_percent(target)
    return {
        "target": target,
        "label": label,
        "answer": f"{answer}.",
        "caption": caption,
        "rows": rows,
    }
