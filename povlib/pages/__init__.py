"""What a page of the book, or the country notebook, shows its results with.

A chapter is plain Markdown, or a MyST notebook, under `book/`, with a line in `_toc.yml`::

    ---
    jupytext: {text_representation: {extension: .md, format_name: myst}}
    kernelspec: {name: python3, display_name: Python 3}
    ---
    # What does it cost?

    ```{code-cell} ipython3
    import pandas as pd
    from povlib import formats
    from povlib.pages import download, results, say, show, table

    costs = pd.read_csv(results("world/costs.csv"))
    say(total=formats.dollars(costs["usd"].sum()))
    ```

    It costs {glue:text}`total` a year {cite:p}`sahoo`. See [the gap rule](../theory/gap.md).

    ```{code-cell} ipython3
    show(plot_costs(costs), alt="Cost rises with the poverty rate.", evidence="measured")
    table(costs, formats={"usd": formats.dollars}, evidence="measured", sortable=True)
    download(costs, "costs.csv")
    ```

Preview it with ``python book/build.py --only book/world/global-cost.md``.

- Each helper displays at once and returns nothing, so a cell may call several.
- Code is left out of results pages, folded in `theory/` and shown in `manual/`. A cell's tag
  `show-input`, `hide-input` (folded), `remove-input` or `remove-cell` overrides that.
- A page runs in an empty scratch folder, with `povlib` on the PATH and no POVLIB_DATA.
- The build fails on a figure that `show` did not display, and on output to standard error,
  unless the cell's metadata has ``mystnb: {output_stderr: show}``.
- "$2.15" is text and "$c$" is mathematics. Where a formula starts with a digit or a dollar sign
  could pair with another, write {math}`1 - p` or escape the sign with a backslash.
- Text passed to a helper stays text: never Markdown, HTML or mathematics.
- Every output has a plain-text form with the rounded numbers, for nbval to compare.
"""

from povlib.pages.outputs import download, paragraph, say, show
from povlib.pages.stored import results
from povlib.pages.tables import table

__all__ = ["download", "paragraph", "results", "say", "show", "table"]
