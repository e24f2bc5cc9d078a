import json

import numpy as np
import pandas as pd
import pytest

from povlib import InputError
from povlib.output import to_json, whole_file, whole_folder, write_csv


def test_a_failed_write_keeps_the_earlier_file(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("earlier")
    with pytest.raises(InputError, match="No space left"), whole_file(path) as draft:
        draft.write_text("half")
        raise OSError(28, "full")
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("out.csv", "earlier")]


def test_a_folder_is_replaced_whole_and_keeps_the_users_files(tmp_path):
    folder = tmp_path / "results"
    folder.mkdir()
    (folder / "mine.txt").write_text("mine")
    (folder / "a.csv").write_text("old")
    with pytest.raises(ZeroDivisionError), whole_folder(folder) as draft:
        (draft / "a.csv").write_text("half")
        raise ZeroDivisionError
    assert (folder / "a.csv").read_text() == "old"
    with whole_folder(folder) as draft:
        (draft / "a.csv").write_text("new")
    assert {p.name: p.read_text() for p in folder.iterdir()} == {"mine.txt": "mine", "a.csv": "new"}
    assert list(tmp_path.iterdir()) == [folder]


def test_text_cannot_run_as_a_formula(tmp_path):
    write_csv(pd.DataFrame({"=h": ["=1+1", "@x", "-7"], "n": [-1.5, 0, 2]}), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text() == "'=h,n\n'=1+1,-1.5\n'@x,0.0\n-7,2.0\n"


def test_json_is_strict():
    assert json.loads(to_json({"a": np.array([np.nan, np.inf, 1])})) == {"a": [None, None, 1]}
