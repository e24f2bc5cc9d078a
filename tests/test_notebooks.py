"""Every notebook that the book offers reruns from the wheel, in an empty folder, under nbval."""

import shutil
import sys
from pathlib import Path

import nbformat
import pytest

from book.chapters import all_pages, unexecuted

BASELINES = Path(__file__).with_name("baselines")
PAGES = {Path(page.name).name: page for page in all_pages().values() if page.is_notebook}
STORED, COMPUTED = "Read from aggregates stored with povlib", "Computed from the files of"


def baseline(name):
    return nbformat.read(BASELINES / f"{name}.ipynb", as_version=4)


def text_of(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return "\n".join(output.get("text") or output.data["text/plain"] for output in outputs)


@pytest.fixture
def nbval(installed, tmp_path):
    def check(notebook, data=None):
        nbformat.write(notebook, tmp_path / "page.ipynb")
        shutil.copy(BASELINES / "conftest.py", tmp_path)
        return installed(sys.executable, "-m", "pytest", "-q", "--nbval", cwd=tmp_path, data=data)

    return check


@pytest.fixture
def papermill(installed, tmp_path):
    """Returns the run, and the text of its outputs."""

    def run(name, data=None, **parameters):
        nbformat.write(unexecuted(PAGES[name]), tmp_path / "page.ipynb")
        flags = [word for pair in parameters.items() for word in ("-p", *pair)]
        words = ["-m", "papermill", "page.ipynb", "rerun.ipynb", *flags]
        done = installed("python", *words, cwd=tmp_path, data=data)
        rerun = nbformat.read(tmp_path / "rerun.ipynb", as_version=4)
        return done, "" if done.returncode else text_of(rerun)

    return run


def test_the_baselines_are_the_books_notebooks():
    assert {path.stem for path in BASELINES.glob("*.ipynb")} == set(PAGES), "`make baselines`"


@pytest.mark.parametrize("name", PAGES)
def test_a_chapter_reruns_to_its_baseline(name, nbval):
    notebook, source = baseline(name), unexecuted(PAGES[name])
    code = [[c.source for c in each.cells if c.cell_type == "code"] for each in (notebook, source)]
    assert code[0] == code[1], "`make baselines`"
    assert "%" in text_of(notebook) or "$" in text_of(notebook)
    run = nbval(notebook)
    assert run.returncode == 0, run.stdout


def test_togo_gives_the_same_page_from_the_real_survey(nbval, surveys):
    run = nbval(baseline("togo"), surveys)
    assert run.returncode == 0, run.stdout


def test_nbval_fails_when_a_result_changes(nbval):
    notebook = baseline("gap")
    answer = next(cell for cell in notebook.cells if "12.7%" in str(cell.get("outputs")))
    del notebook.cells[notebook.cells.index(answer) + 1 :]
    run = nbval(nbformat.reads(nbformat.writes(notebook).replace("12.7%", "12.8%"), as_version=4))
    assert "1 failed, " in run.stdout and "12.8%" in run.stdout


def test_togos_chapter_tells_benins_story_without_the_surveys(papermill):
    run, text = papermill("togo", study="ben_2018", target=0.05)
    assert run.returncode == 0, run.stderr
    assert "Benin" in text and " 5%" in text and "Togo" not in text
    assert STORED in text and COMPUTED not in text


def test_and_the_same_story_with_them(papermill, surveys):
    texts = [papermill("togo", data, study="ben_2018", target=0.05)[1] for data in (surveys, None)]
    assert COMPUTED in texts[0] and STORED not in texts[0]
    computed, stored = (
        [line for line in text.splitlines() if not line.startswith((STORED, COMPUTED))]
        for text in texts
    )
    assert computed == stored


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"target": 0.037}, "The stored aggregates cannot answer"),
        ({"targt": 0.05}, "no parameter 'targt'. Did you mean 'target'"),
    ],
)
def test_what_cannot_be_answered_is_an_error(papermill, parameters, message):
    run, _ = papermill("togo", **parameters)
    assert run.returncode != 0 and message in run.stderr
