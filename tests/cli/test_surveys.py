import json

import pytest


@pytest.fixture
def path(tmp_path):
    rows = [f"{n},{n % 5 + 1},[bold]{'ab'[n % 2]}" for n in range(20)]
    (tmp_path / "a.csv").write_text("\n".join(["id,y,roof", *rows]))
    return tmp_path / "a.csv"


def test_check_keeps_results_and_notes_apart(command, path):
    done = command("check", path, "--consumption", "y", "--predictors", "roof")
    assert done.returncode == 0
    assert "40.00% of people are below 2.15" in done.stdout
    assert "[bold]a" in done.stdout
    assert "No weight" in done.stderr
    assert "No weight" not in done.stdout


def test_bad_input_exits_2_without_a_traceback(command, path):
    done = command("check", path, "--consumption", "y", "--id", "roof", "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert "a.csv: 2 values of 'roof'" in done.stderr
    assert "Traceback" not in done.stderr


def test_studies_as_json(command, tmp_path):
    listed = json.loads(command("studies", "--data", tmp_path, "--json").stdout)["studies"]
    present = {study["name"]: study["present"] for study in listed}
    assert (present["simulated"], present["tgo_2018"]) == (True, False)
