"""How fast `povlib assign` streams a simulated registry, and in how much memory.

Run ``python -m benchmarks.registry [HOUSEHOLDS]``. It needs about 1.5 GB of temporary disk.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import povlib

_PART = 250_000
_CASES = {
    "CSV": ("registry.csv", "--out", "transfers.csv"),
    "Parquet": ("registry.parquet", "--out", "transfers.parquet"),
    "CSV, with --budget": ("registry.csv", "--out", "transfers.csv", "--budget", "0.5"),
}


def _write_inputs(folder: Path, households: int) -> None:
    import numpy as np
    import pyarrow as pa
    from pyarrow import compute, csv, parquet

    def part(start: int) -> pa.Table:
        count = min(_PART, households - start)
        answers = povlib.simulate(_PART, seed=start + 1).predictors[:count]
        ids = compute.utf8_lpad(pa.array(np.arange(start, start + count)).cast("string"), 12, "0")
        return pa.Table.from_pandas(answers).append_column("id", ids)

    povlib.fit("simulated").save(folder / "rule.json")
    schema = part(0).schema
    with (
        csv.CSVWriter(folder / "registry.csv", schema) as as_csv,
        parquet.ParquetWriter(folder / "registry.parquet", schema) as as_parquet,
    ):
        for table in map(part, range(0, households, _PART)):
            as_csv.write_table(table)
            as_parquet.write_table(table)


def _run(folder: Path, words: tuple[str, ...]) -> dict[str, float]:
    command = [sys.executable, "-m", "povlib", "assign", "rule.json", *words, "--json"]
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as child:
        assert child.stdout is not None
        printed = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"{' '.join(command)} failed.")
    seconds, households = time.perf_counter() - start, json.loads(printed)["households"]
    return {
        "households": households,
        "seconds": seconds,
        "per_second": households / seconds,
        "per_processor_second": households / (usage.ru_utime + usage.ru_stime),
        "peak_megabytes": usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024),
    }


def measure(households: int = 10_000_000) -> dict[str, dict[str, float]]:
    """For each case, the whole command's time, rate and peak resident memory."""
    with tempfile.TemporaryDirectory() as scratch:
        # In a process of its own, since a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            pool.submit(_write_inputs, Path(scratch), households).result()
        return {case: _run(Path(scratch), words) for case, words in _CASES.items()}


if __name__ == "__main__":
    print(json.dumps(measure(*map(int, sys.argv[1:])), indent=2))
