"""python -m benchmarks [PART...]: measure, and store the aggregates that the book shows."""

import sys
from pathlib import Path

from benchmarks import costs, floor, speed, trials
from povlib.errors import InputError
from povlib.progress import show_progress
from povlib.results.stored import write_results

PARTS = {
    "costs": costs.measure,
    "trials": trials.measure,
    "check": trials.check,
    "floor": floor.measure,
    "speed": speed.measure,
    "times": speed.measure_contenders,
}

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"There is no part {unknown.pop()!r}. Choose from {', '.join(PARTS)}.")
for part in sys.argv[1:] or PARTS:
    try:
        with show_progress():
            results = PARTS[part]()
    except InputError as error:
        sys.exit(f"Error: {error}")
    write_results(results, Path(__file__).parents[1] / "book" / "results" / "benchmark" / part)
    print(f"\n{part}\n{next(iter(results.tables.values())).to_string(index=False)}")
