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
# # Finding a vessel
#
# *The paper suggests this, and does not test it.*
#
# A tumour cell must reach a blood vessel before it can spread. Does a cluster's persistence get it
# there sooner? Among our vessels a large cluster arrives about twice as soon, and half of that gain
# is its greater speed. Once it runs straight for a fair part of the way to the next vessel, more
# persistence is of no use.

# %%
from dataclasses import replace

import numpy as np
from matplotlib.collections import EllipseCollection
from scipy.stats import gmean

import cpmlib as cpm
from cpmlib import claims, show, theory

show.use_style()
SEED = 0

# %% [markdown]
# ## Two ways to waste time
#
# Let vessels be discs of radius $R$, on a square grid with the spacing $L$. A cluster starts at a
# random place, and has found a vessel when its centre enters one. It cannot sense them.
#
# **A straight walker** with the speed $v_0$ finds any vessel within $R$ of its path. So it searches
# the area $2Rv_0$ in unit time. There is one vessel in each $L^2$, and it needs about $L^2/2Rv_0$.
#
# **A walker that turns** searches some ground twice. Over distances beyond its *persistence length*
# $\ell = v_0 N\tau$ it diffuses, with $D = v_0\ell/2$. Before it can make a last straight run, it
# must diffuse to within about $R + \ell$ of a vessel. The mean time $t(r)$ for that, from the
# distance $r$, obeys $D\nabla^2 t = -1$. Solved in a disc of the area $L^2$ and averaged over the
# start, it gives the second term of
#
# $$
# t_\text{find} \approx \frac{L^2}{2Rv_0} + \frac{L^2}{2\pi D}\ln\frac{0.27\,L}{R + \ell} .
# $$
#
# We drop that term where the logarithm is negative, which is once $\ell$ reaches about a quarter of
# the spacing. Persistence helps only through it, so the gain must stop.
#
# To *leave* a disc of radius $A$ from its centre, as a cell leaves a small tumour, the same two
# steps give $A/v_0 + A^2/4D$. Here the second term can be much the larger.

# %%
model = cpm.Model()
sizes = [1, 2, 4, 9, 16]
radius, spacing, tumour = 10, 200, 100  # R, L and A, in sites or µm
runs, steps = 20, 100_000  # 1000 Monte Carlo steps are an hour

# %% tags=["remove-input"] jupyter={"source_hidden": true}
edits = show.edits(
    globals(),
    model=cpm.Model(),
    sizes=[1, 2, 4, 9, 16],
    radius=10,
    spacing=200,
    tumour=100,
    runs=20,
    steps=100_000,
)


# %%
def by_theory(n: np.ndarray, v0: np.ndarray) -> dict[str, np.ndarray]:
    """The two mean times, in hours."""
    d, reach = theory.active_diffusion(n * model.tau, v0), radius + v0 * n * model.tau
    detour = spacing**2 / (2 * np.pi * d) * np.log(np.maximum(0.27 * spacing / reach, 1))
    find, leave = spacing**2 / (2 * radius * v0) + detour, tumour / v0 + tumour**2 / (4 * d)
    return {"find": find / 1000, "leave": leave / 1000}


# %% [markdown]
# ## The experiment
#
# The vessels do not act on the cells. So we run clusters in open space, and lay many grids over
# each track afterwards, each with a random shift. For leaving, we start the clock at several points
# of each track.

# %%
rng = np.random.default_rng(SEED)


def arrivals(path: np.ndarray) -> dict[str, np.ndarray]:
    """For each trial and frame, whether the cluster has got there."""
    shifted = path + rng.uniform(0, spacing, (100, 1, 2))
    from_vessel = np.linalg.norm(shifted % spacing - spacing / 2, axis=2)
    half = len(path) // 2
    stretches = np.array([path[k : k + half] - path[k] for k in range(0, half, half // 20 + 1)])
    return {"find": from_vessel < radius, "leave": np.linalg.norm(stretches, axis=2) > tumour}


# %% [markdown]
# Some trials outlast their track. As for [lifetimes](break_up.ipynb), we divide all the time spent
# searching by the number of successes. Trials on one track are not independent, so the interval
# comes from the scatter between tracks.


# %%
def mean_wait(trials: list[np.ndarray], hours_per_frame: float) -> cpm.Estimate:
    found = np.array([there.any(axis=1).sum() for there in trials])
    spent = hours_per_frame * np.array([np.sum(there.cumsum(axis=1) == 0) for there in trials])
    if not found.any():
        return cpm.Estimate(spent.mean(), spent.mean(), np.inf)  # only a bound
    wait = spent.sum() / found.sum()
    return cpm.Estimate.of_mean(wait + (spent - wait * found) / found.mean())


tracks, waits = [], {"find": [], "leave": []}
for k, n in enumerate(sizes):
    watch = steps * max(1, 4 // n)  # small clusters need longer
    tracks.append(
        cpm.simulate(replace(model, n_cells=n), watch, runs=runs, seed=SEED + k, every=50)
    )
    trials = [arrivals(path[:, :2]) for path in tracks[-1].position]
    for task, found in waits.items():
        found.append(mean_wait([one[task] for one in trials], 50 / 1000))

n, v0 = np.array(sizes), np.array([cpm.fit_prw(one).v0.value or np.nan for one in tracks])
expected = by_theory(n, v0)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, ax = show.panels(figsize=(4.8, 4.2))
for k, colour in ((0, "C0"), (-1, "C1")):
    for run, path in enumerate(tracks[k].position[:3, :301, :2]):
        ax.plot(*path.T, color=colour, linewidth=1, label=None if run else f"$N$ = {sizes[k]}")
x, y = spacing * (np.mgrid[-3:3, -3:3].reshape(2, -1) + 0.5)
ax.add_collection(
    EllipseCollection(
        2 * radius,
        2 * radius,
        0,
        units="xy",
        offsets=np.c_[x, y],
        offset_transform=ax.transData,
        color="0.3",
    )
)
edge = (-3 * spacing, 3 * spacing)
ax.set(xlim=edge, ylim=edge, aspect="equal", xlabel="$x$ (µm)", ylabel="$y$ (µm)")
ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
show.figure(
    fig,
    "The first 15 hours of three tracks of the smallest and the largest size, among vessels.",
    alt="Tangled short tracks near the middle and long smooth ones, among a grid of small discs.",
)

fig, axes = show.panels(1, 2, sharex=True)
titles = {"find": "to find a vessel", "leave": "to leave the tumour"}
for ax, (task, title) in zip(axes, titles.items(), strict=True):
    ax.plot(n, expected[task], "k", linewidth=1, label="theory")
    ax.plot(n, expected[task][0] * n[0] / n, "k:", linewidth=1, label="an $N$-fold gain")
    show.points(ax, n, waits[task], label="measured")
    ax.set(xscale="log", xlabel="cells $N$", ylabel="mean time (h)", title=title, ylim=0)
    ax.set_xticks(sizes, map(str, sizes))
    ax.minorticks_off()
axes[1].legend()
show.figure(
    fig,
    """The mean times, with 95% intervals. The theory takes each size's measured speed, and has no
    free parameter. Both formulas are only estimates.""",
    alt="Both times fall with N along the theory and level off, far above a dotted curve.",
)

# %% [markdown]
# ## What it shows
#
# For the paper's suggestion the rival is no gain. For our formulas it is a gain of $N$, which one
# might expect since a cluster spreads $N$ times as fast.

# %%
sooner = waits["find"][-1] / waits["find"][0]
quicker = claims.below("time to find one, largest size over smallest", sooner, 1)
helps = claims.Claim(
    text="Clusters reach a target such as a blood vessel sooner.",
    checks=[quicker.against("no gain", 1)],
    note="The paper offers this as a possibility. The grid of vessels is ours.",
)

# %% [markdown]
# If the gain has stopped, then a cluster of the middle size travels as far before it finds a vessel
# as the largest does.

# %%
mid = len(sizes) // 2
path_ratio = waits["find"][-1] * v0[-1] / (waits["find"][mid] * v0[mid])
no_shorter = claims.roughly(f"path to a vessel, {n[-1]} cells over {n[mid]}", path_ratio)
as_predicted = [
    claims.equal(
        f"mean time {titles[task]}, over the formula",
        claims.mean_ratio(waits[task], expected[task]),
    ).against("an $N$-fold gain", gmean(expected[task][0] * n[0] / n / expected[task]))
    for task in waits
]
levels_off = claims.Claim(
    text="The gain from persistence stops once a cluster runs straight for much of its way.",
    checks=[*as_predicted, no_shorter.against("an $N$-fold gain", n[mid] / n[-1])],
    from_paper=False,
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.conclusion(
    f"""From $N$ = {n[0]} to {n[-1]}, the time to find a vessel falls from
    {waits["find"][0].value:.0f} to {waits["find"][-1].value:.0f} h. That is a factor of
    {1 / sooner.value:.1f}, of which {v0[-1] / v0[0]:.1f} is simply [a cluster's greater
    speed](speed.ipynb). The time to leave the tumour falls from {waits["leave"][0].value:.1f} to
    {waits["leave"][-1].value:.1f} h. So persistence helps more in getting away than in finding a
    small target.""",
    helps,
    levels_off,
    claims.below(
        "gain in finding, over that in leaving", waits["leave"][-1] / waits["leave"][0] / sooner, 1
    ),
)
show.verdicts(helps, levels_off, edits=edits)

# %% [markdown]
# This counts only the centre, in open space. A real cluster is also wider than a cell, which helps
# it to touch a vessel, and hinders it in a dense tissue.
#
# ## Things to try
#
# **Count the width.** A cluster touches a vessel with its edge. By the formula, how much sooner do
# 16 cells then find one than a single cell?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
# Add the cluster's radius to R. The straight walker's time, L² / 2 R v₀, falls in proportion.
reach = {cells: 10 + np.sqrt(64 * cells / np.pi) for cells in (1, 16)}
show.text(
    f"Up to {reach[16] / reach[1]:.1f} times sooner again: width can do more than persistence."
)

# %% [markdown]
# **Find the mean distance.** After one day, how far from its start is a cell, and a cluster of 16?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
rows = []
for cells in (1, 16):
    day = cpm.simulate(cpm.Model(n_cells=cells), 24_000, runs=20, seed=SEED, every=24_000)
    rows.append([cells, cpm.Estimate.of_mean(np.linalg.norm(day.position[:, -1], axis=1))])
show.table(["cells", "distance (µm)"], rows)
