"""Execute every notebook with its defaults and keep the text of its outputs: `make baselines`."""

import os
import tempfile
from pathlib import Path

import nbformat

from povlib.runs.notebooks import execute, notebook_path, read_notebook

BASELINES = Path(__file__).parent / "baselines"
# The world's notebook has no data of its own, so tests/world runs it on a made-up world.
NOTEBOOKS = sorted({path.stem for path in notebook_path("country").parent.glob("*.py")} - {"world"})


def baseline(name):
    with tempfile.TemporaryDirectory() as scratch:
        notebook = execute(read_notebook(name), {}, Path(scratch))
    notebook.metadata = nbformat.from_dict({"kernelspec": notebook.metadata.kernelspec})
    for number, cell in enumerate(notebook.cells):
        cell.id, cell.metadata = f"cell-{number}", nbformat.from_dict({"tags": cell.metadata.tags})
        for output in cell.get("outputs", []):
            if "data" in output:  # a figure's plain text is its alt text
                output.data = {"text/plain": output.data["text/plain"]}
    return notebook


if __name__ == "__main__":
    os.environ.pop("POVLIB_DATA", None)
    for name in NOTEBOOKS:
        nbformat.write(baseline(name), BASELINES / f"{name}.ipynb")
