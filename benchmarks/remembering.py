"""Keep a slow learner's quantiles on disk, so that an interrupted benchmark resumes."""

import ast
import hashlib
import inspect
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from povlib.learners.dummies import Dummies
from povlib.learners.forecast import Learner, Needs
from povlib.learners.paper import PaperLearner
from povlib.learners.tabulated import QuantileTable
from povlib.output import whole_file
from povlib.surveys.survey import Survey

# One row a household, so it stays out of the repository.
_FOLDER = Path(__file__).parents[1] / "_build" / "forecasts"
_LEVELS = np.unique(np.r_[np.geomspace(1e-4, 0.05, 80), np.linspace(0, 1, 201)])


def _code_of(learner: Learner) -> str:
    """The learner's settings and source, whatever its comments and layout."""
    if isinstance(learner, PaperLearner):
        files = sorted(Path(inspect.getfile(PaperLearner)).parent.glob("*.py"))
        sources, settings = [file.read_text(encoding="utf-8") for file in files], repr(learner)
    else:
        sources, settings = [inspect.getsource(learner)], ""
    return settings + "".join(ast.dump(ast.parse(source)) for source in sources)


@dataclass(frozen=True)
class _Remembered:
    learner: Learner
    training: Survey
    seed: int

    def forecast(self, predictors: pd.DataFrame) -> QuantileTable:
        training, encode = self.training, Dummies.fit(self.training.predictors)
        key = hashlib.sha256(f"{_code_of(self.learner)} {self.seed} {training.line}".encode())
        for part in (encode(training.predictors), encode(predictors), training.consumption):
            key.update(np.ascontiguousarray(part, dtype=np.float32).tobytes())
        key.update(training.people.astype(np.float32).tobytes())
        path = _FOLDER / f"{key.hexdigest()[:24]}.npy"
        if not path.exists():
            forecast = self.learner(training, Needs(quantiles=True), self.seed).forecast(predictors)
            with whole_file(path) as draft, draft.open("wb") as file:
                np.save(file, np.column_stack([forecast.quantile(level) for level in _LEVELS]))
        return QuantileTable(_LEVELS, np.load(path))


def remembered(learner: Learner) -> Learner:
    """The same learner for the `gap` policy. A change to its code or data learns afresh."""
    return lambda training, needs, seed: _Remembered(learner, training, seed)
