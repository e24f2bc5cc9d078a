"""Reasons to look at a registry again before anybody is paid."""

from collections.abc import Iterator

from povlib import formats
from povlib.rules import drift
from povlib.rules.registry import Reader, Registry
from povlib.tables.cells import counted, examples

_MANY = 0.05  # of households, needing a fallback for one question
_COST_CHANGE = 0.2


def doubts(source: Registry) -> Iterator[str]:
    if source.size is None:
        yield (
            "No --size was given, so each household counts as one person, and "
            "`household_transfer` is one member's."
        )
    if source.without_size:
        yield (
            f"{source.size} is not a positive number in {counted(source.without_size, 'row')}. "
            "There `household_transfer` is empty, and is left out of the totals."
        )
    differences = [_cost_difference(source)]
    for name, reader in source.readers.items():
        yield from _frequent_fallbacks(source, source.columns[name], reader)
        differences.append(
            drift.difference(reader.question, reader.groups, source.rule.survey.households)
        )
    if found := list(filter(None, differences)):
        more = f"; and {len(found) - 5} more" if len(found) > 5 else ""
        yield (
            "The registry looks unlike the survey, so the rule's cost and target may not carry "
            f"over: {'; '.join(found[:5])}{more}."
        )


def _frequent_fallbacks(source: Registry, column: str, reader: Reader) -> Iterator[str]:
    share = {kind: count / source.households for kind, count in reader.counts.items()}
    if share["unseen"] > _MANY:
        yield (
            f"{column} has answers that the survey never saw for "
            f"{formats.percent(share['unseen'], 0)} of households: "
            f"{examples(reader.unseen_answers)}. Check that it is coded as the survey was."
        )
    # The survey's own outer households are out of range, and so may a few be by chance.
    usual = 20 / source.rule.survey.households + min(3 / source.households, 0.5)
    if share["out_of_range"] > _MANY + usual:
        yield (
            f"{column} is outside the survey's range, {reader.range[0]:g} to {reader.range[1]:g}, "
            f"for {formats.percent(share['out_of_range'], 0)} of households. Check its unit, and "
            "list any code for no answer with --missing."
        )


def _cost_difference(source: Registry) -> str | None:
    """Small differences in many answers can add up, though none stands out."""
    if not (source.size and source.people):
        return None
    cost, promise = source.spent / source.people, source.rule.promise
    noise = source.rule.formula.line / source.households**0.5
    usual = (promise.cost, promise.sample_cost)
    if min(usual) * (1 - _COST_CHANGE) - noise <= cost <= max(usual) * (1 + _COST_CHANGE) + noise:
        return None
    return f"the rule as fitted costs {cost:.3g} a person a day, against {promise.cost:.3g}"
