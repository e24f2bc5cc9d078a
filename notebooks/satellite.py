# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Could a satellite replace the questionnaire?
#
# The `gap` rule with the survey's predictors, with satellite ones, and with both.
# `povlib.vary_satellite` gives the same table.

# %% tags=["parameters"]
study = "simulated"  # a study file with a `remote` section; this one has a simulated image
data = None  # the folder of surveys; by default POVLIB_DATA
line = None  # by default the study's own
target = 0.01
learner = "default"
seed = 0
out = None  # the folder for the result tables; by default nothing is written
remote = None  # the satellite predictors; by default those of the study's `remote` section
survey_usd = None  # to measure one household's consumption; by default the paper's figure
screening_usd = None  # for one eligibility questionnaire; by default the paper's figure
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
prices = {"survey_usd": survey_usd, "screening_usd": screening_usd}
found = measure("satellite", [study], remote=remote, **prices, **settings, **options)
evidence = found.summary["evidence"]
if out:
    write_results(found, out)

table(exhibits.cases_table(found), caption=exhibits.method(found), evidence=evidence)
for note in exhibits.first_study(found)["notes"]:
    paragraph(note)

# %% [markdown]
# ## The whole bill
#
# A rule that asks questions must put them to every household in the country. The dollar figures
# need the study's population and price factors.

# %%
table(exhibits.accounts(found), evidence=evidence)

# %% [markdown]
# ## Every target

# %%
figure = plot_case_curves(found["curves"], exhibits.case_names(found))
show(figure, alt="Cost against the poverty left, by set of predictors.", evidence=evidence)
download(found["costs"], "satellite.csv")
