"""A country's report: shown section by section in the notebook, then saved as one HTML file."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from markupsafe import Markup

import povlib
from povlib.costing import evaluate
from povlib.errors import InputError
from povlib.evaluation.goal import Goal
from povlib.learners import find_learner
from povlib.output import whole_folder
from povlib.report.sections import SECTIONS
from povlib.results.country import country_results
from povlib.results.stored import Results, read_results, write_results

_TEMPLATES = jinja2.Environment(loader=jinja2.PackageLoader("povlib.report", "."), autoescape=True)


class Report:
    def __init__(self, results: Results) -> None:
        self.results = results
        self._outputs: dict[str, list[Any]] = {}

    @classmethod
    def stored(cls, folder: str) -> "Report":
        return cls(read_results(folder))

    @classmethod
    def computed(
        cls,
        study: str,
        *,
        target: float,
        learner: str,
        grid: Mapping[str, Sequence[float]] | None,
        seed: int,
        **options: Any,
    ) -> "Report":
        """`options` are `evaluate`'s. Those that are None are left at their defaults."""
        for name, value, kind in (("target", target, int | float), ("seed", seed, int)):
            if not isinstance(value, kind):
                raise InputError(f"The parameter {name} must be a number, not {value!r}.")
        Goal.of(target, None)
        given = {name: value for name, value in options.items() if value is not None}
        evaluation = evaluate(str(study), learner=find_learner(learner, grid), seed=seed, **given)
        given.pop("data", None)  # a folder on this machine says nothing about the result
        settings = {"learner": learner, "grid": grid, "seed": seed, "options": given}
        return cls(country_results(evaluation, target, settings))

    def show(self, heading: str) -> None:
        for output in self._section(heading):
            output.display()

    def write(self, out: str | Path | None) -> None:
        """Save report.html and the result tables in the folder `out`, if there is one."""
        if out is None:
            return
        with whole_folder(str(out)) as draft:
            write_results(self.results, draft)
            (draft / "report.html").write_text(self.html(), encoding="utf-8")

    def html(self) -> str:
        sections = {name: [*map(_as_html, self._section(name))] for name in SECTIONS}
        return _TEMPLATES.get_template("report.html.j2").render(
            title=self.results.summary["title"], sections=sections, version=povlib.__version__
        )

    def _section(self, heading: str) -> list[Any]:
        if heading not in self._outputs:
            InteractiveShell.instance()  # outside a notebook there is none yet to capture from
            with capture_output(stdout=False, stderr=False) as captured:
                SECTIONS[heading](self.results)
            self._outputs[heading] = captured.outputs
        return self._outputs[heading]


def _as_html(output: Any) -> Markup:
    if "image/png" not in output.data:
        return Markup(output.data["text/html"])  # povlib.pages has escaped all of its text
    image = Markup('<img alt="{}" src="data:image/png;base64,{}">')
    return image.format(output.data["text/plain"], output.data["image/png"])


def write_report(results: Results, out: str | Path) -> None:
    """Save report.html and the result tables in the folder `out`."""
    Report(results).write(out)
