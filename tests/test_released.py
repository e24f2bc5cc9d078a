"""What povlib 0.1.0 offered and wrote still serves. Never regenerate the files in `released/`.

That release made them, from simulated and made-up data. Its other formats are kept beside their
readers' tests, in folders named `version_1`.
"""

import ast
import inspect
from operator import attrgetter
from pathlib import Path
from typing import get_args

import jupytext
import pytest
import typer
import yaml

import povlib
from povlib.cli import app

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ROOT, KEPT = Path(__file__).parents[1], Path(__file__).parent / "released"
RELEASED = yaml.safe_load((KEPT / "interface.yml").read_text(encoding="utf-8"))


def lost(part, offered):
    """By owner, the released names that `offered(owner)` lacks."""
    gone = {
        owner: set(names.split()) - set(offered(owner)) for owner, names in RELEASED[part].items()
    }
    return {owner: names for owner, names in gone.items() if names}


def keywords(parameters):
    """Those named, and those of a typed `**options`."""
    for one in parameters:
        unpacked = get_args(one.annotation) if one.kind == one.VAR_KEYWORD else ()
        yield from unpacked[0].__annotations__ if unpacked else [one.name]


@pytest.fixture(scope="module")
def world():
    return povlib.world_cost(KEPT / "statistics")


@pytest.mark.parametrize("name", RELEASED["arguments"])
def test_a_released_call_is_still_taken(name):
    assert name.partition(".")[0] in povlib.__all__
    ordered, _, named = (part.split() for part in RELEASED["arguments"][name].partition("*"))
    now = dict(inspect.signature(attrgetter(name)(povlib)).parameters)
    now.pop("self", None)
    assert list(now)[: len(ordered)] == ordered
    assert set(named) <= set(keywords(now.values()))
    added = [one for key, one in now.items() if key not in (*ordered, *named) and key[0] != "_"]
    assert [one for one in added if one.default is one.empty and one.kind != one.VAR_KEYWORD] == []


@pytest.mark.parametrize("name", ["cost", "cost_curves", "evaluate", "fit", "check", "run"])
def test_the_options_for_reading_a_survey_are_still_passed_on(name):
    reading = RELEASED["arguments"]["read_survey"].partition("*")[2].split()
    parameters = inspect.signature(getattr(povlib, name)).parameters.values()
    assert set(reading) <= set(keywords(parameters))


def test_classes_keep_their_attributes():
    def attributes(name):
        return [*dir(getattr(povlib, name)), *inspect.get_annotations(getattr(povlib, name))]

    assert lost("attributes", attributes) == {}


def test_commands_keep_their_flags():
    commands = typer.main.get_command(app).commands
    assert lost("flags", lambda name: [f for one in commands[name].params for f in one.opts]) == {}


def test_notebooks_keep_their_paths_and_parameters():
    def parameters(name):
        cells = jupytext.read(ROOT / "notebooks" / f"{name}.py").cells
        cell = next(cell for cell in cells if "parameters" in cell.metadata.get("tags", []))
        return [statement.targets[0].id for statement in ast.parse(cell.source).body]

    assert lost("notebooks", parameters) == {}


def test_results_keep_their_keys_and_their_columns_order(world):
    survey = povlib.simulate(300)
    solved, rule = povlib.evaluate(survey, policies="gap", folds=2), povlib.fit(survey)
    paid = povlib.assign(rule, survey.predictors)
    tables = {"costs": solved.costs(), "curves": solved.curves(), "groups": solved.groups("region")}
    tables |= {"questions": rule.questions, "paid": paid}
    tables |= {n: getattr(world, n) for n in ("countries", "sample", "sensitivity", "left_out")}
    columns = {name: [*filter(None, one.index.names), *one] for name, one in tables.items()}
    keys = columns | {"rule": rule.summary, "payments": paid.attrs["summary"]}
    assert lost("results", keys.get) == {}
    for name, now in columns.items():
        before = RELEASED["results"][name].split()
        assert now[: len(before)] == before


def test_fetched_statistics_give_the_total_that_they_gave(world):
    """That total priced every country at 1%, which is now one of the other choices."""
    assert world.sensitivity.loc["no_step", "usd_per_year"] == pytest.approx(216_944_087_054)
    assert world.oracle_usd == pytest.approx(48_487_292_060)
    assert world.refugee_usd == pytest.approx(2_207_440)
    assert world.national_cap == pytest.approx(0.01664522)


def test_a_variations_results_open_whole():
    results = povlib.read_results(KEPT / "variation")
    header, *rows = (KEPT / "variation" / "costs.csv").read_text(encoding="utf-8").splitlines()
    assert (list(results["costs"]), len(results["costs"])) == (header.split(","), len(rows))
    assert results.summary["shares"] == [0.5, 1]
    assert results.summary["studies"]["simulated"]["evidence"] == "simulated"
