from pathlib import Path

import jupytext
import papermill
import pytest

import povlib
from povlib import formats
from povlib.plots import world as plots

SOURCE = Path(__file__).parents[2] / "notebooks" / "world.py"


def test_the_notebook_takes_its_parameters(macro, tmp_path):
    parameters = {"macro": str(macro), "target": 0.02}
    done = papermill.execute_notebook(
        jupytext.read(SOURCE), str(tmp_path / "world.ipynb"), parameters, progress_bar=False
    )
    outputs = [output.get("data", {}) for cell in done.cells for output in cell.get("outputs", [])]
    total = formats.dollars(povlib.world_cost(macro, target=0.02).usd_per_year)
    assert f"Cost a year | {total} |" in outputs[0]["text/plain"]
    assert sum("image/png" in output for output in outputs) == 4


@pytest.mark.parametrize("target", [0.01, 0.5])  # the second is met already
def test_the_bars_of_where_the_money_goes_add_up_to_the_total(macro, target):
    cost = povlib.world_cost(macro, target=target)
    bars = plots.plot_where_the_money_goes(cost).axes[0].containers[0]
    assert sum(bar.get_width() for bar in bars) == pytest.approx(cost.usd_per_year)
