import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import povlib
from povlib.rules.schema import RuleFile

MANUAL = Path(__file__).parents[2] / "book" / "manual" / "programme.md"


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {}
    for cell in pytest.importorskip("jupytext").read(MANUAL).cells:
        if cell.cell_type == "code" and cell.source.startswith("%%bash"):
            subprocess.run(["bash", "-ec", cell.source.removeprefix("%%bash")], check=True)
        elif cell.cell_type == "code" and not cell.metadata.get("tags"):
            exec(cell.source, names)
    assert len(povlib.read_rule("rule.json").questions) == 5
    assert pd.read_csv("transfers.csv", dtype="str")["id"].equals(names["registry"]["household"])
    assert names["paid"].attrs["summary"]["cost"] == pytest.approx(0.5)


def test_the_manual_names_every_part_of_the_file():
    text = MANUAL.read_text(encoding="utf-8")
    assert [name for name in RuleFile.model_fields if f"`{name}`" not in text] == []
