"""From training households to a `Forecast` for others. A new learner is a module and a row here."""

from importlib import import_module

from povlib.errors import InputError, suggestion
from povlib.learners.forecast import Learner

# name -> module with a function `learn`. Imported on demand, since one of them needs torch.
_LEARNERS = {"default": "default", "paper": "paper"}


def find_learner(learner: str | Learner) -> Learner:
    if not isinstance(learner, str):
        return learner
    if learner not in _LEARNERS:
        raise InputError(
            f"There is no learner {learner!r}.{suggestion(learner, _LEARNERS)} "
            f"Choose from {', '.join(_LEARNERS)}."
        )
    return import_module(f"povlib.learners.{_LEARNERS[learner]}").learn
