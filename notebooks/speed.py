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
# # Why clusters are faster
#
# *This chapter goes beyond the paper.*
#
# The paper finds that a cluster of $N$ cells trembles less, as $N^{-0.8}$, and crawls a little
# faster, as $N^{0.1}$. Why? These are one fact, joined by Einstein's relation. And neither is truly
# a power law: the speed levels off.

# %%
from dataclasses import replace

import numpy as np
from scipy.stats import gmean

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0

# %% [markdown]
# ## Trembling tells the drag
#
# A move that shifts a cell by $\Delta\mathbf R$ is favoured by the energy
# $\kappa\,\Delta\mathbf R\cdot\mathbf p$, where $\mathbf p$ is its polarity. Energy per distance is
# a force, so each cell is pulled with the force $\kappa$, and $N$ aligned cells with $N\kappa$.
#
# How fast does a force $F$ drag a cluster? Imagine many clusters pulled against a wall, at the
# temperature $T$. They settle into Boltzmann's density $\rho \propto e^{Fx/T}$. There the drift
# $v\rho$ toward the wall balances the diffusion $D_t\,\mathrm d\rho/\mathrm dx$ away from it, and
# so $v = F D_t/T$. This is Einstein's relation, and with our force it reads
#
# $$
# v_0 = \frac{N \kappa D_t}{T} .
# $$
#
# If $D_t$ fell as $1/N$, the speed would not change. It falls more slowly, so the speed rises, and
# the two exponents should differ by 1. The copy rule is not exactly that of an equilibrium, and $T$
# is no real temperature, so this is a conjecture that we must test.
#
# ## The experiment
#
# We measure each side by itself, in Monte Carlo steps (MCS) and lattice sites. The paper's clusters
# are small, and ours go up to 256 cells.

# %%
model = cpm.Model(start_polarity="aligned")
sizes = [1, 4, 16, 64, 256]
runs, steps = 10, 8000

# %% tags=["remove-input"] jupyter={"source_hidden": true}
edits = show.edits(
    globals(),
    model=cpm.Model(start_polarity="aligned"),
    sizes=[1, 4, 16, 64, 256],
    runs=10,
    steps=8000,
)

# %% [markdown]
# $D_t$ comes from clusters that *do not push at all*. Over the first few MCS their centre also
# jitters with their outline, which takes them nowhere. So we use how much the mean squared
# displacement grows between the lags 20 and 60.


# %%
def trembling(cluster: cpm.Model, seed: int) -> cpm.Estimate:
    r = cpm.simulate(replace(cluster, kappa=0), steps, runs=runs, seed=seed, every=20).position
    early, late = (np.sum((r[:, k:] - r[:, :-k]) ** 2, axis=2).mean(axis=1) for k in (1, 3))
    return cpm.Estimate.of_mean((late - early) / (2 * cluster.dim * 40))


# %% [markdown]
# The speed comes from other runs, with the push on. They start aligned, since a large cluster takes
# long to agree.

# %%
speeds, einstein = [], []
for k, n in enumerate(sizes):
    cluster = replace(model, n_cells=n)
    many = runs * max(1, 16 // n)  # small clusters are noisy, and cheap
    speeds.append(
        cpm.heading_speed(cpm.simulate(cluster, steps // 2, runs=many, seed=SEED + k, every=10))
    )
    einstein.append(n * model.kappa * trembling(cluster, SEED + 100 + k) / model.temperature)

# %% [markdown]
# ## Why the speed levels off
#
# A cell moves only by shifting its border, so the border is where the drag is. A lone cell has all
# of its border to itself, but inside a cluster each border is shared by two. The drag per cell is
# therefore that of an inner cell, plus an extra for the share of cells at the rim. In the plane
# that share falls as $1/\sqrt N$, so
#
# $$
# \frac{1}{v_0} = \frac{1}{v_\infty} + \frac{b}{\sqrt N} .
# $$
#
# Here $v_\infty$ is the speed of a huge cluster, and $b$ the rim's extra drag. A power law has two
# constants too. We fit both laws to the smaller sizes, which are like the paper's, and let them
# predict the largest.

# %%
n, v = np.array(sizes), np.array([one.value for one in speeds])
small = slice((len(sizes) + 1) // 2)

b, inverse = np.polyfit(n[small] ** -0.5, 1 / v[small], 1) if len(sizes) > 2 else (np.nan, np.nan)
exponent = claims.slope(n[small], v[small])


def by_rim(size: np.ndarray) -> np.ndarray:
    return 1 / (inverse + b / np.sqrt(size))


def by_power(size: np.ndarray) -> np.ndarray:
    return gmean(abs(v[small])) * (size / gmean(n[small])) ** exponent


# %% tags=["hide-input"] jupyter={"source_hidden": true}
fine = np.geomspace(min(sizes), max(sizes))
fig, ax = show.panels()
ax.plot(fine, by_power(fine), "k:", linewidth=1, label="power law")
ax.plot(fine, by_rim(fine), "k", linewidth=1, label="shared borders")
show.points(ax, n * 1.07, einstein, fmt="s", color="C1", label=r"$N\kappa D_t/T$, with no push")
show.points(ax, n, speeds, color="C0", label="measured speed")
ax.set(xscale="log", xlabel="cells $N$", ylabel="$v_0$ (sites/MCS)")
ax.set_xticks(sizes, map(str, sizes))
ax.minorticks_off()
ax.legend(loc="upper left")
show.figure(
    fig,
    """The speed, and Einstein's prediction for it, with 95% intervals. Both lines are fitted to the
    smaller sizes alone. Compare the inset of the paper's Fig. 4A.""",
    alt="Two sets of points rise together and level off along a solid line, below a dotted one.",
)

# %% [markdown]
# ## What it shows
#
# The rival of Einstein's relation is the paper's theory, in which $D_t$ falls as $1/N$ and every
# cluster has the speed of one cell. The rival of the plateau is the power law.

# %%
ratios = [one / predicted for one, predicted in zip(speeds, einstein, strict=True)]
as_predicted = claims.equal(
    "mean speed over the prediction", claims.mean_ratio(ratios, np.ones(len(n)))
)
relation = claims.Claim(
    text=r"The speed follows from the trembling, by Einstein's relation $v_0 = N\kappa D_t/T$.",
    checks=[as_predicted.against("the speed of one cell", gmean(abs(v[0] / v)))],
    from_paper=False,
)
at_largest = claims.equal(
    f"speed of {n[-1]} cells, over that from shared borders", speeds[-1] / by_rim(n[-1])
)
plateau = claims.Claim(
    text="The speed is no power of $N$: it levels off.",
    checks=[at_largest.against("a power law", by_power(n[-1]) / by_rim(n[-1]))],
    from_paper=False,
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.conclusion(
    """The trembling of a cluster that does not push predicts its speed when it does, with no free
    parameter. So the paper's two exponents, 0.1 and −0.8, are two sides of one relation, and differ
    by nearly 1.""",
    relation,
)
show.conclusion(
    f"""A power law with the exponent {exponent:.2f} describes the smaller sizes, but would give
    {n[-1]} cells the speed {by_power(n[-1]):.3f}. They have {speeds[-1]}. The paper itself warns
    that its fits span only one decade.""",
    plateau,
)
show.verdicts(relation, plateau, edits=edits)

# %% [markdown]
# ## Things to try
#
# **Push too hard.** Einstein's relation is for weak forces. Up to which $\kappa$ does the speed of
# one cell stay in proportion?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
rows = []
for kappa in (5, 20, 80, 320):
    tracks = cpm.simulate(cpm.Model(kappa=kappa), 5000, runs=20, seed=SEED, every=10)
    rows.append([kappa, cpm.heading_speed(tracks) / kappa])
show.table([r"$\kappa$", r"$v_0/\kappa$"], rows)

# %% [markdown]
# **Let one cell do the work.** In a cluster of four, does it matter who pushes, if the sum is the
# same?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
# By Einstein's relation only the total force counts, as long as the cluster holds together.
rows = []
for pushes in ([1, 1, 1, 1], [4, 0, 0, 0]):
    tracks = cpm.simulate(cpm.Model(n_cells=4, kappa=pushes), 10_000, runs=20, seed=SEED, every=10)
    rows.append([str(pushes), cpm.heading_speed(tracks)])
show.table([r"$\kappa$ of each cell", "speed (sites/MCS)"], rows)
