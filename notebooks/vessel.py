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
# A tumour cell must reach a blood vessel before it can spread, and the paper suggests that a
# cluster's greater [persistence](clusters.ipynb) gets it there sooner. Does it? Yes, but by much
# less than a factor of $N$: once a cluster runs straight for a fair part of the way to the next
# vessel, more persistence is of no use.

# %%
from dataclasses import replace

import numpy as np
from matplotlib.collections import EllipseCollection
from scipy.stats import gmean

import cpmlib as cpm
from cpmlib import claims, show, theory

show.use_style()
SEED = 0
PUBLISHED = "data/published/vessel.json"  # to tell your edits from the book's

# %% [markdown]
# ## Two ways to waste time
#
# Let vessels be discs of radius $R$, on a square grid with the spacing $L$. A cluster starts at a
# random place, and has found a vessel when its centre enters one. It cannot sense the vessels, so
# it finds one only by chance. It can lose time in two ways: by passing between the vessels, and by
# going over the same ground again.
#
# **A straight walker** loses time only in the first way. At the speed $v_0$ it finds any vessel
# within $R$ of its path, so it searches the area $2Rv_0$ in unit time. There is one vessel in each
# area $L^2$, so the search takes a time of about $L^2/2Rv_0$.
#
# **A walker that turns** also searches some ground twice. If a lone cell keeps its course for the
# *persistence time* $\tau$, a cluster keeps it for $N\tau$, and in that time covers its
# *persistence length* $\ell = v_0 N\tau$. Over longer distances it diffuses, with the diffusion
# constant $D = v_0\ell/2$. Before it can make a last straight run, it must diffuse to within about
# $R + \ell$ of a vessel. The mean time $t(r)$ for that, from the distance $r$, obeys
# $D\nabla^2 t = -1$. We solve this equation in a disc of the area $L^2$ round one vessel, and
# average over the starting point. Adding the result to the straight walker's time gives the mean
# time to find a vessel:
#
# $$
# t_\text{find} \approx \frac{L^2}{2Rv_0} + \frac{L^2}{2\pi D}\ln\frac{0.27\,L}{R + \ell} .
# $$
#
# We drop the second term where the logarithm is negative, which is once $\ell$ reaches about a
# quarter of the spacing. Persistence shortens only that term, so the gain from persistence must
# stop there.
#
# For comparison we set a second task: to *leave* a disc of radius $A$ from its centre, as a cell
# leaves a small tumour. A straight run takes $A/v_0$ and diffusion takes $A^2/4D$, so we estimate
# the time as $A/v_0 + A^2/4D$. Here the second term can be much the larger, which leaves more for
# persistence to gain.
#
# We use the paper's cells, and choose the three lengths ourselves. A lattice site is about 1 µm
# wide, and 1000 Monte Carlo steps, the model's unit of time, are about an hour.

# %%
model = cpm.Model()
sizes = [1, 2, 4, 9, 16]
radius, spacing, tumour = 10, 200, 100  # R, L and A, in sites or µm
runs, steps = 20, 100_000  # 1000 Monte Carlo steps are an hour

# %% [markdown]
# The next function evaluates both estimates, for clusters of `n` cells with the speed `v0`.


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
# The vessels do not act on the cells, so one simulated track can serve for many trials. We run
# clusters in open space, and afterwards lay many grids of vessels over each track, each grid with a
# random shift. For the task of leaving the tumour, we start the clock at several points of each
# track, and ask when the cluster is first further than $A$ from that point.


# %%
def arrivals(path: np.ndarray, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """For each trial and frame, whether the cluster has got there."""
    shifted = path + rng.uniform(0, spacing, (100, 1, 2))
    from_vessel = np.linalg.norm(shifted % spacing - spacing / 2, axis=2)
    half = len(path) // 2
    stretches = np.array([path[k : k + half] - path[k] for k in range(0, half, half // 20 + 1)])
    return {"find": from_vessel < radius, "leave": np.linalg.norm(stretches, axis=2) > tumour}


# %% [markdown]
# In some trials the track ends before the cluster has arrived. Leaving those trials out would make
# the mean time too short. So, as for [the lifetimes of clusters](break_up.ipynb), we divide all the
# time spent searching by the number of successes. Trials on one track are not independent, so the
# confidence interval comes from the scatter between tracks.
#
# The code below simulates each size, measures both mean times, and fits the speed $v_0$ that the
# formulas need. Figure 13.1 shows a few of the tracks among the vessels, and Figure 13.2 compares
# the mean times with the formulas.


# %%
def mean_wait(trials: list[np.ndarray], hours_per_frame: float) -> cpm.Estimate:
    found = np.array([there.any(axis=1).sum() for there in trials])
    spent = hours_per_frame * np.array([np.sum(there.cumsum(axis=1) == 0) for there in trials])
    if not found.any():
        return cpm.Estimate(spent.mean(), spent.mean(), np.inf)  # only a bound
    wait = spent.sum() / found.sum()
    return cpm.Estimate.of_mean(wait + (spent - wait * found) / found.mean())


@cpm.stored  # the book keeps the results of such a function, to spare you the wait
def search(seed: int) -> tuple[dict, np.ndarray]:
    rng, waits, speeds = np.random.default_rng(seed), {"find": [], "leave": []}, []
    for k, n in enumerate(sizes):
        watch = steps * max(1, 4 // n)  # small clusters need longer
        tracks = cpm.simulate(replace(model, n_cells=n), watch, runs=runs, seed=seed + k, every=50)
        trials = [arrivals(path, rng) for path in tracks.position]
        for task, found in waits.items():
            found.append(mean_wait([one[task] for one in trials], 50 / 1000))
        speeds.append(cpm.fit_prw(tracks).v0.value)
    return waits, np.array(speeds)


waits, v0 = search(SEED)
n = np.array(sizes)
expected = by_theory(n, v0)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, ax = show.panels(figsize=(4.8, 4.2))
for k, colour in ((0, "C0"), (len(sizes) - 1, "C1")):
    early = cpm.simulate(replace(model, n_cells=sizes[k]), 15_000, runs=3, seed=SEED + k, every=50)
    for run, path in enumerate(early.position[..., :2]):
        label = f"_$N$ = {sizes[k]}: track {run + 1}" if run else f"$N$ = {sizes[k]}"
        ax.plot(*path.T, color=colour, linewidth=1, label=label)
x, y = spacing * (np.mgrid[-3:3, -3:3].reshape(2, -1) + 0.5)
ax.plot(x, y, linewidth=0, label="_centres of the vessels")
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
    """The first 15 hours of three tracks each of the smallest and the largest size. The grey discs
    are the vessels of one grid.""",
    alt="Tangled short tracks near the middle and long smooth ones, among a grid of small discs.",
    number="13.1",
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
    """The mean times to find a vessel and to leave the tumour, with 95% intervals. The solid lines
    are our formulas, which take each size's measured speed and have no free parameter. Both are
    only estimates. The dotted lines show a time that falls as $1/N$.""",
    alt="Both times fall with N along the theory and level off, far above a dotted curve.",
    number="13.2",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
sooner = waits["find"][-1] / waits["find"][0]
helps = claims.Claim(
    text="Clusters reach a target such as a blood vessel sooner.",
    checks=[claims.below("time to find one, largest size over smallest", sooner, 1)],
    note="The grid of vessels is ours.",
    kind="suggestion",
)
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
    text="The gain in finding a vessel stops once a cluster runs straight for much of its way.",
    checks=[*as_predicted, no_shorter.against("an $N$-fold gain", n[mid] / n[-1])],
    from_paper=False,
)
show.conclusion(
    f"""**Clusters do arrive sooner, but not $N$ times sooner.** From $N$ = {n[0]} to {n[-1]}, the
    time to find a vessel falls from {waits["find"][0].value:.0f} to {waits["find"][-1].value:.0f}
    h. That is a factor of {1 / sooner.value:.1f}, of which a factor of {v0[-1] / v0[0]:.1f} is
    simply [a cluster's greater speed](speed.ipynb). The time to leave the tumour falls from
    {waits["leave"][0].value:.1f} to {waits["leave"][-1].value:.1f} h. So persistence helps more in
    getting away than in finding a small target.""",
    helps,
    levels_off,
    claims.below(
        "gain in finding, over that in leaving", waits["leave"][-1] / waits["leave"][0] / sooner, 1
    ),
    quote={"sooner": f"{1 / sooner.value:.1f}"},
)

# %% [markdown]
# All of these times follow only the cluster's centre, and only in open space. A real cluster is
# also wider than a cell. Its width helps it to touch a vessel, but hinders it in a dense tissue.
#
# ## Things to try
#
# **Count the width.** Suppose that a cluster has found a vessel as soon as its edge touches one. By
# the straight walker's formula, how much does width alone shorten the search of 16 cells, compared
# with that of a single cell?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """Add the cluster's radius to R. The straight walker's time, L² / 2 R v₀, falls in
    proportion."""
)
reach = {cells: 10 + np.sqrt(64 * cells / np.pi) for cells in (1, 16)}
show.text(
    f"""Through their width, 16 cells arrive up to {reach[16] / reach[1]:.1f} times sooner, on top
    of the gain above. So width can do more than persistence."""
)

# %% [markdown]
# **Find the mean distance.** After one day, how far on average is a lone cell from its start? How
# far is a cluster of 16?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer()
rows = []
for cells in (1, 16):
    day = cpm.simulate(cpm.Model(n_cells=cells), 24_000, runs=20, seed=SEED, every=24_000)
    rows.append([cells, cpm.Estimate.of_mean(np.linalg.norm(day.position[:, -1], axis=1))])
show.table(["cells", "distance (µm)"], rows)

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule).

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.verdicts(helps, levels_off)
