# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Would a larger survey make the transfers cheaper?
#
# The `gap` rule learns from a share of the training households, drawn with replacement, and its
# cost is averaged over the draws. `povlib.vary_training_size` gives the same table.

# %% tags=["parameters"]
study = "simulated"  # a built-in study, a study file, a replication folder or a data file
data = None  # the folder of surveys; by default POVLIB_DATA
line = None  # by default the study's own
target = 0.01
learner = "default"
seed = 0
out = None  # the folder for the result tables; by default nothing is written
shares = [0.05, 0.2, 0.5, 0.9, 1.0]  # of the training households
draws = 15  # at each share
options = {}  # more of povlib.evaluate's options, such as a data file's columns

# %%
from povlib.pages.parameters import refuse_unknown

refuse_unknown(globals())

from povlib.pages import download, paragraph, show, table
from povlib.plots.variations import plot_training_size
from povlib.results.stored import write_results
from povlib.variations import exhibits
from povlib.variations.storing import measure

settings = {"data": data, "line": line, "target": target, "learner": learner, "seed": seed}
found = measure("training_size", [study], shares=shares, draws=draws, **settings, **options)
evidence = found.summary["evidence"]
if out:
    write_results(found, out)

table(exhibits.cases_table(found), caption=exhibits.method(found), evidence=evidence)
for note in exhibits.first_study(found)["notes"]:
    paragraph(note)

# %% [markdown]
# ## The curve
#
# A curve that is flat on the right says that more households would add little. It need not end at
# zero: a full-sized draw with replacement misses over a third of the households.

# %%
figure = plot_training_size(found["costs"])
show(figure, alt="The extra cost against the share of households drawn.", evidence=evidence)
download(found["costs"], "training_size.csv")
