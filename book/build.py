"""Build the book: execute its pages with papermill, then typeset them with Jupyter Book.

python book/build.py                                           all of it, into _build/html
python book/build.py --only book/theory/gap.md                 a preview, into _build/preview/html
"""

import argparse
import json
import os
import posixpath
import re
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import papermill
import yaml

from povlib.runs.notebooks import execute

ROOT = Path(__file__).resolve().parents[1]
BOOK = ROOT / "book"
COUNTRY_NOTEBOOK = ROOT / "notebooks" / "country.py"

# What becomes of a cell's code, by the page's folder. Results pages leave it out.
CODE_BY_FOLDER = {"theory": "hide-input", "manual": "show-input"}
CODE_TAGS = {"show-input", "hide-input", "remove-input", "hide-cell", "remove-cell"}


@dataclass(frozen=True)
class Page:
    name: str  # its address in the book, without ".html"
    source: Path
    title: str | None = None  # replaces the source's first heading
    parameters: dict[str, str] = field(default_factory=dict)

    @property
    def is_notebook(self) -> bool:
        front_matter = re.match(r"(?s)---\n.*?\n---", self.source.read_text(encoding="utf-8"))
        return self.source.suffix == ".py" or bool(front_matter and "kernelspec" in front_matter[0])


def available_pages() -> dict[str, Page]:
    """Every page that could be built: the written ones, and those from the country notebook."""
    pages = [
        Page(path.relative_to(BOOK).with_suffix("").as_posix(), path) for path in BOOK.rglob("*.md")
    ]
    if COUNTRY_NOTEBOOK.exists():
        for summary in BOOK.glob("results/countries/*/summary.json"):
            title, folder = json.loads(summary.read_bytes())["title"], summary.parent
            stored = {"stored": str(folder)}
            pages.append(Page(f"countries/{folder.name}", COUNTRY_NOTEBOOK, title, stored))
        title, live = (
            "A demonstration, run live on unweighted data",
            {"study": "vnm_1998", "out": "out"},
        )
        pages.append(Page("demonstration", COUNTRY_NOTEBOOK, title, live))
    return {page.name: page for page in sorted(pages, key=lambda page: page.name)}


def page_name(path: str) -> str:
    """The page that a path or a line of the contents means."""
    if Path(path).resolve().is_relative_to(BOOK):
        path = Path(path).resolve().relative_to(BOOK).as_posix()
    return path.removeprefix("book/").removesuffix(".md")


def contents(pages: dict[str, Page]) -> tuple[dict[str, Any], list[str]]:
    """`_toc.yml` as the staged book needs it, and the pages that it names."""
    toc = yaml.safe_load((ROOT / "_toc.yml").read_bytes())
    names = [toc["root"].removeprefix("book/")]

    def staged(entries: list[dict[str, Any]] | None) -> list[dict[str, Any]]:
        kept = []
        for entry in entries or []:
            pattern = (entry.pop("glob", None) or entry["file"]).removeprefix("book/")
            matches = [name for name in pages if fnmatch(name, pattern.removesuffix(".md"))]
            if "file" in entry and not matches:
                sys.exit(f"_toc.yml lists {entry['file']}, which does not exist.")
            names.extend(matches)
            if "sections" in entry:
                entry["sections"] = staged(entry["sections"])
            kept += [entry | {"file": name} for name in matches]
        return kept

    parts = [part | {"chapters": staged(part["chapters"])} for part in toc["parts"]]
    return toc | {"root": names[0], "parts": [part for part in parts if part["chapters"]]}, names


def retitle(notebook: nbformat.NotebookNode, title: str) -> None:
    heading = "# " + re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(title.split()))
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source, found = re.subn(r"(?m)^# .*", lambda _: heading, cell.source, count=1)
            if found:
                return
    raise ValueError("The notebook has no first-level heading to replace.")


def relink(text: str, page: Page, pages: dict[str, Page]) -> str:
    """Authors link to a page's .md source, but an executed page is staged as .ipynb."""

    def staged(link: re.Match[str]) -> str:
        target = pages.get(posixpath.normpath(posixpath.join("/", page.name, "..", link[1]))[1:])
        return f"]({link[1]}.ipynb" if target and target.is_notebook else link[0]

    return re.sub(r"\]\(([\w./-]+)\.md(?=[#)])", staged, text)


def for_readers(cell: nbformat.NotebookNode, code: str) -> list[nbformat.NotebookNode]:
    """An executed cell, split after each figure, since MyST-NB takes one alt text a cell."""
    tags = cell.metadata.setdefault("tags", [])
    if cell.cell_type != "code" or "remove-cell" in tags:
        return [cell]
    if not CODE_TAGS.intersection(tags):
        tags.append(code)
    cells, outputs = [cell], cell.outputs
    cell.outputs = []
    for output in outputs:
        if "image" in cells[-1].metadata.get("mystnb", {}):
            options = {key: item for key, item in cell.metadata.mystnb.items() if key != "image"}
            rest = {"tags": ["remove-input"], "mystnb": options}
            cells.append(
                nbformat.v4.new_code_cell("# continued", metadata=nbformat.from_dict(rest))
            )
        cells[-1].outputs.append(output)
        if "image/png" in output.get("data", {}):
            alt = output.metadata.get("image/png", {}).get("alt")
            if not alt:
                raise ValueError(f"A figure has no alt text. Use show() in:\n{cell.source}")
            options = cells[-1].metadata.setdefault("mystnb", nbformat.NotebookNode())
            options["image"] = {"alt": alt, "classes": "pov-figure"}
    return cells


def stage_page(page: Page, stage: Path) -> str | None:
    """Put a page in the staged book, executed if it is a notebook. Returns what went wrong."""
    target, started = stage / page.name, time.monotonic()
    target.parent.mkdir(parents=True, exist_ok=True)
    text = relink(page.source.read_text(encoding="utf-8"), page, available_pages())
    if not page.is_notebook:
        Path(f"{target}.md").write_text(text, encoding="utf-8")
        return None
    notebook = jupytext.reads(text, "py:percent" if page.source.suffix == ".py" else "md:myst")
    notebook.metadata.pop("jupytext", None)
    notebook.metadata["kernelspec"] = {"name": "python3", "display_name": "Python 3"}
    try:
        if page.title:
            retitle(notebook, page.title)
        with tempfile.TemporaryDirectory() as scratch:
            notebook = execute(notebook, page.parameters, Path(scratch))
        # The injected cell and papermill's notes hold this machine's paths and timings.
        cells = [c for c in notebook.cells if "injected-parameters" not in c.metadata["tags"]]
        for part in [notebook, *cells]:
            part.metadata.pop("papermill", None)
            part.metadata.pop("execution", None)
        code = CODE_BY_FOLDER.get(page.name.split("/")[0], "remove-input")
        notebook.cells = [piece for cell in cells for piece in for_readers(cell, code)]
    except (papermill.PapermillExecutionError, ValueError) as error:
        return f"{page.source.relative_to(ROOT)} ({page.name}) failed: {error}"
    nbformat.write(notebook, f"{target}.ipynb")
    print(f"{time.monotonic() - started:5.1f} s  {page.name}", flush=True)
    return None


def prepare_kernels() -> None:
    """Pages run on this clone, and never see a survey."""
    os.environ.pop("POVLIB_DATA", None)
    os.environ.update(
        PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ.get('PATH', '')}",
        PYTHONPATH=str(ROOT),  # which is also where Sphinx finds book.typesetting
    )
    # On a new machine this builds the font cache, whose notice would otherwise land in a page.
    import matplotlib.font_manager  # noqa: F401


def stage_book(stage: Path, only: list[str]) -> list[Page]:
    """Lay out all but the pages, and return those."""
    pages = available_pages()
    if only:
        names = list(dict.fromkeys(map(page_name, only)))
        if unknown := [name for name in names if name not in pages]:
            sys.exit(f"No page {unknown[0]}. The pages are: {', '.join(pages)}.")
        chapters = [{"file": name} for name in [*names, "references"] if name != "index"]
        toc = {"format": "jb-book", "root": "index", "chapters": chapters}
        names.append("references")
    else:
        toc, names = contents(pages)
    shutil.rmtree(stage, ignore_errors=True)
    shutil.copytree(BOOK / "_static", stage / "_static")
    (stage / "index.md").write_text("# Preview\n")  # stands unless the front page is built
    (stage / "_toc.yml").write_text(yaml.safe_dump(toc), encoding="utf-8")
    shutil.copy(ROOT / "_config.yml", stage)
    shutil.copy(BOOK / "references.bib", stage)
    if "index" in names:
        (stage / "index.md").unlink()
    return [pages[name] for name in names]


def typeset(stage: Path, html: Path, *, strict: bool) -> int:
    """Run Jupyter Book. Only a build that passes replaces the last one."""
    program = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    options = ["-n", "-q", *(["-W", "--keep-going"] if strict else [])]
    run = subprocess.run([*program, "build", str(stage), *options], stdout=subprocess.DEVNULL)
    if run.returncode == 0:
        shutil.rmtree(html, ignore_errors=True)
        (stage / "_build" / "html").rename(html)
        print(f"The book is at {html / 'index.html'}")
    return run.returncode


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    only = "preview these pages, and let warnings pass; also countries/STUDY or demonstration"
    parser.add_argument("--only", nargs="+", action="extend", default=[], metavar="PAGE", help=only)
    parser.add_argument("--out", type=Path, help="holds html/ and staged/ (default: _build)")
    parser.add_argument("--jobs", type=int, default=2, help="pages executed at once (default: 2)")
    options = parser.parse_args()
    out = (options.out or ROOT / "_build" / ("preview" if options.only else "")).resolve()
    stage = out / "staged"
    pages = stage_book(stage, options.only)
    prepare_kernels()
    with ProcessPoolExecutor(options.jobs) as workers:
        failures = list(filter(None, workers.map(stage_page, pages, [stage] * len(pages))))
    if failures:
        print(*failures, sep="\n\n", file=sys.stderr)
        return 1
    return typeset(stage, out / "html", strict=not options.only)


if __name__ == "__main__":
    sys.exit(main())
