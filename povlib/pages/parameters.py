"""papermill only warns of a parameter that a notebook does not have. This refuses it."""

import ast
from collections.abc import Iterable, Mapping
from typing import Any

from povlib.errors import InputError, suggestion

_INJECTED = "# Parameters\n"  # how papermill opens the cell that it adds


def assigned_names(source: str) -> list[str]:
    targets = [
        target
        for statement in ast.parse(source).body
        if isinstance(statement, ast.Assign)
        for target in statement.targets
    ]
    return [target.id for target in targets if isinstance(target, ast.Name)]


def check_names(given: Iterable[str], declared: list[str]) -> None:
    for name in given:
        if name not in declared:
            raise InputError(
                f"The notebook has no parameter {name!r}.{suggestion(name, declared)} "
                f"It takes {', '.join(declared)}."
            )


def refuse_unknown(namespace: Mapping[str, Any]) -> None:
    """Call this with `globals()` in the cell after a notebook's parameters."""
    cells = namespace.get("In", [])
    for place, cell in enumerate(cells):
        if cell.startswith(_INJECTED):
            check_names(assigned_names(cell), assigned_names(cells[place - 1]))
