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
# How little can cells listen to each other and still travel as one? Very little: a cell may trust
# itself 50 times more than a neighbour, and the cluster moves as before. What happens beyond that
# is the subject of [the next chapter](break_up.ipynb).

# %%
from dataclasses import replace

import numpy as np
from scipy.stats import gmean

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0

# %% [markdown]
# ## A race between two clocks
#
# A cell gives its own polarity the weight $\gamma$, and each neighbour's the weight 1. So a
# difference in direction decays in about $\gamma$ MCS. Meanwhile noise adds a variance of $2/\tau$
# to each angle per MCS. The two balance at
#
# $$
# \langle (\phi_i - \phi_j)^2 \rangle \sim \frac{\gamma}{\tau} .
# $$
#
# For $\gamma \ll \tau$ the cells agree. Near $\gamma = \tau$ they differ by a radian, and pull
# against the adhesion that holds them.

# %%
show.live(
    cpm.Model(n_cells=4),
    steps=15_000,
    sliders=["gamma", "tau", "j_cell_cell"],
    seed=SEED,
    hint="Raise γ to 50, and then to 200. The arrows fan out, but the trails hardly change.",
)

# %% [markdown]
# ## A weight of 50 against a weight of 1
#
# We repeat the [cluster experiment](clusters.ipynb) with $\gamma = 50$, with 30 runs of 50,000 MCS
# a point. The sizes are ours.

# %%
model = cpm.Model()  # γ = 1
weak_gamma = 50
sizes = [2, 4, 9]
runs, steps = 30, 50_000

# %% tags=["remove-input"] jupyter={"source_hidden": true}
edits = show.edits(
    globals(), model=cpm.Model(), weak_gamma=50, sizes=[2, 4, 9], runs=30, steps=50_000
)

# %% [markdown]
# With weak alignment a cell can, very rarely, tear loose at the start, before the random first
# polarities agree. The centre of such a run means nothing. We know it by its *heading*, the cells'
# mean polarity, which stays well short of length 1. We count such runs and set them aside, unless
# they are the rule.


# %%
def measure(cluster: cpm.Model, seed: int) -> tuple[cpm.PRWFit, cpm.Estimate, int]:
    tracks = cpm.simulate(cluster, steps, runs=runs, seed=seed, every=10)
    whole = np.linalg.norm(tracks.heading, axis=2).mean(axis=1) > 0.95
    if whole.mean() > 0.5:
        tracks = replace(tracks, position=tracks.position[whole], heading=tracks.heading[whole])
    return cpm.fit_prw(tracks), cpm.heading_tau(tracks, lag=20), runs - len(tracks.position)


fast = [measure(replace(model, n_cells=n), SEED + k) for k, n in enumerate(sizes)]
weak = [
    measure(replace(model, n_cells=n, gamma=weak_gamma), SEED + 100 + k)
    for k, n in enumerate(sizes)
]

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, ax = show.panels()
for k, colour in enumerate(show.shades(len(sizes))):
    show.msd_fit(ax, weak[k][0], label=f"{sizes[k]} cells, γ = {weak_gamma:g}", color=colour)
    t = fast[k][0].msd.time
    label = None if k else f"fits for γ = {model.gamma:g}"
    ax.plot(t, fast[k][0].curve(t) / (2 * model.dim * t), "k--", linewidth=1, label=label)
ax.legend()
show.figure(
    fig,
    rf"""The mean squared displacement (MSD) with $\gamma$ = {weak_gamma:g} (points and coloured
    fits), and the fits for $\gamma$ = {show.number(model.gamma)} (dashed). If the weight does not
    matter, they coincide. Weakly aligned runs set aside: {sum(one[2] for one in weak)} of
    {runs * len(sizes)}. The paper reports this without a figure.""",
    alt="Three S-shaped curves, each with a dashed curve almost on top of it.",
)

# %% [markdown]
# ## What it shows
#
# We divide each result for weak alignment by that for fast alignment. The rival is that so weak a
# rule is as good as none. The centre of $N$ independent cells has the persistence of one cell, and
# about $1/\sqrt N$ of its speed.

# %%
pairs = list(zip(weak, fast, strict=True))
ratios = {
    r"$\tau_\mathrm{cm}$": [one[1] / other[1] for one, other in pairs],
    "$v_0$": [one[0].v0 / other[0].v0 for one, other in pairs],
    "$D_t$": [one[0].d_thermal / other[0].d_thermal for one, other in pairs],
}
rivals = [("no alignment", 1 / gmean(sizes)), ("no alignment", gmean(sizes) ** -0.5)]
rivals += [("cells that have come apart", gmean(sizes) ** -0.2)]  # 1/N in place of N^-0.8
same = claims.Claim(
    text=rf"With $\gamma = {weak_gamma:g}$ a cluster moves as it does with fast alignment.",
    checks=[
        claims.equal(f"mean ratio of {name}", claims.mean_ratio(row, np.ones(len(row)))).against(
            *rival
        )
        for (name, row), rival in zip(ratios.items(), rivals, strict=True)
    ],
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.table(
    ["weak over fast", *[f"{n} cells" for n in sizes]],
    [[name, *row] for name, row in ratios.items()],
)
show.conclusion(
    r"""The weight hardly matters. It sets how *fast* the cells come to agree, while the cluster's
    turns are the mean of its cells' turns at any rate of agreement.""",
    same,
)
show.verdicts(same, edits=edits)

# %% [markdown]
# ## Things to try
#
# **Check the race.** Does the spread of the angles grow as $\gamma/\tau$? For two cells the
# prediction is $\langle(\phi_1 - \phi_2)^2\rangle = (\gamma + 1)^2/\gamma\tau$.

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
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
# **Do not listen to yourself at all.** What does a pair do with $\gamma = 0$?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
# Each takes the other's polarity, so they swap for ever and never agree. A heading of length 1
# would mean agreement.
rows = []
for gamma in (0, 1):
    heading = cpm.simulate(cpm.Model(n_cells=2, gamma=gamma), 5000, runs=20, seed=SEED).heading
    rows.append([gamma, cpm.Estimate.of_mean(np.linalg.norm(heading, axis=2).mean(axis=1))])
show.table([r"$\gamma$", "length of the heading"], rows)
