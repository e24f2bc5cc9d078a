"""`povlib cost`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from povlib.cli import learner_options as flags
from povlib.cli.printing import print_json, print_notes, print_table
from povlib.cli.survey_options import SurveyArgument, with_survey_options

if TYPE_CHECKING:
    import pandas as pd


@with_survey_options
def cost(
    survey: SurveyArgument,
    options: dict[str, Any],
    policy: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Repeatable. [default: all ten]")
    ] = None,
    target: flags.Target = None,
    budget: flags.Budget = None,
    learner: flags.LearnerName = "default",
    tune: flags.Tune = False,
    grid: flags.Grid = None,
    folds: flags.Folds = None,
    holdout: flags.Holdout = False,
    seed: flags.Seed = 0,
    transfers: Annotated[
        Path | None, typer.Option(metavar="OUT.csv", help="Write each household's transfers.")
    ] = None,
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COL",
            help="Break the first policy down by a column, or by `decile`; repeatable.",
        ),
    ] = None,
    json: flags.Json = False,
) -> None:
    """The cost of each policy at a poverty target, or what a budget buys."""
    from povlib.costing import evaluate
    from povlib.evaluation.goal import Goal
    from povlib.evaluation.groups import DECILE
    from povlib.output import refuse_to_overwrite, write_csv
    from povlib.results.summary import summarise
    from povlib.results.wording import groups_table
    from povlib.surveys.reading import read_survey

    goal, learn = Goal.of(target, budget), flags.chosen_learner(learner, tune, grid)
    split = flags.protocol(options, folds, holdout)
    if transfers:
        refuse_to_overwrite(transfers, survey)
    read = read_survey(survey, **options)
    if unread := [
        name for name in by or [] if name not in (*read.predictors, *read.extras, DECILE)
    ]:
        options["extras"] = ",".join(filter(None, [options.get("extras"), *unread]))
        read = read_survey(survey, **options)
    print_notes(read.notes)
    evaluation = evaluate(read, policies=policy or None, learner=learn, seed=seed, **split)
    costs = evaluation.costs(target=target, budget=budget)
    groups = evaluation.groups(by, policy=costs.index[0], **vars(goal)) if by else None
    if transfers:
        write_csv(evaluation.transfers(target=target, budget=budget), transfers)
    summary = summarise(evaluation, goal)
    summary |= {"learner": learner, "seed": seed}
    print_notes(summary["notes"][len(read.notes) :])
    if json:
        by_group = {} if groups is None else {"groups": groups.to_dict(orient="records")}
        print_json(summary | {"policies": costs.to_dict(orient="index")} | by_group)
        return
    _print_costs(summary, costs)
    if groups is not None:
        print(f"\nWho {costs.index[0]} reaches:\n")
        table = groups_table(summary, groups)
        print_table(list(table), table.itertuples(index=False), words=2)


def _print_costs(summary: dict[str, Any], costs: "pd.DataFrame") -> None:
    from povlib import formats
    from povlib.results.wording import cost_table, daily_money, unit

    daily = daily_money(summary)
    print(
        f"{summary['title']} ({summary['evidence']}): {summary['households']:,} households, "
        f"{formats.percent(summary['poverty_rate'], 2)} of people below {daily(summary['line'])}."
    )
    if summary["budget"] is None:
        goal = f"Cost of a poverty rate of {formats.exact_percent(summary['target'])}"
    else:
        goal = f"What {daily(summary['budget'])} a person a day buys"
    print(f"{goal}, in {unit(summary)}, with 95% intervals.")
    print(f"{summary['scored']:,} households were scored, by {summary['protocol']}.\n")
    table = cost_table(summary, costs)
    print_table(["Policy", *table.columns], table.itertuples(name=None))
    for name, note in costs["note"].dropna().items():
        print(f"{name}: {note}")
