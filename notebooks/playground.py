# ---
# jupyter:
#   jupytext:
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#       jupytext_version: 1.19.8
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Playground
#
# What happens at parameters that no chapter tries? Here you can find out: first watch a cluster of
# cells while you change the parameters, then give them a rule of your own, and last measure how
# they move. All of it runs the book's own simulation in your browser, with nothing to install.
#
# In [the model](model.ipynb), each cell pushes in a direction that wanders at random, and cells
# that touch align their directions. We start from four cells with the paper's parameters. Lengths
# are in lattice sites, and times in Monte Carlo steps (MCS).

# %%
from dataclasses import replace

import cpmlib as cpm
from cpmlib import show

show.use_style()
model = cpm.Model(n_cells=4)

# %% [markdown]
# ## Watch a cluster
#
# Moving the slider $N$ restarts the simulation with the new number of cells. The other sliders act
# on the cells as they run. The button *Paper's values* takes them back, and *Link* gives a web
# address that holds your settings.
#
# | slider | what it sets | try |
# |---|---|---|
# | $N$ | the number of cells | 1, then 16 |
# | $\kappa$ | how hard a cell pushes | 0, for no push at all |
# | $\tau$ | how long a lone cell keeps its direction (its *persistence time*), in MCS | 20 |
# | $\gamma$ | how far a cell trusts its direction over a neighbour's | 5000 (weak alignment) |
# | $J$ | the energy cost of contact between cells | −1, then 3 |
# | $T$ | how much the cells' borders shake | 0.25, then 3 |

# %%
show.live(model, hint="Raise J. Cells avoid contact when it costs much, and seek it when it pays.")

# %% [markdown]
# ## Give the cells a rule
#
# The blue clusters below follow the paper's model. The orange ones also obey the few lines of
# Python in the box, which the simulation runs for every cell in every MCS. Choose a starting point
# from the menu, change a line, and the cells start again with your version.
#
# The function's name says what it decides. A `cue` is a small vector that is added to the cell's
# direction, `cell.polarity`. *What a rule can use*, under the box, lists the other names and all
# that a cell knows. [Your own hypothesis](own_hypothesis.ipynb) explains them by example.

# %%
hint = "Put a minus sign before strength * px. Which way do the cells go now?"
show.live(model, editor=True, sliders=["n_cells", "gamma"], hint=hint)

# %% [markdown]
# ## Measure it
#
# We simulate some clusters and some lone cells, and measure their mean squared displacement (MSD):
# the mean square of the distance that they move in a given time, the *lag*.
# [A fit to the MSD](one_cell.ipynb) gives three numbers: the speed $v_0$, the persistence time
# $\tau$, and the diffusion constant $D_t$ that comes from the random trembling of the cells'
# borders. The paper's theory predicts a cluster of $N$ cells from a lone cell. It keeps the lone
# cell's $v_0$, multiplies its $\tau$ by $N$, and divides its $D_t$ by $N$.
#
# Figure 16.1 shows both measurements beside that theory. It divides the MSD by four times the lag,
# so that a curve climbs while the motion is straight, and levels off once the direction is
# forgotten. The button under the figure measures the MSD again, at parameters of your choice.

# %%
runs, steps = 20, 30_000
sample = {"steps": steps, "runs": runs, "every": 5}
cluster = cpm.fit_prw(cpm.simulate(model, **sample))
lone = cpm.fit_prw(cpm.simulate(replace(model, n_cells=1), **sample))

n, t = model.n_cells, cluster.msd.time
theory = cpm.theory.prw_msd(t, n * model.tau, lone.v0.value, lone.d_thermal.value / n, model.dim)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, ax = show.panels()
show.msd_fit(ax, lone, label="one cell")
show.msd_fit(ax, cluster, label=f"{n} cells")
ax.plot(t, theory / (2 * model.dim * t), "k--", label=f"theory for {n} cells")
ax.legend()
show.figure(
    fig,
    f"Points are measured and solid lines are fits. The cluster keeps its direction for "
    rf"{show.number(cluster.tau)} MCS, and the theory says $N\tau = {n * model.tau:g}$. "
    "The theory takes the "
    f"speed of one cell, {lone.v0.value:.3f} sites per MCS, and the cluster's is "
    f"{cluster.v0.value:.3f}. Any difference between these speeds moves the dashed line of the "
    "theory away from the cluster's points.",
    alt="MSD over time, against the lag. The cluster's curve levels off later and higher.",
    rerun=show.Rerun(
        measure="msd",
        models={ax: {"one cell": replace(model, n_cells=1), f"{n} cells": model}},
        sliders=["kappa", "tau", "gamma", "j_cell_cell", "temperature"],
        **sample,
    ),
    number="16.1",
)

# %% [markdown]
# If you run this chapter in JupyterLab (with `make lab`, or on Binder), `show.explore_msd(model)`
# gives you sliders that also repeat the fit each time you move one. It simulates only a small
# sample, so that it answers at once.

# %% tags=["remove-cell"]
show.explore_msd(model)

# %% [markdown]
# ## Things to try
#
# **Turn alignment off.** Set $\gamma$ to infinity, so that each cell ignores its neighbours'
# directions. Does the centre of mass of the four cells still keep its course as long, and move as
# fast, as that of an aligned cluster?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """No. The cells even part, and then the fit would warn that it follows no single cluster."""
)
rows = []
for gamma in (1, float("inf")):
    tracks = cpm.simulate(cpm.Model(n_cells=4, gamma=gamma), 30_000, runs=20, every=5)
    fit = cpm.fit_prw(cpm.Tracks(time=tracks.time, position=tracks.position))
    rows.append([gamma, fit.tau, fit.v0, tracks.broken.sum()])
show.table([r"$\gamma$", "persistence (MCS)", "speed (sites/MCS)", "runs of 20 that broke"], rows)

# %% [markdown]
# **Leave the plane.** A live view starts from any model that you give it. Try cells in three
# dimensions, which need a stronger push.

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer()
in_space = cpm.Model(n_cells=4, dim=3, kappa=30)
show.live(in_space, steps=5000)
