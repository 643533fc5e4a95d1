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
# The paper finds that [a cluster of $N$ cells](clusters.ipynb) trembles less than one cell, with
# $D_t \propto N^{-0.8}$, and crawls a little faster, with $v_0 \propto N^{0.1}$. Why should it be
# faster? Because its trembling falls more slowly than $1/N$: Einstein's relation ties the two
# together, and in large clusters the speed levels off.

# %%
from dataclasses import replace

import numpy as np
from scipy.stats import gmean

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0
PUBLISHED = "data/published/speed.json"  # to tell your edits from the book's

# %% [markdown]
# ## Trembling tells the drag
#
# Each cell pushes along a unit vector $\mathbf p$, its *polarity*, with a strength $\kappa$. In
# [the model](model.ipynb), a move that shifts the cell by $\Delta\mathbf R$ is favoured by the
# energy $\kappa\,\Delta\mathbf R\cdot\mathbf p$. Energy per distance is a force, so each cell is
# pulled with the force $\kappa$. Cells that touch align their polarities, so a cluster of $N$ is
# pulled with $N\kappa$.
#
# How fast does a force $F$ drag a cluster? Imagine many clusters pulled along $x$ against a wall,
# at the temperature $T$, which in the model sets how much the borders fluctuate. They settle into
# Boltzmann's density $\rho \propto e^{Fx/T}$. In that steady state two flows balance: the drift
# $v\rho$ toward the wall, at the speed $v$, and the diffusion $D_t\,\mathrm d\rho/\mathrm dx$ away
# from it. Since $\mathrm d\rho/\mathrm dx = F\rho/T$, the speed is $v = F D_t/T$. This is
# Einstein's relation, and with our force $F = N\kappa$ it reads
#
# $$
# v_0 = \frac{N \kappa D_t}{T} .
# $$
#
# If $D_t$ fell as $1/N$, the speed would be the same for every size. In fact $D_t$ falls more
# slowly, so the speed rises, and the exponent of $v_0$ should exceed that of $D_t$ by 1. However,
# the rule by which the model moves a border is not exactly that of a system in equilibrium, and $T$
# is no real temperature. So the relation is only a conjecture here, and we must test it.
#
# ## The experiment
#
# We measure the two sides of the relation in separate simulations. Lengths are in lattice sites,
# and times in Monte Carlo steps (MCS), the model's unit of time. The paper's clusters are small,
# and ours go up to 256 cells.

# %%
model = cpm.Model(start_polarity="aligned")
sizes = [1, 4, 16, 64, 256]
runs, steps = 10, 8000

# %% [markdown]
# We take $D_t$ from clusters that *do not push at all* ($\kappa = 0$), so that trembling is their
# only motion. Their mean squared displacement over a time interval, the *lag*, then grows by $4D_t$
# per MCS in the plane. Over the first few MCS, though, a cluster's centre also jitters with its
# outline, which takes it nowhere. To leave that jitter out, we use only the growth between the lags
# of 20 and 60 MCS.


# %%
@cpm.stored  # the book keeps the results of such a function, to spare you the wait
def trembling(cluster: cpm.Model, seed: int) -> cpm.Estimate:
    r = cpm.simulate(replace(cluster, kappa=0), steps, runs=runs, seed=seed, every=20).position
    early, late = (np.sum((r[:, k:] - r[:, :-k]) ** 2, axis=2).mean(axis=1) for k in (1, 3))
    return cpm.Estimate.of_mean((late - early) / (2 * cluster.dim * 40))


# %% [markdown]
# The speed comes from other runs, with the push on. We measure it as the cluster's mean velocity
# along its *heading*, the direction of the cells' mean polarity. The cells start aligned, since a
# large cluster takes long to agree on a direction. For each size, the loop below finds the
# measured speed and Einstein's prediction for it.


# %%
@cpm.stored
def speed(cluster: cpm.Model, seed: int) -> cpm.Estimate:
    many = runs * max(1, 16 // cluster.n_cells)  # small clusters are noisy, and cheap
    return cpm.heading_speed(cpm.simulate(cluster, steps // 2, runs=many, seed=seed, every=10))


speeds, einstein = [], []
for k, n in enumerate(sizes):
    cluster = replace(model, n_cells=n)
    speeds.append(speed(cluster, SEED + k))
    einstein.append(n * model.kappa * trembling(cluster, SEED + 100 + k) / model.temperature)

# %% [markdown]
# ## Why the speed levels off
#
# A cell moves only by shifting its border, so the border is where the drag is. A lone cell has all
# of its border to itself, but inside a cluster each border is shared by two cells. The drag per
# cell is therefore that of an inner cell, plus an extra for the share of cells at the rim. In the
# plane the rim holds of the order of $\sqrt N$ of the $N$ cells, so that share falls as
# $1/\sqrt N$. Every cell pushes with the same force, so $1/v_0$ is proportional to the drag per
# cell:
#
# $$
# \frac{1}{v_0} = \frac{1}{v_\infty} + \frac{b}{\sqrt N} .
# $$
#
# Here $v_\infty$ is the speed of a huge cluster, and $b$ measures the rim's extra drag. We call
# this the law of *shared borders*. It has two constants, as a power law does, so the two can be
# compared fairly. We fit both laws to the smaller sizes, which are like the paper's, and let them
# predict the speed of the largest cluster. Figure 10.1 shows both curves, with the measured speeds
# and Einstein's prediction.

# %%
n, v = np.array(sizes), np.array([one.value for one in speeds])
small = n <= np.median(n)

b, inverse = np.polyfit(n[small] ** -0.5, 1 / v[small], 1)
exponent, log_factor = np.polyfit(np.log(n[small]), np.log(v[small]), 1)


def by_rim(size: np.ndarray) -> np.ndarray:
    return 1 / (inverse + b / np.sqrt(size))


def by_power(size: np.ndarray) -> np.ndarray:
    return np.exp(log_factor) * size**exponent


# %% tags=["hide-input"] jupyter={"source_hidden": true}
fine = np.geomspace(min(sizes), max(sizes))
fig, ax = show.panels()
ax.plot(fine, by_power(fine), "k:", linewidth=1, label="power law")
ax.plot(fine, by_rim(fine), "k", linewidth=1, label="shared borders")
show.points(ax, n, einstein, shift=5, fmt="s", color="C1", label=r"$N\kappa D_t/T$, with no push")
show.points(ax, n, speeds, color="C0", label="measured speed")
ax.set(xscale="log", xlabel="cells $N$", ylabel="$v_0$ (sites/MCS)")
ax.set_xticks(sizes, map(str, sizes))
ax.minorticks_off()
ax.legend(loc="upper left")
show.figure(
    fig,
    """The measured speed (circles), and Einstein's prediction for it from clusters that do not push
    (squares), with 95% intervals. Both lines are fitted to the speeds of the smaller sizes alone.
    The counterpart of the inset of the paper's Fig. 4A.""",
    alt="Two sets of points rise together and level off along a solid line, below a dotted one.",
    number="10.1",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
ratios = [one / predicted for one, predicted in zip(speeds, einstein, strict=True)]
mean = claims.mean_ratio(ratios, np.ones(len(n)))
as_predicted = claims.equal("mean speed over the prediction", mean)
relation = claims.Claim(
    text=r"A cluster's speed follows from its trembling, as $v_0 = N\kappa D_t/T$.",
    checks=[as_predicted.against("the speed of one cell", gmean(abs(v[0] / v)))],
    from_paper=False,
)
show.conclusion(
    f"""**The trembling of a cluster that does not push predicts its speed when it does.** The speed
    is on average {mean:.2f} of the prediction, with no free parameter. So the paper's two
    exponents, 0.1 for the speed and −0.8 for the trembling, are two sides of one relation, which is
    why they differ by nearly 1.""",
    relation,
)
at_largest = claims.equal(
    f"speed of {n[-1]} cells, over that from shared borders", speeds[-1] / by_rim(n[-1])
)
plateau = claims.Claim(
    text="A cluster's speed is no power of $N$: it levels off.",
    checks=[at_largest.against("a power law", by_power(n[-1]) / by_rim(n[-1]))],
    from_paper=False,
)
show.conclusion(
    f"""**The speed levels off.** A power law with the exponent {exponent:.2f} describes the smaller
    sizes, but would give {n[-1]} cells a speed of {by_power(n[-1]):.3f} sites per MCS. Their
    measured speed is {speeds[-1]}. The paper itself warns that its fits span only a factor of ten
    in $N$.""",
    plateau,
)

# %% [markdown]
# ## Things to try
#
# **Push too hard.** Einstein's relation holds for weak forces. Up to which strength $\kappa$ does
# the speed of one cell stay in proportion to $\kappa$?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer()
rows = []
for kappa in (5, 20, 80, 320):
    tracks = cpm.simulate(cpm.Model(kappa=kappa), 5000, runs=20, seed=SEED, every=10)
    rows.append([kappa, cpm.heading_speed(tracks) / kappa])
show.table([r"$\kappa$", r"$v_0/\kappa$"], rows)

# %% [markdown]
# **Let one cell do the work.** In a cluster of four, let one cell do all the pushing, with the same
# total force. Does the cluster's speed change?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """By Einstein's relation only the total force counts, as long as the cluster holds together."""
)
rows = []
for pushes in ([1, 1, 1, 1], [4, 0, 0, 0]):
    tracks = cpm.simulate(cpm.Model(n_cells=4, kappa=pushes), 10_000, runs=20, seed=SEED, every=10)
    rows.append([str(pushes), cpm.heading_speed(tracks)])
show.table([r"$\kappa$ of each cell", "speed (sites/MCS)"], rows)

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule).

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.verdicts(relation, plateau)
