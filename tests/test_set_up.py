"""tasks.py, with a made-up pip in place of the downloads."""

import runpy
import shutil
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]


@pytest.fixture
def clone(tmp_path):
    """Sets up some extras while others fail. Returns what pip was asked for."""
    for name in ("tasks.py", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    set_up = runpy.run_path(str(tmp_path / "tasks.py"))["set_up"]
    scope = set_up.__globals__
    really = scope["succeeds"]

    def succeeds(*command):
        if "venv" in command:  # with an empty pip, since a real one takes seconds
            (tmp_path / "pip.py").touch()
            return really(*command, "--without-pip")
        return really(*command)

    def run(*extras, failing=()):
        asked = []
        scope["install"] = lambda extra, *_: asked.append(extra) or extra not in failing
        scope["succeeds"] = succeeds
        set_up(list(extras))
        return asked

    return run


def test_a_failed_set_up_leaves_no_environment_to_reuse(clone, tmp_path):
    with pytest.raises(SystemExit, match="could not be installed"):
        clone("book", failing=["book"])
    assert not (tmp_path / ".venv").exists()


def test_only_what_is_new_is_installed_and_a_later_failure_keeps_the_rest(clone, tmp_path):
    assert clone("book") == ["book"]
    with pytest.raises(SystemExit):
        clone("book", "test", failing=["test"])
    assert clone("book", "test") == ["test"]
    (tmp_path / "constraints.txt").write_text("numpy==2.0.0")
    assert clone("book", "test") == ["book,test"]


def test_an_environment_whose_python_is_gone_is_made_again(clone, tmp_path):
    clone("book")
    shutil.rmtree(tmp_path / ".venv" / ("Scripts" if sys.platform == "win32" else "bin"))
    assert clone("book") == ["book"]


def test_it_goes_on_without_torch_and_says_so(clone, capsys):
    assert clone("test", "paper", failing=["paper"]) == ["test", "paper"]
    assert "PyTorch could not be installed" in capsys.readouterr().out


@pytest.mark.parametrize("hosted", ["6.17.1", "6.29.5", "7.4.0"])
def test_a_hosted_notebook_keeps_its_kernel(hosted):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (kernel,) = [Requirement(line) for line in project["dependencies"] if "ipykernel" in line]
    assert hosted in kernel.specifier
