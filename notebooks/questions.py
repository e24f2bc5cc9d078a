# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Would a short questionnaire do?
#
# The `gap` and `rate` rules with all the predictors, and with a few questions that are chosen on
# the training households alone. `povlib.vary_questions` gives the same table.

# %% tags=["parameters"]
study = "simulated"  # a built-in study, a study file, a replication folder or a data file
data = None  # the folder of surveys; by default POVLIB_DATA
line = None  # by default the study's own
target = 0.01
learner = "default"
seed = 0
out = None  # the folder for the result tables; by default nothing is written
questions = None  # by default 20, or half of the predictors where there are no more than 20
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
found = measure("questions", [study], questions=questions, **settings, **options)
evidence = found.summary["evidence"]
if out:
    write_results(found, out)

table(exhibits.cases_table(found), caption=exhibits.method(found), evidence=evidence)
for note in exhibits.first_study(found)["notes"]:
    paragraph(note)

# %% [markdown]
# ## The questions
#
# Each fold chooses its own. Those that every fold chooses are the safe ones to ask.

# %%
table(exhibits.usual_questions(found), evidence=evidence)

# %% [markdown]
# ## Every target
#
# A dashed curve's height above the solid one of its colour is the price of asking less.

# %%
figure = plot_case_curves(found["curves"], exhibits.case_names(found))
show(figure, alt="Cost against the poverty left, by rule and questionnaire.", evidence=evidence)
download(found["costs"], "questions.csv")
