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
import numpy as np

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
n_cells, tau_large = 4, 1300


def with_one_at(tau_small: float) -> cpm.Model:
    return cpm.Model(n_cells=n_cells, tau=[tau_small] + [tau_large] * (n_cells - 1))


show.live(
    with_one_at(tau_large),
    sliders=["erratic_tau", "n_cells"],
    seed=SEED,
    hint="All the cells are steady. Click one in the close-up to make it erratic. The others are "
    "unchanged, yet the trails crumple.",
)

# %% [markdown]
# ## The experiment
#
# The sample is the paper's, 30 runs of 50,000 MCS a point. The values of $\tau_\text{small}$ are
# ours.

# %%
small_taus = np.array([10, 20, 50, 100, 200, 500, 1300])

fitted, from_heading = [], []
for k, tau_small in enumerate(small_taus):
    tracks = cpm.simulate(with_one_at(tau_small), steps=50_000, runs=30, seed=SEED + k)
    fitted.append(cpm.fit_prw(tracks).tau)
    from_heading.append(cpm.heading_tau(tracks, lag=50))  # well below the shortest τ_cm

predicted = [theory.cluster_tau(with_one_at(tau_small).tau) for tau_small in small_taus]


def crossing(cluster_taus: list[float]) -> float:
    """The τ_small at which the measured curve passes τ_large."""
    return np.exp(np.interp(np.log(tau_large), np.log(cluster_taus), np.log(small_taus)))


curves = np.transpose([(tau.value, tau.high, tau.low) for tau in from_heading])
critical = cpm.Estimate(*[crossing(np.sort(curve)) for curve in curves])

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, ax = show.panels()
fine = np.geomspace(small_taus.min(), small_taus.max())
ax.plot(
    fine, [theory.cluster_tau(with_one_at(tau).tau) for tau in fine], "k--", lw=1, label="theory"
)
ax.axhline(tau_large, color="0.6", linewidth=1)
ax.annotate("one steady cell", (small_taus.min(), 1.07 * tau_large), color="0.35")
show.against(ax, small_taus, fitted, "tau", label="from the MSD")
show.points(ax, small_taus, from_heading, fmt="x", label="from the heading")
ax.set_xlabel(r"$\tau_\mathrm{small}$ (MCS)")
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
        steps=50_000,
        runs=30,
        lag=50,
        sliders=["gamma", "kappa"],
    ),
)

# %% [markdown]
# ## Any spread costs persistence
#
# For a given mean $\langle\tau\rangle$, identical cells are best. The Cauchy–Schwarz inequality
# gives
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
# with equality only if all $\tau_i$ are the same. We try it on random sets of four: many in the
# formula, and a few in the simulation.

# %%
sets = 10 ** np.random.default_rng(SEED).uniform(1.5, 3.5, size=(2000, 4))
in_formula = theory.cluster_tau(sets) / sets.sum(axis=1)

in_simulation = []
for k, taus in enumerate(sets[:12]):
    tracks = cpm.simulate(cpm.Model(n_cells=4, tau=taus), 10_000, runs=12, seed=SEED + 100 + k)
    in_simulation.append(cpm.heading_tau(tracks, lag=50) / taus.sum())

# %% tags=["hide-input"] jupyter={"source_hidden": true}
spread = sets.max(axis=1) / sets.min(axis=1)
fig, ax = show.panels()
ax.plot(spread, in_formula, ".", color="0.75", markersize=2, label="formula")
show.points(ax, spread[: len(in_simulation)], in_simulation, label="simulation")
ax.axhline(1, color="k", linestyle="--", linewidth=1)
ax.set(xscale="log", xlabel=r"longest $\tau_i$ / shortest $\tau_i$")
ax.set_ylabel(r"$\tau_\mathrm{cm} \,/\, N\langle\tau\rangle$")
ax.legend(loc="lower left")
show.figure(
    fig,
    "The wider the spread, the further a cluster falls below the bound (dashed).",
    alt="A cloud of points that starts at 1 and falls as the spread grows.",
)

# %% [markdown]
# ## What it shows

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.text(
    rf"""The formula has no free parameter, and it holds from {from_heading[0].value:.0f} to
    {from_heading[-1].value:.0f} MCS. The benefit is gone at $\tau_\text{{small}}$ = {critical} MCS.
    The formula gives every cell an equal say, which is nearly right for four cells. In a larger
    cluster it [matters where the erratic cell sits](steering.ipynb)."""
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.verdicts(
    claims.Claim(
        text=r"With one erratic cell, the persistence follows $N^2 / \sum_i \tau_i^{-1}$.",
        checks=[
            claims.equal(
                "mean ratio to the formula, from the MSD", claims.mean_ratio(fitted, predicted)
            ),
            claims.equal("at the most erratic, from the heading", from_heading[0] / predicted[0]),
        ],
    ),
    claims.Claim(
        text=r"One cell with $\tau_\text{large}/(N^2 - N + 1)$ cancels the benefit of aligning.",
        checks=[
            claims.equal(
                r"critical $\tau_\text{small}$ in MCS",
                critical,
                theory.critical_tau(n_cells, tau_large),
            )
        ],
    ),
    claims.Claim(
        text=r"A spread of persistence times always costs: "
        r"$\tau_\mathrm{cm} \le N\langle\tau\rangle$.",
        checks=[
            claims.below(
                rf"largest $\tau_\mathrm{{cm}}/N\langle\tau\rangle$ in the formula, of "
                rf"{len(sets)} sets",
                cpm.Estimate(*[in_formula.max()] * 3),
                1,
            ),
            claims.below(
                f"its mean over {len(in_simulation)} simulated sets",
                cpm.Estimate.of_mean([ratio.value for ratio in in_simulation]),
                1,
            ),
        ],
    ),
)

# %% [markdown]
# ## Things to try
#
# **Safety in numbers.** How many cells with $\tau = 1300$ does it take to carry one with
# $\tau = 10$, and still beat a single steady cell?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
n = next(n for n in range(2, 100) if theory.critical_tau(n, 1300) < 10)
show.text(
    f"{n - 1} of them. The cluster then has {theory.cluster_tau([10] + [1300] * (n - 1)):.0f} MCS."
)

# %% [markdown]
# **The opposite case.** Can one *perfectly* steady cell rescue three with $\tau = 100$?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
model = cpm.Model(n_cells=4, tau=[1e9, 100, 100, 100])
measured = cpm.heading_tau(cpm.simulate(model, steps=20_000, runs=10, seed=SEED))
show.text(
    f"Hardly. The cluster has {measured} MCS, and the formula says "
    f"{theory.cluster_tau(model.tau):.0f},"
    "against 400 for four erratic cells. A steady cell adds no noise, but it still follows the "
    "others."
)
