"""The baselines that nbval runs are the notebooks' sources, and nbval can fail on them."""

import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from povlib import InputError
from povlib.runs.notebooks import execute, read_notebook

MAKER = runpy.run_path(str(Path(__file__).with_name("make_baselines.py")))


def baseline(name):
    return nbformat.read(MAKER["BASELINES"] / f"{name}.ipynb", as_version=4)


@pytest.mark.parametrize("name", MAKER["NOTEBOOKS"])
def test_a_baseline_matches_its_source_and_holds_results(name):
    cells, source = baseline(name).cells, read_notebook(name).cells
    assert [cell.source for cell in cells] == [cell.source for cell in source], "`make baselines`"
    assert sum("parameters" in cell.metadata.get("tags", []) for cell in source) == 1
    outputs = [output.data["text/plain"] for cell in cells for output in cell.get("outputs", [])]
    assert any("$0." in text or "%" in text for text in outputs)


def test_nbval_fails_when_a_result_changes(tmp_path):
    notebook = baseline("country")
    answer = next(cell for cell in notebook.cells if cell.get("outputs"))
    del notebook.cells[notebook.cells.index(answer) + 1 :]
    text = answer.outputs[0].data
    assert "34.7%" in text["text/plain"]
    text["text/plain"] = text["text/plain"].replace("34.7%", "34.8%")
    nbformat.write(notebook, tmp_path / "changed.ipynb")
    shutil.copy(MAKER["BASELINES"] / "conftest.py", tmp_path)
    words = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "changed.ipynb"]
    run = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert "1 failed, 2 passed" in run.stdout and "34.8%" in run.stdout


def test_a_misspelt_parameter_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"no parameter 'targt'\. Did you mean 'target'"):
        execute(read_notebook("country"), {"targt": 0.05}, tmp_path)
