"""Each chapter's source keeps the book's rules."""

import ast
import re
from pathlib import Path

import jupytext
import pytest

import povlib

SOURCES = sorted(Path(__file__).parents[1].glob("notebooks/*.py"))
LONGEST_SHOWN_CELL = 30

each_chapter = pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.stem)


def cells(path, kind):
    return [cell for cell in jupytext.read(path).cells if cell.cell_type == kind]


def nodes(path, kind):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    return [node for node in ast.walk(tree) if isinstance(node, kind)]


@each_chapter
def test_it_opens_with_parameters_and_reads_each(path):
    code = cells(path, "code")
    assert [cell for cell in code if "parameters" in cell.metadata.get("tags", [])] == code[:1]
    declared = {statement.targets[0].id for statement in ast.parse(code[0].source).body}
    read = {name.id for name in nodes(path, ast.Name) if isinstance(name.ctx, ast.Load)}
    assert declared and declared <= read
    assert any("pages.start(globals())" in cell.source for cell in code)


@each_chapter
def test_it_uses_only_public_names(path):
    public = {name: getattr(povlib, name).__all__ for name in ("formats", "pages", "published")}
    public["povlib"] = povlib.__all__
    used = [
        (node.value.id, node.attr)
        for node in nodes(path, ast.Attribute)
        if isinstance(node.value, ast.Name) and node.value.id in public
    ]
    for node in nodes(path, ast.ImportFrom):
        if node.module.startswith("povlib"):
            used += [(node.module.removeprefix("povlib."), alias.name) for alias in node.names]
    assert [(home, name) for home, name in used if name not in public.get(home, [])] == []
    assert [node.attr for node in nodes(path, ast.Attribute) if re.match("_[a-z]", node.attr)] == []
    imported = [alias.name for node in nodes(path, ast.Import) for alias in node.names]
    assert [name for name in imported if name.startswith(("povlib.", "book", "benchmarks"))] == []


@each_chapter
def test_its_analysis_is_shown_in_short_cells(path):
    shown = [cell.source for cell in cells(path, "code") if not cell.metadata.get("tags")]
    assert [source for source in shown if not source.startswith("import")]
    assert [source for source in shown if source.count("\n") >= LONGEST_SHOWN_CELL] == []


@each_chapter
def test_its_markdown_reads_in_jupyterlab(path):
    text = "\n".join(cell.source for cell in cells(path, "markdown"))
    assert re.findall(r"\{\w[\w:-]*\}`|```\{|^:::", text, re.MULTILINE) == []
    prose = re.sub(r"(?s)```.*?```|`.*?`|\$\$.*?\$\$", "", text)
    assert re.findall(r"(?<!\\)\$\d.{,20}", prose) == [], "money needs a backslash"
