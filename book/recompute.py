"""Recompute the aggregates in book/results/ from the surveys in POVLIB_DATA: `make results`."""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from threadpoolctl import threadpool_limits

import povlib
from povlib import published
from povlib.evaluation.goal import DEFAULT_TARGET
from povlib.report import Report
from povlib.results.stored import write_results
from povlib.results.together import read_countries
from povlib.rules import storing as programme
from povlib.variations import storing as variations
from povlib.world import storing as world

RESULTS = Path(__file__).resolve().parent / "results"
PARTS = ("countries", "variations", "programme", "world")


def papers_studies() -> tuple[list[str], list[str]]:
    """The built-in studies of the surveys that the paper used; and those with their later waves."""
    years = published.countries()["survey_year"]
    studies = povlib.studies().dropna(subset="country")
    later = studies["year"] - studies["country"].map(years)
    return studies.loc[later == 0, "name"].tolist(), studies.loc[later >= 0, "name"].tolist()


def store_country(study: str) -> None:
    report = Report.computed(study, target=DEFAULT_TARGET, learner="default", grid=None, seed=0)
    write_results(report.results, RESULTS / "countries" / report.results.summary["study"])
    print(f"Stored {study}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", help="further studies to give a page")
    parser.add_argument("--only", choices=PARTS, action="append", help="recompute just this part")
    parser.add_argument("--macro", help="a folder that `povlib fetch` wrote, for the world's part")
    options = parser.parse_args()
    parts, (papers, waves) = options.only or PARTS, papers_studies()
    if not os.environ.get("POVLIB_DATA") and set(parts) != {"world"}:
        sys.exit(
            "Set POVLIB_DATA to the folder of surveys. `povlib studies` says where to get them."
        )

    # One thread each, so that the numbers do not depend on the machine's cores.
    with ProcessPoolExecutor(2, initializer=threadpool_limits, initargs=(1,)) as workers:
        jobs = []
        if "variations" in parts:
            jobs.append(workers.submit(variations.store, papers, RESULTS / "variations"))
        if "programme" in parts:
            jobs.append(workers.submit(programme.store, waves, RESULTS / "programme"))
        if "countries" in parts:
            jobs += [workers.submit(store_country, study) for study in [*papers, *options.studies]]
        for job in jobs:
            job.result()
    if "world" in parts and options.macro:
        summaries = [each.summary for each in read_countries(RESULTS / "countries").values()]
        surveys = [(each["country"], each["year"]) for each in summaries if each["country"]]
        world.store(options.macro, RESULTS / "world", surveys=surveys)
    elif "world" in parts:
        print("The world's figures are unchanged: give MACRO=DIR to recompute them.")


if __name__ == "__main__":
    try:
        main()
    except povlib.InputError as error:
        sys.exit(f"Error: {error}")
