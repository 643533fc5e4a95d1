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
# What happens at parameters that no chapter tries? Here you can watch a cluster while you change
# them, and then measure it. Both run the real engine in your browser, with nothing to install.

# %%
from dataclasses import replace

import cpmlib as cpm
from cpmlib import show

show.use_style()
model = cpm.Model(n_cells=4)

# %% [markdown]
# ## Watch a cluster
#
# Moving $N$ starts the cells again. The other sliders act on the cells as they run. *Link* gives an
# address that holds your settings.
#
# | slider | what it sets | try |
# |---|---|---|
# | $N$ | the number of cells | 1, then 16 |
# | $\kappa$ | how hard a cell pushes | 0, for no push at all |
# | $\tau$ | how long a lone cell keeps its direction | 20 |
# | $\gamma$ | how much a cell trusts itself over a neighbour | 5000 |
# | $J$ | the cost of contact between cells | −1, then 3 |
# | $T$ | how much the membranes shake | 0.25, then 3 |

# %%
show.live(model, hint="Raise J. Cells avoid contact when it is dear, and seek it when it pays.")

# %% [markdown]
# ## Measure it
#
# We run some clusters, fit their mean squared displacement (MSD), and draw the paper's theory
# beside it. The theory keeps the speed $v_0$ of a lone cell, multiplies its $\tau$ by $N$, and
# divides its $D_t$ by $N$. The button under the figure measures the MSD again, at parameters of
# your choice.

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
    f"{cluster.v0.value:.3f}. Any difference between them sets the dashed line apart.",
    alt="MSD over time, against the lag. The cluster's curve levels off later and higher.",
    rerun=show.Rerun(
        measure="msd",
        models={ax: {"one cell": replace(model, n_cells=1), f"{n} cells": model}},
        sliders=["kappa", "tau", "gamma", "j_cell_cell", "temperature"],
        **sample,
    ),
)

# %% [markdown]
# In JupyterLab (`make lab`, or Binder), `show.explore_msd(model)` also repeats the fit at each move
# of a slider. Its sample is small, so that it answers at once.

# %% tags=["remove-cell"]
show.explore_msd(model)

# %% [markdown]
# ## Things to try
#
# **Turn alignment off.** Set $\gamma$ to infinity. Does the centre of mass still move like one
# persistent cluster?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
rows = []
for gamma in (1, float("inf")):
    fit = cpm.fit_prw(cpm.simulate(cpm.Model(n_cells=4, gamma=gamma), 30_000, runs=20, every=5))
    rows.append([gamma, fit.tau, fit.v0])
show.table([r"$\gamma$", "persistence (MCS)", "speed (sites/MCS)"], rows)

# %% [markdown]
# **Leave the plane.** A live view starts from any model that you give it. Try cells in three
# dimensions, which need a stronger push.

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
in_space = cpm.Model(n_cells=4, dim=3, kappa=30)
show.live(in_space, steps=5000)
