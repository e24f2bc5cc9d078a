"""Learn the cheapest cash-transfer rule that ends extreme poverty, and price it.

The names in ``__all__`` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Loaded on first use, so that `povlib --help` does not wait for pandas.
_HOMES = {
    "InputError": "errors",
    "Evaluation": "evaluation.evaluation",
    "PaperLearner": "learners.paper",
    "check_weak_equity": "theory.equity",
    "cost": "costing",
    "cost_curves": "costing",
    "evaluate": "costing",
    "plot_cost_curves": "plots.curves",
    "Results": "results.stored",
    "read_results": "results.stored",
    "Rule": "rules.rule",
    "assign": "rules.assigning",
    "fit": "rules.fitting",
    "read_rule": "rules.rule",
    "run": "runs.running",
    "simulate": "surveys.build.simulated",
    "Survey": "surveys.survey",
    "check": "surveys.check.checking",
    "init": "surveys.draft.drafting",
    "read_survey": "surveys.reading",
    "studies": "surveys.describe.builtin",
    "vary_geography": "variations.predictors",
    "vary_line": "variations.line",
    "vary_questions": "variations.predictors",
    "vary_satellite": "variations.satellite",
    "vary_training_size": "variations.training_size",
    "vary_welfare": "variations.welfare",
    "WorldCost": "world.result",
    "fetch": "world.fetching",
    "world_cost": "world.total",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'povlib' has no attribute {name!r}")
    return getattr(import_module(f"povlib.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
