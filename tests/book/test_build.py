"""book/build.py, on a small book of its own."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("jupyter_book")
BeautifulSoup = pytest.importorskip("bs4").BeautifulSoup

ROOT = Path(__file__).parents[2]
TITLE = "Côte <script>x</script> {{ y }} $a$ *b*"
NOTEBOOK = "---\nkernelspec: {name: python3, display_name: Python 3}\n---\n"
COUNTRY = """# %% [markdown]
# # Placeholder

# %% tags=["parameters"]
stored = None

# %%
print("Folder", stored.replace(chr(92), "/").split("/")[-1])
"""
CHAPTER = """# Chapter

```{code-cell} ipython3
from matplotlib.figure import Figure
from povlib.pages import paragraph, say, show
say(homes="6,171")
show(Figure(), alt="First")
show(Figure(), alt="Second")
paragraph("After both")
```

{glue:text}`homes` homes get $2.15 and $3.00.
"""


@pytest.fixture
def clone(tmp_path):
    shutil.copytree(ROOT / "book" / "_static", tmp_path / "book" / "_static")
    shutil.copy(ROOT / "_config.yml", tmp_path)
    for name in ("build.py", "typesetting.py", "references.bib", "references.md"):
        shutil.copy(ROOT / "book" / name, tmp_path / "book")
    chapters = "[{file: book/chapter}, {glob: book/countries/*}, {file: book/references}]"
    for name, text in {
        "_toc.yml": f"format: jb-book\nroot: book/index\nparts: [{{chapters: {chapters}}}]",
        "book/index.md": "# Front\n\nSee [the chapter](chapter.md).",
        "book/chapter.md": NOTEBOOK + CHAPTER,
        "book/results/countries/new_2030/summary.json": json.dumps({"title": TITLE}),
        "notebooks/country.py": COUNTRY,
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path


def build(clone):
    return subprocess.run([sys.executable, clone / "book/build.py"], capture_output=True, text=True)


def article(clone, name):
    text = (clone / "_build" / "html" / name).read_text(encoding="utf-8")
    return BeautifulSoup(text, "html.parser").select_one("article")


def test_a_book_builds_and_a_broken_link_keeps_the_last_one(clone):
    run = build(clone)
    assert run.returncode == 0, run.stderr
    chapter, country = article(clone, "chapter.html"), article(clone, "countries/new_2030.html")
    assert [image["alt"] for image in chapter.select("img")] == ["First", "Second"]
    assert "6,171 homes get $2.15 and $3.00." in chapter.text and "After both" in chapter.text
    assert "import" not in chapter.text
    assert country.h1.text == TITLE + "#" and "Folder new_2030" in country.text
    for path in (clone / "_build" / "html").rglob("new_2030.*"):
        text = path.read_text(encoding="utf-8")
        assert str(clone) not in text
        assert path.suffix != ".html" or "<script>x" not in text
    assert "<script>x" not in (clone / "_build/html/searchindex.js").read_text(encoding="utf-8")

    (clone / "book/chapter.md").write_text("# Chapter\n\nSee [nothing](nothing.md).")
    run = build(clone)
    assert run.returncode != 0 and "nothing.md" in run.stderr
    assert "6,171" in article(clone, "chapter.html").text


def test_a_page_that_fails_is_named(clone):
    (clone / "book/chapter.md").write_text(NOTEBOOK + "# A\n\n```{code-cell}\n1 / 0\n```\n")
    run = build(clone)
    assert run.returncode == 1 and "chapter.md" in run.stderr and "ZeroDivision" in run.stderr
    assert not (clone / "_build" / "html").exists()
