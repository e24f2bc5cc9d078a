"""Where the book's stored aggregates are."""

from pathlib import Path

from povlib.errors import InputError


def results(name: str = "") -> Path:
    """A file or folder under `book/results/`, from anywhere in a clone of the project."""
    clones = [Path.cwd(), *Path.cwd().parents, Path(__file__).parents[2]]
    folders = [clone / "book" / "results" for clone in clones]
    found = next((folder for folder in folders if folder.is_dir()), None)
    if found is None:
        raise InputError("Cannot find book/results/. Run this inside a clone of the project.")
    return found / name
