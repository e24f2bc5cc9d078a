import shutil
import subprocess

import openpyxl
import pandas as pd
import pytest

import povlib

pytestmark = [
    pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice"),
    pytest.mark.filterwarnings("ignore::UserWarning"),
]


def recalculated(rule, households, folder):
    """Each household's answers typed into the scorecard, and the results that LibreOffice gives."""
    rule.save(folder / "rule.json", scorecard=folder / "blank.xlsx")
    names = []
    for number, household in enumerate(households):
        book = openpyxl.load_workbook(folder / "blank.xlsx")
        for _, answer, column in book["Scorecard"].iter_rows(min_row=10, max_col=3):
            value = household[column.value]
            answer.value = None if pd.isna(value) else value
            if isinstance(value, str):
                answer.data_type = "s"
        book["Rule"]["B5"] = 240
        names.append(f"{number}.xlsx")
        book.save(folder / names[-1])
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    words = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "done", *names]
    subprocess.run(words, cwd=folder, check=True, capture_output=True)
    cards = [
        openpyxl.load_workbook(folder / "done" / n, data_only=True)["Scorecard"] for n in names
    ]
    return [[card.cell(row, 2).value for row in range(4, 8)] for card in cards]


def assert_agreement(rule, households, folder):
    for household, shown in zip(households, recalculated(rule, households, folder), strict=True):
        paid = povlib.assign(rule, pd.DataFrame([household]), exchange=240)
        summary = paid.attrs["summary"]
        fallbacks = summary["missing"] + summary["unseen"] + summary["out_of_range"]
        amounts = paid.loc[0, ["transfer", "household_transfer", "household_monthly_local"]]
        assert shown == pytest.approx([*amounts, fallbacks], abs=1e-8), household


def test_the_scorecard_agrees_with_assign(rule, registry, tmp_path):
    poor = registry.iloc[10].to_dict() | {"members": 8, "television": "no", "area": "rural"}
    changes = [
        {"roof": "=tin*", "land": 0, "area": " URBAN "},
        {"roof": "tole?", "land": 0.37, "television": "Oui", "region": "Island"},
        {"roof": "t*", "rooms": "many", "head_age": "don't know", "land": 1e9},
        {"roof": None, "head_age": None, "land": None, "area": None},
        {"roof": -99, "head_age": -99, "rooms": "n/a", "members": 40, "area": "moon"},
        {"members": 1, "television": "yes", "area": "urban", "rooms": 6, "region": "Coast"},
    ]
    assert_agreement(rule, [poor | change for change in changes], tmp_path)


def test_it_agrees_on_a_real_questionnaire(surveys, tmp_path):
    survey = povlib.read_survey("tgo_2018", data=surveys)
    households = survey.predictors.iloc[[700, 5000]].to_dict(orient="records")
    households[1] |= {"hbranch": None, "tv": 1, "heduc": 3, "porc": None, "hhsize": 11}
    assert_agreement(povlib.fit(survey, confidence=0.9), households, tmp_path)


def test_the_surveys_words_never_become_formulas(rule, tmp_path):
    rule.save(tmp_path / "rule.json", scorecard=tmp_path / "card.xlsx")
    answers = openpyxl.load_workbook(tmp_path / "card.xlsx")["Points"]["B"]
    assert [cell.data_type for cell in answers if cell.value == "=tin*"] == ["s"]
