# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The cost for the world
#
# What would it cost to bring the world's poverty rate, at \$2.15 a day, down to a target? The
# answer is extrapolated from the country costs that Sahoo, Blumenstock, Niehaus, Selker and Wager
# publish in "What Would it Cost to End Extreme Poverty?". Money is in 2023 US dollars a year.

# %% tags=["parameters"]
macro = "macro"  # a folder that `povlib fetch` wrote
target = 0.01  # the world's poverty rate to reach
year = 2023
projections = None  # a file of iso3, poverty_rate, poverty_gap_index and perhaps population
own_costs = False  # use a country's published cost where it has one
revenue = None  # a file of iso3, year and revenue_pct_gdp
seed = 0

# %%
import povlib
from povlib.pages import download, paragraph, show, table
from povlib.plots import world as plots
from povlib.world import exhibits

cost = povlib.world_cost(
    macro,
    target=target,
    year=year,
    projections=projections,
    own_costs=own_costs,
    revenue=revenue,
    seed=seed,
)
table(exhibits.beside_published(cost), caption="The paper's figures are for a 1% target in 2023.")
for note in cost.notes:
    paragraph(note)

# %% [markdown]
# ## The fit
#
# A country's cost is its poverty gap times a ratio, read off the line on the left. The line can
# be trusted only for countries like those it was fitted to: on the right, check that they mingle.

# %%
show(plots.plot_fit(cost), alt="The ratio of cost to gap by poverty rate, and rates against gaps.")

# %% [markdown]
# ## Where the money goes

# %%
show(plots.plot_where_the_money_goes(cost), alt="The dearest countries' costs and poverty gaps.")

# %% [markdown]
# ## How far to trust it
#
# First each country's cost as the others predict it, then the total under other choices.

# %%
show(plots.plot_leave_one_out(cost), alt="Predicted against published cost, for each country.")

# %%
show(plots.plot_sensitivity(cost), alt="The total under each other choice, and its interval.")
table(exhibits.choices(cost))

# %% [markdown]
# ## Every country

# %%
table(exhibits.countries_left_out(cost), caption="Left out of the total.")
table(exhibits.every_country(cost), formats=exhibits.COUNTRY_FORMATS)
download(cost.countries, "world-countries.csv")
