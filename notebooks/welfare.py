# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Does aiming at poverty sacrifice welfare?
#
# The `gap` and `welfare` rules each spend what `gap` needs to reach the target. Welfare is the mean
# of log consumption. `povlib.vary_welfare` gives the table for every budget.

# %% tags=["parameters"]
study = "simulated"  # a built-in study, a study file, a replication folder or a data file
data = None  # the folder of surveys; by default POVLIB_DATA
line = None  # by default the study's own
target = 0.01
learner = "default"
seed = 0
out = None  # the folder for the result tables; by default nothing is written
options = {}  # more of povlib.evaluate's options, such as a data file's columns

# %%
from povlib.pages.parameters import refuse_unknown

refuse_unknown(globals())

from povlib.pages import download, paragraph, show, table
from povlib.plots.country import plot_transfer_sizes
from povlib.plots.variations import plot_welfare
from povlib.results.stored import write_results
from povlib.results.wording import unit
from povlib.variations import exhibits
from povlib.variations.storing import measure

settings = {"data": data, "line": line, "target": target, "learner": learner, "seed": seed}
found = measure("welfare", [study], **settings, **options)
evidence = found.summary["evidence"]
if out:
    write_results(found, out)

table(exhibits.cases_table(found), caption=exhibits.method(found), evidence=evidence)
for note in exhibits.first_study(found)["notes"]:
    paragraph(note)

# %% [markdown]
# ## At smaller budgets
#
# The right-hand panel magnifies the distance between the two curves on the left.

# %%
figure = plot_welfare(exhibits.rows(found))
show(figure, alt="Welfare against the budget, for the two rules.", evidence=evidence)

# %% [markdown]
# ## The transfers
#
# Only `welfare` can pay more than the line. The pale bar is the people who are paid nothing.

# %%
about = exhibits.first_study(found)
figure = plot_transfer_sizes(found["transfers"], ["gap", "welfare"], about["line"], unit(about))
show(figure, alt="Histograms of the two rules' transfers.", evidence=evidence)
download(found["costs"], "welfare.csv")
