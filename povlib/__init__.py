"""Learn the cheapest cash-transfer rule that ends extreme poverty, and price it.

The names in ``__all__`` are the public interface. Among them are three modules, each with an
``__all__`` of its own. Every other submodule is internal.
"""

from importlib import import_module
from typing import Any

__version__ = "0.2.0"

# Loaded on first use, so that `povlib --help` does not wait for pandas.
_MODULES = ("formats", "pages", "published")
_HOMES = {
    "InputError": "errors",
    "MissingData": "errors",
    "Survey": "surveys.survey",
    "book_studies": "surveys.describe.builtin",
    "check": "surveys.check.checking",
    "init": "surveys.draft.drafting",
    "read_survey": "surveys.reading",
    "simulate": "surveys.build.simulated",
    "studies": "surveys.describe.builtin",
    "Evaluation": "evaluation.evaluation",
    "PaperLearner": "learners.paper",
    "cost": "costing",
    "cost_curves": "costing",
    "evaluate": "costing",
    "Estimate": "evaluation.estimate",
    "Population": "theory.population",
    "check_weak_equity": "theory.equity",
    "plot_cost_curves": "plots.curves",
    "Results": "results.stored",
    "add_up": "results.together",
    "analyse": "results.analysis",
    "read_benchmark": "results.benchmark",
    "read_results": "results.stored",
    "stored": "results.cache",
    "Report": "report.country",
    "names_country": "report.modelled",
    "write_report": "report.country",
    "run": "runs.running",
    "Design": "designs.design",
    "Rule": "rules.rule",
    "assign": "rules.assigning",
    "audit": "auditing.audit",
    "fit": "rules.fitting",
    "read_rule": "rules.rule",
    "vary": "variations.together",
    "vary_geography": "variations.predictors",
    "vary_line": "variations.line",
    "vary_questions": "variations.predictors",
    "vary_satellite": "variations.satellite",
    "vary_training_size": "variations.training_size",
    "vary_welfare": "variations.welfare",
    "ModelledCost": "model.result",
    "estimate": "model.estimating",
    "WorldCost": "world.result",
    "cost_context": "world.context",
    "read_world": "world.result",
    "fetch": "world.fetching",
    "world_cost": "world.total",
}

__all__ = sorted([*_HOMES, *_MODULES])


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"povlib.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'povlib' has no attribute {name!r}")
    return getattr(import_module(f"povlib.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
