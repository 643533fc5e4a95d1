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
# # Weak alignment
#
# Cells in a cluster travel together because each aligns its direction with its neighbours'. How
# weak can that alignment be, with the cluster still travelling as one? It can be very weak: a cell
# may give its own direction 50 times the weight of a neighbour's, and the cluster moves nearly as
# before.

# %%
from dataclasses import replace

import numpy as np

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0
PUBLISHED = "data/published/weak_alignment.json"  # to tell your edits from the book's

# %% [markdown]
# ## A race between two clocks
#
# In every Monte Carlo step (MCS), two things happen to a cell's polarity. First the cell averages
# it with its neighbours' polarities, giving its own the weight $\gamma$ and each neighbour's the
# weight 1. A *large* $\gamma$ therefore means *weak* alignment, and a difference in direction takes
# about $\gamma$ MCS to decay.
#
# Then the polarity makes a random turn with the variance $2/\tau$. These turns drive the cells'
# directions apart, but they add up only over the $\gamma$ or so steps that alignment needs to undo
# them. So the mean squared difference between the angles of two cells $i$ and $j$ settles at about
#
# $$
# \langle (\phi_i - \phi_j)^2 \rangle \sim \frac{\gamma}{\tau} .
# $$
#
# For $\gamma \ll \tau$ the cells agree. Near $\gamma = \tau$ their directions differ by about a
# radian, they pull against the adhesion that holds them together, and the cluster may [break
# up](break_up.ipynb).

# %%
show.live(
    cpm.Model(n_cells=4),
    steps=15_000,
    sliders=["gamma", "tau", "j_cell_cell"],
    seed=SEED,
    hint="Raise γ to 50, and then to 200. The arrows fan out, but the trails hardly change.",
)

# %% [markdown]
# ## The experiment
#
# We sweep $\gamma$ for nine cells, from the paper's fast alignment to beyond its weak one,
# $\gamma = 50$. The cells start aligned, since a weakly aligned cell could otherwise tear loose
# before the first random polarities agree.
#
# Besides fitting the path, we now follow the *heading*, the cells' mean polarity. Its memory decays
# as $e^{-t/\tau_\mathrm{cm}}$, which gives the cluster's persistence time much more precisely,
# since every small turn counts. Figure 4.1 shows both measurements.

# %%
model = cpm.Model(n_cells=9, start_polarity="aligned")
gammas = [1, 10, 50, 100]
runs, steps = 30, 50_000

# %%
fits, from_heading = [], []
for k, gamma in enumerate(gammas):
    tracks = cpm.simulate(replace(model, gamma=gamma), steps, runs=runs, seed=SEED + k, every=2)
    fits.append(cpm.fit_prw(tracks))
    from_heading.append(cpm.heading_tau(tracks, lag=100))  # from its memory after 100 frames

# %% tags=["hide-input"] jupyter={"source_hidden": true}
n = model.n_cells
fig, (left, right) = show.panels(1, 2, sharex=True)
left.axhline(n * model.tau, color="k", linestyle="--", linewidth=1, label=r"_$N\tau$")
left.axhline(model.tau, color="0.6", linewidth=1, label="_no alignment")
show.points(left, gammas, [fit.tau for fit in fits], label="path", shift=-2)
show.points(left, gammas, from_heading, label="heading", fmt="s", shift=2)
right.axhline(fits[0].v0.value / n**0.5, color="0.6", linewidth=1, label="_no alignment")
show.points(right, gammas, [fit.v0 for fit in fits], label="_speed")
for ax, label in (left, "persistence time (MCS)"), (right, "speed (sites/MCS)"):
    ax.set(xscale="log", xlabel=r"own weight $\gamma$", ylabel=label, ylim=0)
    ax.xaxis.set_major_formatter("{x:g}")
left.legend(loc="center")
show.figure(
    fig,
    r"""Weaker alignment hardly changes a cluster's persistence or its speed. The bars are 95%
    intervals, and the dashed line is $N\tau$. Cells that did not align at all would be near the
    grey lines. The paper reports this without a figure.""",
    alt="Two panels of nearly level points, far above a grey line.",
    number="4.1",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
at = np.abs(np.subtract(gammas, 50)).argmin()
fast, weak = fits[0], fits[at]
longer, faster = from_heading[at] / from_heading[0], weak.v0 / fast.v0
same = claims.Claim(
    text=r"With $\gamma = 50$ a cluster moves as it does with fast alignment.",
    checks=[
        claims.equal("persistence, weak over fast", longer).against("no alignment", 1 / n),
        claims.equal("speed", faster).against("no alignment", n**-0.5),
        claims.equal("$D_t$", weak.d_thermal / fast.d_thermal).against("lone cells", n**-0.2),
    ],
)
show.conclusion(
    rf"""**The weight matters little, as the paper says.** From $\gamma$ = {gammas[0]:g} to
    {gammas[at]:g}, the heading's persistence changes by a factor of {longer:.2f}, and the speed by
    {faster:.2f}. However slowly a cell's random turn is shared with the others, the cluster ends up
    turning by a mean of its cells' turns.

    It is not quite the same mean, though. A cell that touches $k$ others [counts in proportion to
    $\gamma + k$](steering.ipynb). So with fast alignment the inner cells count more, which costs a
    few per cent of $N\tau$, and with weak alignment all count nearly alike.""",
    same,
)

# %% [markdown]
# ## Things to try
#
# **Check the race.** Does the mean squared difference between the angles grow as $\gamma/\tau$? For
# two cells the prediction is $\langle(\phi_1 - \phi_2)^2\rangle = (\gamma + 1)^2/\gamma\tau$.

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer()
rows = []
for gamma in (5, 20, 80):
    heading = cpm.simulate(cpm.Model(n_cells=2, gamma=gamma), 10_000, runs=6, seed=SEED).heading
    # The mean of two unit vectors has the length cos(Δφ / 2).
    gap = 2 * np.arccos(np.linalg.norm(heading[:, 1000:], axis=2).clip(max=1))
    rows.append(
        [gamma, cpm.Estimate.of_mean(np.mean(gap**2, axis=1)), (gamma + 1) ** 2 / gamma / 500]
    )
show.table([r"$\gamma$", "measured", "predicted"], rows)

# %% [markdown]
# **Give a cell's own direction no weight.** What does a pair of cells do with $\gamma = 0$?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """Each takes the other's polarity, so they swap for ever and never agree. A heading of length 1
    would mean agreement."""
)
rows = []
for gamma in (0, 1):
    heading = cpm.simulate(cpm.Model(n_cells=2, gamma=gamma), 5000, runs=20, seed=SEED).heading
    rows.append([gamma, cpm.Estimate.of_mean(np.linalg.norm(heading, axis=2).mean(axis=1))])
show.table([r"$\gamma$", "length of the heading"], rows)

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule).

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.verdicts(same)
