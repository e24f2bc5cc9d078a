"""Build the book: execute its notebooks with papermill, then typeset them with Jupyter Book.

python -m book.build                    all of it, from stored aggregates, into _build/html
python -m book.build --only gap togo    a preview, into _build/preview/html
"""

import argparse
import copy
import os
import re
import shutil
import subprocess
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
import papermill
import yaml
from nbformat import NotebookNode

from book.chapters import ROOT, Page, all_pages, chosen_pages, executed, prepare_kernels, relink

SMALLEST_TEXT = 8.5  # pixels, in a figure on a phone


def contents(pages: dict[str, Page]) -> tuple[dict[str, Any], list[Page]]:
    """`_toc.yml` with pages in place of sources, and those pages."""
    toc, listed = yaml.safe_load((ROOT / "_toc.yml").read_bytes()), []

    def staged(entries: list[dict[str, Any]]) -> list[dict[str, Any]]:
        kept = []
        for entry in entries:
            found = [page for page in pages.values() if fnmatch(page.source, f"{entry['file']}.*")]
            listed.extend(found or sys.exit(f"_toc.yml lists {entry['file']}, which is not there."))
            if "sections" in entry:
                entry["sections"] = staged(entry["sections"])
            kept += [entry | {"file": page.name} for page in found]
        return kept

    (root,) = staged([{"file": toc["root"]}])
    parts = [part | {"chapters": staged(part["chapters"])} for part in toc["parts"]]
    if unlisted := [page.source for page in pages.values() if page not in listed]:
        sys.exit(f"_toc.yml lacks {', '.join(unlisted)}.")
    return toc | {"root": root["file"], "parts": parts}, listed


def for_sphinx(notebook: NotebookNode) -> NotebookNode:
    """A computed title becomes the heading, and each figure gets a cell for its alt text."""
    notebook, cells = copy.deepcopy(notebook), []
    for cell in notebook.cells:
        cells.append(cell)
        if cell.cell_type != "code":
            continue
        outputs, cell.outputs = cell.outputs, []
        for output in outputs:
            data = output.get("data", {})
            if data.get("text/html", "").startswith('<div class="pov-title'):
                heading = re.sub(
                    r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(data["text/plain"].split())
                )
                cells.insert(0, nbformat.v4.new_markdown_cell(f"# {heading}"))
                continue
            if "mystnb" in cells[-1].metadata:
                cells.append(nbformat.v4.new_code_cell("# continued"))
                cells[-1].metadata.tags = ["remove-input"]
            cells[-1].outputs.append(output)
            if "image/png" in data:
                image = {"alt": alt_text(output, cell), "classes": "pov-figure"}
                cells[-1].metadata.mystnb = nbformat.from_dict({"image": image})
    notebook.cells = cells
    return notebook


def alt_text(figure: NotebookNode, cell: NotebookNode) -> str:
    about = figure.metadata.pop("image/png", {})
    if not about.get("alt"):
        raise ValueError(f"A figure has no alt text. Use pages.show in:\n{cell.source}")
    if about["phone_text"] < SMALLEST_TEXT:
        raise ValueError(
            f"On a phone, some text of the figure {about['alt']!r} is only "
            f"{about['phone_text']:.1f} pixels high. Use pages.panels, and 9.5 points or more."
        )
    return about["alt"]


def stage_page(page: Page, pages: dict[str, Page], out: Path) -> str | None:
    """Put a page in the staged book, and its notebook among the downloads. Says what went wrong."""
    target, started = out / "staged" / page.name, time.monotonic()
    target.parent.mkdir(parents=True, exist_ok=True)
    if not page.is_notebook:
        text = relink((ROOT / page.source).read_text(encoding="utf-8"), page, pages)
        Path(f"{target}.md").write_text(text, encoding="utf-8")
        return None
    try:
        notebook = executed(page)
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = relink(cell.source, page, pages)
        nbformat.write(for_sphinx(notebook), f"{target}.ipynb")
    except (papermill.PapermillExecutionError, ValueError) as error:
        return f"{page.source} ({page.name}) failed: {error}"
    download = out / "downloads" / f"{page.name}.ipynb"
    download.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, download)
    print(f"{time.monotonic() - started:5.1f} s  {page.name}", flush=True)
    return None


def lay_out(out: Path, toc: dict[str, Any]) -> None:
    for earlier in ("staged", "downloads"):
        shutil.rmtree(out / earlier, ignore_errors=True)
    (out / "downloads").mkdir(parents=True)
    shutil.copytree(ROOT / "book" / "_static", out / "staged" / "_static")
    shutil.copy(ROOT / "_config.yml", out / "staged")
    (out / "staged" / "_toc.yml").write_text(yaml.safe_dump(toc), encoding="utf-8")


def typeset(out: Path, *, strict: bool) -> int:
    """Run Jupyter Book. Only a build that passes replaces the last one."""
    program = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    options = ["-n", "-q", *(["-W", "--keep-going"] if strict else [])]
    run = subprocess.run([*program, str(out / "staged"), *options], stdout=subprocess.DEVNULL)
    if run.returncode == 0:
        built = out / "staged" / "_build" / "html"
        # A reader downloads the notebook as it ran, and not as it was cut up for Sphinx.
        shutil.copytree(out / "downloads", built / "_sources", dirs_exist_ok=True)
        shutil.rmtree(out / "html", ignore_errors=True)
        built.rename(out / "html")
        print(f"The book is at {out / 'html' / 'index.html'}")
    return run.returncode


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    only = "preview these pages, from the surveys if POVLIB_DATA has them, and let warnings pass"
    parser.add_argument("--only", nargs="+", action="extend", default=[], metavar="PAGE", help=only)
    parser.add_argument("--out", type=Path, help="the folder to build in (default: _build)")
    parser.add_argument("--jobs", type=int, default=2, help="pages executed at once (default: 2)")
    options = parser.parse_args()
    out = (options.out or ROOT / "_build" / ("preview" if options.only else "")).resolve()
    pages = all_pages()
    if options.only:
        listed = chosen_pages(options.only)
        chapters = [{"file": page.name} for page in listed[1:]]
        toc = {"format": "jb-book", "root": listed[0].name} | {"chapters": chapters}
        toc = {key: item for key, item in toc.items() if item}
    else:
        os.environ.pop("POVLIB_DATA", None)
        toc, listed = contents(pages)
    lay_out(out, toc)
    prepare_kernels()
    with ProcessPoolExecutor(options.jobs) as workers:
        failures = list(
            filter(None, workers.map(partial(stage_page, pages=pages, out=out), listed))
        )
    if failures:
        print(*failures, sep="\n\n", file=sys.stderr)
        return 1
    if pages.get("explorer") in listed:
        from book.explorer_data import write

        warnings.filterwarnings("ignore", "Read from aggregates")  # as the whole book is
        write(out / "staged" / "_static")
    return typeset(out, strict=not options.only)


if __name__ == "__main__":
    sys.exit(main())
