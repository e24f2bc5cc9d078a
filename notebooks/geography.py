# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Is it enough to know where people live?
#
# The `gap` rule with all the predictors, with the geographic ones alone, and against `usi`, which
# pays everybody the same. `povlib.vary_geography` gives the same table.

# %% tags=["parameters"]
study = "simulated"  # a built-in study, a study file, a replication folder or a data file
data = None  # the folder of surveys; by default POVLIB_DATA
line = None  # by default the study's own
target = 0.01
learner = "default"
seed = 0
out = None  # the folder for the result tables; by default nothing is written
geography = None  # the geographic predictors; by default the study's group of that name
options = {}  # more of povlib.evaluate's options, such as a data file's columns

# %%
from povlib.pages.parameters import refuse_unknown

refuse_unknown(globals())

from povlib.pages import download, paragraph, show, table
from povlib.plots.variations import plot_case_curves
from povlib.results.stored import write_results
from povlib.variations import exhibits
from povlib.variations.storing import measure

settings = {"data": data, "line": line, "target": target, "learner": learner, "seed": seed}
found = measure("geography", [study], geography=geography, **settings, **options)
evidence = found.summary["evidence"]
if out:
    write_results(found, out)

table(exhibits.cases_table(found), caption=exhibits.method(found), evidence=evidence)
for note in exhibits.first_study(found)["notes"]:
    paragraph(note)

# %% [markdown]
# ## Every target
#
# The nearer the dashed curve lies to the solid one, the less a questionnaire adds.

# %%
figure = plot_case_curves(found["curves"], exhibits.case_names(found))
show(figure, alt="Cost against the poverty left, by set of predictors.", evidence=evidence)
download(found["costs"], "geography.csv")
