import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest
from distributed import Client

import povlib

FLAGS = {"consumption": "y", "predictors": "roof,members", "folds": 2, "target": 0.05}
WORDS = [f"--{name}={value}" for name, value in FLAGS.items()]


def write_survey(path, seed):
    survey = povlib.simulate(240, seed=seed)
    survey.predictors.assign(y=survey.consumption).to_csv(path, index=False)
    return path


def tables(out):
    return {path.relative_to(out): path.read_bytes() for path in sorted(out.glob("*/*.csv"))}


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


@contextmanager
def running(*words, **options):
    process = subprocess.Popen([sys.executable, "-m", *map(str, words)], **options)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("surveys")
    return [write_survey(folder / f"{name}.csv", seed) for seed, name in enumerate("ab")]


@pytest.fixture(scope="module")
def one_by_one(files, tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    assert povlib.run(files, out=out, **FLAGS)["status"].tolist() == ["done", "done"]
    return out


def test_workers_change_nothing_and_a_failure_spares_the_others(
    command, files, one_by_one, tmp_path
):
    (tmp_path / "bad.csv").write_text("y,roof\n1,tin\n2,tile\n")
    run = command("run", "bad.csv", *files, "--out=out", "--jobs=2", *WORDS, cwd=tmp_path)
    assert run.returncode == 2 and "no column 'members'" in run.stderr
    assert "Traceback" not in run.stderr
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["a", "b"]
    assert tables(tmp_path / "out") == tables(one_by_one)
    assert {"report.html", "country.ipynb"} < {path.name for path in (tmp_path / "out/a").iterdir()}


def test_an_interrupted_run_resumes(files, one_by_one, tmp_path):
    with running("povlib", "run", *files, "--out", tmp_path, *WORDS):
        wait_for((tmp_path / "a").exists)
    assert povlib.run(files, out=tmp_path, **FLAGS)["status"].tolist() == ["unchanged", "done"]
    assert tables(tmp_path) == tables(one_by_one)


def test_changed_data_settings_or_outputs_are_redone(files, one_by_one, tmp_path, monkeypatch):
    monkeypatch.setattr("povlib.runs.scheduling.do", lambda job: 1 / 0)

    def redone(source, **changes):
        return povlib.run(source, out=one_by_one, **FLAGS | changes)["status"].item() == "failed"

    assert not redone(write_survey(tmp_path / "a.csv", seed=0))  # the same data, elsewhere
    assert redone(write_survey(tmp_path / "a.csv", seed=9))
    assert redone(files[0], seed=1) and redone(files[0], predictors="roof")
    (one_by_one / "a/report.html").rename(tmp_path / "report.html")
    assert redone(files[0])
    (tmp_path / "report.html").rename(one_by_one / "a/report.html")


def test_a_real_cluster_runs_a_killed_workers_job_again(files, one_by_one, tmp_path):
    contact, local = tmp_path / "scheduler.json", ["--host=127.0.0.1", "--no-dashboard"]
    local.append("--dashboard-address=127.0.0.1:0")
    with running("dask", "scheduler", *local, "--port=0", "--scheduler-file", contact):
        address = json.loads(wait_for(lambda: contact.exists() and contact.read_text()))["address"]
        worker = ["dask", "worker", address, *local, "--nthreads=1", "--no-nanny"]
        job = ["povlib", "run", files[0], "--out", tmp_path / "out", "--scheduler", address, *WORDS]
        with running(*worker) as doomed, running(*job) as run, Client(address) as client:
            wait_for(
                lambda: any(client.processing().values()) and psutil.Process(doomed.pid).children()
            )
            os.kill(doomed.pid, signal.SIGKILL)
            with running(*worker):
                assert run.wait(180) == 0
    found = tables(tmp_path / "out")
    assert found and found.items() <= tables(one_by_one).items()


def test_two_studies_cannot_share_a_folder(files, tmp_path):
    with pytest.raises(povlib.InputError, match="share a folder"):
        povlib.run([files[0], write_survey(tmp_path / "a.csv", 5)], out=tmp_path / "out", **FLAGS)
