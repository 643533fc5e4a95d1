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
# # Where clusters come from
#
# The paper starts with a cluster that is already there. But in a tumour the motile cells are a
# minority, strewn among cells that stay put. Can alignment gather them? It can, but the passive
# cells keep the clusters small, and the strongest alignment does not give the largest ones.

# %%
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0
PUBLISHED = "data/published/cluster_formation.json"  # to tell your edits from the book's

# %% [markdown]
# ## The authors' sequel
#
# Two of the paper's authors took up this question in a later paper, [Braat, Storm and Janssen
# (2024)](https://arxiv.org/abs/2406.14196), which we call the *sequel*. It fills a box with cells.
# The box is *periodic*: what leaves on one side comes back on the other, so the sheet has no edge.
# A random quarter of the cells are *motile*. They push with the strength $\kappa$, and align with
# each other. The rest are *passive*, and move only when they are shoved.
#
# The sequel reports two things. Passive neighbours keep the clusters small. And among them the
# clusters are largest at an *intermediate* alignment, although in free space stronger alignment
# always gives larger ones.
#
# The sequel's cells are softer than the paper's, and turn less often. They push as hard, with
# $\kappa = 5$. Every contact costs the energy $J = 1$, so in the sheet only their motion can sort
# them. As in the paper, $\gamma$ is the weight that a cell gives its own polarity, so a *small*
# $\gamma$ means strong alignment. In these terms the sequel tries $\gamma$ from 1 to 1000.

# %%
model = cpm.Model(volume=100, lambda_volume=0.2, lambda_shape=0, j_cell_cell=1, tau=2500)
gammas = [1, 30, 1000]
sizes = [1, 2, 4, 9]  # of the ready-made clusters in the last section
runs, steps = 4, 20_000

# %% [markdown]
# A passive cell has $\kappa = 0$. It still has a polarity, though, and its neighbours would align
# with that. So we add a [rule](own_hypothesis.ipynb) that gives each neighbour a weight: 1 if both
# cells are motile, and 0 if not. Our box of 160 × 160 sites holds exactly 256 cells of 100 sites.
#
# For comparison we also scatter the motile cells alone in the same box. That changes two things.
# Nothing is in their way, and they now stick together, since one contact between cells replaces two
# borders with the empty medium.


# %%
@cpm.rule
def only_motile(cell: Any, other: Any, motile: np.ndarray) -> float:
    return motile[cell.index] * motile[other.index]


def in_tissue(gamma: float, run: int) -> cpm.Model:
    motile = np.random.default_rng(SEED + run).permutation(256) < 64
    sheet = replace(model, n_cells=256, box=160, gamma=gamma)
    return replace(sheet, kappa=model.kappa * motile, align=only_motile(motile))


def alone(gamma: float, run: int) -> cpm.Model:
    """One model serves every run, since each scatters its cells anew."""
    return replace(model, n_cells=64, box=160, gamma=gamma, start="scattered")


# %% [markdown]
# A *cluster* is a group of motile cells that are linked by contact. The next function gives each
# motile cell the number of its cluster, and the film colours the cells by their cluster's size.


# %%
def is_motile(sim: cpm.Simulation) -> np.ndarray:
    return np.broadcast_to(sim.model.kappa, sim.model.n_cells) > 0


def clusters(sim: cpm.Simulation) -> np.ndarray:
    motile = is_motile(sim)
    _, numbers = connected_components(sim.contacts[motile][:, motile])
    return numbers


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def company(sim: cpm.Simulation) -> np.ndarray:
    found, number = np.full(sim.model.n_cells, np.nan), clusters(sim)
    found[is_motile(sim)] = np.bincount(number)[number]
    return found


show.replay(
    [in_tissue(30, 0), alone(30, 0)],
    steps // 2,
    frames=80,
    seed=SEED,
    colour_by=company,
    legend="cells in its cluster",
    hint="Each box has 64 motile cells, with γ = 30. The grey cells are passive.",
)

# %% [markdown]
# The next view runs the tissue in your browser, so that you can change the alignment yourself.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
sheet = in_tissue(30, 0)
show.live(
    sheet,
    steps // 2,
    sliders=["gamma"],
    seed=SEED,
    colour_by=np.where(is_motile(cpm.Simulation(sheet)), "pushes", "passive"),
    hint="Raise γ to ∞, which turns alignment off, and the clusters fall into small groups.",
)

# %% [markdown]
# ## Passive cells keep clusters small
#
# We measure the *mean size* of the clusters: the number of motile cells, divided by the number of
# clusters. It needs time to settle, so we average over the second half of each run. The runs go
# side by side, on threads. Figure 15.1 shows the result.


# %%
def mean_size(sheet: cpm.Model, run: int) -> float:
    sim, found = cpm.Simulation(sheet, SEED, run), []
    for _ in range(20):
        sim.step(steps // 20)
        numbers = clusters(sim)
        found.append(len(numbers) / len(set(numbers)))
    return np.mean(found[10:])


@cpm.stored  # the sweep takes minutes, so the book keeps its results
def size_over_runs(sheets: list[cpm.Model]) -> cpm.Estimate:
    with ThreadPoolExecutor() as pool:
        return cpm.Estimate.of_mean(list(pool.map(mean_size, sheets, range(len(sheets)))))


small = {}
for setting in in_tissue, alone:
    for gamma in [*gammas, math.inf]:
        small[setting, gamma] = size_over_runs([setting(gamma, run) for run in range(runs)])

# %% tags=["hide-input"] jupyter={"source_hidden": true}
NAMES = {in_tissue: "among passive cells", alone: "alone"}


def draw(ax: Any, found: dict, swept: list[float], setting: Any) -> None:
    name, colour = NAMES[setting], "C0" if setting is in_tissue else "C1"
    each = [found[setting, gamma] for gamma in swept]
    show.points(ax, swept, each, label=name, fmt="o-", lw=1, color=colour)
    level = found[setting, math.inf].value
    ax.axhline(level, color=colour, lw=1, ls=":", label=f"{name}, with no alignment")
    ax.set(xscale="log", xlabel=r"own weight $\gamma$", ylabel="mean cluster size (cells)")
    ax.update_datalim([(swept[0], 0)])
    ax.autoscale_view()


fig, ax = show.panels()
for setting in alone, in_tissue:
    draw(ax, small, gammas, setting)
ax.legend(loc="center left")
show.figure(
    fig,
    """The mean size of the clusters that 64 motile cells form, with 95% intervals. Alignment is
    strongest on the left. This is a small sample.""",
    alt="Among passive cells the points stay below ten. Alone they are near sixty.",
    number="15.1",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
middle = gammas[len(gammas) // 2]
crowded, free = small[in_tissue, middle], small[alone, middle]
unaligned = small[in_tissue, math.inf]
kept_small = claims.Claim(
    text="Passive neighbours keep the clusters of motile cells small, as the sequel finds.",
    checks=[
        claims.below(
            rf"size among them over size alone, $\gamma$ = {gamma:g}",
            small[in_tissue, gamma] / small[alone, gamma],
            1,
        )
        for gamma in gammas
    ],
    from_paper=False,
)
show.conclusion(
    rf"""**The first finding holds.** At $\gamma$ = {middle:g}, the motile cells alone gather into
    clusters of {free.value:.0f}. Among passive cells they reach only {crowded.value:.1f}. Alignment
    still gathers them, since without it the mean size is {unaligned.value:.1f}.""",
    kept_small,
    claims.above("size with alignment, over that without", crowded / unaligned, 1),
)

# %% [markdown]
# ## The best alignment is not the strongest
#
# The second finding rests on small differences between the blue points, and our sample is too small
# to judge it. So Figure 15.2 shows a sample at the sequel's own size: 1,600 cells, for 100,000
# Monte Carlo steps (MCS). It is slow, so it is *stored*, and if you change the model the small
# sample takes its place. We chose the test before we ran it. The clusters must be larger at
# $\gamma = 30$, midway along the sequel's range on a logarithmic scale, than at either end.


# %%
@cpm.stored(sample="sheets")
def large_sheets(cell: cpm.Model, crowded: bool, steps: int, runs: int, seed: int) -> np.ndarray:
    """For each run and look: the mean size over the clusters, and that over the cells."""

    def one_run(run: int) -> list:
        motile = np.random.default_rng([seed, run]).permutation(1600) < 400
        tissue = {"n_cells": 1600, "kappa": cell.kappa * motile, "align": only_motile(motile)}
        cells = tissue if crowded else {"n_cells": 400, "start": "scattered"}
        sim, means = cpm.Simulation(replace(cell, box=400, **cells), seed, run), []
        for _ in range(50):
            sim.step(steps // 50)
            size = np.bincount(clusters(sim))
            means.append([size.mean(), np.average(size, weights=size)])
        return means

    with ThreadPoolExecutor() as pool:
        return np.array(list(pool.map(one_run, range(runs))))


stored, weighted = {}, {}
for setting in in_tissue, alone:
    for gamma in 1, 10, 30, 100, 1000, math.inf:
        cell = replace(model, gamma=gamma)
        means = large_sheets(cell, setting is in_tissue, steps=100_000, runs=6, seed=100_200)
        if means is not None:
            by_cluster, by_cell = means[:, 25:].mean(axis=1).T  # the second half of each run
            stored[setting, gamma] = cpm.Estimate.of_mean(by_cluster)
            weighted[setting, gamma] = cpm.Estimate.of_mean(by_cell)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
large = stored or small
swept = sorted({gamma for _, gamma in large} - {math.inf})

fig, axes = show.panels(1, 2)
for ax, (setting, name) in zip(axes, NAMES.items(), strict=True):
    draw(ax, large, swept, setting)
    ax.set_title(name)
source = "400 motile cells, from six stored runs for each point"
show.figure(
    fig,
    f"""The same for {source if stored else "the small sample, since this model is not stored"}. The
    panels have different scales. The bars are 95% intervals, and the dotted lines are for no
    alignment.""",
    alt="Among passive cells the size rises to a peak and falls. Alone it is largest on the left.",
    number="15.2",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
strong, mid, weak = swept[0], 30 if stored else middle, swept[-1]
peak = claims.Claim(
    text="Among passive cells, clusters peak at an intermediate alignment, as the sequel finds.",
    checks=[
        claims.above(
            rf"size at $\gamma$ = {mid:g} over that at {end:g}",
            large[in_tissue, mid] / large[in_tissue, end],
            1,
        )
        for end in (strong, weak)
    ],
    from_paper=False,
)
size = {gamma: large[in_tissue, gamma].value for gamma in swept}
best = max(size, key=size.get)
show.conclusion(
    rf"""**The second finding holds too.** Among passive cells the mean size is {size[strong]:.1f}
    at $\gamma$ = {strong:g}, {size[mid]:.1f} at {mid:g}, and {size[weak]:.1f} at {weak:g}. Its
    highest point is at $\gamma$ = {best:g}. The fall toward strong alignment is mild, but it is
    there: the middle is {peak.checks[0].ours:.2f} times the left end.""",
    peak,
)
if stored:
    full = [large[alone, gamma].value for gamma in swept[:-1]]
    show.conclusion(
        rf"""Alone, there is no such fall. Up to $\gamma$ = {swept[-2]:g} nearly all the cells end
        in one cluster, with mean sizes from {min(full):.0f} to {max(full):.0f}. So we cannot tell
        whether stronger alignment would give still larger clusters in a larger box. The peak among
        passive cells also survives another way to average. If we ask each *cell* for the size of
        its cluster, the three means are {weighted[in_tissue, strong].value:.0f},
        {weighted[in_tissue, mid].value:.0f} and {weighted[in_tissue, weak].value:.0f}.""",
        claims.equal("size alone, strong over middling", large[alone, strong] / large[alone, mid]),
        *(
            claims.above("by cell", weighted[in_tissue, mid] / weighted[in_tissue, end], 1)
            for end in (strong, weak)
        ),
    )

# %% [markdown]
# ### How our experiment differs from theirs
#
# This is the sequel's experiment in our model, and no exact replication. We had its abstract and
# the parameters in its CompuCell3D files, but not its text or figures, so we compare trends and not
# numbers.
#
# - A site of theirs copies from any of eight neighbours, and one of ours from four.
# - They count the energy $J$ in full for diagonal neighbours, and we divide it by the distance. So
#   our borders cost a little less.
# - Their $\gamma$ weighs the neighbours, and is one over ours.
# - The mean size, the averaging over the second half, and the scattered start are our own choices.
#
# ## A cluster that must push through a tissue
#
# Now back to the paper. Its clusters crawl over an empty surface, where $N$ cells keep their course
# $N$ times as long as one. Does that law survive in a crowd? The polarities do not feel the tissue,
# so they turn as before. But the *path* need not follow them: the tissue could trap a cluster, or
# knock it off course.
#
# We take the paper's own cells, and put passive ones in the place of the empty medium. Contact with
# them costs a motile cell $J = 1$, as the medium did, and contact between like cells 0.5. That
# holds the cluster together. We follow the centre of the motile cells, and [fit its mean squared
# displacement](one_cell.ipynb), in Figure 15.3.


# %%
@cpm.stored
def through_tissue(n: int, seed: int) -> tuple[cpm.PRWFit, cpm.PRWFit, float]:
    """The walk of n cells in a tissue and in the open, and their final width in the tissue."""
    row, column = np.divmod(np.arange(81), 9)  # 9 × 9 cells of 8 × 8 sites fill a box of 72
    side = math.ceil(math.sqrt(n))
    motile = (column < side) & (row * side + column < n)  # a compact patch of n cells
    j = np.where(motile[:, None] == motile, 0.5, 1)  # for like and unlike pairs
    sheet = cpm.Model(
        n_cells=81, box=72, j_cell_cell=j, kappa=5 * motile, align=only_motile(motile)
    )
    sample = {"steps": 2 * steps, "runs": 6 * runs, "seed": seed, "every": 50}
    tracks = cpm.simulate(sheet, **sample, cells=True)
    cells = tracks.cell_position[:, :, motile]
    inside = cpm.fit_prw(cpm.Tracks(time=tracks.time, position=cells.mean(axis=2)))
    outside = cpm.fit_prw(cpm.simulate(cpm.Model(n_cells=n), **sample))
    return inside, outside, np.median(np.ptp(cells[:, -1], axis=1).max(axis=1))


embedded, in_open, widths = zip(*[through_tissue(n, SEED + 100 + n) for n in sizes], strict=True)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
of_law = cpm.Model().tau * np.array(sizes)
fig, (left, right) = show.panels(1, 2, sharex=True)
left.plot(sizes, of_law, "k--", lw=1, label=r"$N\tau$")
for fits, name, look in (
    (embedded, "in a tissue", {"color": "C0", "shift": -2}),
    (in_open, "in the open", {"color": "C1", "fmt": "s", "shift": 2}),
):
    show.against(left, sizes, [fit.tau for fit in fits], "tau", label=name, **look)
    show.against(right, sizes, [fit.v0 for fit in fits], "v0", label=f"_{name}", **look)
for ax in left, right:
    ax.set(xlabel="cells $N$", xticks=sizes)
left.legend()
show.figure(
    fig,
    """The persistence and the speed of a cluster that pushes through passive cells, and of the same
    cluster in the open, with 95% intervals. The paper has no such figure.""",
    alt="Both sets of persistence times follow one rising line. The speeds in a tissue lie lower, "
    "and rise more steeply.",
    number="15.3",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
tau_p = [fit.tau for fit in embedded]
exponent = claims.exponent_of(sizes, tau_p)
slowed = [inside.v0 / outside.v0 for inside, outside in zip(embedded, in_open, strict=True)]
to_law = claims.mean_ratio(tau_p, of_law)
open_to_law = claims.mean_ratio([fit.tau for fit in in_open], of_law)
survives = claims.Claim(
    text="A cluster that pushes through a passive tissue still gains persistence with $N$.",
    checks=[claims.above("exponent in $N$", exponent, 0.5).against("no gain", 0)],
    note="The sample is too small to decide whether the persistence equals $N\\tau$ within 15%.",
    from_paper=False,
)
pays = claims.Claim(
    text="A tissue slows a lone cell more than it slows a cluster.",
    checks=[claims.above("speed kept by a cluster, over a lone cell's", slowed[-1] / slowed[0], 1)],
    from_paper=False,
)
show.conclusion(
    rf"""**The gain survives.** In the tissue the persistence grows as $N$ to the power
    {exponent:.2f}. On average it is {to_law:.2f} times $N\tau$, and in the open {open_to_law:.2f}
    times. What the tissue clearly takes is speed, and it takes most from the smallest. $N$ =
    {sizes[0]} keeps {slowed[0].value:.0%} of the speed that it would have in the open, and $N$ =
    {sizes[-1]} keeps {slowed[-1].value:.0%}. So in a tissue a cell has even more to gain from
    company. The clusters stay compact: at the end the largest was typically
    {widths[-1]:.0f} sites wide, from centroid to centroid. Our sheet is small, though,
    and we have not tried a larger one.""",
    survives,
    pays,
)

# %% [markdown]
# ## Things to try
#
# **Why is there a peak?** Clusters grow when they run into each other. Measure how well *all* the
# motile cells agree, as the length of their mean polarity. What does strong alignment do to it?


# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """It makes all the clusters travel the same way, so that they seldom meet. That is one possible
    reason for the peak, and this table does not prove it."""
)


@cpm.rule
def both(cell: Any, other: Any, active: np.ndarray) -> float:
    return active[cell.index] * active[other.index]


@cpm.stored
def agreement(gamma: float, steps: int) -> float:
    active = np.random.default_rng(SEED).permutation(256) < 64
    soft = cpm.Model(volume=100, lambda_volume=0.2, lambda_shape=0, j_cell_cell=1, tau=2500)
    mixed = replace(soft, n_cells=256, box=160, gamma=gamma, kappa=5 * active, align=both(active))
    sim, order = cpm.Simulation(mixed, SEED), []
    for _ in range(20):
        sim.step(steps // 20)
        order.append(np.linalg.norm(sim.polarity[active].mean(axis=0)))
    return np.mean(order[10:])


rows = [[gamma, f"{agreement(gamma, 20_000):.2f}"] for gamma in (1, 30, 1000)]
show.table([r"$\gamma$", "length of the mean polarity, in one run"], rows)

# %% [markdown]
# **Let the passive cells vote.** Put one of the paper's cells, with $\tau = 500$, among eight
# passive ones, and leave out our rule. How persistent is it, and why?


# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """Nearly as persistent as nine motile cells. Alignment averages the noise of all nine
    polarities, whether they push or not. Without their votes, the cell has its own τ again."""
)


@cpm.rule
def votes(cell: Any, other: Any, weight: float) -> float:
    return weight


rows = []
for name, weight in ("all vote", 1), ("passive cells do not", 0):
    group = cpm.Model(n_cells=9, kappa=5 * (np.arange(9) == 4), align=votes(weight))
    tracks = cpm.simulate(group, 20_000, runs=20, seed=SEED, every=100, cells=True)
    its_own = replace(tracks, heading=tracks.cell_polarity[:, :, 4])
    rows.append([name, cpm.heading_tau(its_own, lag=2)])
show.table(["alignment", r"the motile cell's $\tau$ (MCS)"], rows)

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule). `make paper-scale SAMPLES=sheets` remakes the large sample.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
if stored:
    live = size_over_runs.function([in_tissue(math.inf, run) for run in range(runs)])  # not stored
    same = live / stored[in_tissue, math.inf]
    show.conclusion(
        f"""Without alignment the clusters are small, so the size of the sheet should hardly matter.
        There, live runs of the small sheet give {same:.2f} times the large sample's mean size.""",
        claims.roughly("live over stored", same),
    )
show.verdicts(kept_small, peak, survives, pays)
