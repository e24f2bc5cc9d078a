"""Times and peak memory, always measured afresh. Run it on an otherwise idle machine."""

import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import povlib
from benchmarks.costs import CONTENDERS, SEARCHED
from benchmarks.scoring import CHOSEN_ON, as_results, on_holdout, survey
from povlib.progress import announce
from povlib.results.stored import Results

_PAPERS_CURVE = ["cost", "tgo_2018", "--policy=gap", "--holdout", "--learner=paper"]
_COLUMNS = 100
_LAUNCHER = (
    "import resource, subprocess, sys, time; start = time.perf_counter(); "
    "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
    "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def timed(name: str, words: list[str], repeats: int = 1, threads: int | None = None) -> dict:
    """The median of whole processes. A small launcher keeps our own memory out of their peak."""
    announce(f"Timing {name}")
    environment = {
        key: value for key, value in os.environ.items() if not key.endswith("_NUM_THREADS")
    }
    environment |= {"OMP_NUM_THREADS": str(threads)} if threads else {}
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, "-m", "povlib", *words]
    runs = [
        subprocess.run(command, env=environment, check=True, capture_output=True).stdout.split()
        for _ in range(repeats)
    ]
    seconds, peak = np.median(np.array(runs, dtype=float), axis=0)
    return {
        "job": name,
        "seconds": seconds,
        "peak_bytes": peak * (1 if sys.platform == "darwin" else 1024),
    }


def wide_survey(households: int, path: Path) -> list[str]:
    """Write a simulated CSV file of counts, amounts and categories. Returns its command."""
    read, rng = povlib.simulate(households), np.random.default_rng(0)
    wealth, columns = np.log(read.consumption), dict(read.predictors.items())
    for number in range(_COLUMNS - len(columns)):
        hint = 0.15 * wealth + rng.normal(size=households)
        words = pd.Categorical.from_codes(np.digitize(hint, [-1, 0, 0.5, 1]), list("abcde"))
        kinds = [(hint > 0.5) * 1, words, rng.poisson(np.exp(hint)), np.exp(hint).round(2)]
        columns[f"x{number}"] = kinds[number % len(kinds)]
    design = {"y": read.consumption.round(4), "w": read.weight.round(1), "cluster": read.cluster}
    pd.DataFrame(columns | design).to_csv(path, index=False)
    flags = ["--consumption=y", "--weight=w", "--size=members", "--cluster=cluster"]
    return ["cost", str(path), *flags, f"--predictors={','.join(columns)}"]


def commands() -> pd.DataFrame:
    rows = [
        timed("help", ["--help"], repeats=9),
        timed("togo", ["cost", "tgo_2018"], repeats=5),
        timed("paper_one_core", _PAPERS_CURVE, threads=1),
        timed("paper_all_cores", _PAPERS_CURVE),
    ]
    with tempfile.TemporaryDirectory() as scratch:
        for households in (30_000, 300_000):
            rows.append(
                timed(f"wide_{households}", wide_survey(households, Path(scratch, "wide.csv")))
            )
        for workers in (1, 2):
            run = ["run", *CHOSEN_ON, f"--out={scratch}/out", f"--jobs={workers}"]
            rows.append(timed(f"eight_on_{workers}", run))
            shutil.rmtree(Path(scratch, "out"))
    return pd.DataFrame(rows)


def contenders() -> pd.DataFrame:
    """One curve on one holdout of Togo, tuning included, on one core."""
    import torch

    torch.set_num_threads(1)
    rows = []
    with threadpool_limits(1):
        for name, contender in (CONTENDERS | {"paper_searched": SEARCHED}).items():
            announce(f"Timing {name}")
            start = time.perf_counter()
            on_holdout(survey("tgo_2018"), 0, contender.learner, contender.policy).curves()
            rows.append({"contender": name, "seconds": time.perf_counter() - start})
    return pd.DataFrame(rows)


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.processor()
    software = f"{platform.system()}, Python {platform.python_version()}"
    return f"{os.cpu_count()} cores, {processor}, {software}"


def measure() -> Results:
    times = commands()  # first, since the registry's large files leave the disk busy
    # From a small process, since a child's peak memory starts from its parent's.
    printed = subprocess.check_output([sys.executable, "-m", "benchmarks.registry"])
    assigned = pd.DataFrame(json.loads(printed)).T.reset_index(names="case")
    return as_results({"commands": times, "registry": assigned}, CHOSEN_ON, machine=machine())


def measure_contenders() -> Results:
    survey("tgo_2018")  # read before any clock starts
    return as_results({"contenders": contenders()}, ["tgo_2018"], machine=machine())
