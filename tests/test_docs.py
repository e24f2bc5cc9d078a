"""The `sh` and `python` examples of the README and the manual run as written."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import povlib
from povlib.formats import dollars, percent
from povlib.pages import results
from povlib.results import together
from povlib.world.result import read_world

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("page", "written"),
    [
        ("README.md", ["out/vnm_1998/report.html", "out/by_hand/report.html"]),
        ("book/manual/commands.md", ["transfers.csv"]),
        ("book/manual/running.md", ["out/simulated/report.html"]),
        ("book/manual/extending.md", []),
    ],
)
def test_examples(page, written, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.delenv("POVLIB_DATA", raising=False)
    (tmp_path / "notebooks").symlink_to(ROOT / "notebooks")
    text = (ROOT / page).read_text(encoding="utf-8")
    shell, python = (
        "".join(re.findall(rf"(?ms)^```{kind}\n(.*?)^```", text)) for kind in ("sh", "python")
    )
    assert shell or python
    subprocess.run(["bash", "-eo", "pipefail", "-c", shell], cwd=tmp_path, check=True)
    subprocess.run([sys.executable, "-c", python], cwd=tmp_path, check=True)
    assert [name for name in written if not (tmp_path / name).exists()] == []


def test_every_released_name_is_still_public():
    released = """
        Evaluation InputError PaperLearner Results Rule Survey WorldCost assign check
        check_weak_equity cost cost_curves evaluate fetch fit init plot_cost_curves read_results
        read_rule read_survey run simulate studies vary_geography vary_line vary_questions
        vary_satellite vary_training_size vary_welfare world_cost
    """
    assert set(released.split()) <= set(povlib.__all__)
    assert [name for name in povlib.__all__ if not callable(getattr(povlib, name))] == []


def test_the_readmes_headlines_are_the_stored_results():
    countries = together.read_countries(results("countries"))
    overall = povlib.read_results(results("benchmark/costs"))["overall"]
    headlines = [
        dollars(read_world(results("world")).usd_per_year),
        dollars(together.yearly_cost(countries.values(), "gap").value),
        dollars(together.yearly_cost([countries["tgo_2018"]], "gap").value),
        percent(1 - overall.query("contender == 'paper' and target == 0.01")["ratio"].item(), 0),
    ]
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [figure for figure in headlines if f" {figure} |" not in readme] == []
