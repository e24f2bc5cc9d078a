# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The cost of ending poverty in one country

# %% tags=["parameters"]
study = "vnm_1998"  # a built-in study, a study file, a replication folder or a data file
data = None  # the folder of surveys; by default POVLIB_DATA
line = None  # by default the study's own
target = 0.01
learner = "default"
seed = 0
out = None  # the folder for report.html and the result tables; by default nothing is written
options = {}  # more of povlib.evaluate's options, such as a data file's columns
grid = None  # a dict turns on the paper learner's search, and narrows it
stored = None  # a folder of results to show, in place of computing them

# %%
from povlib.pages.parameters import refuse_unknown
from povlib.report import Report

refuse_unknown(globals())
settings = {"data": data, "line": line, "target": target, "learner": learner, "seed": seed}
report = (
    Report.stored(stored) if stored else Report.computed(study, grid=grid, **settings, **options)
)

# %% [markdown]
# ## The answer

# %%
report.show("The answer")

# %% [markdown]
# ## What other targets cost

# %%
report.show("What other targets cost")

# %% [markdown]
# ## The transfers

# %%
report.show("The transfers")

# %% [markdown]
# ## Who is reached, and who is missed

# %%
report.show("Who is reached, and who is missed")

# %% [markdown]
# ## Assumptions

# %%
report.show("Assumptions")

# %%
report.write(out)
