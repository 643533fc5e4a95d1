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
# # One erratic cell
#
# Real cells differ, so what does one erratic cell, which keeps changing direction, do to a cluster
# of steady ones? It can cancel the whole benefit of moving together. The cluster's persistence
# follows the *harmonic* mean of its cells' own persistence times, and a harmonic mean is ruled by
# its smallest term.

# %%
from dataclasses import replace

import numpy as np
from scipy.stats import gmean

import cpmlib as cpm
from cpmlib import claims, show, theory

show.use_style()
SEED = 0
PUBLISHED = "data/published/heterogeneity.json"  # to tell your edits from the book's

# %% [markdown]
# ## Variances add
#
# Give each cell $i$ its own persistence time $\tau_i$. In each Monte Carlo step (MCS) it makes a
# random turn of variance $2/\tau_i$, and [the cluster turns by the mean](clusters.ipynb) of these
# $N$ turns. They are independent, so the variance of their mean is $N^{-2}\sum_i 2/\tau_i$. A
# single cell with the persistence time $\tau_\mathrm{cm}$ would turn with the variance
# $2/\tau_\mathrm{cm}$. Setting the two equal gives the persistence time of the cluster:
#
# $$
# \tau_\mathrm{cm} = \frac{N^2}{\sum_i 1/\tau_i}.
# $$
#
# Let one erratic cell have $\tau_\text{small}$, and all the others $\tau_\text{large}$. The benefit
# of the cluster is gone when it is only as persistent as *one* of its steady cells. Putting
# $\tau_\mathrm{cm} = \tau_\text{large}$ in the formula gives the *critical* value at which that
# happens:
#
# $$
# \tau_\text{small} = \frac{\tau_\text{large}}{N^2 - N + 1}.
# $$
#
# For the paper's four cells and $\tau_\text{large} = 1300$ MCS, that is 100 MCS. It falls roughly
# as $1/N^2$, so there is safety in numbers. In a large cluster it also [matters where the erratic
# cell sits](steering.ipynb).

# %%
show.live(
    cpm.Model(n_cells=4, tau=1300),
    sliders=["erratic_tau", "n_cells"],
    seed=SEED,
    hint="All the cells are steady. Click one in the close-up to make it erratic. The others are "
    "unchanged, yet the trails crumple.",
)

# %% [markdown]
# ## The experiment
#
# We sweep $\tau_\text{small}$, with the paper's sample at each value. We measure the cluster's
# persistence time from its path, and more precisely from its *heading*, the cells' mean polarity.
# Figure 5.1 compares both with the formula.

# %%
model = cpm.Model(n_cells=4, tau=1300)  # this τ is τ_large
small_taus = [10, 20, 50, 100, 200, 500, 1300]
runs, steps = 30, 50_000

# %%
clusters = [replace(model, tau=[tau] + [model.tau] * (model.n_cells - 1)) for tau in small_taus]

from_path, from_heading = [], []
for k, cluster in enumerate(clusters):
    tracks = cpm.simulate(cluster, steps, runs=runs, seed=SEED + k, every=5)
    from_path.append(cpm.fit_prw(tracks).tau)
    from_heading.append(cpm.heading_tau(tracks, lag=10))  # 50 MCS, well below the shortest τ_cm

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fine, steady = np.geomspace(min(small_taus), max(small_taus)), [model.tau] * (model.n_cells - 1)
fig, ax = show.panels()
ax.plot(fine, [theory.cluster_tau([tau, *steady]) for tau in fine], "k--", lw=1, label="theory")
ax.axhline(model.tau, color="0.6", linewidth=1, label="one steady cell")
show.against(ax, small_taus, from_path, "tau", label="from the path")
show.points(ax, small_taus, from_heading, fmt="x", label="from the heading")
ax.set(xlabel=r"$\tau_\mathrm{small}$ of the erratic cell (MCS)")
ax.set(ylabel="persistence of the cluster (MCS)")
ax.legend(loc="lower right")
show.figure(
    fig,
    """The persistence of a cluster with one erratic cell, with 95% intervals. Below the grey line
    the cluster does worse than one of its steady cells would alone. The counterpart of the paper's
    Fig. 5.""",
    alt="Points rise along a dashed curve and cross a horizontal line at about 100 MCS.",
    rerun=show.Rerun(
        measure="heading_tau",
        models={ax: dict(zip(small_taus, clusters, strict=True))},
        steps=steps,
        runs=runs,
        sliders=["gamma", "kappa"],
    ),
    number="5.1",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
predicted = np.array([theory.cluster_tau(cluster.tau) for cluster in clusters])
ordinary = np.array([sum(cluster.tau) for cluster in clusters]) / predicted
on_average = claims.mean_ratio(from_path, predicted)
formula = claims.Claim(
    text=r"With one erratic cell, the persistence follows $N^2 / \sum_i \tau_i^{-1}$.",
    checks=[
        claims.equal("mean ratio to the formula, from the path", on_average).against(
            "the ordinary mean", gmean(ordinary)
        ),
        claims.equal("at the first point, from the heading", from_heading[0] / predicted[0]),
    ],
)
critical = cpm.crossing(small_taus, from_heading, model.tau, rising=True)
expected = theory.critical_tau(model.n_cells, model.tau)
as_predicted = claims.equal(r"critical $\tau_\text{small}$ in MCS", critical, expected)
cancels = claims.Claim(
    text=r"One cell with $\tau_\text{large}/(N^2 - N + 1)$ cancels the benefit of aligning.",
    checks=[as_predicted.against("the erratic cell alone steers", model.tau)],
)
show.conclusion(
    rf"""**The paper's formula holds,** with no free parameter, while the cluster's persistence runs
    from {from_heading[0].value:.0f} to {from_heading[-1].value:.0f} MCS. The benefit is gone at
    $\tau_\text{{small}}$ = {critical} MCS, where the formula says {expected:.0f}.""",
    formula,
    cancels,
    quote={"critical": f"{critical.value:.0f} MCS"},
)

# %% [markdown]
# ## Any spread costs persistence
#
# Suppose that the $\tau_i$ differ in any way at all, and have the ordinary mean
# $\langle\tau\rangle$. Our formula is $N$ times their harmonic mean, $N/\sum_i \tau_i^{-1}$. A
# harmonic mean never exceeds the ordinary one, because the curve $1/\tau$ bends upward: shortening
# one $\tau_i$ adds more to the sum of reciprocals than lengthening another by as much takes away.
# So
#
# $$
# \tau_\mathrm{cm} \le N\langle\tau\rangle,
# $$
#
# and the best cluster is one of identical cells. This assumes that every cell has [an equal
# say](steering.ipynb) in the cluster's direction.

# %% [markdown]
# ## Things to try
#
# **Safety in numbers.** How many cells with $\tau = 1300$ does it take to carry one with
# $\tau = 10$, and still beat a single steady cell?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer()
n = next(n for n in range(2, 100) if theory.critical_tau(n, 1300) < 10)
show.text(
    f"""It takes {n - 1} steady cells. The cluster's persistence time is then
    {theory.cluster_tau([10] + [1300] * (n - 1)):.0f} MCS."""
)

# %% [markdown]
# **The opposite case.** Can one *perfectly* steady cell rescue three with $\tau = 100$?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer("Hardly. A steady cell adds no noise, but it still follows the others.")
rescue = cpm.Model(n_cells=4, tau=[1e9, 100, 100, 100])
measured = cpm.heading_tau(cpm.simulate(rescue, steps=20_000, runs=10, seed=SEED))
row = [measured, float(theory.cluster_tau(rescue.tau)), 4 * 100]
show.table([r"measured $\tau_\mathrm{cm}$", "formula", "four erratic cells"], [row])

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule). The last one needs runs of its own, with the same mean $\tau$
# and ever wider spreads.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
checks = []
for k, factor in enumerate([3, 10, 30]):  # the longest τ over the shortest
    spread = np.geomspace(1, factor, model.n_cells)
    mixed = replace(model, tau=model.tau * spread / spread.mean())
    tracks = cpm.simulate(mixed, steps // 5, runs=runs, seed=SEED + 200 + k, every=10)
    share = cpm.heading_tau(tracks, lag=5) / (model.n_cells * model.tau)
    checks.append(claims.below(f"share of the bound, at a spread of {factor}", share, 1))
costs = claims.Claim(
    text=r"A spread of persistence times always costs: $\tau_\mathrm{cm} \le N\langle\tau\rangle$.",
    checks=checks,
    note="The cells here have nearly equal says, as the paper assumes.",
)
show.verdicts(formula, cancels, costs)
