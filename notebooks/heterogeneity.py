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
# Real cells differ, so what does one erratic cell do to an otherwise steady cluster? It can cancel
# the whole benefit of moving together. A cluster's persistence follows the *harmonic* mean of its
# cells' persistence times, and a harmonic mean is ruled by its smallest term.

# %%
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from scipy.stats import gmean

import cpmlib as cpm
from cpmlib import claims, show, theory

show.use_style()
SEED = 0

# %% [markdown]
# ## Variances add
#
# In each MCS, cell $i$ makes a random turn of variance $2/\tau_i$, and the cluster turns by the
# mean of these. The variance of that mean is $N^{-2}\sum_i 2/\tau_i$. Calling it
# $2/\tau_\mathrm{cm}$ gives
#
# $$
# \tau_\mathrm{cm} = \frac{N^2}{\sum_i 1/\tau_i}.
# $$
#
# Let one cell have $\tau_\text{small}$ and all others $\tau_\text{large}$. The cluster is then no
# more persistent than *one* of its steady cells when
#
# $$
# \tau_\text{small} = \frac{\tau_\text{large}}{N^2 - N + 1}.
# $$
#
# For the paper's four cells and $\tau_\text{large} = 1300$ MCS, that is 100 MCS.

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
# The sample is the paper's, 30 runs of 50,000 Monte Carlo steps (MCS) a point. The values of
# $\tau_\text{small}$ are ours.

# %%
model = cpm.Model(n_cells=4, tau=1300)  # this τ is τ_large
small_taus = [10, 20, 50, 100, 200, 500, 1300]
runs, steps = 30, 50_000

# %% tags=["remove-input"] jupyter={"source_hidden": true}
edits = show.edits(
    globals(),
    model=cpm.Model(n_cells=4, tau=1300),
    small_taus=[10, 20, 50, 100, 200, 500, 1300],
    runs=30,
    steps=50_000,
)

# %% [markdown]
# We measure the persistence from the mean squared displacement (MSD), as the paper does, and more
# precisely from the *heading*, the cells' mean polarity. The critical $\tau_\text{small}$ is where
# it passes $\tau_\text{large}$. If the sweep does not get there, `crossing` gives only a bound.


# %%
def with_one_at(tau_small: float, n_cells: int = model.n_cells) -> cpm.Model:
    return replace(model, n_cells=n_cells, tau=[tau_small] + [model.tau] * (n_cells - 1))


fitted, from_heading = [], []
for k, tau_small in enumerate(small_taus):
    tracks = cpm.simulate(with_one_at(tau_small), steps, runs=runs, seed=SEED + k, every=5)
    fitted.append(cpm.fit_prw(tracks).tau)
    from_heading.append(cpm.heading_tau(tracks, lag=10))  # 50 MCS, well below the shortest τ_cm

critical = cpm.crossing(small_taus, from_heading, model.tau, rising=True)


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def draw_theory(ax: Axes, swept: list[float], n_cells: int) -> None:
    fine = np.geomspace(min(swept), max(swept))
    curve = [theory.cluster_tau(with_one_at(tau, n_cells).tau) for tau in fine]
    ax.plot(fine, curve, "k--", linewidth=1, label="theory")
    ax.axhline(model.tau, color="0.6", linewidth=1, label="one steady cell")
    ax.set_xlabel(r"$\tau_\mathrm{small}$ (MCS)")


fig, ax = show.panels()
draw_theory(ax, small_taus, model.n_cells)
show.against(ax, small_taus, fitted, "tau", label="from the MSD")
show.points(ax, small_taus, from_heading, fmt="x", label="from the heading")
ax.legend(loc="lower right")
show.figure(
    fig,
    """The persistence of a cluster with one erratic cell, with 95% intervals. Below the grey line
    the cluster does worse than one of its steady cells would alone. This answers the paper's Fig.
    5.""",
    alt="Points rise along a dashed curve and cross a horizontal line at about 100 MCS.",
    rerun=show.Rerun(
        measure="heading_tau",
        models={ax: {tau_small: with_one_at(tau_small) for tau_small in small_taus}},
        steps=steps,
        runs=runs,
        lag=50,
        sliders=["gamma", "kappa"],
    ),
)

# %% [markdown]
# ## A large cluster
#
# The critical value falls as $1/N^2$. So the cell that ruins four should do far less to sixteen,
# though by the formula a still more erratic one could ruin them too. The paper simulates only four.

# %%
large, wild_taus = 16, [2, 5, 20, 100]

in_large = []
for k, tau_small in enumerate(wild_taus):
    cluster = with_one_at(tau_small, large)
    tracks = cpm.simulate(cluster, steps // 5, runs=2 * runs, seed=SEED + 100 + k, every=10)
    in_large.append(cpm.heading_tau(tracks, lag=20))

# %% tags=["remove-input"] jupyter={"source_hidden": true}
edits += show.edits(globals(), large=16, wild_taus=[2, 5, 20, 100])

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, ax = show.panels()
draw_theory(ax, wild_taus, large)
show.against(ax, wild_taus, in_large, "tau", label="from the heading", fmt="x", color="C1")
ax.set_ylabel(r"$\tau_\mathrm{cm}$ (MCS)")
ax.legend(loc="lower right")
show.figure(
    fig,
    f"""The same for {large} cells. The theory takes each turn to be small, so it should overstate
    the harm of a cell that turns by a radian in every MCS.""",
    alt="Four points somewhat above a dashed curve. The first lies on the horizontal line.",
)

# %% [markdown]
# ## Any spread costs persistence
#
# If every cell has the same weight in the cluster's direction, identical cells are best for a given
# mean $\langle\tau\rangle$. The Cauchy–Schwarz inequality gives
#
# $$
# N^2 = \Big(\sum_i \sqrt{\tau_i}\,\frac{1}{\sqrt{\tau_i}}\Big)^2 \le \sum_i \tau_i \sum_i
# \frac{1}{\tau_i},
# $$
#
# and dividing by the last sum,
#
# $$
# \tau_\mathrm{cm} \le N\langle\tau\rangle,
# $$
#
# with equality only if all $\tau_i$ are the same. That is a proof about the formula. To test the
# cells, we keep their mean $\tau$ and spread the $\tau_i$ ever wider.

# %%
spreads = [3, 10, 30]  # the longest τ over the shortest


def spread_by(factor: float) -> np.ndarray:
    taus = np.geomspace(1, factor, model.n_cells)
    return model.tau * taus / taus.mean()


bound, of_bound = model.n_cells * model.tau, []
for k, factor in enumerate(spreads):
    mixed = replace(model, tau=spread_by(factor))
    tracks = cpm.simulate(mixed, steps // 2, runs=runs, seed=SEED + 200 + k, every=10)
    of_bound.append(cpm.heading_tau(tracks, lag=5) / bound)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
edits += show.edits(globals(), spreads=[3, 10, 30])

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fine = np.geomspace(1, max(spreads))
fig, ax = show.panels()
ax.axhline(1, color="0.6", linewidth=1, label="if only the mean counted")
ax.plot(fine, [theory.cluster_tau(spread_by(x)) / bound for x in fine], "k--", lw=1, label="theory")
show.points(ax, spreads, of_bound, label="from the heading")
ax.set(xscale="log", xlabel=r"longest $\tau_i$ / shortest $\tau_i$", ylim=0)
ax.xaxis.set_major_formatter("{x:g}")
ax.set_ylabel(r"$\tau_\mathrm{cm} \,/\, N\langle\tau\rangle$")
ax.legend(loc="lower left")
show.figure(
    fig,
    r"Clusters with one mean $\tau$ and different spreads, with 95% intervals.",
    alt="Three points along a dashed curve that starts at 1 and falls as the spread grows.",
)

# %% [markdown]
# ## What it shows
#
# The rival of the harmonic mean is the ordinary one: a persistence of $N\langle\tau\rangle$, which
# a single cell could hardly change.

# %%
predicted = np.array([theory.cluster_tau(with_one_at(tau).tau) for tau in small_taus])
rival = np.array([sum(with_one_at(tau).tau) for tau in small_taus]) / predicted
on_average = claims.equal(
    "mean ratio to the formula, from the MSD", claims.mean_ratio(fitted, predicted)
)
at_first = claims.equal("at the first point, from the heading", from_heading[0] / predicted[0])
formula = claims.Claim(
    text=r"With one erratic cell, the persistence follows $N^2 / \sum_i \tau_i^{-1}$.",
    checks=[
        on_average.against("the ordinary mean", gmean(rival)),
        at_first.against("the ordinary mean", rival[0]),
    ],
)

# %% [markdown]
# If only the mean counted, every spread would reach the bound.

# %%
spread = claims.Claim(
    text=r"A spread of persistence times always costs: $\tau_\mathrm{cm} \le N\langle\tau\rangle$.",
    checks=[
        claims.below(f"share of the bound, at a spread of {factor}", share, 1).against(
            "the ordinary mean", 1
        )
        for factor, share in zip(spreads, of_bound, strict=True)
    ],
    note="The cells here have nearly equal weights, as the paper assumes.",
)

# %% [markdown]
# Then the cell that cancels the gain.

# %%
expected = theory.critical_tau(model.n_cells, model.tau)
as_predicted = claims.equal(r"critical $\tau_\text{small}$ in MCS", critical, expected)
cancels = claims.Claim(
    text=r"One cell with $\tau_\text{large}/(N^2 - N + 1)$ cancels the benefit of aligning.",
    checks=[as_predicted.against("the erratic cell alone steers", model.tau)],
)

# %% [markdown]
# The paper expects a large cluster to be safe. Our own claim is that this has a limit.

# %%
kept = [one / model.tau for one in in_large]  # the gain over one steady cell
resists = claims.above(rf"gain with $\tau_\text{{small}} = {wild_taus[-1]}$", kept[-1], 1)
in_a_crowd = claims.Claim(
    text="A large cluster withstands the erratic cell that ruins a small one.",
    checks=[resists.against("size is no help", 1)],
)
undone = claims.roughly(rf"gain with $\tau_\text{{small}} = {wild_taus[0]}$", kept[0], 1)
even_there = claims.Claim(
    text="A far more erratic cell undoes the gain of a large cluster too.",
    checks=[undone.against("it is immune", large)],
    from_paper=False,
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.conclusion(
    rf"""The formula has no free parameter, and it holds while $\tau_\mathrm{{cm}}$ runs from
    {from_heading[0].value:.0f} to {from_heading[-1].value:.0f} MCS. The benefit is gone at
    $\tau_\text{{small}}$ = {critical} MCS.""",
    formula,
    cancels,
)
show.conclusion(
    rf"""There is safety in numbers, as the paper expects. With $\tau_\text{{small}}$ =
    {wild_taus[-1]}, {large} cells still do {kept[-1].value:.0f} times as well as one.""",
    in_a_crowd,
)
show.conclusion(
    rf"""Their gain is gone at about {wild_taus[0]} MCS, or {3.6 * wild_taus[0]:.0f} seconds in a
    real cell. The formula, which takes every turn to be small, puts that at
    {theory.critical_tau(large, model.tau):.1f} MCS. In such a cluster it also
    [matters where the erratic cell sits](steering.ipynb).""",
    even_there,
)
show.verdicts(formula, cancels, in_a_crowd, even_there, spread, edits=edits)

# %% [markdown]
# ## Things to try
#
# **Safety in numbers.** How many cells with $\tau = 1300$ does it take to carry one with
# $\tau = 10$, and still beat a single steady cell?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
n = next(n for n in range(2, 100) if theory.critical_tau(n, 1300) < 10)
show.text(
    f"{n - 1} of them. The cluster then has {theory.cluster_tau([10] + [1300] * (n - 1)):.0f} MCS."
)

# %% [markdown]
# **The opposite case.** Can one *perfectly* steady cell rescue three with $\tau = 100$?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
# Hardly. A steady cell adds no noise, but it still follows the others.
rescue = cpm.Model(n_cells=4, tau=[1e9, 100, 100, 100])
measured = cpm.heading_tau(cpm.simulate(rescue, steps=20_000, runs=10, seed=SEED))
row = [measured, float(theory.cluster_tau(rescue.tau)), 4 * 100]
show.table([r"measured $\tau_\mathrm{cm}$", "formula", "four erratic cells"], [row])
