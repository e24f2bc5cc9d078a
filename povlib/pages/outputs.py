"""Text, figures and data files as notebook outputs."""

import base64
import io
import tempfile
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
from IPython.display import display

from povlib.output import write_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Evidence = str | Sequence[str]

_EVIDENCE = ("measured", "published", "simulated")
_NOT_MATHS = "tex2jax_ignore mathjax_ignore"
_HIDDEN = "application/papermill.record/"  # MyST-NB's prefix for what is glued but not shown


def emit(html: str, plain: str, kind: str) -> None:
    """Display a block of HTML, whose text the caller has escaped."""
    block = f'<div class="pov-{kind} {_NOT_MATHS}">{html}</div>'
    display({"text/html": block, "text/plain": plain}, raw=True)


def labelled(caption: str, evidence: Evidence) -> tuple[str, str]:
    """A caption after its evidence labels, as HTML and as plain text."""
    kinds = [evidence] if isinstance(evidence, str) else list(evidence)
    if unknown := [kind for kind in kinds if kind not in _EVIDENCE]:
        raise ValueError(f"Evidence is one or more of {', '.join(_EVIDENCE)}, not {unknown[0]!r}.")
    badges = "".join(f'<span class="pov-evidence pov-{kind}">{kind}</span> ' for kind in kinds)
    return badges + escape(caption), ("".join(f"[{kind}] " for kind in kinds) + caption).strip()


def say(**texts: str) -> None:
    """Keep formatted numbers for this page's prose, where {glue:text}`key` pastes each."""
    for key, text in texts.items():
        if not isinstance(text, str):
            raise TypeError(f"Round {key} for a reader first, with povlib.formats: got {text!r}.")
        # Quoted, since MyST-NB reads the text as a literal and would take 6,171 for a tuple.
        scrap = {"scrapbook": {"name": key, "mime_prefix": _HIDDEN}}
        display({f"{_HIDDEN}text/plain": repr(str(text))}, raw=True, metadata=scrap)


def paragraph(text: str, *, lead: bool = False) -> None:
    """Show computed prose. A `lead` paragraph is set larger: use it for a page's answer."""
    emit(f"<p>{escape(text)}</p>", text, "lead" if lead else "paragraph")


def show(figure: "Figure", *, alt: str, caption: str = "", evidence: Evidence = ()) -> None:
    """Show a figure, on white so that it reads in dark mode. `alt` says what there is to see."""
    if not alt.strip():
        raise ValueError("Give the figure alt text: one sentence on what it shows.")
    html, plain = labelled(caption, evidence)
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=160, facecolor="white", metadata={"Software": None})
    picture = {"image/png": base64.b64encode(png.getvalue()).decode(), "text/plain": alt}
    display(picture, raw=True, metadata={"image/png": {"alt": alt}})
    if plain:
        emit(html, plain, "caption")


def download(frame: pd.DataFrame, name: str, *, label: str = "Download the data") -> None:
    """Offer a table as the CSV file `name`, to six significant digits, with a named index."""
    name = name.removesuffix(".csv") + ".csv"
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "table.csv"
        write_csv(frame.reset_index(drop=not any(frame.index.names)), path, digits=6)
        address = (
            "data:text/csv;charset=utf-8;base64," + base64.b64encode(path.read_bytes()).decode()
        )
    text = f"{label} ({name}, {len(frame):,} {'row' if len(frame) == 1 else 'rows'})"
    emit(f'<a download="{escape(name)}" href="{address}">{escape(text)}</a>', text, "download")
