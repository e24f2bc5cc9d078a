# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # What does a higher poverty line cost?
#
# The study's own line against another: by default \$3.00 a day in 2021 PPP, with consumption and
# costs converted to those prices. `povlib.vary_line` gives the same table.

# %% tags=["parameters"]
study = "vnm_1998"  # a built-in study, a study file, a replication folder or a data file
data = None  # the folder of surveys; by default POVLIB_DATA
line = None  # the old line; by default the study's own
target = 0.01
learner = "default"
seed = 0
out = None  # the folder for the result tables; by default nothing is written
new_line = None  # alone, it moves the line and converts nothing
new_ppp = None  # 2017 or 2021: the prices to convert to
options = {}  # more of povlib.evaluate's options, such as a data file's columns

# %%
from povlib.pages.parameters import refuse_unknown

refuse_unknown(globals())

from povlib.pages import download, paragraph, show, table
from povlib.plots.curves import plot_cost_curves
from povlib.results.stored import write_results
from povlib.variations import exhibits
from povlib.variations.storing import measure

settings = {"data": data, "line": line, "target": target, "learner": learner, "seed": seed}
found = measure("line", [study], new_line=new_line, new_ppp=new_ppp, **settings, **options)
evidence = found.summary["evidence"]
if out:
    write_results(found, out)

table(exhibits.cases_table(found), caption=exhibits.method(found), evidence=evidence)
for note in exhibits.first_study(found)["notes"]:
    paragraph(note)

# %% [markdown]
# ## Every target, at the new line
#
# Pick a poverty rate and read upwards: the lowest curve is the cheapest way to reach it.

# %%
figure = plot_cost_curves(found["curves"].query("case == 'new'"))
show(figure, alt="Each policy's cost against the poverty left, at the new line.", evidence=evidence)
download(found["costs"], "line.csv")
